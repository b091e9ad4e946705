"""Writing cells of a spreadsheet."""

import math
import re
from typing import Any

from core.incident.cells import Padded, Percent
from core.incident.limits import MOST_CELL_LENGTH
from core.incident.tables import Cell, InputError, Problem, Typed, Unreadable, column_letter

AUTHOR = "First Hours"
# The headers of an incident's sheets, by which they are told from a user's own formatting.
REQUIRED_COLOUR, OPTIONAL_COLOUR = "FF1F4E79", "FFDDEBF7"

_CUT = "… [cut short: a cell holds no more]"
_EXCEL_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
# What XML can't hold, and text that a spreadsheet would take for the escape of such a character.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONE_SURROGATE = re.compile(r"[\ud800-\udfff]")


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", _LONE_SURROGATE.sub("\ufffd", text))


def put(worksheet: Any, row: int, column: int, value: object) -> Any:
    """Writes and returns an openpyxl cell, counting from 1. Text stays text, even `=1+1` or `#N/A`."""
    cell = worksheet.cell(row, column)
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if isinstance(value, str):
        text = _escaped(value)
        cell.value = text if len(text) <= MOST_CELL_LENGTH else text[: MOST_CELL_LENGTH - len(_CUT)] + _CUT
        cell.data_type = "s"
        if text.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so that editing the cell doesn't make it a formula
    else:
        cell.value = value
    return cell


def put_cell(worksheet: Any, row: int, column: int, cell: Cell) -> None:
    """So that it reads back as the same cell. Raises InputError if it can't."""
    value = cell.value if isinstance(cell, Typed) else cell
    if isinstance(value, str) and len(_escaped(value)) > MOST_CELL_LENGTH:
        message = (
            f"This text has {len(value):,} characters, and a cell holds {MOST_CELL_LENGTH:,}. Shorten it."
        )
        raise InputError(
            [Problem("error", message, worksheet.title, cell=f"{column_letter(column - 1)}{row}")]
        )
    if isinstance(value, Unreadable):
        put(worksheet, row, column, value.text).data_type = "e" if value.text in _EXCEL_ERRORS else "s"
    elif isinstance(value, Percent):
        whole = round(value.value * 100, 9).is_integer()
        put(worksheet, row, column, value.value).number_format = "0%" if whole else "0.00%"
    elif isinstance(value, Padded):
        put(worksheet, row, column, value.value).number_format = "0" * value.digits
    elif isinstance(value, float) and value == value != float(f"{value:.16g}"):
        written = worksheet.cell(row, column, repr(float(value)))  # openpyxl would drop the 17th digit
        written.data_type = "n"
    else:
        put(worksheet, row, column, value)
