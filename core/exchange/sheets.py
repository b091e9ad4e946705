"""Writing cells of a spreadsheet."""

import math
import re
from typing import Any

# What XML can't hold, and text that a spreadsheet would take for the escape of such a character.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONE_SURROGATE = re.compile(r"[\ud800-\udfff]")


def put(worksheet: Any, row: int, column: int, value: object) -> Any:
    """Writes and returns an openpyxl cell, counting from 1. Text stays text, even `=1+1` or `#N/A`."""
    cell = worksheet.cell(row, column)
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if isinstance(value, str):
        text = _LONE_SURROGATE.sub("\ufffd", str(value))
        cell.value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
        cell.data_type = "s"
        if text.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so that editing the cell doesn't make it a formula
    else:
        cell.value = value
    return cell
