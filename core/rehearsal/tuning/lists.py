"""Small changes to the SAR teams' lists, drawn at random where they are most likely to matter."""

from random import Random

import numpy as np

from core.incident.roster import NOWHERE, stints
from core.rehearsal.tuning.sketch import Days, Sketch

_Stop = tuple[int, int]  # a site, and the periods there
_Lists = dict[int, list[_Stop]]  # by team
_Slot = tuple[int, int, int]  # a team, a place in its list, and the period in which it sets out for that

_CONSIDERED = 6  # a new site is, on average, so far down the ranking


class Lists:
    """`freed` is what the routes free on the days, and `price` that of one more: [step, day, site]."""

    def __init__(
        self,
        sketch: Sketch,
        routes: np.ndarray,
        days: Days,
        freed: np.ndarray,
        price: np.ndarray,
        random: Random,
    ) -> None:
        self.sketch, self.roster, self.routes, self.random = sketch, sketch.arrays.sar, routes, random
        roster, self.weight = self.roster, days.weight
        self.counts = roster.counts(routes)
        self.lists: _Lists = {}
        self.slots: list[_Slot] = []
        for k in np.flatnonzero(~roster.stays & (roster.first < roster.last)).tolist():
            spells = list(stints(routes[k]))
            self.lists[k] = [(site, end - start) for site, start, end in spells]
            free = [int(roster.first[k]), *(end for _, _, end in spells[:-1])]
            self.slots += [(k, n, period) for n, period in enumerate(free)]
        self.when = np.array([period for _, _, period in self.slots], dtype=int)
        self.stakes = sketch.arrays.urgency[::-1].cumsum()[::-1][self.when]
        self.running_stakes = self.stakes.cumsum().tolist()
        by_period = np.add.reduceat(freed, sketch.firsts)
        reported = sketch.growth.cumsum(axis=0)[:, days.scenario] * days.trapped
        self.left = (reported - by_period.cumsum(axis=0) + by_period).clip(0)  # [period, day, site]
        self.price = price[sketch.firsts]
        self.changes = (
            (self._swap, 4),
            (self._shift, 2),
            (self._cross, 2),
            (self._add, 6),
            (self._drop, 1),
            (self._retime, 3),
        )

    def drawn(self, count: int) -> list[np.ndarray]:
        """Up to so many different routes, each within the rules and one change away."""
        found: dict[bytes, np.ndarray] = {}
        changes, weights = zip(*self.changes, strict=True)
        for change in self.random.choices(changes, weights, k=3 * count * bool(self.slots)):
            slot = self.random.choices(self.slots, cum_weights=self.running_stakes)[0]
            if (routes := self._laid_out(change(slot))) is not None:
                found[routes.tobytes()] = routes
                if len(found) == count:
                    break
        return list(found.values())

    def _laid_out(self, lists: _Lists) -> np.ndarray | None:
        """Each team goes down its list without a pause, and stays at the last site while there is room."""
        roster, routes, counts = self.roster, self.routes.copy(), self.counts.copy()
        for k in lists:
            for site, start, end in stints(routes[k]):
                counts[site, start:end] -= 1
            routes[k] = NOWHERE
        lasts = []
        for k, stops in lists.items():
            here, free, last, seen = int(roster.origin[k]), int(roster.first[k]), int(roster.last[k]), set()
            for site, periods in stops:
                start = free + (0 if site == here else int(roster.move[here, site]))
                if site in seen or start >= last or not roster.fits[k, site]:
                    continue
                full = (counts[site, start : min(last, start + periods)] >= roster.max_teams[site]).tolist()
                if full[0]:
                    return None
                here, free = site, start + [*full, True].index(True)
                routes[k, start:free] = site
                counts[site, start:free] += 1
                seen.add(site)
            if not seen:
                return None
            lasts.append((k, here, free, last))
        for k, here, free, last in lasts:
            end = free + [*(counts[here, free:last] >= roster.max_teams[here]).tolist(), True].index(True)
            routes[k, free:end] = here
            counts[here, free:end] += 1
        return None if np.array_equal(routes, self.routes) else routes

    def _other(self, slot: _Slot) -> _Slot:
        """One at about the same time."""
        near = self.stakes / (2 + abs(self.when - slot[2])) ** 2
        return self.random.choices(self.slots, cum_weights=near.cumsum().tolist())[0]

    def _copies(self, *slots: _Slot) -> _Lists:
        return {k: list(self.lists[k]) for k, _, _ in slots}

    def _stop(self, site: int, period: int) -> _Stop:
        """With about the time to clear the site on a day that is drawn too."""
        period_length = self.sketch.arrays.settings.period
        left = sorted(self.left[period, :, site].tolist())[
            int(len(self.weight) * self.random.uniform(0.5, 0.99))
        ]
        teams = 1 + self.counts[site, min(period + 2, self.roster.periods - 1)] * self.random.randrange(2)
        return site, 1 + int(left / teams / max(1e-9, self.sketch.field.rescue_rate[site] * period_length))

    def _retimed(self, stop: _Stop, period: int) -> _Stop:
        return self._stop(stop[0], period) if self.random.random() < 0.5 else stop

    def _swap(self, slot: _Slot) -> _Lists:
        (k, m, first), (j, n, second) = slot, (other := self._other(slot))
        lists = self._copies(slot, other)
        if lists[k] and lists[j]:
            lists[k][m], lists[j][n] = self._retimed(lists[j][n], first), self._retimed(lists[k][m], second)
        return lists

    def _shift(self, slot: _Slot) -> _Lists:
        """A stop from elsewhere comes before this one."""
        (k, m, period), (j, n, _) = slot, (other := self._other(slot))
        lists = self._copies(slot, other)
        if lists[j]:
            stop = self._stop(lists[j].pop(n)[0], period)
            lists[k].insert(m, stop)
        return lists

    def _cross(self, slot: _Slot) -> _Lists:
        """Two teams exchange the rest of their lists."""
        (k, m, _), (j, n, _) = slot, (other := self._other(slot))
        lists = self._copies(slot, other)
        if j != k:
            lists[k][m:], lists[j][n:] = lists[j][n:], lists[k][m:]
        return lists

    def _add(self, slot: _Slot) -> _Lists:
        """A promising site comes before a stop, after it or instead of it, and perhaps off another list."""
        (k, m, period), random = slot, self.random
        stops, replaced = list(self.lists[k]), random.random() < 0.5
        if stops and m == len(stops) - 1 and random.random() < 0.4:
            stops[m] = self._stop(stops[m][0], period)
            m, period = m + 1, min(period + 1 + stops[m][1], self.roster.periods - 1)
        site = self._promising(k, stops[m - 1][0] if m else int(self.roster.origin[k]), period)
        stops[m : m + replaced] = [self._stop(site, period)]
        others = [j for j, theirs in self.lists.items() if j != k and site in dict(theirs)]
        if not others or random.random() < 0.4:
            return {k: stops}
        j = random.choice(others)
        return {k: stops, j: [stop for stop in self.lists[j] if stop[0] != site]}

    def _promising(self, team: int, here: int, period: int) -> int:
        rate, roster = self.sketch.field.rescue_rate, self.roster
        move = self.sketch.field.moves[self.sketch.scenarios[0], here]
        then = min(period + roster.shortest_move, roster.periods - 1)
        share = self.left[then] / (1 + self.counts[:, then])
        gain, work = self.weight @ (share * self.price[then]), self.weight @ share / rate.clip(1e-9)
        merit = np.where(roster.fits[team] & (rate > 0), gain / (work + move + 1), -np.inf)
        return int(np.argsort(-merit)[int(self.random.expovariate(1 / _CONSIDERED)) % len(merit)])

    def _drop(self, slot: _Slot) -> _Lists:
        """One stop, or all that come after it."""
        (k, m, _), stops = slot, self.lists[slot[0]]
        return {k: stops[: m + 1] if self.random.random() < 0.4 else stops[:m] + stops[m + 1 :]}

    def _retime(self, slot: _Slot) -> _Lists:
        (k, m, _), lists = slot, self._copies(slot)
        for site, periods in lists[k][m : m + 1]:
            lists[k][m] = site, max(1, periods + self.random.choice((-2, -1, 1, 1, 2, 4)))
        return lists
