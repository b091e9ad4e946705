"""A first, sensible lineup, made in moments and without a solver."""

from collections.abc import Callable

import numpy as np

from core.incident.arrays import Arrays, most_from_then_on
from core.incident.roster import Roster
from core.plan.orders import stints, team_counts
from core.solve.lineup import Habits, Lineup, medical_room, without_gaps
from core.solve.router import Router, staying_routes
from core.solve.worth import Digging, Staffing, freed, rescuable


def score_ceilings(arrays: Arrays) -> np.ndarray:
    """[scenario] a crude limit on V*: all teams and patients in one place, with the better group's chance."""
    digging = arrays.sar.available.cumsum() * arrays.rescue_rate.max()
    walking_in = (arrays.walk_ins * arrays.is_open[:, :, None]).sum(axis=(1, 2)).cumsum(axis=1)
    waiting = arrays.site_waiting.sum() + arrays.cts_waiting.sum()
    patients = np.minimum(digging, arrays.casualties.sum(axis=1)) + walking_in + waiting
    treated = freed(patients, arrays.medical.available * arrays.treatment_rate.max())
    chance = most_from_then_on(arrays.survival.max(axis=1))
    return (np.diff(treated, prepend=0) * chance).sum(axis=1)


def urgency(arrays: Arrays) -> np.ndarray:
    """[period] a patient's mean chance from then on, kept above zero."""
    chance = most_from_then_on(arrays.survival.mean(axis=(0, 1)))
    return chance + 1e-3 * chance[0] + 1e-9


def staff_value(arrays: Arrays) -> np.ndarray:
    """[cts, period] what a medical team saves there if it is never short of patients."""
    is_open = np.tensordot(arrays.probability, arrays.is_open, 1) + 1e-3
    return is_open * arrays.treatment_rate.mean(axis=1)[:, None] * urgency(arrays)


def any_digging(arrays: Arrays) -> np.ndarray:
    """[scenario, site, period] a small price on every rescue, so that teams dig whatever the queues."""
    return 1e-3 * urgency(arrays) * np.ones(arrays.casualties.shape)


def quick_lineup(
    arrays: Arrays, habits: Habits, start: tuple[np.ndarray, np.ndarray], hurry: Callable[[], bool]
) -> Lineup:
    """Keep what can be kept of the `start` routes, and send the other teams where they seem needed."""
    sar = _feasible(arrays.sar, arrays.move, start[0], np.full(arrays.sar.staying.shape, np.inf))
    in_use = _stations(arrays, team_counts(arrays.medical, start[1]).sum(axis=1))
    room = medical_room(arrays, in_use)
    reach = _reach(arrays, in_use)

    chance = (arrays.shares * arrays.survival[:, None]).sum(axis=2)
    prices = chance * reach.max(axis=2)[:, :, None] + any_digging(arrays)
    diggers = Router(arrays.sar, arrays.move, sar, Digging(arrays, prices, arrays.probability), habits.sar)
    diggers.extend(hurry)

    rescued = rescuable(arrays, team_counts(arrays.sar, diggers.routes))
    rescued[:, :, 0] += arrays.site_waiting.sum(axis=1)
    pull = reach**4 * np.minimum(arrays.max_teams, 4)
    patients = np.einsum("sit,sij->sjt", rescued, pull / np.maximum(pull.sum(axis=2, keepdims=True), 1e-12))
    patients += arrays.walk_ins.sum(axis=2)
    patients[:, :, 0] += arrays.cts_waiting.sum(axis=1)
    load = (
        np.tensordot(arrays.probability, patients * arrays.is_open, 1)
        / arrays.treatment_rate.mean(axis=1)[:, None]
    )
    load = (load + load.mean(axis=1, keepdims=True)) * in_use[:, None]
    target = load / np.maximum(load.sum(axis=0), 1e-12) * arrays.medical.available
    price = staff_value(arrays)
    medical = _feasible(arrays.medical, arrays.move, start[1], room)
    medics = Router(
        arrays.medical,
        arrays.move,
        medical,
        Staffing(price, room, target, price / (1 + target)),
        habits.medical,
    )
    medics.extend(hurry)
    return Lineup(
        diggers.routes,
        without_gaps(arrays.medical, arrays.move, medics.routes, price, room, habits.medical),
        in_use,
    )


def _reach(arrays: Arrays, in_use: np.ndarray) -> np.ndarray:
    """[scenario, site, cts] from 1 for a CTS next door that is always open, to 0 for one out of reach."""
    nearness = np.where(arrays.usable, 1 / (1 + arrays.travel / 30), 0)
    weights = urgency(arrays) / urgency(arrays).sum()
    return nearness * ((arrays.is_open @ weights) * in_use * (arrays.max_teams > 0))[:, None]


def _stations(arrays: Arrays, staffed: np.ndarray) -> np.ndarray:
    """Set up the optional CTSs that had teams, then those that bring the most people nearer to care."""
    in_use = ~arrays.optional
    reach, people = (
        _reach(arrays, np.ones_like(in_use)),
        arrays.probability[:, None] * arrays.casualties[:, :, -1],
    )
    walk_ins = np.einsum("s,sjgt,sjt->j", arrays.probability, arrays.walk_ins, arrays.is_open)
    for _ in range(min(arrays.spare_temporary, int(arrays.optional.sum()))):
        nearer = np.maximum(reach - 0.8 * (reach * in_use).max(axis=2, keepdims=True), 0)
        merit = np.einsum("si,sij->j", people, nearer) + walk_ins
        in_use[np.lexsort((merit, staffed, ~in_use))[-1]] = True
    return in_use


def _feasible(roster: Roster, move: int, wanted: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The wanted routes as far as this incident allows: a spell starts as soon as its team can be there."""
    routes, counts = staying_routes(roster), roster.staying.copy()
    for k in np.flatnonzero(~roster.stays).tolist():
        here, free = int(roster.at[k]), int(roster.first[k])
        for place, _, end in stints(wanted[k]):
            start = free if place == here else free + move
            while start < end and counts[place, start] >= room[place, start]:
                start = max(start + 1, free + move)
            if start < end:
                end = start + int(
                    np.append(counts[place, start:end] >= room[place, start:end], True).argmax()
                )
                routes[k, start:end], here, free = place, place, end
                counts[place, start:end] += 1
    return routes
