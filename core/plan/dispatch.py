"""Where a site should send its casualties, as orders that are given before the scenario is known.

The plan's flows differ by scenario and by period. An order gives them as small whole turns, changes
seldom, and has a fallback that is set up, staffed, open and within reach at that time.
"""

import itertools
from functools import cache

import numpy as np

from core.incident.arrays import GROUPS, Arrays, most_from_then_on
from core.plan.rehearsed import SendTo
from core.plan.result import Plan
from core.plan.timeline import runs

_SHORTLIST = 6  # CTSs that one site's orders choose from
_RATIOS = ((1,), (1, 1), (2, 1), (3, 1), (1, 1, 1), (2, 1, 1))
# What simplicity is worth, in the misfit of one period's casualties who all go the wrong way.
_A_CHANGE = 0.5
_A_FURTHER_CTS = 0.02
_QUIET = 0.03  # the weight of a period in which the plan sends nobody
_BARRED = 1e6


def send_to(plan: Plan) -> tuple[SendTo, ...]:
    """The plan's own orders, or else those closest to its flows. A site that can reach no CTS has none."""
    if plan.send_to:
        return plan.send_to
    arrays = plan.arrays
    flows = [outcome.flows for outcome in plan.outcomes]
    site, group, cts, period = (
        np.concatenate([getattr(f, key) for f in flows]).astype(int)
        for key in ("site", "group", "cts", "period")
    )
    people = np.concatenate([p * f.people for p, f in zip(arrays.probability, flows, strict=True)])
    totals = np.zeros(arrays.usable.shape[1:])
    np.add.at(totals, (site, cts), people)
    dispatch = Dispatcher(arrays, plan.medical_teams, totals)
    sent = np.zeros((len(totals), len(GROUPS), *dispatch.allowed.shape[1:]))
    flow, listed = np.nonzero(dispatch.ctss[site] == cts[:, None])
    np.add.at(sent, (site[flow], group[flow], period[flow], listed), people[flow])
    return dispatch.orders(np.array([dispatch.closest(i, flow) for i, flow in enumerate(sent)]))


