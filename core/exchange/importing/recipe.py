"""What the user chooses for an import, and the incident that results."""

import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from core.exchange.formats.grid import is_blank
from core.exchange.importing.coordinates import read_positions
from core.exchange.importing.foreign import ANY_NUMBER, Foreign
from core.exchange.importing.repeats import distinct_names, in_order_of_report, names_to_update
from core.exchange.importing.totals import total_rows
from core.exchange.importing.values import read_values
from core.exchange.layout import plain, respelt
from core.incident.cells import own_cell, parse_cell, read_cell, text_of
from core.incident.edits import check_lengths, check_room, typed
from core.incident.entry import clock_settings, whereabouts
from core.incident.names import fold, loosely, split_header
from core.incident.positions import AXES
from core.incident.review import quoted
from core.incident.schema import Sheet
from core.incident.tables import Cell, Document, InputError, Row, Table
from core.plan.wording import listed

_FILTER = " Take fewer: in the window, Import table can filter them."


class Mode(Enum):
    ADD = "Add to its rows"
    REPLACE = "Replace its rows"
    UPDATE = "Update by name, and add new names"
    UPDATE_ONLY = "Update by name only"


class Match(Enum):
    IS = "is"
    IS_NOT = "is not"
    CONTAINS = "contains"
    LACKS = "doesn't contain"
    AT_LEAST = "is at least"
    AT_MOST = "is at most"
    FILLED = "is not blank"


@dataclass(frozen=True)
class Filter:
    position: int
    match: Match
    value: str = ""


@dataclass(frozen=True)
class Recipe:
    sheet: Sheet
    positions: Mapping[str, int] = field(default_factory=dict)  # by our column's key, the file's column
    constants: Mapping[str, str] = field(default_factory=dict)  # by key, one value for all rows
    filters: tuple[Filter, ...] = ()
    mode: Mode = Mode.ADD
    qualifier: int | None = None  # the file's column whose value tells repeated names apart
    decimal_mark: str = ""  # empty to tell it from the file
    keep_other_columns: bool = False
    keep_totals: bool = False

    @property
    def updates(self) -> bool:
        return self.mode in (Mode.UPDATE, Mode.UPDATE_ONLY)


@dataclass(frozen=True)
class Outcome:
    document: Document
    rows: tuple[int, ...]  # the table's rows that the file added or updated, in the file's order
    lines: tuple[int, ...]  # where each of those is in the file
    added: int
    removed: int
    renamed: int
    unmatched: int  # left out, as the table has no such name
    filtered: int
    totals: int
    superseded: int  # by a later row for the same name
    notes: tuple[str, ...]  # on how the rows and values were read

    @property
    def updated(self) -> int:
        return len(self.rows) - self.added

    def summary(self) -> str:
        counts = (
            (self.added, "added"),
            (self.updated, "updated"),
            (self.renamed, "of them renamed to tell repeats apart"),
            (self.removed, "removed"),
            (self.filtered, "filtered out"),
            (self.unmatched, "left out, with no matching name"),
            (self.superseded, "overtaken by a later report"),
            (self.totals, "skipped as a total"),
        )
        parts = [f"{number:,} {what}" for number, what in counts if number]
        return f"Rows: {', '.join(parts)}."


