"""The JSON result's `send_to` and its rehearsal."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from core.exchange.plan_values import Damaged, number, numbers, part, plain
from core.incident.arrays import GROUPS
from core.incident.records import Incident
from core.plan.outlook import ways
from core.plan.rehearsed import WAYS, Rehearsal, SendTo, Survivors

_MOST_CTSS, _LONGEST_ROUND = 3, 60  # of one order's turns


def send_to_json(orders: Iterable[SendTo]) -> list[dict[str, Any]]:
    return [
        {
            "site": order.site,
            "group": order.group,
            "start_minute": plain(order.start_minute),
            "end_minute": plain(order.end_minute),
            "shares": order.shares,
            "fallback": order.fallback,
        }
        for order in orders
    ]


def read_send_to(data: dict[str, Any], incident: Incident) -> tuple[SendTo, ...]:
    """A plan that was saved before there were such orders has none."""
    if "send_to" not in data:
        return ()
    sites, ctss = ({place.name for place in places} for places in (incident.sites, incident.ctss))
    settings, orders = incident.settings, tuple(map(_send_to, part(data, "send_to", list)))
    for order in orders:
        named = {*order.shares, *([] if order.fallback is None else [order.fallback])}
        in_time = settings.start <= order.start_minute < order.end_minute <= settings.end
        if order.site not in sites or order.group not in GROUPS or named - ctss or not in_time:
            raise Damaged(f"“send_to” has an order for {order.site} that doesn't fit its incident.")
    in_order = sorted(orders, key=lambda order: (order.site, order.group, order.start_minute))
    for a, b in itertools.pairwise(in_order):
        if (a.site, a.group) == (b.site, b.group) and b.start_minute < a.end_minute:
            raise Damaged(f"“send_to” has two orders at once for {a.site}.")
    return orders


def _send_to(data: Any) -> SendTo:
    site, group = (part(data, key, str) for key in ("site", "group"))
    start, end = (number(data, key) for key in ("start_minute", "end_minute"))
    return SendTo(
        site, group, start, end, _turns(part(data, "shares", dict)), part(data, "fallback", str | None)
    )


def _turns(shares: dict[str, Any]) -> tuple[tuple[str, int], ...]:
    """The shortest round of turns that gives these shares."""
    fractions = [number(shares, name) for name in shares]
    if 0 < len(shares) <= _MOST_CTSS and all(0 < fraction <= 1 for fraction in fractions):
        for length in range(1, _LONGEST_ROUND + 1):
            counts = [max(1, round(fraction * length)) for fraction in fractions]
            if sum(counts) == length and all(
                math.isclose(count / length, fraction)
                for count, fraction in zip(counts, fractions, strict=True)
            ):
                return tuple(zip(shares, counts, strict=True))
    raise Damaged("“send_to” has shares that can't be taken in turns.")


def figures_json(rehearsal: Rehearsal) -> dict[str, float]:
    return {way: survivors.expected for way, survivors in ways(rehearsal).items()}


def details_json(rehearsal: Rehearsal) -> dict[str, Any]:
    return {
        "days": int(rehearsal.days),
        "complete": bool(rehearsal.complete),
        "gain_margins": list(rehearsal.gain_margins),
        **{
            way: {"margin": s.margin, "low": s.low, "high": s.high, "by_period": s.by_period.tolist()}
            for way, s in ways(rehearsal).items()
        },
        "arrivals": rehearsal.arrivals.tolist(),
    }


def read_rehearsal(data: dict[str, Any], incident: Incident) -> Rehearsal | None:
    if data.get("rehearsal") is None:
        return None
    part(data, "send_to")  # the figures hold for those orders alone
    details = part(data, "rehearsal_details", dict)
    shape = len(incident.scenarios), len(incident.ctss), len(GROUPS), incident.settings.periods
    alone, radio = _amounts(details, "gain_margins", 2).tolist()
    return Rehearsal(
        **{way: _survivors(number(data["rehearsal"], way), part(details, way), incident) for way in WAYS},
        days=int(_amounts(details, "days")),
        complete=part(details, "complete", bool),
        gain_margins=(alone, radio),
        arrivals=_amounts(details, "arrivals", *shape),
    )


def _survivors(expected: float, data: Any, incident: Incident) -> Survivors:
    by_period = _amounts(data, "by_period", len(incident.scenarios), len(GROUPS), incident.settings.periods)
    margin, low, high = (float(_amounts(data, key)) for key in ("margin", "low", "high"))
    average = np.array([scenario.probability for scenario in incident.scenarios]) @ by_period.sum(axis=(1, 2))
    if low > high or not math.isclose(expected, average, rel_tol=1e-6, abs_tol=1e-6):
        raise Damaged("“rehearsal” doesn't agree with its details.")
    return Survivors(expected, margin, low, high, by_period)


def _amounts(data: Any, key: str, *shape: int) -> np.ndarray:
    values = numbers(part(data, key), key, *shape)
    if (values < 0).any():
        raise Damaged(f"“{key}” is below zero.")
    return values
