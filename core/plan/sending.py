"""The orders to send casualties, and what a transport officer needs to depart from them, in words."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.incident.arrays import GROUPS
from core.incident.roster import first_period
from core.plan.dispatch import send_to
from core.plan.people import whole
from core.plan.rehearsed import SendTo
from core.plan.result import Plan
from core.plan.timeline import runs
from core.plan.wording import isolated, span

IN_TURN = (
    "Ambulances take the CTSs in turn, and then start again. Pass over one that is closed, full or cut off. "
    "If all are, use the fallback, or else the nearest CTS that is open and staffed."
)
RADIO_RULE = (
    "For each open, staffed CTS take the ride or the wait, whichever is longer, add half the ride, "
    "and send the ambulance where that comes to least."
)
RIDES = "Rides are averages over the scenarios. * Cut off, too far or closed in some: confirm it first."
_COUNTS = ("", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@dataclass(frozen=True)
class Sending:
    """A row of "Send to" as it is shown."""

    order: SendTo
    groups: tuple[str, ...]  # both, where red and yellow have the same order
    time: str
    lines: tuple[str, ...]  # "Two to A (5 min),", "then one to B (12 min*)"
    fallback: str

    @property
    def casualties(self) -> str:
        return " and ".join(self.groups).capitalize()

    @property
    def turns(self) -> str:
        return " ".join(self.lines)

    @property
    def ctss(self) -> list[str]:
        return [*self.order.shares, *filter(None, [self.order.fallback])]


@dataclass(frozen=True)
class Capacity:
    """What a CTS's teams can treat in an hour, of red or else of yellow, while they are as many."""

    time: str
    teams: int
    red: float
    yellow: float


def sendings(plan: Plan) -> dict[str, list[Sending]]:
    """By site, in the order of Sites: red and then yellow, or both as one if alike."""
    orders = defaultdict(list)
    for order in sorted(send_to(plan) if plan.model == "operational" else (), key=lambda o: o.start_minute):
        orders[order.site, order.group].append(order)
    rides, found = Rides(plan), {}
    for site in plan.arrays.sar.places:
        red, yellow = (orders[site, group] for group in GROUPS)
        alike = red == [replace(order, group="red") for order in yellow]
        if shown := red if alike else red + yellow:
            found[site] = [_sending(plan, rides, o, GROUPS if alike else (o.group,)) for o in shown]
    return found


def _sending(plan: Plan, rides: "Rides", order: SendTo, groups: tuple[str, ...]) -> Sending:
    settings = plan.incident.settings
    periods = slice(*(first_period(settings, minute) for minute in (order.start_minute, order.end_minute)))
    turns = [
        f"{'all' if len(order.turns) == 1 else _COUNTS[count] if count < len(_COUNTS) else count} "
        f"to {rides.to(order.site, cts, periods)}"
        for cts, count in order.turns
    ]
    text = ",\nthen ".join(turn.replace("\n", " ") for turn in turns)
    fallback = (
        rides.to(order.site, order.fallback, periods) if order.fallback else "Nearest open, staffed CTS"
    )
    time = span(settings, order.start_minute, order.end_minute)
    return Sending(order, groups, time, tuple((text[0].upper() + text[1:]).split("\n")), fallback)


class Rides:
    """The minutes from each site to each CTS, averaged over the scenarios in which the ride can be made."""

    def __init__(self, plan: Plan) -> None:
        arrays = plan.arrays
        self._sites, self._ctss = (
            {name: p for p, name in enumerate(roster.places)} for roster in (arrays.sar, arrays.medical)
        )
        possible = arrays.probability > 0
        weights = arrays.probability[:, None, None] * arrays.usable
        total, chance = (weights * np.where(arrays.usable, arrays.travel, 0)).sum(axis=0), weights.sum(axis=0)
        self._minutes = np.divide(total, chance, out=np.full(chance.shape, np.inf), where=chance > 0)
        self._may_fail = (~arrays.usable[possible]).sum(axis=0) > 0
        is_open = arrays.is_open[possible]
        self._may_close = np.asarray(is_open.any(axis=0) & ~is_open.all(axis=0))
        self._staffed = plan.medical_teams.any(axis=1) & plan.in_use
        self._names = arrays.medical.places

    def to(self, site: str, cts: str, periods: slice = slice(None)) -> str:
        return f"{isolated(cts)} ({self.length(site, cts, periods)})"

    def length(self, site: str, cts: str, periods: slice = slice(None)) -> str:
        i, j = self._sites[site], self._ctss[cts]
        if np.isinf(self._minutes[i, j]):
            return "out of reach"
        doubtful = bool(self._may_fail[i, j] or self._may_close[j, periods].any())
        return f"{max(1, whole(self._minutes[i, j]))}\N{NO-BREAK SPACE}min{'*' * doubtful}"

    def within_reach(self, site: str) -> list[str]:
        """The CTSs that are staffed at some time, the nearest first."""
        minutes = np.where(self._staffed, self._minutes[self._sites[site]], np.inf)
        return [self._names[j] for j in np.argsort(minutes, kind="stable") if np.isfinite(minutes[j])]


def capacities(plan: Plan, j: int) -> Iterator[Capacity]:
    """While it is staffed, and open in some scenario."""
    settings, cts = plan.incident.settings, plan.incident.ctss[j]
    working = plan.medical_teams[j] * (plan.arrays.is_open[:, j].any(axis=0) & plan.in_use[j])
    for start, end, teams in runs(working.tolist()):
        if teams:
            time = span(settings, settings.minute(start), settings.minute(end))
            yield Capacity(time, int(teams), teams * cts.red_rate, teams * cts.yellow_rate)
