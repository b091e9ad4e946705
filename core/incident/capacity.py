"""What a site or a CTS can do with its teams. Everything but the Pyomo model and `verify` asks here."""

import numpy as np

from core.incident.arrays import Arrays, most_from_then_on

NOBODY = 1e-7  # fewer people than this are a solver's noise
_ALL = slice(None)


def can_free(arrays: Arrays, team_periods: np.ndarray, sites: np.ndarray | slice = _ALL) -> np.ndarray:
    """[site, n] the people whom so many periods of one team's work free, while any are trapped."""
    return arrays.rescue_rate[sites, None] * team_periods


def running_total(arrived: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """[..., period] those served so far at full speed, given those who have arrived so far."""
    possible = capacity.cumsum(axis=-1)
    return possible + np.minimum.accumulate(np.minimum(arrived - possible, 0), axis=-1)


def freed_so_far(arrays: Arrays, teams: np.ndarray, sites: np.ndarray | slice = _ALL) -> np.ndarray:
    """[scenario, site, period] when [site, period] teams dig as fast as they can."""
    return running_total(arrays.casualties[:, sites], can_free(arrays, teams, sites))


def rescuable(arrays: Arrays, teams: np.ndarray) -> np.ndarray:
    """The same, period by period."""
    return np.diff(freed_so_far(arrays, teams), prepend=0).clip(0)


def can_treat(arrays: Arrays, teams: np.ndarray) -> np.ndarray:
    """[..., cts, group, period] the patients whom [..., cts, period] teams treat if all take that group."""
    return arrays.treatment_rate[:, :, None] * teams[..., None, :]


def workload(arrays: Arrays, patients: np.ndarray) -> np.ndarray:
    """[..., cts, group, period] the teams that so many patients keep busy."""
    return patients / arrays.treatment_rate[:, :, None]


def treat(
    arrays: Arrays, waiting: np.ndarray, teams: np.ndarray, beds: np.ndarray, first: int | None = None
) -> np.ndarray:
    """[cts, group] those of the `waiting` whom [cts] teams and beds allow in one period.

    One group goes `first`, or else both are cut back alike.
    """
    rate, treated = arrays.treatment_rate, np.zeros_like(waiting)
    if first is None:
        used = np.array([(waiting / rate).sum(axis=1), waiting.sum(axis=1)])
        share = np.divide([teams, beds], used, out=np.ones_like(used), where=used > [teams, beds])
        return waiting * share.min(axis=0)[:, None]
    for group in (first, 1 - first):
        treated[:, group] = np.minimum(waiting[:, group], np.minimum(teams * rate[:, group], beds)).clip(0)
        teams, beds = teams - treated[:, group] / rate[:, group], beds - treated[:, group]
    return treated


def medical_room(arrays: Arrays, in_use: np.ndarray) -> np.ndarray:
    """[cts, period] the most teams to have there. None is sent to a CTS that has closed for good."""
    may_open = most_from_then_on(arrays.is_open.max(axis=0))
    return np.maximum(arrays.medical.room * (in_use[:, None] & may_open), arrays.medical.staying)


def treats(arrays: Arrays, in_use: np.ndarray) -> np.ndarray:
    """[scenario, cts, period] whether it is open, with room for a team and a patient."""
    return arrays.is_open & (in_use & (arrays.beds > 0))[:, None] & (arrays.medical.room > 0)


def served(arrays: Arrays, in_use: np.ndarray) -> np.ndarray:
    """[scenario, site, period] whether someone freed then can still be carried to a CTS that could treat."""
    return arrays.usable.astype(float) @ most_from_then_on(treats(arrays, in_use)).astype(float) > 0