class Dispatcher:
    """The turns that each site can be given, with these medical teams [cts, period].

    A site's turns are an array [group, period, CTS on its shortlist] of small whole numbers.
    `liking` [site, cts] says which CTSs to shortlist first.
    """

    def __init__(self, arrays: Arrays, medical_teams: np.ndarray, liking: np.ndarray) -> None:
        self._arrays = arrays
        possible = arrays.probability > 0
        self._staffed = (medical_teams > 0) & arrays.is_open[possible].any(axis=0)
        following = np.column_stack([self._staffed[:, 1:], self._staffed[:, -1]])
        reach = np.tensordot(arrays.probability, arrays.usable, axes=1)
        pace = np.tensordot(arrays.probability, np.where(arrays.usable, 1 / (5 + arrays.travel), 0), axes=1)
        ready = np.tensordot(arrays.probability, arrays.is_open, axes=1) * (0.2 * self._staffed + following)
        self.ctss = _shortlists(liking + 1e-3 * pace * ready.mean(axis=1), reach > 0, following)
        site = np.arange(len(reach))[:, None]

        def listed(by_cts: np.ndarray) -> np.ndarray:
            return (by_cts[self.ctss] * (reach[site, self.ctss] > 0)[:, :, None]).transpose(0, 2, 1)

        # [site, period, listed] A CTS has teams now; failing any such, next, later, or ever.
        self.allowed = listed(self._staffed)
        for looser in (
            following,
            most_from_then_on(self._staffed),
            np.asarray(self._staffed.any(axis=1))[:, None],
        ):
            self.allowed |= listed(looser) & ~self.allowed.any(axis=2, keepdims=True)
        self._nearest = ((listed(ready) + 1e-6) * pace[site, self.ctss][:, None] * self.allowed).argmax(
            axis=2
        )
        self.patterns = _patterns(self.ctss.shape[1])

    def closest(self, site: int, sent: np.ndarray) -> np.ndarray:
        """The turns that best match the people sent, [group, period, listed]."""
        wish = sent / np.maximum(sent.sum(axis=2).max(axis=1), 1e-9)[:, None, None]
        wish[:, np.arange(wish.shape[1]), self._nearest[site]] += _QUIET
        shares = self.patterns / self.patterns.sum(axis=1, keepdims=True)
        fit = wish @ shares.T - wish.sum(axis=2, keepdims=True) * (shares**2).sum(axis=1) / 2
        fit -= _A_FURTHER_CTS * wish.sum(axis=2, keepdims=True) * (self.patterns > 0).sum(axis=1)
        return np.array([self.steadiest(site, gains, _A_CHANGE) for gains in fit])

    def steadiest(self, site: int, gains: np.ndarray, change: float) -> np.ndarray:
        """[period, listed] the allowed turns with the most `gains` [period, pattern], less each `change`."""
        allowed = self.allowed[site]
        totals = gains - _BARRED * (~allowed @ (self.patterns > 0).T)
        for t in range(1, len(totals)):
            totals[t] += np.maximum(totals[t - 1], totals[t - 1].max() - change)
        path = [int(totals[-1].argmax())]
        for total in totals[-2::-1]:
            best = int(total.argmax())
            path.append(path[-1] if total[path[-1]] >= total[best] - change else best)
        return self.patterns[path[::-1]] * allowed

    def orders(self, turns: np.ndarray) -> tuple[SendTo, ...]:
        """The orders that state every site's turns."""
        arrays, orders = self._arrays, []
        names, minute = arrays.medical.places, arrays.settings.minute
        for i, site in enumerate(arrays.sar.places):
            for group, by_period in zip(GROUPS, turns[i].tolist(), strict=True):
                for start, end, counts in runs(by_period):
                    named = sorted((-n, j) for j, n in zip(self.ctss[i].tolist(), counts, strict=True) if n)
                    if named:
                        fallback = self._fallback(i, [j for _, j in named], slice(start, end))
                        shares = tuple((names[j], -n) for n, j in named)
                        orders.append(SendTo(site, group, minute(start), minute(end), shares, fallback))
        return tuple(orders)

    def _fallback(self, site: int, named: list[int], span: slice) -> str | None:
        """The nearest CTS that works when the named ones don't, of those with teams from then on."""
        arrays = self._arrays
        staffed = self._staffed[:, span]
        lasts = np.asarray(staffed[:, min(1, staffed.shape[1] - 1) :].all(axis=1))
        lasts[named] = False
        others = np.flatnonzero(lasts & arrays.usable[:, site].any(axis=0))
        if not others.size:
            return None
        first, second = (
            arrays.usable[:, site, ctss, None] & arrays.is_open[:, ctss, span] for ctss in (named, others)
        )
        weight = arrays.probability[:, None] * (~first.any(axis=1) + 1e-3)
        merit = np.einsum("st,sjt,sj->j", weight, second, 1 / (5 + arrays.travel[:, site, others]))
        return arrays.medical.places[others[merit.argmax()]] if merit.max() > 0 else None


def _shortlists(merit: np.ndarray, in_reach: np.ndarray, staffed: np.ndarray) -> np.ndarray:
    """[site, listed] the CTSs of most merit, and last those that have teams when these lack them."""
    sites, size = np.arange(len(merit)), min(_SHORTLIST, merit.shape[1])
    merit = np.where(in_reach & staffed.any(axis=1), merit / max(merit.max(), 1e-9), -1)
    covered = np.zeros((len(merit), staffed.shape[1]), dtype=bool)
    lists = []
    for place in range(size):
        fills = (~covered).astype(float) @ staffed.T * in_reach if place >= size - 2 else 0
        best = (merit + fills).argmax(axis=1)
        covered |= staffed[best] & in_reach[sites, best, None]
        merit[sites, best] = -np.inf
        lists.append(best)
    return np.column_stack(lists)


@cache
def _patterns(size: int) -> np.ndarray:
    """[pattern, listed] every way of taking turns among so many CTSs, the simplest first."""
    ratios = (ratio + (0,) * (size - len(ratio)) for ratio in _RATIOS if len(ratio) <= size)
    return np.array([turns for r in ratios for turns in sorted(set(itertools.permutations(r)), reverse=True)])
