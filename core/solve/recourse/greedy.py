"""Playing a scenario through, period by period, so that an outcome is feasible by construction.

This makes the first plan before any model is built, and turns a solver's nearly feasible numbers into
exactly feasible ones. It is the operational model's; `verify` checks what it makes.
"""

import numpy as np

from core.incident.arrays import GROUPS, RED, YELLOW, Arrays
from core.incident.capacity import NOBODY, can_free, can_treat, running_total, treat, workload
from core.plan.result import Flows, Outcome
from core.solve.routing.schedule import Deployment

_ROUNDS = 4  # of sites choosing a CTS, in one period


class _Forward:
    def __init__(
        self, arrays: Arrays, s: int, teams: Deployment, most_rescued: np.ndarray | float = np.inf
    ) -> None:
        self.arrays, self.s = arrays, s
        capacity = np.minimum(can_free(arrays, teams.sar), most_rescued)
        self.rescued = np.diff(running_total(arrays.casualties[s], capacity), prepend=0).clip(0, capacity)
        self.staff, self.beds = teams.medical * arrays.is_open[s], arrays.beds.copy()
        self.at_sites, self.at_ctss = arrays.site_waiting.copy(), arrays.cts_waiting.copy()
        self.coming = arrays.walk_ins[s] * (arrays.is_open[s] * teams.in_use[:, None])[:, None]
        self.treated = np.zeros_like(self.coming)
        self.ambulances = (
            np.full(arrays.periods, np.inf)
            if arrays.ambulance_minutes is None
            else arrays.ambulance_minutes.astype(float)
        )
        self._sent: list[tuple[np.ndarray, ...]] = []

    def dig(self, t: int) -> None:
        self.at_sites += self.rescued[:, t, None] * self.arrays.shares[self.s, :, :, t]

    def send(self, t: int, site: np.ndarray, cts: np.ndarray, group: np.ndarray, people: np.ndarray) -> None:
        """As many of these as are waiting and can be carried."""
        cell = site * len(GROUPS) + group
        wanted = np.bincount(cell, people, self.at_sites.size)
        people = (
            people * np.minimum(1, self.at_sites.ravel().clip(0) / np.maximum(wanted, 1e-300))[cell]
            if len(cell)
            else people
        )
        driving = 2 * self.arrays.travel[self.s, site, cts] @ people
        if driving > self.ambulances[t]:
            people = people * (self.ambulances[t] / driving)
        self.ambulances[t] = max(0, self.ambulances[t] - driving)
        going = people > NOBODY
        site, cts, group, people = site[going], cts[going], group[going], people[going]
        np.subtract.at(self.at_sites, (site, group), people)
        np.add.at(self.coming, (cts, group, t + self.arrays.lag[self.s, site, cts]), people)
        self._sent.append((site, cts, group, np.full(len(site), t), people))

    def treat(self, t: int, wish: np.ndarray | None = None, first: int | None = None) -> None:
        """As wished, as far as can be; then, with a group to go `first`, whoever else there is time for.

        `wish` is [cts, group, period]. The beds that it needs later are kept free.
        """
        arrays, staff, beds, treated = self.arrays, self.staff[:, t], self.beds, np.zeros_like(self.at_ctss)
        self.at_ctss += self.coming[:, :, t]
        if wish is not None:
            treated = treat(arrays, np.minimum(wish[:, :, t], self.at_ctss).clip(0), staff, beds)
            staff = staff - workload(arrays, treated[:, :, None]).sum(axis=(1, 2))
            beds = beds - treated.sum(axis=1) - wish[:, :, t + 1 :].sum(axis=(1, 2))
        if first is not None:
            treated += treat(arrays, self.at_ctss - treated, staff, beds, first)
        treated[treated < NOBODY] = 0
        self.at_ctss -= treated
        self.beds = (self.beds - treated.sum(axis=1)).clip(0)
        self.treated[:, :, t] = treated

    def outcome(self) -> Outcome:
        nothing = (*[np.zeros(0, int)] * 4, np.zeros(0))
        site, cts, group, period, people = map(np.concatenate, zip(nothing, *self._sent, strict=True))
        shape = len(self.at_sites), len(self.at_ctss), len(GROUPS), self.arrays.periods
        cells, which = np.unique(np.ravel_multi_index((site, cts, group, period), shape), return_inverse=True)
        site, cts, group, period = np.unravel_index(cells, shape)
        flows = Flows(site, cts, group, period, np.bincount(which, people, len(cells)).astype(float))
        return Outcome(self.rescued, flows, self.treated)


