"""Which format an incident needs, and what in a format-1 file only looks like a later input.

Release 1.0 reads format 1 alone, and keeps any column, sheet or setting that it doesn't know as the
user's own. So an incident is format 2 only if it needs to be, and a user's own stay theirs.
"""

from collections.abc import Iterable
from dataclasses import replace

from core.incident.cell_checks import Fault, value_of
from core.incident.names import Names, column_named, split_header
from core.incident.review import quoted
from core.incident.schema import SETTING_COLUMNS, SETTINGS, Column
from core.incident.tables import Cell, Document, Problem, Row, Table

VERSION_SETTING = "Format version"
_MAP_SUFFIXES = (".osm", ".pbf", ".osm.bz2", ".osm.gz")
_SETTINGS_BY_WORDS = {split_header(column.header)[0]: column for column in SETTING_COLUMNS}
_MISSPELT = 0.8
_OWN = "Own: "  # before the name of a user's own setting that format 2 would take for its own


def later(columns: Iterable[Column]) -> list[Column]:
    """Those that format 1 lacks."""
    return [column for column in columns if column.since > 1]


def is_given(column: Column, value: object) -> bool:
    """Whether a record's value, or a cell, says more than a blank would."""
    return not (value is None or value is False or value == column.default)


def format_needed(document: Document) -> int:
    """2 if it has an input that release 1.0 would ignore. The tables may be invalid."""
    document, _ = without_own(document)
    given = [(column, row.cells[1]) for row in document[SETTINGS].rows if (column := later_setting(row))]
    for table in document.tables.values():
        columns = table.sheet.columns if table.sheet.since > 1 else later(table.sheet.columns)
        given += [(column, cell) for column in columns for cell in set(table.values(column.key))]
    return 2 if any(is_given(column, cell) for column, cell in given) else 1


def says_format_1(document: Document) -> bool:
    return document.setting(VERSION_SETTING) in (None, 1)


def as_saved(document: Document) -> Document:
    """With the lowest format that holds it, and no row of ours that this format lacks."""
    version, settings = format_needed(document), document[SETTINGS]
    if version == 1:
        as_it_came = says_format_1(document)
        rows = (
            row
            for row in settings.rows
            if not (column := later_setting(row))
            or is_given(column, row.cells[1])
            or (as_it_came and row.line)
            or any(cell is not None for cell in row.cells[2:])
        )
    else:
        reviewed = without_own(document)[0][SETTINGS].rows
        rows = (
            row if row == seen else _marked_own(row)
            for row, seen in zip(settings.rows, reviewed, strict=True)
        )
    return document.with_table(settings.with_rows(rows)).with_setting(VERSION_SETTING, float(version))


def tables_as_saved(document: Document) -> dict[str, Table]:
    """Format 1 is saved without the later sheets, and without the later columns that it never had."""
    document = as_saved(document)
    if not says_format_1(document):
        return dict(document.tables)
    return {name: _narrowed(table) for name, table in document.tables.items() if table.sheet.since == 1}


def _narrowed(table: Table) -> Table:
    unused = {
        index
        for index, column in enumerate(table.sheet.columns)
        if column.since > 1
        and not any(table.letters[index : index + 1])
        and set(table.values(column.key)) <= {None}
    }
    if not unused:
        return table

    def rest(values: tuple) -> tuple:
        return tuple(value for index, value in enumerate(values) if index not in unused)

    sheet = replace(table.sheet, columns=rest(table.sheet.columns))
    rows = tuple(Row(rest(row.cells), row.line) for row in table.rows)
    return Table(sheet, rows, table.extra_headers, rest(table.letters))


def misfit(column: Column, cells: Iterable[Cell]) -> str:
    """Why these can't be that column's values. Empty if they can."""
    for cell in dict.fromkeys(cells):
        try:
            value = value_of(column, cell)
        except Fault as fault:
            return str(fault)
        if column.key == "map_file" and value and not value.lower().strip('"').endswith(_MAP_SUFFIXES):
            return f"{column.header} is {quoted(value)}; expected the name of an .osm.pbf or .osm file."
    return ""


def without_own(document: Document) -> tuple[Document, list[Problem]]:
    """The document with what is the user's own, but named like a later input, out of the review's sight."""
    warnings: list[Problem] = []
    for table in document.tables.values():
        if table.extra_headers:
            headers = (_own_header(table, n, warnings) for n in range(len(table.extra_headers)))
            document = document.with_table(replace(table, extra_headers=tuple(headers)))
    settings, rows = document[SETTINGS], list(document[SETTINGS].rows)
    for n, row in enumerate(rows):
        if reason := _why_own(row, says_format_1(document)):
            rows[n] = replace(row, cells=(None,) * len(row.cells))
            warnings.append(
                Problem(
                    "warning", f"This row is not used. {reason}", SETTINGS.name, n, 1, settings.address(n, 1)
                )
            )
    return document.with_table(settings.with_rows(rows)), warnings


def later_setting(row: Row) -> Column | None:
    return column_named(later(SETTING_COLUMNS), row.cells[0])


def _own_header(table: Table, number: int, warnings: list[Problem]) -> str:
    """Blank for a column of the user's own that has a later column's name, unless the two are rivals."""
    header, index = table.extra_headers[number], len(table.sheet.columns) + number
    words = split_header(header)[0]
    ours = next((c for c in later(table.sheet.columns) if split_header(c.header)[0] == words), None)
    cells = [row.cells[index] for row in table.rows]
    if ours is None or set(cells) <= {None}:
        return header
    if not misfit(ours, cells):
        if set(table.values(ours.key)) != {None}:
            return header
        row = next(n for n, cell in enumerate(cells) if cell is not None)
        message = f"The column {quoted(header)} is not used. To use it, put its values under {ours.header}."
        warnings.append(Problem("warning", message, table.sheet.name, row, index, table.address(row, index)))
    return ""


def _why_own(row: Row, format_1: bool) -> str:
    """For a setting that release 1.0 passed over with a warning, and that would now be an error."""
    name, value = str(row.cells[0]), row.cells[1]
    if name.startswith(_OWN):
        return "It is marked as your own."
    if not format_1:
        return ""
    if column := column_named(SETTING_COLUMNS, name):
        return misfit(column, [value]) if column.since > 1 else ""
    near = Names(_SETTINGS_BY_WORDS).nearest(split_header(name)[0], _MISSPELT)
    meant = later([_SETTINGS_BY_WORDS[near]] if near else [])
    return f"There is no setting {quoted(name)}. Is it {meant[0].header}?" if meant else ""


def _marked_own(row: Row) -> Row:
    return replace(row, cells=(_OWN + str(row.cells[0]).removeprefix(_OWN), *row.cells[1:]))
