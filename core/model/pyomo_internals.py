"""The only uses of Pyomo's private attributes. Both are for speed, and a test fails if either changes."""

from pyomo.common import dependencies
from pyomo.core import Var


def skip_scipy_extras() -> None:
    """On first sight of SciPy, Pyomo imports its statistics, integration and geometry, for a second."""
    if hasattr(dependencies.scipy_available, "_callback"):
        dependencies.scipy_available._callback = None


def has_own_bounds(variable: Var) -> bool:
    """False if every member has the bounds of the first, which spares reading them all."""
    return bool(getattr(variable, "_rule_bounds", True))
