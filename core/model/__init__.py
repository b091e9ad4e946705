"""The two models, stated in Pyomo, a module per topic."""

from core.model.pyomo_internals import skip_scipy_extras

skip_scipy_extras()
