"""Whole people: the model's fractions rounded so that parts still add up to their totals."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.plan.result import Plan

_DIGITS = 6  # beyond these lies the solver's noise


def whole(people: float) -> int:
    """The nearest whole number, with halves going up."""
    return math.floor(round(people, _DIGITS) + 0.5)


def whole_series(people: np.ndarray) -> np.ndarray:
    """Whole numbers of the same shape, by rounding the running total.

    Their sum is the nearest to the true sum, and any run of neighbours is less than one from the truth.
    """
    running = np.floor(np.round(np.maximum(0, people).cumsum(), _DIGITS) + 0.5).astype(int)
    return np.diff(running, prepend=0).reshape(people.shape)


@dataclass(frozen=True)
class Tally:
    """What has become of everyone when the plan ends."""

    red: int  # survivors
    yellow: int
    lost: int  # treated, but not living
    untreated: int
    trapped: int
    turned_away: int  # walk-ins who found their CTS closed or not set up
    rescued: int  # with the trapped, everyone who was under the rubble

    @property
    def survivors(self) -> int:
        return self.red + self.yellow

    @property
    def treated(self) -> int:
        return self.survivors + self.lost

    @property
    def casualties(self) -> int:
        return self.treated + self.untreated + self.trapped + self.turned_away


def turned_away(plan: Plan) -> np.ndarray:
    """[scenario] the walk-ins who find their CTS closed or not set up. The models leave them out."""
    return (plan.arrays.walk_ins - plan.walk_ins).sum(axis=(1, 2, 3))


@lru_cache(maxsize=1)
def tallies(plan: Plan) -> tuple[Tally, tuple[Tally, ...]]:
    """In the model: the average tally, and each scenario's."""
    parts = np.column_stack(
        [
            plan.survivors_by_period.sum(axis=2),
            plan.treated.sum(axis=(1, 2, 3)) - plan.survivors,
            plan.untreated,
            plan.trapped[:, :, -1].sum(axis=1),
            turned_away(plan),
            plan.rescued.sum(axis=(1, 2)),
        ]
    )
    return _tally(plan.arrays.probability @ parts), tuple(map(_tally, parts))


def _tally(exact: np.ndarray) -> Tally:
    """Each part goes up or down. The survivors, then the totals, then the parts get their nearest value."""
    parts = np.maximum(0, exact).tolist()
    red, yellow, lost, _, trapped, _, rescued = parts
    survivors, casualties, buried = whole(red + yellow), whole(sum(parts[:-1])), whole(trapped + rescued)

    def faults(tally: Tally) -> tuple[float, ...]:
        errors = [a - b for a, b in zip(vars(tally).values(), parts, strict=True)]
        errors.append(tally.treated - (red + yellow + lost))
        return (
            abs(tally.survivors - survivors),
            abs(tally.casualties - casualties),
            abs(tally.trapped + tally.rescued - buried),
            sum(error**2 for error in errors),
        )

    choices = (sorted({math.floor(part), math.ceil(part)}) for part in np.round(parts, _DIGITS))
    return min(itertools.starmap(Tally, itertools.product(*choices)), key=faults)
