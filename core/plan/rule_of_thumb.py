"""The plan that a competent coordinator would make without a solver.

SAR teams go to sites in proportion to the expected casualties, and move on as sites clear.
Medical teams go to CTSs in proportion to the expected load, and move on when they would stand idle.
"""

import math
from functools import lru_cache

import numpy as np

from core.incident.arrays import Arrays
from core.incident.capacity import can_free, served, workload
from core.incident.roster import NOWHERE, Roster

_LOOK_AHEAD_MINUTES = 120  # over which a CTS's load is judged
_CLEAR = 0.5  # a site counts as clear once a team would free less than this share of what it could elsewhere
_LEAST_WELCOME = 0.1
_NOBODY = 1e-9


@lru_cache(maxsize=1)  # the search and the rehearsal both ask
def rule_routes(arrays: Arrays) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The SAR routes, the medical routes, and the CTSs in use. None may be changed."""
    in_use = _choose_ctss(arrays)
    sar, rescued = _dig(arrays, in_use)
    medical = _staff(arrays, in_use, *_load(arrays, in_use, rescued))
    sar.flags.writeable = medical.flags.writeable = in_use.flags.writeable = False
    return sar, medical, in_use


class _Board:
    """Where each team is or is heading, filled in period by period."""

    def __init__(self, roster: Roster, room: np.ndarray) -> None:
        self.roster, self._room = roster, room
        self.place = np.where(roster.fits[np.arange(len(roster.at)), roster.at], roster.at, NOWHERE)
        self.arrives, self._origin = roster.first.copy(), roster.origin.copy()
        self.routes = np.full((len(roster.names), roster.periods), NOWHERE)

    def send(self, team: int, place: int, period: int) -> None:
        self.place[team], self.arrives[team] = place, self._arrivals(team, period)[place]

    def _arrivals(self, team: int, period: int) -> np.ndarray:
        return self.roster.arrivals(team, self._origin[team], period, on_the_spot=False)

    def count(self, period: int, sent_by: int = -1) -> np.ndarray:
        """[place] the teams that will have reached it by then, and those on their way by `sent_by`."""
        due = (self.arrives <= period) | (self.roster.first <= sent_by)
        there = self.place[(self.place != NOWHERE) & due & (period < self.roster.last)]
        return np.bincount(there, minlength=len(self.roster.places))

    def appeal(self, team: int, period: int, teams: np.ndarray) -> np.ndarray:
        """[place] the time that the team would have there, against that at the nearest; 0 if it is full."""
        left = (self.roster.last[team] - self._arrivals(team, period)).clip(0) * (teams < self._room)
        return left / max(1, left.max())

    def make_room(self, period: int) -> None:
        """Frees the teams that a place has no room for, as when others become available there."""
        surplus = self.count(period) - self._room
        for team in self.movable(period):
            if self.place[team] != NOWHERE and surplus[self.place[team]] > 0:
                surplus[self.place[team]] -= 1
                self.place[team] = NOWHERE

    def movable(self, period: int) -> list[int]:
        """The teams that can be given a new place: those with none first."""
        teams = np.flatnonzero(~self.roster.stays & (self.arrives <= period) & (period < self.roster.last))
        return sorted(teams.tolist(), key=lambda team: self.place[team] != NOWHERE)

    def work(self, period: int) -> None:
        working = (self.place != NOWHERE) & (self.arrives <= period) & (period < self.roster.last)
        self.routes[working, period] = self._origin[working] = self.place[working]


def _choose_ctss(arrays: Arrays) -> np.ndarray:
    """Adds the temporary CTSs that draw the most casualties, first of all those who can reach no other."""
    in_use = ~arrays.optional
    open_share = arrays.is_open.mean(axis=2) * _usable(arrays)
    nearness = _nearness(arrays) * open_share[:, None]
    people = arrays.probability[:, None] * (arrays.casualties[:, :, -1] + arrays.site_waiting.sum(axis=1))
    walk_ins = arrays.probability @ (arrays.walk_ins.sum(axis=2) * arrays.is_open).sum(axis=2)
    for _ in range(arrays.spare_temporary):
        rivals = nearness[:, :, in_use].sum(axis=2, keepdims=True)
        drawn = np.einsum("si,sij->j", people, nearness / np.maximum(nearness + rivals, _NOBODY)) + walk_ins
        drawn[in_use | ~_usable(arrays)] = 0
        if drawn.max() <= _NOBODY:
            break
        in_use[drawn.argmax()] = True
    return in_use


def _usable(arrays: Arrays) -> np.ndarray:
    """[cts] whether it ever has room for a team and a patient."""
    return arrays.medical.room.any(axis=1) & (arrays.beds > 0)


def _nearness(arrays: Arrays) -> np.ndarray:
    """[scenario, site, cts] how strongly a CTS draws a site's casualties."""
    return np.where(arrays.usable, 1 / (1 + arrays.travel), 0)


