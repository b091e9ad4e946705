"""Variants of one incident and its orders, played with radio on the same days."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from core.incident.arrays import Arrays
from core.plan.orders import routes_from_orders
from core.plan.result import Order
from core.rehearsal.field import Field
from core.rehearsal.rehearse import schedule_for
from core.rehearsal.rescue import lists_of, quickest_first, rescue
from core.rehearsal.tally import Played
from core.rehearsal.transport import Care
from core.rehearsal.treatment import survivors_at


@dataclass(frozen=True)
class SameDays:
    series: int
    pairs: dict[int, int]  # of days, by scenario
    check: Callable[[], None]

    @classmethod
    def of(cls, arrays: Arrays, series: int, seconds: float, check: Callable[[], None]) -> "SameDays":
        """As many days as a whole rehearsal plays in so many seconds."""
        return cls(series, Counter(schedule_for(arrays, seconds)), check)

    def play(self, arrays: Arrays, orders: Sequence[Order]) -> Played:
        field, lists = Field.of(arrays), lists_of(arrays, orders)
        care = Care(field, arrays.medical.counts(routes_from_orders(arrays, orders)[1]))

        def survivors(scenario: int, number: int) -> float:
            day = field.day(self.series, scenario, number)
            freed = rescue(field, day, lists, quickest_first, self.check)
            return survivors_at(field, day, care.play(day, freed, True, self.check)).sum()

        return [
            (float(arrays.probability[s]), np.array([survivors(s, n) for n in range(2 * pairs)]))
            for s, pairs in self.pairs.items()
        ]
