"""Dantzig–Wolfe decomposition by site, which keeps SAR teams whole."""
