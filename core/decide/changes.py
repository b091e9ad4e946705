"""Whose orders changed: a plan set against the orders that were handed out before it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from core.incident.clock import clock
from core.incident.records import Settings, StandingOrder
from core.incident.roster import first_period
from core.plan.result import Plan
from core.plan.wording import isolated

NEW_SEND_TO = "“Send to” is made afresh with each plan: give it to the sites and the transport officer again."


@dataclass(frozen=True)
class OrderChange:
    team: str
    minute: float  # by when the team has to know
    before: tuple[str, ...]  # each spell of its work from then on, in words
    after: tuple[str, ...]


def standing_orders(plan: Plan, minute: float = 0) -> tuple[StandingOrder, ...]:
    """The work that a plan orders from a minute on."""
    return tuple(
        StandingOrder(
            order.team, order.place, float(max(order.start_minute, minute)), float(order.end_minute)
        )
        for order in plan.orders
        if order.activity == "work" and order.end_minute > minute
    )


def changed_orders(plan: Plan, earlier: Iterable[StandingOrder] | None = None) -> list[OrderChange]:
    """The teams to be told, the most urgent first. `earlier` defaults to the incident's Standing orders.

    A team that only stays on at its last place, because the horizon has grown, is not among them.
    """
    settings = plan.incident.settings
    earlier = plan.incident.standing_orders if earlier is None else tuple(earlier)
    if not earlier or plan.model != "operational":
        return []
    old, new = _places(settings, earlier), _places(settings, standing_orders(plan))
    old_end = first_period(settings, max(order.until_minute for order in earlier))
    moves = (order for order in plan.orders if order.activity == "move")
    setting_out = {
        (move.team, t): move.start_minute
        for move in moves
        for t in range(first_period(settings, move.start_minute), first_period(settings, move.end_minute) + 1)
    }
    changes = []
    for team in dict.fromkeys([*plan.incident.team_rows, *old]):
        before, after = old[team], new[team]
        expected = before[:old_end] + [before[old_end - 1]] * (settings.periods - old_end)
        first = next((t for t in range(settings.periods) if expected[t] != after[t]), None)
        if first is None:
            continue
        row, tell = plan.incident.team_rows.get(team), first
        if row is not None and first > 0 and after[first - 1] is None:  # it has to know before it sets off
            tell = first_period(settings, setting_out.get((team, first), settings.minute(first)))
        words = ("No longer in Teams",) if row is None else _in_words(settings, after, first)
        changes.append(OrderChange(team, settings.minute(tell), _in_words(settings, before, first), words))
    return sorted(changes, key=lambda change: change.minute)


def changes_text(plan: Plan) -> str:
    """For the terminal. Empty when the incident has no standing orders."""
    if not plan.incident.standing_orders or plan.model != "operational":
        return ""
    changes = changed_orders(plan)
    lines = [changes_headline(changes)]
    for change in changes:
        lines += [
            f"  {change.team}, from {clock(plan.incident.settings, change.minute)}",
            f"    was: {'; then '.join(change.before)}",
            f"    now: {'; then '.join(change.after)}",
        ]
    return "\n".join([*lines, NEW_SEND_TO])


def changes_headline(changes: list[OrderChange]) -> str:
    if not changes:
        return "No team's orders have changed."
    return "1 team has new orders." if len(changes) == 1 else f"{len(changes)} teams have new orders."


def _places(settings: Settings, orders: Iterable[StandingOrder]) -> dict[str, list[str | None]]:
    """Where each team works in each period."""
    places: dict[str, list[str | None]] = defaultdict(lambda: [None] * settings.periods)
    for order in orders:
        for period in range(
            first_period(settings, order.from_minute), first_period(settings, order.until_minute)
        ):
            places[order.team][period] = order.place
    return places


def _in_words(settings: Settings, places: list[str | None], first: int) -> tuple[str, ...]:
    parts = []
    for place, group in groupby(range(first, settings.periods), places.__getitem__):
        if place is not None:
            periods = list(group)
            start, end = (clock(settings, settings.minute(t)) for t in (periods[0], periods[-1] + 1))
            parts.append(f"{isolated(place)}, {start} to {end}")
    return tuple(parts) or ("No orders",)