def imported(document: Document, source: Foreign, recipe: Recipe) -> Outcome:
    """Cells that aren't understood come along as they are, to be mended. Raises InputError."""
    sheet = recipe.sheet
    if not source.body:
        raise InputError("The file has no rows under its header.")
    if not recipe.positions:
        raise InputError("Choose at least one column of the file.")
    cells, notes = _converted(document, source, recipe)
    totals, doubts = (
        ({}, []) if recipe.keep_totals else total_rows(document, source, sheet, recipe.positions, cells)
    )
    body = [n for n in range(len(cells)) if n not in totals]
    chosen = _filtered(source, body, recipe)
    kept = () if recipe.mode is Mode.REPLACE else document[sheet].rows
    if not recipe.updates:
        check_room(sheet, len(chosen) + len(kept), _FILTER)
    table = _with_own_columns(source, recipe, document[sheet].with_rows(kept), cells)
    names = {n: cells[n][0] for n in chosen}
    if sheet.columns[0].key == "name":
        _rename(source, recipe, table, {n: cells[n] for n in chosen})
    rows, landings, repeats = _merged(document, source, recipe, table, {n: cells[n] for n in chosen})
    check_room(sheet, len(rows), _FILTER)
    check_lengths(cell for n in landings for cell in cells[n])
    unmatched = [n for n in chosen if n not in landings and n not in repeats]
    renamed = [n for n in landings if cells[n][0] != names[n]]
    if repeats:
        latest = [
            f"{quoted(cells[n][0])} from row {source.body[n][0]}" for n in dict.fromkeys(repeats.values())
        ]
        doubts.append(f"The file repeats some names, and the latest report is taken: {listed(latest)}.")
    if renamed and len(rows) > len(kept):
        repeated = listed([quoted(name) for name in dict.fromkeys(names[n] for n in renamed)], 3)
        doubts.append(
            f"Names that repeat are kept as different rows: {repeated}. "
            "If they are reports of the same place, keep the latest alone, or update by name."
        )
    if unmatched:
        doubts.append(f"The table has no {listed([quoted(text_of(names[n])) for n in unmatched])}.")
    return Outcome(
        respelt(document.with_table(table.with_rows(rows))),
        rows=tuple(landings.values()),
        lines=tuple(source.body[n][0] for n in landings),
        added=len(rows) - len(kept),
        removed=len(document[sheet].rows) - len(kept),
        renamed=len(renamed),
        unmatched=len(unmatched),
        filtered=len(body) - len(chosen),
        totals=len(totals),
        superseded=len(repeats),
        notes=(*doubts, *notes),
    )


def _filtered(source: Foreign, rows: list[int], recipe: Recipe) -> list[int]:
    """A row must pass every filter, except that several "is" on one column are alternatives."""
    groups: dict[tuple[int, int], list[Callable[[object], bool]]] = defaultdict(list)
    marks = recipe.decimal_mark or source.decimal_marks
    for number, rule in enumerate(recipe.filters):
        groups[rule.position, -1 if rule.match is Match.IS else number].append(_test(rule, marks))
    return [
        number
        for number in rows
        if all(
            any(test(plain(source.body[number][1][key[0]])) for test in tests)
            for key, tests in groups.items()
        )
    ]


def _test(rule: Filter, marks: str | set[str]) -> Callable[[object], bool]:
    wanted = loosely(rule.value)
    if rule.match is Match.FILLED:
        return lambda raw: not is_blank(raw)
    if rule.match in (Match.IS, Match.IS_NOT):
        return lambda raw: (loosely(text_of(raw)) == wanted) == (rule.match is Match.IS)
    if rule.match in (Match.CONTAINS, Match.LACKS):
        return lambda raw: (wanted in loosely(text_of(raw))) == (rule.match is Match.CONTAINS)
    bound = parse_cell(ANY_NUMBER, rule.value)
    if not isinstance(bound, float):
        raise InputError(f'The filter "{rule.match.value}" needs a plain number, not {quoted(rule.value)}.')
    compare = operator.ge if rule.match is Match.AT_LEAST else operator.le

    def passes(raw: object) -> bool:
        """What can't be read as a number stays in, to be seen."""
        cell = read_cell(ANY_NUMBER, raw, marks)
        return compare(cell, bound) if isinstance(cell, float) else cell is not None

    return passes


def _converted(document: Document, source: Foreign, recipe: Recipe) -> tuple[list[list[Cell]], list[str]]:
    """Every row of the file in the sheet's columns, and notes. Rows left out still show the decimal mark."""
    columns: dict[str, list[Cell]] = {}
    notes: list[str] = []
    if any(axis in recipe.positions for axis in AXES):
        pair, notes = read_positions(source, recipe.positions, recipe.decimal_mark, whereabouts(document))
        columns |= zip(AXES, pair, strict=True)
    settings = clock_settings(document)
    for column in recipe.sheet.columns:
        if column.key in recipe.positions and column.key not in columns:
            position = recipe.positions[column.key]
            columns[column.key], found = read_values(source, position, column, recipe.decimal_mark, settings)
            notes += found
    blank = [None] * len(source.body)
    rows = zip(*(columns.get(column.key, blank) for column in recipe.sheet.columns), strict=True)
    return [list(row) for row in rows], notes


