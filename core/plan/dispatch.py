"""Where a site should send its casualties, as an order that is given before the scenario is known.

The plan's flows differ by scenario and by period. An order names the CTS that takes most of them,
changes it seldom, and has a fallback that is set up, staffed, open and within reach at that time.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.incident.arrays import RED, YELLOW, most_from_then_on
from core.incident.roster import NOWHERE
from core.plan.result import Plan
from core.plan.timeline import runs

_CHANGE = 0.45  # a change of destination must win this share of one period's casualties
_TIE = 0.02  # the weight of reach and nearness beside the planned flows
_FORCED = 1e6


@dataclass(frozen=True)
class Destination:
    cts: int
    minutes: float  # the ride, averaged over the scenarios in which it can be made
    fails_in: tuple[int, ...]  # scenarios in which the road is unusable or the CTS closed at some time


@dataclass(frozen=True)
class Route:
    start: int  # periods
    end: int
    groups: tuple[int, ...]
    first: Destination | None
    fallback: Destination | None


class Dispatch:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._arrays = plan, plan.arrays
        self._sites: dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    def routes(self, site: int, start: int, end: int) -> list[Route]:
        """For those rescued at a site between two periods: red and then yellow, or both as one if alike."""
        if site not in self._sites:
            self._sites[site] = self._choose(site)
        ctss, works, choices = self._sites[site]
        red, yellow = choices[:, start:end].tolist()
        by_group = {(RED, YELLOW): red} if red == yellow else {(RED,): red, (YELLOW,): yellow}

        def destination(k: int, a: int, b: int) -> Destination | None:
            if k == NOWHERE:
                return None
            probability, possible = self._arrays.probability, works[:, k, a:b].any(axis=1)
            minutes = np.average(self._arrays.travel[possible, site, ctss[k]], weights=probability[possible])
            fails = np.flatnonzero(~works[:, k, a:b].all(axis=1) & (probability > 0))
            return Destination(int(ctss[k]), float(minutes), tuple(fails.tolist()))

        return [
            Route(start + a, start + b, groups, *(destination(k, start + a, start + b) for k in pair))
            for groups, pairs in by_group.items()
            for a, b, pair in runs(pairs)
        ]

    @cached_property
    def _flows(self) -> tuple[np.ndarray, ...]:
        """The site, group, CTS, period and expected people of every scenario's flows."""
        flows = [outcome.flows for outcome in self._plan.outcomes]
        keys = ("site", "group", "cts", "period")
        people = np.concatenate([p * f.people for p, f in zip(self._arrays.probability, flows, strict=True)])
        return (*(np.concatenate([getattr(f, key) for f in flows]).astype(int) for key in keys), people)

    @cached_property
    def expected_flows(self) -> np.ndarray:
        """[site, cts, group] over the whole plan."""
        site, group, cts, _, people = self._flows
        sent = np.zeros((*self._arrays.usable.shape[1:], 2))
        np.add.at(sent, (site, cts, group), people)
        return sent

    def _choose(self, site: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The CTSs in reach; [scenario, those, period] whether a ride works; [group, period, 2] choices."""
        plan, arrays = self._plan, self._arrays
        usable = arrays.usable[:, site] & (arrays.probability > 0)[:, None]
        ctss = np.flatnonzero(usable.any(axis=0) & plan.in_use & plan.medical_teams.any(axis=1))
        arrival = np.minimum(arrays.lag[:, site, ctss, None] + np.arange(arrays.periods), arrays.periods - 1)
        works = usable[:, ctss, None] & np.take_along_axis(arrays.is_open[:, ctss], arrival, axis=2)
        has_teams = plan.medical_teams[ctss] > 0
        will_have = most_from_then_on(has_teams)
        staffed, awaited = (
            works & np.take_along_axis(a[None], arrival, axis=2) for a in (has_teams, will_have)
        )
        chance = np.tensordot(arrays.probability, works, axes=1)
        nearness = 1 / (1 + np.where(usable[:, ctss], arrays.travel[:, site, ctss], np.inf).min(axis=0) / 10)
        sites, groups, to, periods, people = self._flows
        mine = (sites == site) & np.isin(to, ctss)
        sent = np.zeros((2, len(ctss), arrays.periods))
        np.add.at(sent, (groups[mine], np.searchsorted(ctss, to[mine]), periods[mine]), people[mine])
        choices = []
        for flow in sent:
            share = flow / max(1e-9, flow.sum(axis=0).max())
            overall = flow.sum(axis=1, keepdims=True) / max(1e-9, flow.sum())
            merit = overall + chance + 0.5 * nearness[:, None]
            allowed = staffed.any(axis=0) | (awaited.any(axis=0) & (flow > 0))
            first = _steady(share + _TIE * merit, np.where(allowed.any(axis=0), allowed, awaited.any(axis=0)))
            is_first = np.arange(len(ctss))[:, None] == first
            first_fails = ~(works & is_first).any(axis=1)
            stands_in = np.tensordot(arrays.probability, staffed & first_fails[:, None], axes=1)
            fallback = _steady(stands_in + 0.1 * merit, staffed.any(axis=0) & ~is_first)
            choices.append(np.column_stack([first, fallback]))
        return ctss, works, np.array(choices)


def _steady(gains: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """[period] the allowed row to take, or NOWHERE: the most gain, less a price for each change."""
    rows, periods = gains.shape
    gains = np.vstack([np.where(allowed, gains, -2 * _FORCED), np.full(periods, -_FORCED)])
    totals = [gains[:, 0]]
    for t in range(1, periods):
        totals.append(np.maximum(totals[-1], totals[-1].max() - _CHANGE) + gains[:, t])
    path = [int(totals[-1].argmax())]
    for total in totals[-2::-1]:
        path.append(path[-1] if total[path[-1]] >= total.max() - _CHANGE else int(total.argmax()))
    return np.array([NOWHERE if row == rows else row for row in path[::-1]])
