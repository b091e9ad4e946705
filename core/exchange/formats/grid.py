"""A sheet as its file holds it, before anything is made of it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from core.incident.cells import Formatted, Padded, Percent
from core.incident.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from core.incident.tables import InputError, Problem, column_letter

Merge = tuple[tuple[int, int], tuple[int, int]]  # the first and last cell, as row and column from 0
HEADER_ROWS = 100  # how far down a header is looked for
_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\*.|\[[^\]]*\]')


@dataclass
class Grid:
    """Rows of equal length from A1. A blank is ""; see `core.incident.cells.text_of` for the rest."""

    name: str
    rows: list[list[object]] = field(default_factory=list)
    merges: Iterable[Merge] = ()

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @property
    def size(self) -> int:
        return len(self.rows) * self.width

    def place(self, cells: dict[tuple[int, int], object]) -> None:
        """Puts in values by row and column, growing as needed."""
        height = max([len(self.rows), *(row + 1 for row, _ in cells)])
        width = max([self.width, *(column + 1 for _, column in cells)])
        check_extent(self.name, height, width)
        self.rows.extend([] for _ in range(height - len(self.rows)))
        for values in self.rows:
            values.extend([""] * (width - len(values)))
        for (row, column), value in cells.items():
            self.rows[row][column] = value


def is_blank(raw: object) -> bool:
    return raw is None or (isinstance(raw, str) and not raw.strip())


def check_position(sheet: str, row: int, column: int) -> None:
    """Refuses a value that lies past the limits, counting from 0."""
    if row >= MOST_ROWS + HEADER_ROWS or column >= MOST_COLUMNS:
        message = (
            f"This value lies past the limit of {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns a sheet."
        )
        raise InputError([Problem("error", message, sheet, cell=f"{column_letter(column)}{row + 1}")])


def check_extent(sheet: str, height: int, width: int, earlier_cells: int = 0) -> None:
    if earlier_cells + height * width > MOST_CELLS:
        message = f"With values as far as here, the file is past the limit of {MOST_CELLS:,} cells."
        raise InputError([Problem("error", message, sheet, cell=f"{column_letter(width - 1)}{height}")])


def changes_meaning(number_format: str) -> bool:
    return type(shown_as(1.0, number_format)) is not float


def shown_as(value: float, number_format: str) -> object:
    """The number, marked if its format shows it as a percentage, with leading zeros, or in another way."""
    code = _LITERALS.sub("", number_format).split(";")[0]
    if "%" in code:
        return Percent(value)
    if re.fullmatch("00+", code) and value >= 0 and value == int(value):
        return Padded(value, len(code))
    if code.strip() not in ("", "0") and re.search("[0#]", code):
        number = Formatted(value)
        number.code = number_format
        return number
    return value
