"""An incident as the user wrote it: tables that may hold anything, valid or not."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from core.incident.schema import SETTINGS, SHEETS, Sheet
from core.roads.times import RoadTimes


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no trustworthy value, such as #DIV/0!. It is an error until it is retyped."""

    text: str
    reason: str


class Typed(str):
    """The text of a date, time, percentage or TRUE in a user's own column. It is saved as it came."""

    value: object


# A number that was understood is a float, a choice is its spelling in the schema ("yes", "SAR"),
# and a name is a str. Whatever was not understood stays as its text, for validation to report.
Cell = str | float | Unreadable | None


@dataclass(frozen=True)
class Row:
    cells: tuple[Cell, ...]
    line: int | None = field(default=None, compare=False)  # its row in the file that it was read from


@dataclass(frozen=True)
class Table:
    """One sheet. Its columns are the schema's, in the schema's order, and then the user's own."""

    sheet: Sheet
    rows: tuple[Row, ...] = ()
    extra_headers: tuple[str, ...] = ()
    letters: tuple[str | None, ...] = field(default=(), compare=False)  # each column's place in the file

    @property
    def headers(self) -> tuple[str, ...]:
        return self.sheet.headers + self.extra_headers

    def values(self, key: str) -> list[Cell]:
        index = self.sheet.index(key)
        return [row.cells[index] for row in self.rows]

    def new_row(self, **cells: Cell) -> Row:
        """A row of this table's width, from cells named by their column's key."""
        return self.changed_row(Row((None,) * len(self.headers)), **cells)

    def changed_row(self, row: Row, **cells: Cell) -> Row:
        values = list(row.cells)
        for key, value in cells.items():
            values[self.sheet.index(key)] = value
        return replace(row, cells=tuple(values))

    def with_rows(self, rows: Iterable[Row]) -> "Table":
        return replace(self, rows=tuple(rows))

    def address(self, row: int, column: int) -> str:
        """Where a cell was in the file, or would be if there is no file. Empty for a cell added since."""
        if not self.letters:
            return f"{column_letter(column)}{row + 2}"
        letter = self.letters[column] if column < len(self.letters) else None
        line = self.rows[row].line
        return f"{letter}{line}" if letter and line else ""


def column_index(letters: str) -> int:
    """0 for A, 26 for AA."""
    index = 0
    for letter in letters:
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def column_letter(index: int) -> str:
    """A for 0, AA for 26."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True)
class OwnSheet:
    """A sheet that is no part of the format, kept so that it survives a save."""

    name: str
    rows: tuple[tuple[Cell, ...], ...]


RESCALE = "rescale"


@dataclass(frozen=True)
class Problem:
    """Something wrong or doubtful. Errors block a solve; warnings and notices don't."""

    severity: str  # "error", "warning" or "notice"
    message: str
    sheet: str = ""
    row: int | None = None  # an index into the table's rows
    column: int | None = None  # an index into its headers
    cell: str = ""  # its address in the file, such as "D3"
    suggestion: Cell = None  # what was probably meant in that cell
    remedy: str = ""  # RESCALE where rescaling the probabilities mends it

    def __str__(self) -> str:
        place = f"{self.sheet}!{self.cell}" if self.cell else self.sheet
        return f"{place}: {self.message}" if place else self.message


class InputError(Exception):
    """Input that can't be used. Its text is for the user, and names the place and the cause."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem("error", problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def _empty_tables() -> dict[str, Table]:
    return {sheet.name: Table(sheet) for sheet in SHEETS}


@dataclass(frozen=True)
class Document:
    """Every table of the schema, by sheet name. `Document()` is an empty incident."""

    tables: Mapping[str, Table] = field(default_factory=_empty_tables)
    findings: tuple[Problem, ...] = field(default=(), compare=False)  # from reading the file
    own_sheets: tuple[OwnSheet, ...] = ()
    # The .xlsx file that the own sheets came from, which holds their formulas and formatting.
    source: bytes | None = field(default=None, compare=False, repr=False)
    folder: Path | None = field(default=None, compare=False)  # from which a relative Map file counts
    road_times: tuple[RoadTimes, ...] = field(default=(), compare=False)  # a saved plan's, in place of a map

    def __getitem__(self, sheet: Sheet) -> Table:
        return self.tables[sheet.name]

    def with_table(self, table: Table) -> "Document":
        return replace(self, tables={**self.tables, table.sheet.name: table})

    def setting(self, header: str) -> Cell:
        return next((row.cells[1] for row in self[SETTINGS].rows if row.cells[0] == header), None)

    def with_setting(self, header: str, value: Cell) -> "Document":
        table = self[SETTINGS]
        if header not in table.values("setting"):
            return self.with_table(table.with_rows([*table.rows, table.new_row(setting=header, value=value)]))
        rows = (table.changed_row(row, value=value) if row.cells[0] == header else row for row in table.rows)
        return self.with_table(table.with_rows(rows))
