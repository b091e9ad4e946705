"""Improving orders on a fluid sketch of the rehearsal, which is quick and has marginal values."""
