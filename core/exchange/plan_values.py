"""The values of a saved plan: written plainly, and checked as they are read."""

from typing import Any

import numpy as np


class Damaged(Exception):
    """Its text ends the sentence "The saved plan is damaged: ..."."""


def plain(value: float) -> float:
    return int(value) if value == int(value) else float(value)


def part(data: Any, key: str, kind: Any = object) -> Any:
    if not isinstance(data, dict) or key not in data:
        raise Damaged(f"“{key}” is missing.")
    if not isinstance(data[key], kind):
        raise Damaged(f"“{key}” holds the wrong kind of value.")
    return data[key]


def numbers(values: Any, key: str, *shape: int) -> np.ndarray:
    try:
        array = np.array(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "if" or array.shape != shape or not np.isfinite(array).all():
        raise Damaged(f"“{key}” doesn't hold the numbers that its incident needs.")
    return array.astype(float)


def number(data: Any, key: str) -> float:
    return float(numbers(part(data, key), key))
