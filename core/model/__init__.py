"""The two models, stated in Pyomo, a module per topic."""

from pyomo.common import dependencies

# On first sight of SciPy, Pyomo imports its statistics, integration and geometry, which takes over a
# second. Only its sparse matrices are used here.
if hasattr(dependencies.scipy_available, "_callback"):
    dependencies.scipy_available._callback = None
