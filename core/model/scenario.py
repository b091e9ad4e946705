"""One scenario's block. What differs between scenarios is a parameter, so one statement serves them all."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
from pyomo.core import Any, Block, Param

from core.incident.arrays import Arrays
from core.model.trips import Trips


@dataclass(frozen=True, eq=False)
class Scenario:
    block: Block
    arrays: Arrays
    number: int  # the scenario whose values the parameters hold
    trips: Trips
    tables: list[tuple[Param, np.ndarray]] = field(default_factory=list)

    def parameter(self, name: str, values: np.ndarray) -> Param:
        """`values` is [scenario, ...], and the parameter is indexed by the rest."""
        axes = [range(size) for size in values.shape[1:]]
        own = dict(zip(product(*axes), values[self.number].ravel().tolist(), strict=True))
        parameter = Param(*axes, initialize=own if axes else own[()], mutable=True, within=Any)
        self.block.add_component(name, parameter)
        self.tables.append((parameter, values))
        return parameter
