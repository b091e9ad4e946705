"""The SAR teams under many sets of routes and on many days at once, freeing people at an even rate.

A row is one set of routes on one day. A cell is a site in a row, and a crew is a team in a row.
With n teams at a site, it is clear at (the work left + the sum of their arrivals) / n.
"""

import math
from collections.abc import Callable

import numpy as np

from core.incident.roster import NOWHERE
from core.rehearsal.tuning.sketch import REAL, Days, Sketch

_BEGUN = 0.75  # what is left of the rescue that a team has begun when its time is up, of the mean
_WINDOW = 30  # minutes, within which teams choose without regard to who is first
_TRACE = 1e-4  # of a person at every site, so that its shares are tuned though nobody digs there
_NEVER = REAL(np.inf)


class Ground:
    """What every digging of a sketch needs."""

    def __init__(self, sketch: Sketch) -> None:
        field, roster = sketch.field, sketch.arrays.sar
        self.sketch, self.minutes = sketch, np.array(field.minutes, REAL)
        self.mean = (1 / field.rescue_rate.clip(1e-6)).astype(REAL)  # [site] minutes to free one
        self.expected = (field.expected * self.mean).astype(REAL)  # [period, site] minutes of work
        self.room = roster.max_teams.astype(REAL)
        suits = roster.fits & (field.rescue_rate > 0)
        suits &= ~roster.stays[:, None] | (np.arange(len(self.mean)) == roster.origin[:, None])
        kinds, self.kind = np.unique(suits, axis=0, return_inverse=True)
        self.barred = np.where(kinds, 0, np.inf).astype(REAL)  # [kind of team, site]
        self.moves = field.moves[sketch.scenarios].astype(REAL)
        self.off = self.minutes[roster.last]
        self.length = sketch.length[:, None, None].astype(REAL)
        count = math.ceil(sketch.arrays.settings.period / _WINDOW)
        # [period, window] when it ends.
        self.windows = np.linspace(self.minutes[:-1], self.minutes[1:], count + 1, dtype=REAL)[1:].T
        self.grows = sketch.growth.any(axis=(1, 2))


