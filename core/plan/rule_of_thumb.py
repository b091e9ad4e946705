"""The plan that a competent coordinator would make without a solver.

SAR teams go to sites in proportion to the expected casualties, and move on as sites clear.
Medical teams go to CTSs in proportion to the expected load, and move on when they would stand idle.
"""

import math

import numpy as np

from core.incident.arrays import Arrays, most_from_then_on
from core.incident.roster import NOWHERE, Roster

_LOOK_AHEAD_MINUTES = 120  # over which a CTS's load is judged
_CLEAR = 0.5  # a site counts as clear once a team would free less than this share of what it could elsewhere
_LEAST_WELCOME = 0.1
_NOBODY = 1e-9


def rule_routes(arrays: Arrays) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The SAR routes, the medical routes, and the CTSs in use."""
    in_use = _choose_ctss(arrays)
    sar, rescued = _dig(arrays, in_use)
    return sar, _staff(arrays, in_use, *_load(arrays, in_use, rescued)), in_use


def served(arrays: Arrays, in_use: np.ndarray) -> np.ndarray:
    """[scenario, site, period] whether someone freed then can still be carried to a CTS that could treat."""
    treats = arrays.is_open & in_use[:, None] & (arrays.room > 0)
    return arrays.usable.astype(float) @ most_from_then_on(treats).astype(float) > 0


class _Board:
    """Where each team is or is heading, filled in period by period."""

    def __init__(self, roster: Roster, move: int) -> None:
        self.roster, self.move = roster, move
        self.place = roster.at.copy()
        self.arrives = roster.first.copy()
        self.routes = np.full((len(roster.names), roster.periods), NOWHERE)

    def send(self, team: int, place: int, period: int) -> None:
        self.place[team], self.arrives[team] = place, period + self.move

    def count(self, period: int) -> np.ndarray:
        """[place] the teams that will have reached it by then."""
        there = self.place[(self.place != NOWHERE) & (self.arrives <= period)]
        return np.bincount(there, minlength=len(self.roster.places))

    def movable(self, period: int) -> list[int]:
        """The teams that can be given a new place: those with none first."""
        teams = np.flatnonzero(~self.roster.stays & (self.arrives <= period))
        return sorted(teams.tolist(), key=lambda team: self.place[team] != NOWHERE)

    def work(self, period: int) -> None:
        arrived = self.arrives <= period
        self.routes[arrived, period] = self.place[arrived]


def _choose_ctss(arrays: Arrays) -> np.ndarray:
    """Adds the temporary CTSs that draw the most casualties, first of all those who can reach no other."""
    in_use = ~arrays.optional
    open_share = arrays.is_open.mean(axis=2) * (arrays.room[:, -1] > 0)
    nearness = _nearness(arrays) * open_share[:, None]
    people = arrays.probability[:, None] * (arrays.casualties[:, :, -1] + arrays.site_waiting.sum(axis=1))
    walk_ins = arrays.probability @ (arrays.walk_ins.sum(axis=2) * arrays.is_open).sum(axis=2)
    for _ in range(arrays.spare_temporary):
        rivals = nearness[:, :, in_use].sum(axis=2, keepdims=True)
        drawn = np.einsum("si,sij->j", people, nearness / np.maximum(nearness + rivals, _NOBODY)) + walk_ins
        drawn[in_use | (arrays.room[:, -1] == 0)] = 0
        if drawn.max() <= _NOBODY:
            break
        in_use[drawn.argmax()] = True
    return in_use


def _nearness(arrays: Arrays) -> np.ndarray:
    """[scenario, site, cts] how strongly a CTS draws a site's casualties."""
    return np.where(arrays.usable, 1 / (1 + arrays.travel), 0)


def _dig(arrays: Arrays, in_use: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The SAR routes, and [scenario, site, period] the people whom they free."""
    board = _Board(arrays.sar, arrays.move)
    weight = arrays.probability[:, None, None] * served(arrays, in_use)
    rate = arrays.rescue_rate
    rescued = np.zeros(arrays.casualties.shape)

    def freed_by_last(teams: np.ndarray, trapped: np.ndarray, period: int) -> np.ndarray:
        """[site] the people that the last of so many teams is expected to free in one period."""
        return (weight[:, :, period] * np.clip(trapped - (teams - 1) * rate, 0, rate)).sum(axis=0)

    for now in range(arrays.periods):
        done = rescued.sum(axis=2)
        trapped = arrays.casualties[:, :, now] - done
        then = now + arrays.move
        for team in board.movable(now) if then < arrays.periods else ():
            meanwhile = sum(board.count(period) for period in range(now, then)) * rate
            left = np.maximum(0, arrays.casualties[:, :, then] - done - meanwhile)
            teams, here = board.count(then), board.place[team]
            offer = freed_by_last(teams + 1, left, then)
            claim = (weight[:, :, then] * left).sum(axis=0) * (rate > 0) / (teams + 0.5)
            best = int(np.where(offer >= _CLEAR * offer.max(), claim, -1).argmax())
            if here == NOWHERE:
                if claim[best] > _NOBODY:
                    board.send(team, best, now)
            elif best != here and freed_by_last(board.count(now), trapped, now)[here] < _CLEAR * offer[best]:
                board.send(team, best, now)
        board.work(now)
        rescued[:, :, now] = np.clip(trapped, 0, board.count(now) * rate)
    return board.routes, rescued


def _load(arrays: Arrays, in_use: np.ndarray, rescued: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[scenario, cts, period] in periods of one team: each CTS's work, and the rescued within its reach."""
    treats = arrays.is_open & in_use[:, None] & (arrays.room[:, -1:] > 0)
    nearness = _nearness(arrays)
    people = arrays.walk_ins * treats[:, :, None]
    # The rescued are sent past a CTS that its walk-ins keep busy.
    taken = (people / arrays.treatment_rate[:, :, None]).sum(axis=2) / np.maximum(1, arrays.room)
    welcome = treats * np.maximum(_LEAST_WELCOME, 1 - taken)
    people[..., 0] += arrays.cts_waiting
    waiting = np.tile(arrays.site_waiting, (len(rescued), 1, 1))
    for period in range(arrays.periods):
        waiting += rescued[:, :, None, period] * arrays.shares[..., period]
        draw = nearness * welcome[:, None, :, period]
        total = draw.sum(axis=2, keepdims=True)
        people[..., period] += np.einsum("sij,sig->sjg", draw / np.maximum(total, _NOBODY), waiting)
        waiting *= total == 0
    reach = np.einsum("sij,sigt->sjgt", arrays.usable, rescued[:, :, None] * arrays.shares)
    load, reach = ((flow / arrays.treatment_rate[:, :, None]).sum(axis=2) for flow in (people, reach))
    return load, reach * treats


def _staff(arrays: Arrays, in_use: np.ndarray, load: np.ndarray, reach: np.ndarray) -> np.ndarray:
    board = _Board(arrays.medical, arrays.move)
    ahead = math.ceil(_LOOK_AHEAD_MINUTES / arrays.settings.period)
    room = np.where(in_use, arrays.max_teams, 0)
    backlog = np.zeros(load.shape[:2])
    for now in range(arrays.periods):
        _make_room(board, room, now)
        then = now + arrays.move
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
                teams, here = board.count(then), board.place[team]
                claim = np.where(teams < room, need / (teams + 0.5), 0)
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


def _make_room(board: _Board, room: np.ndarray, period: int) -> None:
    """Frees the teams that a CTS has no room for, as when others become available there."""
    for team in board.movable(period):
        place = board.place[team]
        if place != NOWHERE and board.count(period)[place] > room[place]:
            board.place[team] = NOWHERE
