"""One scenario's block. What differs between scenarios is a parameter, so one statement serves them all."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyomo

from core.incident.arrays import Arrays
from core.model.sums import totals
from core.model.trips import Trips, TripTotal


@dataclass(frozen=True, eq=False)
class Scenario:
    block: pyomo.Block
    arrays: Arrays
    number: int  # the scenario whose values the parameters hold
    trips: Trips | None  # None for the compiler, which makes the flows' columns itself
    tables: list[tuple[pyomo.Param, np.ndarray]] = field(default_factory=list)
    stand_ins: dict[str, TripTotal] = field(default_factory=dict)

    def parameter(self, name: str, values: np.ndarray) -> pyomo.Param:
        """`values` is [scenario, ...], and the parameter is indexed by the rest."""
        axes = [range(size) for size in values.shape[1:]]
        own = dict(zip(product(*axes), values[self.number].ravel().tolist(), strict=True))
        parameter = pyomo.Param(*axes, initialize=own if axes else own[()], mutable=True, within=pyomo.Any)
        self.block.add_component(name, parameter)
        self.tables.append((parameter, values))
        return parameter

    def flows_by(self, name: str, *keys: str, weights: np.ndarray | None = None) -> Callable[..., Any]:
        """A function that gives the sum of the flows with given `keys`, which are fields of `Trips`.

        `weights` is [scenario, site, cts]. A city has millions of flows, so for the compiler a variable
        stands in for each sum, and no flow ever becomes a Pyomo object.
        """
        total = TripTotal(self.arrays, keys, weights)
        if self.trips is not None:
            cells, factors = total.cells(self.trips), total.factors(self.number, self.trips)
            return totals(self.block.flow, total.shape, *cells, weights=factors)
        self.block.add_component(name, stand_in := pyomo.Var(*map(range, total.shape)))
        self.stand_ins[stand_in.name] = total
        return lambda *cell: stand_in[cell]
