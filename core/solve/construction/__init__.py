"""The first plan, by construction heuristics that need NumPy alone."""
