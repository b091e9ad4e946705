"""Finding a table on a sheet as people lay it out: under titles, among blank rows, above a total."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from core.exchange.formats.grid import HEADER_ROWS, Grid, is_blank
from core.incident.cells import (
    MERGED,
    NUMERIC,
    Formatted,
    error_cell,
    in_range,
    own_cell,
    read_cell,
    read_cells,
    text_of,
)
from core.incident.clock import is_moment
from core.incident.entry import as_moment, as_position
from core.incident.names import Names, column_named, fold, is_header_of, is_total, tidy
from core.incident.numerals import decimal_marks
from core.incident.positions import AXES
from core.incident.records import Settings
from core.incident.review import quoted
from core.incident.schema import SETTING_COLUMNS, SETTINGS, SHEETS, Column, Kind, Sheet
from core.incident.tables import Cell, Document, Problem, Row, Table, Unreadable, column_letter


@dataclass(frozen=True)
class Repeated:
    """The value of a merged cell, in one of its lower rows."""

    raw: object


@dataclass
class Layout:
    sheet: Sheet
    header_row: int  # from 0
    headers: list[str]
    positions: list[int | None]  # where each of the sheet's columns stands
    body: list[tuple[int, list[object]]]  # each row that isn't blank, with its line in the file
    totals: list[int]  # the lines of the total rows, which are not in the body

    def raws(self, index: int) -> list[object]:
        position = self.positions[index]
        return [] if position is None else [row[position] for _, row in self.body]

    def address(self, line: int, index: int = 0) -> str:
        return f"{column_letter(self.positions[index] or 0)}{line}"

    def decimal_marks(self) -> set[str]:
        numeric = [n for n, column in enumerate(self.sheet.columns) if column.kind in NUMERIC]
        return decimal_marks(chain.from_iterable(map(self.raws, numeric)))


def unmerged(grid: Grid) -> list[list[object]]:
    """The rows, with each merged cell's value repeated down its first column."""
    rows = list(grid.rows)
    for (top, left), (bottom, _) in grid.merges:
        if top < len(rows) and left < grid.width and not is_blank(rows[top][left]):
            for row in range(top + 1, min(bottom + 1, len(rows))):
                rows[row] = [*rows[row][:left], Repeated(grid.rows[top][left]), *rows[row][left + 1 :]]
    return rows


def plain(raw: object) -> object:
    return raw.raw if isinstance(raw, Repeated) else raw


def filled_rows(rows: Sequence[list[object]], start: int) -> list[tuple[int, list[object]]]:
    """The rows from `start` on that hold something of their own, each with its line."""
    return [
        (line, row)
        for line, row in enumerate(rows[start:], start + 1)
        if float in map(type, row) or any(not (is_blank(raw) or type(raw) is Repeated) for raw in row)
    ]