class Digging:
    """`routes` is [set, team, period]."""

    def __init__(self, ground: Ground, days: Days, routes: np.ndarray, check: Callable[[], None]) -> None:
        self.ground, self.days, sketch = ground, days, ground.sketch
        roster, (self.sets, teams, _) = sketch.arrays.sar, routes.shape
        count, self.sites = days.trapped.shape
        rows = self.sets * count
        self.day = np.tile(np.arange(count), self.sets)  # [row]
        self.scenario = days.scenario[self.day]
        self.stops, self.ends, firsts = _lists(routes, ground.minutes)
        # By crew.
        self.row, self.team = np.divmod(np.arange(rows * teams), max(1, teams))
        self.stop = firsts[self.row // count, self.team]
        self.position = roster.origin[self.team]
        self.nowhere = rows * self.sites
        self.cell = np.full(len(self.row), self.nowhere)
        self.since = ground.minutes[roster.first][self.team]
        self.until = self.since.copy()
        # By cell, with one more for the crews that are at none.
        self.load, self.crews = np.zeros((2, self.nowhere + 1), REAL)
        self.clear = np.full(self.nowhere + 1, _NEVER)
        self.work = np.zeros(days.trapped.shape, REAL)  # [day, site] minutes, as reported so far
        self.visits = [(self.cell[:0], self.since[:0], self.since[:0])]

        for period, ends in enumerate(ground.windows):
            check()
            if ground.grows[period]:
                self._grow(period)
            for end in ends:
                while self._play(period, end):
                    pass
        self._close()

    def freed(self, number: int) -> np.ndarray:
        """[step, day, site] the people whom one set of routes frees."""
        size, length = self.work.size, self.ground.sketch.length
        mine = self.set == number
        place, rate = self.place[mine], self.rate[mine]
        slope, rest = np.zeros((2, (len(length) + 1) * size), REAL)
        for (step, into), sign in ((self.start, rate), (self.end, -rate)):
            np.add.at(slope, (step[mine] + 1) * size + place, sign.astype(REAL))
            np.add.at(
                rest, step[mine] * size + place, (sign * (length[step[mine]] - into[mine])).astype(REAL)
            )
        shape = len(length) + 1, *self.work.shape
        freed = _so_far(slope.reshape(shape))[1:-1] * self.ground.length + rest.reshape(shape)[:-1]
        return np.maximum(freed, _TRACE, out=freed)

    def worth(self, price: np.ndarray) -> np.ndarray:
        """[set] the expected worth of those freed, at a `price` [step, day, site] for each."""
        price = price * self.days.weight[:, None].astype(REAL)
        earned = _so_far(price * self.ground.length)

        def by(step: np.ndarray, into: np.ndarray) -> np.ndarray:
            entry = step * self.work.size + self.place
            return earned.take(entry) + price.take(entry) * into

        return np.bincount(self.set, self.rate * (by(*self.end) - by(*self.start)), self.sets)

    def _grow(self, period: int) -> None:
        added = self.days.trapped * self.ground.sketch.growth[period, self.days.scenario] * self.ground.mean
        self.work += added
        added = np.tile(added.ravel(), self.sets)
        self.load[:-1] += added
        if period:
            self._foresee(np.flatnonzero(added))

    def _foresee(self, cells: np.ndarray) -> None:
        crews = self.crews[cells]
        self.clear[cells] = np.where(crews > 0, self.load[cells] / np.maximum(crews, 1), _NEVER)

    def _play(self, period: int, end: np.floating) -> bool:
        """Move on every crew that is free before the end, once."""
        clear = self.clear.take(self.cell)
        now = np.maximum(self.since, np.minimum(self.until, clear))
        crews = np.flatnonzero(now < end)
        if not crews.size:
            return False
        now, cells = now[crews], self.cell[crews]
        called_off = now < clear[crews]
        if (early := called_off & (cells != self.nowhere)).any():
            self._leave(crews[early], cells[early], now[early])
            self._foresee(cells[early])
        done = ~called_off & (self.clear[cells] <= now)  # unless those who were called off have left it more
        self._leave(crews[done], cells[done], now[done])
        free = called_off | done
        self._send(crews[free], now[free], period, end)
        return True

    def _leave(self, crews: np.ndarray, cells: np.ndarray, now: np.ndarray) -> None:
        self.visits.append((cells, self.since[crews], now))
        np.subtract.at(self.load, cells, np.minimum(now, self.clear[cells]))
        np.subtract.at(self.crews, cells, REAL(1))

    def _send(self, crews: np.ndarray, now: np.ndarray, period: int, end: np.floating) -> None:
        ground = self.ground
        on = now < ground.off[self.team[crews]]
        self.cell[crews] = self.nowhere
        self.since[crews] = self.until[crews] = np.where(on, end, _NEVER)  # if it finds nowhere to go
        crews, now = crews[on], now[on]
        stop, first = self.stop[crews], self.row[crews] * self.sites
        while True:
            site = self.stops[stop]
            listed = site != NOWHERE
            skips = listed & ((self.clear[first + site] <= now) | (self.ends[stop] <= now))
            if not skips.any():
                break
            stop += skips
        goes = listed & (self.crews[first + site] < ground.room[site])
        self.stop[crews] = stop + goes
        if goes.any():
            self._go(crews[goes], site[goes], now[goes], self.ends[stop[goes]])
        if not listed.all():
            self._by_rule(crews[~listed], now[~listed], period)

    def _by_rule(self, crews: np.ndarray, now: np.ndarray, period: int) -> None:
        """Quickest first: the least minutes a person, the move included."""
        ground, row, expected = self.ground, self.row[crews], self.ground.expected[period]
        leads = np.concatenate([[True], row[1:] != row[:-1]])
        firsts, group = np.flatnonzero(leads), leads.cumsum() - 1
        rows, latest = row[firsts], np.maximum.reduceat(now, firsts)[:, None]
        left, there, clear = (
            a[:-1].reshape(-1, self.sites).take(rows, axis=0) for a in (self.load, self.crews, self.clear)
        )
        left -= there * latest
        left += (expected - self.work).take(self.day[rows], axis=0)
        np.minimum(np.maximum(left, expected / 4 + REAL(1e-6), out=left), expected + REAL(1e-6), out=left)
        each = ground.mean / left
        slope = each * (there + 1)
        closed = (clear <= latest) | (there >= np.where(expected > 0, ground.room, 0))
        least = ground.mean + closed * REAL(1e30)
        hopeful = ~closed.all(axis=1)[group]
        turn = np.where(hopeful, np.arange(len(crews)) - firsts[group], -1)
        moves = ground.moves[self.scenario[row], self.position[crews]]
        if ground.barred.any():
            moves += ground.barred[ground.kind[self.team[crews]]]
        sites = np.full(len(crews), NOWHERE)
        for n in range(turn.max() + 1):
            some = np.flatnonzero(turn == n)
            mine = group[some]
            cost = moves.take(some, axis=0) * slope.take(mine, axis=0) + least.take(mine, axis=0)
            best = cost.argmin(axis=1)
            sites[some] = np.where(cost[np.arange(len(some)), best] < 1e30, best, NOWHERE)
            cell = mine, best
            slope[cell] += each[cell]
            there[cell] += 1
            least[cell] += (there[cell] >= ground.room[best]) * REAL(1e30)
        goes = sites != NOWHERE
        self._go(crews[goes], sites[goes], now[goes], _NEVER)

    def _go(self, crews: np.ndarray, sites: np.ndarray, now: np.ndarray, until: np.ndarray | REAL) -> None:
        ground, row = self.ground, self.row[crews]
        cells, off = row * self.sites + sites, ground.off[self.team[crews]]
        arrival = np.minimum(now + ground.moves[self.scenario[row], self.position[crews], sites], off)
        until = np.minimum(until, off)
        self.since[crews], self.position[crews], self.cell[crews] = arrival, sites, cells
        self.until[crews] = np.where(arrival < until, until + _BEGUN * ground.mean[sites], arrival)
        np.add.at(self.load, cells, np.minimum(arrival, self.clear[cells]))
        np.add.at(self.crews, cells, REAL(1))
        self._foresee(cells)

    def _close(self) -> None:
        """The visits, by when their people come out: half a rescue later than an even rate would have it."""
        ground, edges, busy = self.ground, self.ground.sketch.edges, self.cell != self.nowhere
        self.visits.append((self.cell[busy], self.since[busy], np.full(busy.sum(), ground.minutes[-1])))
        cells, start, end = map(np.concatenate, zip(*self.visits, strict=True))
        some = end > start
        cells, start, end = cells[some], start[some], end[some]
        self.set, self.place = np.divmod(cells, self.work.size)
        mean = ground.mean[self.place % self.sites]
        spent = np.bincount(cells, end - start)[cells]  # above the work if a team was overtaken on its way
        self.rate = np.minimum(1, self.work.take(self.place) / spent) / mean

        def located(minute: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            step = edges[1:-1].searchsorted(minute)
            return step, np.minimum(minute, edges[-1]) - edges[step]

        self.start, self.end = located(start + mean / 2), located(end + mean / 2)


def _lists(routes: np.ndarray, minutes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All lists in a row, each closed by NOWHERE: the sites, their last minutes, and [set, team] starts."""
    padded = np.concatenate([routes, np.full((*routes.shape[:2], 1), NOWHERE)], axis=2)
    entries = (padded != NOWHERE) & (np.diff(padded, append=NOWHERE) != 0)
    entries[..., -1] = True
    stops, counts = padded[entries], entries.sum(axis=2)
    ends = np.append(minutes[1:], _NEVER)[np.nonzero(entries)[2]]
    ends[:-1][stops[1:] == NOWHERE] = _NEVER
    return stops, ends, counts.cumsum().reshape(counts.shape) - counts


def _so_far(amounts: np.ndarray) -> np.ndarray:
    """The running total along the first axis, from nothing to everything."""
    totals = np.zeros((len(amounts) + 1, *amounts.shape[1:]), REAL)
    for n, amount in enumerate(amounts):  # several times quicker than cumsum along this axis
        np.add(totals[n], amount, out=totals[n + 1])
    return totals
