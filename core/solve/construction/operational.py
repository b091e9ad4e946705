"""A first, sensible schedule, made in moments and without a solver."""

from collections.abc import Callable

import numpy as np

from core.incident.arrays import Arrays, most_from_then_on
from core.incident.capacity import (
    can_free,
    can_treat,
    medical_room,
    rescuable,
    running_total,
    treats,
    workload,
)
from core.solve.routing.marginal_values import Digging, Staffing
from core.solve.routing.router import Router
from core.solve.routing.schedule import Preferences, Schedule


def score_ceilings(arrays: Arrays) -> np.ndarray:
    """[scenario] a crude limit on V*: all teams and patients in one place, with the better group's chance."""
    digging = can_free(arrays, arrays.sar.available.cumsum()).max(axis=0)
    walking_in = (arrays.walk_ins * arrays.is_open[:, :, None]).sum(axis=(1, 2)).cumsum(axis=1)
    waiting = arrays.site_waiting.sum() + arrays.cts_waiting.sum()
    patients = np.minimum(digging, arrays.casualties.sum(axis=1)) + walking_in + waiting
    treated = running_total(patients, can_treat(arrays, arrays.medical.available).max(axis=(0, 1)))
    chance = most_from_then_on(arrays.survival.max(axis=1))
    return (np.diff(treated, prepend=0) * chance).sum(axis=1)


def staff_value(arrays: Arrays) -> np.ndarray:
    """[cts, period] what a medical team saves there if it is never short of patients."""
    is_open = np.tensordot(arrays.probability, arrays.is_open, 1) + 1e-3
    return can_treat(arrays, is_open).mean(axis=1) * arrays.urgency


def any_digging(arrays: Arrays) -> np.ndarray:
    """[scenario, site, period] a small price on every rescue, so that teams dig whatever the queues."""
    return 1e-3 * arrays.urgency * np.ones(arrays.casualties.shape)


def first_schedule(
    arrays: Arrays, preferences: Preferences, start: tuple[np.ndarray, np.ndarray], hurry: Callable[[], bool]
) -> Schedule:
    """Keep what can be kept of the `start` routes, and send the other teams where they seem needed."""
    sar = arrays.sar.feasible(start[0], arrays.sar.room)
    in_use = _stations(arrays, arrays.medical.counts(start[1]).sum(axis=1))
    room = medical_room(arrays, in_use)
    reach = _reach(arrays, in_use)

    chance = (arrays.shares * arrays.survival[:, None]).sum(axis=2)
    prices = chance * reach.max(axis=2)[:, :, None] + any_digging(arrays)
    diggers = Router(
        arrays.sar, sar, arrays.sar.room, Digging(arrays, prices, arrays.probability), preferences.sar
    )
    diggers.extend(hurry)

    rescued = rescuable(arrays, arrays.sar.counts(diggers.routes))
    rescued[:, :, 0] += arrays.site_waiting.sum(axis=1)
    pull = reach**4 * np.minimum(arrays.medical.max_teams, 4)
    patients = np.einsum("sit,sij->sjt", rescued, pull / np.maximum(pull.sum(axis=2, keepdims=True), 1e-12))
    patients += arrays.walk_ins.sum(axis=2)
    patients[:, :, 0] += arrays.cts_waiting.sum(axis=1)
    load = workload(arrays, np.tensordot(arrays.probability, patients * arrays.is_open, 1)[:, None]).mean(
        axis=1
    )
    load = (load + load.mean(axis=1, keepdims=True)) * in_use[:, None]
    target = load / np.maximum(load.sum(axis=0), 1e-12) * arrays.medical.available
    price = staff_value(arrays)
    values = Staffing(price, room, target, price / (1 + target))
    medics = Router(
        arrays.medical, arrays.medical.feasible(start[1], room), room, values, preferences.medical
    )
    medics.extend(hurry)
    return Schedule(diggers.routes, medics.fill_gaps(), in_use)


def _reach(arrays: Arrays, in_use: np.ndarray) -> np.ndarray:
    """[scenario, site, cts] from 1 for a CTS next door that is always open, to 0 for one out of reach."""
    nearness = np.where(arrays.usable, 1 / (1 + arrays.travel / 30), 0)
    weights = arrays.urgency / arrays.urgency.sum()
    return nearness * (treats(arrays, in_use) @ weights)[:, None]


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