def find_layout(sheet: Sheet, grid: Grid, places: Iterable[object]) -> Layout | None:
    """None if no row looks like the sheet's header. `places` are the names of sites and CTSs."""
    rows = unmerged(grid)
    best: tuple[int, list[str], list[int | None]] | None = None
    most = 0
    for number, row in enumerate(rows[:HEADER_ROWS]):
        headers = [tidy(text_of(plain(raw))) for raw in row]
        positions = [_position(column, headers) for column in sheet.columns]
        found = len(positions) - positions.count(None)
        if found > most:
            best, most = (number, headers, positions), found
        if most > max(1, len(positions) // 2):
            break
    if sheet is SETTINGS and most < len(sheet.columns) and (layout := _headless_settings(rows)):
        return layout
    if best is None:
        return None
    number, headers, positions = best
    body = filled_rows(rows, number + 1)
    body = [entry for entry in body if entry[1] != rows[number]]  # the header again, on a new page
    layout = Layout(sheet, number, headers, positions, body, [])
    if sheet is not SETTINGS:
        layout.totals = total_lines(body, dict(zip(sheet.columns, positions, strict=True)), places)
        skipped = set(layout.totals)
        layout.body = [entry for entry in body if entry[0] not in skipped]
    return layout


def _position(column: Column, headers: list[str]) -> int | None:
    matches = [n for n, header in enumerate(headers) if header and is_header_of(column, header)]
    return min(matches, key=lambda n: fold(headers[n]) != fold(column.header), default=None)


def _headless_settings(rows: list[list[object]]) -> Layout | None:
    """Under other headers, or none, each value is taken from beside its setting's name."""
    for number, row in enumerate(rows[:HEADER_ROWS]):
        for position, raw in enumerate(row[:-1]):
            if column_named(SETTING_COLUMNS, raw):
                body = filled_rows(rows, number)
                after = (n for n in range(position + 1, len(row)) if any(not is_blank(r[n]) for _, r in body))
                return Layout(SETTINGS, number - 1, [""] * len(row), [position, next(after, None)], body, [])
    return None


def total_lines(
    body: Sequence[tuple[int, list[object]]], positions: dict[Column, int | None], places: Iterable[object]
) -> list[int]:
    """Rows labelled Total that sum the rows above, or can't be data. One of `places` may be called so."""
    placed = {column: position for column, position in positions.items() if position is not None}
    values = set(chain.from_iterable(row for _, row in body))
    labels = {raw for raw in values if type(raw) is str and len(raw) < 40 and is_total(raw)}
    if labels and next(iter(positions)).kind is Kind.REFERENCE:
        names = Names(places)
        labels = {label for label in labels if not names.find(label)}
    if not labels or not placed:
        return []
    summed = next((column for column in placed if column.required and column.kind in NUMERIC), None)
    lines: list[int] = []
    kept: list[list[object]] = []
    since = 0  # where the rows after the last subtotal start
    for line, row in body:
        name = plain(row[next(iter(placed.values()))])
        if kept and (name in labels or (is_blank(name) and any(raw in labels for raw in row))):
            cells = {column: read_cell(column, plain(row[position])) for column, position in placed.items()}
            sums = summed and any(_is_sum(summed, placed[summed], row, rows) for rows in (kept, kept[since:]))
            if sums or not _is_like_data(cells):
                lines.append(line)
                since = len(kept)
                continue
        labels -= {name}  # it has been a name once
        kept.append(row)
    return lines


def _is_like_data(cells: dict[Column, Cell]) -> bool:
    """Whether a row has what no total has: a type, a position, or a value in every required column."""
    required = [column for column in cells if column.required]
    if types := [column for column in required if column.choices]:
        return all(cells[column] in column.choices for column in types)
    located = any(
        column.key == "latitude" and isinstance(cell, float) and in_range(column, cell)
        for column, cell in cells.items()
    )
    return located or (len(required) > 2 and all(cells[column] is not None for column in required))


def _is_sum(column: Column, position: int, row: list[object], above: list[list[object]]) -> bool:
    *parts, total = read_cells(column, [plain(values[position]) for values in (*above, row)])
    if not isinstance(total, float):
        return isinstance(total, Unreadable)
    return math.isclose(total, sum(part for part in parts if isinstance(part, float)), rel_tol=0.005)


def column_cells(
    column: Column,
    raws: Sequence[object],
    elsewhere: Collection[str],
    mark: str = "",
    settings: Settings | None = None,
) -> list[Cell]:
    """A column's cells. People counted in a merged cell can't be given to each of its rows.

    With `settings`, a time of day becomes the minutes to it.
    """
    if Repeated in set(map(type, raws)):
        raws = [
            error_cell(f"{MERGED} {text_of(raw.raw)}")
            if column.people and isinstance(raw, Repeated)
            else plain(raw)
            for raw in raws
        ]
    cells = read_cells(column, raws, elsewhere, mark)
    if is_moment(column):
        return [as_moment(column, raw, cell, settings) for raw, cell in zip(raws, cells, strict=True)]
    return cells


def read_table(layout: Layout, marks: Collection[str]) -> Table:
    """`marks` are the decimal marks that the whole file uses."""
    sheet, body = layout.sheet, layout.body
    columns: list[list[Cell]] = [
        [None] * len(body) if position is None else column_cells(column, layout.raws(index), marks)
        for index, (column, position) in enumerate(zip(sheet.columns, layout.positions, strict=True))
    ]
    if sheet is SETTINGS:
        _read_settings(layout, columns, marks)
    elif axes := [n for n, column in enumerate(sheet.columns) if column.key in AXES]:
        north, east = (columns[n] for n in axes)
        for row, pair in enumerate(zip(north, east, strict=True)):
            if str in map(type, pair):
                north[row], east[row] = as_position(pair, pair)
    own = [
        position
        for position, header in enumerate(layout.headers)
        if position not in layout.positions
        and (header or not all(is_blank(row[position]) for _, row in body))
    ]
    columns += [[own_cell(plain(row[position])) for _, row in body] for position in own]
    return Table(
        sheet,
        tuple(Row(cells, line) for cells, (line, _) in zip(zip(*columns, strict=True), body, strict=True)),
        tuple(layout.headers[position] for position in own),
        tuple(
            None if position is None else column_letter(position) for position in (*layout.positions, *own)
        ),
    )


def _read_settings(layout: Layout, columns: list[list[Cell]], marks: Collection[str]) -> None:
    names, values = columns
    raws = [plain(raw) for raw in layout.raws(1)] or [None] * len(names)
    marks = {*marks, *decimal_marks(raws)}
    for row, raw in enumerate(raws):
        if setting := column_named(SETTING_COLUMNS, names[row]):
            names[row], values[row] = setting.header, read_cell(setting, raw, (), marks)
            if is_moment(setting):
                values[row] = as_moment(setting, raw, values[row])
        else:
            values[row] = own_cell(raw)


def reading_notices(layout: Layout) -> Iterator[Problem]:
    """What only the file shows: the rows that were skipped, and names that a spreadsheet took for numbers."""
    sheet = layout.sheet
    for line in layout.totals:
        yield Problem("notice", "This Total row was skipped.", sheet.name, cell=layout.address(line))
    for (line, _), raw in zip(layout.body, layout.raws(0), strict=False):
        if isinstance(raw, Formatted) and re.search(r"E[+-]|\.\d*[1-9]0+$", raw.text):
            message = (
                f"This name is the number {text_of(raw)}, shown as {quoted(raw.text)}. If the spreadsheet "
                "made a number of a name such as 1E5, type the name again."
            )
            yield Problem("warning", message, sheet.name, cell=layout.address(line))


def respelt(document: Document) -> Document:
    """With references spelt as their targets are, so that drop-downs and renaming find them."""
    named = {name: [row.cells[0] for row in table.rows] for name, table in document.tables.items()}
    for sheet in SHEETS:
        for index, column in enumerate(sheet.columns):
            if not column.refers_to:
                continue
            targets = [*column.choices, *(name for target in column.refers_to for name in named[target])]
            strays = {
                cell for cell in set(document[sheet].values(column.key)) if isinstance(cell, str)
            } - set(targets)
            if strays:
                names = Names(targets)
                spelling: dict[object, str] = {stray: names.find(stray) or stray for stray in strays}
                rows = (
                    Row((*r.cells[:index], spelling[r.cells[index]], *r.cells[index + 1 :]), r.line)
                    if r.cells[index] in spelling
                    else r
                    for r in document[sheet].rows
                )
                document = document.with_table(document[sheet].with_rows(rows))
    return document