def _dig(arrays: Arrays, in_use: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The SAR routes, and [scenario, site, period] the people whom they free."""
    board = _Board(arrays.sar, arrays.sar.max_teams)
    weight = arrays.probability[:, None, None] * served(arrays, in_use)
    rate = can_free(arrays, np.ones(1))[:, 0]
    rescued = np.zeros(arrays.casualties.shape)

    def freed_by_last(teams: np.ndarray, trapped: np.ndarray, period: int, i: int | slice) -> np.ndarray:
        """The people that the last of so many teams is expected to free in one period, at sites `i`."""
        beyond = np.maximum(trapped[:, i] - (teams[i] - 1) * rate[i], 0)
        return (weight[:, i, period] * np.minimum(beyond, rate[i])).sum(axis=0)

    for now in range(arrays.periods):
        board.make_room(now)
        done = rescued.sum(axis=2)
        trapped = arrays.casualties[:, :, now] - done
        then, changed = now + board.roster.shortest_move, True
        for team in board.movable(now) if then < arrays.periods else ():
            if changed:
                meanwhile = sum(board.count(period) for period in range(now, then)) * rate
                left = np.maximum(0, arrays.casualties[:, :, then] - done - meanwhile)
                teams, at_work = board.count(then, now), board.count(now)
                frees = freed_by_last(teams + 1, left, then, slice(None))
                expected = (weight[:, :, then] * left).sum(axis=0) * (rate > 0)
            here, changed = board.place[team], False
            freed_here = -np.inf if here == NOWHERE else freed_by_last(at_work, trapped, now, here)
            if freed_here >= _CLEAR * frees.max():
                continue
            appeal = board.appeal(team, now, teams)
            offer, claim = frees * appeal, expected * appeal / (teams + 0.5)
            best = int(np.where(offer >= _CLEAR * offer.max(), claim, -1).argmax())
            changed = claim[best] > _NOBODY if here == NOWHERE else freed_here < _CLEAR * offer[best]
            if changed and best != here:
                board.send(team, best, now)
        board.work(now)
        rescued[:, :, now] = np.clip(trapped, 0, board.count(now) * rate)
    return board.routes, rescued


def _load(arrays: Arrays, in_use: np.ndarray, rescued: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[scenario, cts, period] in periods of one team: each CTS's work, and the rescued within its reach."""
    takes = arrays.is_open & (in_use & _usable(arrays))[:, None]
    nearness = _nearness(arrays)
    people = arrays.walk_ins * takes[:, :, None]
    # The rescued are sent past a CTS that its walk-ins keep busy, or whose beds are taken.
    taken = workload(arrays, people).sum(axis=2) / np.maximum(1, arrays.medical.room)
    welcome = np.maximum(_LEAST_WELCOME, 1 - taken)
    people[..., 0] += arrays.cts_waiting
    waiting = np.tile(arrays.site_waiting, (len(rescued), 1, 1))
    for period in range(arrays.periods):
        waiting += rescued[:, :, None, period] * arrays.shares[..., period]
        takes[:, :, period] &= people[..., :period].sum(axis=(2, 3)) < arrays.beds
        draw = nearness * (takes * welcome)[:, None, :, period]
        total = draw.sum(axis=2, keepdims=True)
        people[..., period] += draw.swapaxes(1, 2) @ (waiting / np.maximum(total, _NOBODY))
        waiting *= total == 0
    freed = (rescued[:, :, None] * arrays.shares).reshape(*rescued.shape[:2], -1)
    reach = (arrays.usable.swapaxes(1, 2) @ freed).reshape(people.shape)
    people *= (people.sum(axis=2).cumsum(axis=2) - people.sum(axis=2) < arrays.beds[:, None])[:, :, None]
    return workload(arrays, people).sum(axis=2), workload(arrays, reach).sum(axis=2) * takes


def _staff(arrays: Arrays, in_use: np.ndarray, load: np.ndarray, reach: np.ndarray) -> np.ndarray:
    board = _Board(arrays.medical, np.where(in_use, arrays.medical.max_teams, 0))
    ahead = math.ceil(_LOOK_AHEAD_MINUTES / arrays.settings.period)
    backlog = np.zeros(load.shape[:2])
    for now in range(arrays.periods):
        board.make_room(now)
        then = now + board.roster.shortest_move
        if then < arrays.periods:
            span = slice(then, then + ahead)
            work = backlog + load[:, :, now : span.stop].sum(axis=2)
            # In teams: how many it would take to keep up with the load while the CTS is open.
            need = arrays.probability @ (work * arrays.is_open[:, :, span].mean(axis=2)) / (span.stop - now)
            # A team that is in place is sent its share of the rescued, even if another CTS is nearer.
            share = (
                arrays.probability @ reach[:, :, span].mean(axis=2) / max(1, arrays.medical.available[now])
            )
            for team in board.movable(now):
                teams, here = board.count(then, now), board.place[team]
                claim = board.appeal(team, now, teams) * need / (teams + 0.5)
                best = int(claim.argmax())
                busy_here, busy_there = np.clip(
                    [need[here] - teams[here] + 1, need[best] - teams[best]], 0, 1
                )
                idle = here == NOWHERE or max(busy_here, share[here]) < _CLEAR * busy_there
                if idle and best != here and claim[best] > _NOBODY:
                    board.send(team, best, now)
        board.work(now)
        backlog = np.maximum(0, backlog + load[:, :, now] - board.count(now) * arrays.is_open[:, :, now])
    return board.routes