def _better_group(arrays: Arrays, s: int) -> np.ndarray:
    """[period] the group in which a team's time saves more."""
    return (arrays.survival[s] * can_treat(arrays, np.ones(1)).mean(axis=0)).argmax(axis=0)


def repaired(arrays: Arrays, s: int, teams: Deployment, wish: Outcome, exactly: bool) -> Outcome:
    """The feasible outcome nearest to a solver's. Unless `exactly`, spare teams dig and treat too."""
    play = _Forward(arrays, s, teams, wish.rescued.clip(0) if exactly else np.inf)
    flows, first = wish.flows, _better_group(arrays, s)
    order = np.argsort(flows.period, kind="stable")
    order = order[teams.in_use[flows.cts[order]] > 0]
    for t, now in enumerate(np.split(order, np.searchsorted(flows.period[order], range(1, arrays.periods)))):
        play.dig(t)
        play.send(t, flows.site[now], flows.cts[now], flows.group[now], flows.people[now])
        play.treat(t, wish.treated, None if exactly else first[t])
    return play.outcome()


def greedy_outcome(arrays: Arrays, s: int, teams: Deployment) -> Outcome:
    """Dig flat out, and send each group to the nearest CTS that has time for it, shortest rides first."""
    play, first = _Forward(arrays, s, teams), _better_group(arrays, s)
    travel = np.where(arrays.usable[s] & teams.in_use, arrays.travel[s], np.inf)
    ctss = np.arange(travel.shape[1])

    def send(t: int, group: int, is_first: bool) -> None:
        for _ in range(_ROUNDS):
            sites = np.flatnonzero(play.at_sites[:, group] > NOBODY)
            if not len(sites) or play.ambulances[t] <= 0:
                return
            # [cts, period] the patients that each could still take, once it has treated those before them.
            due = play.coming.copy()
            due[:, :, t] += play.at_ctss
            ahead = workload(arrays, due)[:, [group] if is_first else [RED, YELLOW]].sum(axis=1)
            beds = play.beds - due[:, :, t:].sum(axis=(1, 2))
            spare = np.minimum(can_treat(arrays, play.staff - ahead)[:, group], beds[:, None])
            spare = np.hstack([spare, np.zeros((len(spare), 1))])
            arrival = np.minimum(t + arrays.lag[s, sites], arrays.periods)
            ride = np.where(spare[ctss, arrival] > 1e-3, travel[sites], np.inf)
            nearest = np.argsort(ride.min(axis=1), kind="stable")[: np.isfinite(ride).any(axis=1).sum()]
            if not len(nearest):
                return
            site, cts = sites[nearest], ride[nearest].argmin(axis=1)
            people = play.at_sites[site, group]
            people = people * np.minimum(1, spare[cts, arrival[nearest, cts]] / np.bincount(cts, people)[cts])
            driving = np.maximum(2 * travel[site, cts] * people, 1e-12)
            people *= np.clip(1 - (driving.cumsum() - play.ambulances[t]) / driving, 0, 1)
            play.send(t, site, cts, np.full(len(site), group), people)

    for t in range(arrays.periods):
        play.dig(t)
        send(t, first[t], is_first=True)
        send(t, RED + YELLOW - first[t], is_first=False)
        play.treat(t, first=first[t])
    return play.outcome()