def _with_own_columns(source: Foreign, recipe: Recipe, table: Table, cells: list[list[Cell]]) -> Table:
    """The table with any new columns of the user's own. `cells` gets its values for all of those."""
    own: dict[str, list[Cell]] = {}
    for position, header in enumerate(source.headers if recipe.keep_other_columns else ()):
        if position not in (*recipe.positions.values(), *source.made) and source.sample(position):
            name = f"Imported {header}" if _is_like_ours(recipe.sheet, header) else header
            while name in own:
                name += " (again)"
            own[name] = [own_cell(raw) for raw in source.raws(position)]
    new = tuple(header for header in own if header not in table.extra_headers)
    if new:
        wider = tuple(replace(row, cells=row.cells + (None,) * len(new)) for row in table.rows)
        table = replace(table, rows=wider, extra_headers=table.extra_headers + new)
    for n, row in enumerate(cells):
        row += [own[header][n] if header in own else None for header in table.extra_headers]
    return table


def _is_like_ours(sheet: Sheet, header: str) -> bool:
    return split_header(header)[0] in {split_header(own)[0] for own in sheet.headers}


def _rename(source: Foreign, recipe: Recipe, table: Table, incoming: dict[int, list[Cell]]) -> None:
    names = [cells[0] for cells in incoming.values()]
    qualifiers = (
        [""] * len(names) if recipe.qualifier is None else source.texts_at(recipe.qualifier, incoming)
    )
    if "scenario" not in recipe.positions:  # a closure may have a row for each scenario
        naming = names_to_update if recipe.updates else distinct_names
        for cells, name in zip(
            incoming.values(), naming(names, qualifiers, table.values("name")), strict=True
        ):
            cells[0] = name


def _merged(
    document: Document, source: Foreign, recipe: Recipe, table: Table, incoming: dict[int, list[Cell]]
) -> tuple[list[Row], dict[int, int], dict[int, int]]:
    """The table's rows; where each of the file's went; and, for each that a later one overtook, that one.

    A blank changes nothing, and a constant fills blanks.
    """
    sheet = recipe.sheet
    constants = {
        index: typed(document, column, [recipe.constants[column.key]])[0]
        for index, column in enumerate(sheet.columns)
        if column.key in recipe.constants and column.key not in recipe.positions
    }
    identifying = [sheet.index(key) for key in sheet.unique]

    def identity(cells: Sequence[Cell]) -> tuple[object, ...]:
        values = (sheet.columns[n].default if cells[n] is None else cells[n] for n in identifying)
        return tuple(fold(value) if isinstance(value, str) else value for value in values)

    def filled(cells: Sequence[Cell]) -> tuple[Cell, ...]:
        return tuple(constants.get(index) if cell is None else cell for index, cell in enumerate(cells))

    rows = list(table.rows)
    known = {
        identity(row.cells): n for n, row in enumerate(rows) if recipe.updates and row.cells[0] is not None
    }
    reports: dict[int, list[int]] = defaultdict(list)
    landings: dict[int, int] = {}
    overtaken: dict[int, int] = {}
    for n, cells in incoming.items():
        if (place := known.get(identity(filled(cells)))) is not None:
            reports[place].append(n)
        elif recipe.mode is not Mode.UPDATE_ONLY:
            landings[n] = len(rows)
            rows.append(Row(filled(cells)))
    settings = clock_settings(document)
    for place, lines in reports.items():
        *earlier, latest = in_order_of_report(source, lines, settings) if lines[1:] else lines
        merged = list(rows[place].cells)
        for n in (*earlier, latest):
            merged = [
                old if new is None or index in identifying else new
                for index, (old, new) in enumerate(zip(merged, incoming[n], strict=True))
            ]
        rows[place], landings[latest] = replace(rows[place], cells=filled(merged)), place
        overtaken |= dict.fromkeys(earlier, latest)
    return rows, dict(sorted(landings.items())), overtaken
