"""What follows the search: the plan is tuned on the rehearsal, and then rehearsed on other days."""

from collections.abc import Callable

import numpy as np

from core.control import Control
from core.incident.arrays import Arrays
from core.plan.result import Order, Plan
from core.rehearsal.rehearse import rehearsal_seconds, rehearse

Evaluate = Callable[[tuple[Order, ...], np.ndarray], Plan]


def seconds_needed(arrays: Arrays) -> float:
    """What the search is to keep back. It goes by size alone, and is never more than half the time limit."""
    return min(rehearsal_seconds(arrays), arrays.settings.time_limit / 2)


def rehearsed(plan: Plan, evaluate: Evaluate, control: Control) -> Plan:
    """The plan with its `send_to` and, unless time ran out, its `rehearsal`. It never raises Interrupted."""
    return rehearse(plan, control=control)
