"""Survival curves: the chance that a patient lives, by the minute of treatment."""

from collections.abc import Iterable

import numpy as np

from core.incident.records import SurvivalPoint

# b0 / ((minute / b1)^b2 + 1) for red, then yellow. Attributed to Mills, Argon & Ziya (2013);
# docs/models.md says where the figures were read.
BUILT_IN = {
    "optimistic": ((0.56, 91, 1.58), (0.81, 160, 2.41)),
    "moderate": ((0.24, 47, 1.30), (0.76, 138, 2.17)),
}


def survival_at(curve: str, points: Iterable[SurvivalPoint], minutes: np.ndarray) -> np.ndarray:
    """[group, minute]. A user's curve replaces a built-in one of the same name."""
    own = sorted((point.minute, point.red, point.yellow) for point in points if point.curve == curve)
    if own:
        known, red, yellow = np.array(own).T
        return np.array([np.interp(minutes, known, red), np.interp(minutes, known, yellow)])
    return np.array([b0 / ((minutes / b1) ** b2 + 1) for b0, b1, b2 in BUILT_IN[curve]])
