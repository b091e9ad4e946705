"""What the user chooses for an import, and the incident that results."""

import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from itertools import count

from core.exchange.formats.grid import is_blank
from core.exchange.importing.source import Foreign
from core.exchange.layout import column_cells, plain, respelt, total_lines
from core.incident.cells import own_cell, parse_cell, read_cell, text_of
from core.incident.names import fold, loosely, split_header, tidy
from core.incident.review import quoted
from core.incident.schema import CTSS, SITES, Column, Kind, Sheet
from core.incident.tables import Cell, Document, InputError, Row, Table

_ANY_NUMBER = Column("", "", Kind.NUMBER, "", factor=True)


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
    places = [name for named in (SITES, CTSS) for name in document[named].values("name")]
    totals = total_lines(source.body, {c: recipe.positions.get(c.key) for c in sheet.columns}, places)
    body = [(line, row) for line, row in source.body if line not in totals]
    chosen = _filtered(source, body, recipe)
    table = document[sheet]
    kept = () if recipe.mode is Mode.REPLACE else table.rows
    if recipe.mode is not Mode.UPDATE_ONLY:
        _check_room(sheet, len(chosen) + (len(kept) if recipe.mode is Mode.ADD else 0))
    table, cells = _converted(source, body, chosen, recipe, table.with_rows(kept))
    names = [row[0] for row in cells]
    if sheet.unique == ("name",):
        qualifiers = [
            "" if recipe.qualifier is None else tidy(text_of(plain(body[n][1][recipe.qualifier])))
            for n in chosen
        ]
        taken = table.values("name") if recipe.mode is Mode.ADD else []
        for row, name in zip(cells, distinct_names(names, qualifiers, taken), strict=True):
            row[0] = name
        if recipe.mode in (Mode.UPDATE, Mode.UPDATE_ONLY):
            _follow_earlier_import(cells, qualifiers, names, table)
    rows, landings = _merged(table, cells, recipe)
    _check_room(sheet, len(rows))
    placed = [n for n, place in enumerate(landings) if place is not None]
    return Outcome(
        respelt(document.with_table(table.with_rows(rows))),
        rows=tuple(place for place in landings if place is not None),
        lines=tuple(body[chosen[n]][0] for n in placed),
        added=len(rows) - len(kept),
        removed=len(document[sheet].rows) - len(kept),
        renamed=sum(cells[n][0] != names[n] for n in placed),
        unmatched=len(landings) - len(placed),
        filtered=len(body) - len(chosen),
        totals=len(totals),
    )


def _check_room(sheet: Sheet, rows: int) -> None:
    if rows > sheet.most_rows:
        raise InputError(
            f"{sheet.name} would have {rows:,} rows; the limit is {sheet.most_rows:,}. Add a filter."
        )


def _filtered(source: Foreign, body: Sequence[tuple[int, list[object]]], recipe: Recipe) -> list[int]:
    """A row must pass every filter, except that several "is" on one column are alternatives."""
    groups: dict[tuple[int, int], list[Callable[[object], bool]]] = defaultdict(list)
    marks = recipe.decimal_mark or source.decimal_marks
    for number, rule in enumerate(recipe.filters):
        groups[rule.position, -1 if rule.match is Match.IS else number].append(_test(rule, marks))
    return [
        number
        for number, (_, row) in enumerate(body)
        if all(any(test(plain(row[key[0]])) for test in tests) for key, tests in groups.items())
    ]


def _test(rule: Filter, marks: str | set[str]) -> Callable[[object], bool]:
    wanted = loosely(rule.value)
    if rule.match is Match.FILLED:
        return lambda raw: not is_blank(raw)
    if rule.match in (Match.IS, Match.IS_NOT):
        return lambda raw: (loosely(text_of(raw)) == wanted) == (rule.match is Match.IS)
    if rule.match in (Match.CONTAINS, Match.LACKS):
        return lambda raw: (wanted in loosely(text_of(raw))) == (rule.match is Match.CONTAINS)
    bound = parse_cell(_ANY_NUMBER, rule.value)
    if not isinstance(bound, float):
        raise InputError(f'The filter "{rule.match.value}" needs a plain number, not {quoted(rule.value)}.')
    compare = operator.ge if rule.match is Match.AT_LEAST else operator.le

    def passes(raw: object) -> bool:
        """What can't be read as a number stays in, to be seen."""
        cell = read_cell(_ANY_NUMBER, raw, marks)
        return compare(cell, bound) if isinstance(cell, float) else cell is not None

    return passes


