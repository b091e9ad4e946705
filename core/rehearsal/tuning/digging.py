"""The SAR teams on all the days of a sketch at once, freeing people at an even rate."""

import numpy as np

from core.incident.roster import NOWHERE, stints
from core.rehearsal.rescue import quickest_first
from core.rehearsal.tuning.sketch import Sketch

_BEGUN = 0.75  # what is left of the rescue that a team has begun when its time is up, of the mean


def overrun(sketch: Sketch) -> np.ndarray:
    """[site] the minutes for which a team stays after its time is up."""
    return _BEGUN / sketch.field.rescue_rate.clip(1e-6)


class Digging:
    """Days are those of any scenario. `routes` is [team, period], and `trapped` [period, day, site]."""

    def __init__(self, sketch: Sketch, trapped: np.ndarray, routes: np.ndarray) -> None:
        field, roster = sketch.field, sketch.arrays.sar
        self.sketch, self.trapped = sketch, trapped
        days, sites = trapped.shape[1:]
        teams, steps, minutes = len(routes), len(sketch.period), np.array(field.minutes)
        self.scenario = np.repeat(sketch.scenarios, sketch.days)
        self.suits, self.off = roster.fits & (field.rescue_rate > 0), minutes[roster.last]
        # [team, stop] each list, which ends with NOWHERE.
        lists = [list(stints(route)) for route in routes]
        self.stops = np.full((teams, max(map(len, lists), default=0) + 1), NOWHERE)
        self.ends = np.full(self.stops.shape, np.inf)
        for k, stops in enumerate(lists):
            self.stops[k, : len(stops)] = [site for site, _, _ in stops]
            self.ends[k, : len(stops[:-1])] = [minutes[end] for _, _, end in stops[:-1]]
        # [day, team]
        self.stop = np.zeros((days, teams), dtype=int)
        self.position = np.tile(roster.origin, (days, 1))
        self.site = np.full((days, teams), NOWHERE)
        self.since = np.tile(minutes[roster.first], (days, 1))  # when it is free, or has worked up to
        self.until = np.zeros((days, teams))
        # [day, site]
        self.done, self.teams = np.zeros((days, sites)), np.zeros((days, sites))
        self.clear = np.zeros((days, sites), dtype=bool)
        # What happened, by step.
        self.freed = np.zeros((steps, days, sites))
        self.places = np.zeros((steps, days, teams), dtype=int)
        self.parts = np.zeros((steps, days, teams))  # the people whom each team freed
        for step in range(steps):
            self._play(step)

    def _play(self, step: int) -> None:
        sketch, field = self.sketch, self.sketch.field
        period, end = sketch.period[step], sketch.edges[step + 1] - 1e-9
        if step and period != sketch.period[step - 1]:
            self.clear &= field.expected[period] <= field.expected[period - 1]
        self._send(period, end)
        days, sites = self.done.shape
        self.places[step] = self.site
        day, team = np.nonzero((self.site != NOWHERE) & (self.since < end))
        site, since, until = self.site[day, team], self.since[day, team], self.until[day, team]
        cell, minutes = day * sites + site, (np.minimum(until, end) - since).clip(0)
        people = minutes * field.rescue_rate[site]
        left = (self.trapped[period] - self.done).ravel()[cell].clip(0)
        share = np.minimum(1, left / (np.bincount(cell, people, days * sites)[cell] + 1e-9))
        self.parts[step, day, team] = people = people * share
        self.freed[step] = np.bincount(cell, people, days * sites).reshape(days, sites)
        self.done += self.freed[step]
        self.since[day, team] = since + minutes * share
        self.clear.ravel()[cell[share < 1]] = True
        leaves = (share < 1) | (until < end)
        self.site[day[leaves], team[leaves]] = NOWHERE
        np.subtract.at(self.teams.ravel(), cell[leaves], 1)

    def _send(self, period: int, end: float) -> None:
        field, roster = self.sketch.field, self.sketch.arrays.sar
        day, team = np.nonzero((self.site == NOWHERE) & (self.since < np.minimum(end, self.off)))
        if not day.size:
            return
        now, stop = self.since[day, team], self.stop[day, team]
        while True:
            site = self.stops[team, stop]
            skips = (site != NOWHERE) & (self.clear[day, site] | (self.ends[team, stop] <= now))
            if not skips.any():
                break
            stop += skips
        self.stop[day, team] = stop
        self.since[day, team] = np.maximum(now, self.sketch.edges[self.sketch.edges.searchsorted(end) - 1])
        goes = (site != NOWHERE) & (self.teams[day, site] < roster.max_teams[site])
        self._go(day[goes], team[goes], site[goes], now[goes], self.ends[team[goes], stop[goes]])
        self.stop[day[goes], team[goes]] += 1

        expected, wanted = field.expected[period], ~self.clear & (field.expected[period] > 0)
        free = (site == NOWHERE) & ~roster.stays[team] & wanted.any(axis=1)[day]
        day, team, now = day[free], team[free], now[free]
        left = np.maximum(expected - self.done, expected / 4) * wanted
        turn = np.arange(len(day)) - day.searchsorted(day)  # on each day, one team at a time
        for n in range(turn.max(initial=-1) + 1):
            d, k, when = (values[turn == n] for values in (day, team, now))
            teams, moves = self.teams[d], field.moves[self.scenario[d], self.position[d, k]]
            merit = quickest_first(left[d], teams, field.rescue_rate.clip(1e-9), moves)
            merit *= self.suits[k] & (teams < roster.max_teams)
            goes = merit.any(axis=1)
            self._go(d[goes], k[goes], merit.argmax(axis=1)[goes], when[goes], np.inf)

    def _go(
        self, day: np.ndarray, team: np.ndarray, site: np.ndarray, now: np.ndarray, until: np.ndarray | float
    ) -> None:
        arrival = now + self.sketch.field.moves[self.scenario[day], self.position[day, team], site]
        until = np.minimum(until, self.off[team])
        self.since[day, team] = arrival
        self.until[day, team] = np.where(arrival < until, until + overrun(self.sketch)[site], arrival)
        self.position[day, team] = self.site[day, team] = site
        np.add.at(self.teams, (day, site), 1)
