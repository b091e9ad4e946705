"""The two models, stated in Pyomo, a module per topic."""