def _converted(
    source: Foreign, body: Sequence[tuple[int, list[object]]], chosen: list[int], recipe: Recipe, table: Table
) -> tuple[Table, list[list[Cell]]]:
    """The chosen rows as rows of the table, and the table with any new columns of the user's own."""
    columns: list[list[Cell]] = []
    for column in recipe.sheet.columns:
        if column.key not in recipe.positions:
            columns.append([None] * len(chosen))
            continue
        position = recipe.positions[column.key]
        raws = [row[position] for _, row in body]  # rows that are filtered out still show the decimal mark
        cells = column_cells(column, raws, source.decimal_marks, recipe.decimal_mark)
        if column.kind is Kind.SHARE and "%" in source.headers[position]:
            cells = [
                cell / 100 if isinstance(cell, float) and "%" not in text_of(plain(raw)) else cell
                for cell, raw in zip(cells, raws, strict=True)
            ]
        columns.append([cells[n] for n in chosen])
    own: dict[str, list[Cell]] = {}
    for position, header in enumerate(source.headers if recipe.keep_other_columns else ()):
        if position not in recipe.positions.values() and source.sample(position):
            name = f"Imported {header}" if _is_like_ours(recipe.sheet, header) else header
            while name in own:
                name += " (again)"
            own[name] = [own_cell(plain(body[n][1][position])) for n in chosen]
    new = tuple(header for header in own if header not in table.extra_headers)
    if new:
        wider = tuple(replace(row, cells=row.cells + (None,) * len(new)) for row in table.rows)
        table = replace(table, rows=wider, extra_headers=table.extra_headers + new)
    columns += [own.get(header, [None] * len(chosen)) for header in table.extra_headers]
    return table, [list(row) for row in zip(*columns, strict=True)]


def _is_like_ours(sheet: Sheet, header: str) -> bool:
    return split_header(header)[0] in {split_header(own)[0] for own in sheet.headers}


def distinct_names(names: Sequence[Cell], qualifiers: Sequence[str], taken: Sequence[Cell]) -> list[Cell]:
    """Repeats become "Name (qualifier)", and then "Name (2)". A name that is unique never changes."""
    used = {fold(name) for name in taken if isinstance(name, str)}
    repeats = Counter(fold(name) for name in names if isinstance(name, str))
    stems = [
        f"{name} ({qualifier})"
        if isinstance(name, str) and qualifier and (repeats[fold(name)] > 1 or fold(name) in used)
        else name
        for name, qualifier in zip(names, qualifiers, strict=True)
    ]
    reserved = {key for key, times in repeats.items() if times == 1}
    numbers: dict[str, count[int]] = defaultdict(lambda: count(2))
    distinct: list[Cell] = []
    for name, stem in zip(names, stems, strict=True):
        result = stem
        if isinstance(result, str):
            while fold(result) in used or (result != name and fold(result) in reserved):
                result = f"{stem} ({next(numbers[fold(str(stem))])})"
            used.add(fold(result))
        distinct.append(result)
    return distinct


def _follow_earlier_import(
    cells: list[list[Cell]], qualifiers: Sequence[str], names: Sequence[Cell], table: Table
) -> None:
    """A name that is unique in this file may have needed its qualifier when the table got it."""
    existing = {fold(name) for name in table.values("name") if isinstance(name, str)}
    for row, name, qualifier in zip(cells, names, qualifiers, strict=True):
        if row[0] == name and qualifier and fold(f"{name} ({qualifier})") in existing:
            row[0] = f"{name} ({qualifier})"


def _merged(table: Table, incoming: list[list[Cell]], recipe: Recipe) -> tuple[list[Row], list[int | None]]:
    """The rows, and where each incoming one went. A blank changes nothing; a constant fills blanks."""
    sheet = recipe.sheet
    constants = {
        index: parse_cell(column, recipe.constants[column.key])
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
    updating = recipe.mode in (Mode.UPDATE, Mode.UPDATE_ONLY)
    waiting = {identity(row.cells): n for n, row in enumerate(rows) if updating and row.cells[0] is not None}
    places: list[int | None] = []
    for cells in incoming:
        place = waiting.pop(identity(filled(cells)), None)
        if place is not None:
            merged = [
                old if new is None or index in identifying else new
                for index, (old, new) in enumerate(zip(rows[place].cells, cells, strict=True))
            ]
            rows[place] = replace(rows[place], cells=filled(merged))
        elif recipe.mode is not Mode.UPDATE_ONLY:
            place = len(rows)
            rows.append(Row(filled(cells)))
        places.append(place)
    return rows, places
