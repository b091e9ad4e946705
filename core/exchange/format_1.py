"""A later format's columns and sheets in a format-1 file: they count if their values fit."""

from collections.abc import Collection
from dataclasses import replace

from core.exchange.formats.grid import Grid
from core.exchange.layout import Layout, column_cells, find_layout, read_table, respelt
from core.incident.cell_checks import check_cells
from core.incident.names import column_named, squeezed
from core.incident.review import Review
from core.incident.schema import ROAD_CLOSURES, SCENARIOS, SETTINGS
from core.incident.tables import Cell, Document, Problem, Row, Table, Typed
from core.incident.versions import is_given, later, later_setting, misfit, says_format_1

_COUNTS = "is now part of the workbook, and counts in the plan. If yours means something else, rename it."
_POSITION = {"latitude", "longitude"}


def settle_columns(layout: Layout, marks: Collection[str]) -> list[Problem]:
    """Takes out of the layout the later columns that don't fit, so that they stay the user's own."""
    sheet, findings = layout.sheet, []
    found = {
        c: index for c in later(sheet.columns) if layout.positions[index := sheet.index(c.key)] is not None
    }
    cells = {column: column_cells(column, layout.raws(index), marks) for column, index in found.items()}
    reasons = {column.key: misfit(column, cells[column]) for column in found}
    for column, index in found.items():
        cell = layout.address(layout.header_row + 1, index)
        keys = sorted(_POSITION) if column.key in _POSITION else [column.key]
        if reason := next(filter(None, map(reasons.get, keys)), ""):
            layout.positions[index] = None
            message = f"{column.header} is kept as a column of your own, and is not used. {reason}"
            findings.append(Problem("notice", message, sheet.name, cell=cell))
        elif any(is_given(column, value) for value in cells[column]):
            findings.append(Problem("notice", f"The column {column.header} {_COUNTS}", sheet.name, cell=cell))
    return findings


def setting_notices(settings: Table) -> list[Problem]:
    return [
        Problem(
            "notice",
            f"The setting {column.header} {_COUNTS}",
            settings.sheet.name,
            cell=settings.address(n, 0),
        )
        for n, row in enumerate(settings.rows)
        if (column := later_setting(row))
        and is_given(column, row.cells[1])
        and not misfit(column, row.cells[1:2])
    ]


def settle_closures(layout: Layout, scenarios: Table, marks: Collection[str]) -> tuple[bool, list[Problem]]:
    """Whether a sheet named Road closures is the format's, and not the user's own."""
    if not layout.body:
        return None not in layout.positions, []
    review = Review(Document().with_table(scenarios).with_table(read_table(layout, marks)))
    check_cells(review)
    errors = [error for error in review.errors if error.sheet == ROAD_CLOSURES.name]
    if errors:
        message = f"This is kept as a sheet of your own, and is not used. {errors[0].message}"
        return False, [Problem("notice", message, ROAD_CLOSURES.name, cell=errors[0].cell)]
    return True, [Problem("notice", f"This sheet {_COUNTS}", ROAD_CLOSURES.name)]


def reread(document: Document) -> Document:
    """Unsaved work in format 1, with its own columns and sheets taken as its workbook's would be."""
    if not says_format_1(document):
        return document
    findings = setting_notices(document[SETTINGS])
    for table in document.tables.values():
        sheet, width = table.sheet, len(table.sheet.columns)
        own = {column_named(later(sheet.columns), h): n for n, h in enumerate(table.extra_headers, width)}
        taken = {c: n for c, n in own.items() if c and set(table.values(c.key)) <= {None}}
        if not taken:
            continue
        body = [(line, _raws(row.cells)) for line, row in enumerate(table.rows, 2)]
        layout = Layout(sheet, 0, list(table.headers), [taken.get(c) for c in sheet.columns], body, [])
        findings += [replace(notice, cell="") for notice in settle_columns(layout, ())]
        document = document.with_table(_with_columns(table, layout))
    for own_sheet in document.own_sheets:
        if squeezed(own_sheet.name) == squeezed(ROAD_CLOSURES.name) and not document[ROAD_CLOSURES].rows:
            grid = Grid(own_sheet.name, [_raws(row) for row in own_sheet.rows])
            if closures := find_layout(ROAD_CLOSURES, grid, ()):
                fits, notices = settle_closures(closures, document[SCENARIOS], ())
                findings += notices
                if fits:
                    others = tuple(other for other in document.own_sheets if other is not own_sheet)
                    document = respelt(
                        replace(document.with_table(read_table(closures, ())), own_sheets=others)
                    )
    return replace(document, findings=tuple(findings))


def _raws(cells: tuple[Cell, ...]) -> list[object]:
    return [cell.value if isinstance(cell, Typed) else "" if cell is None else cell for cell in cells]


def _with_columns(table: Table, layout: Layout) -> Table:
    """With the layout's columns moved from among the user's own to their places."""
    columns = [[row.cells[n] for row in table.rows] for n in range(len(table.headers))]
    order = [n for n in range(len(columns)) if n not in layout.positions]
    for index, position in enumerate(layout.positions):
        if position is not None:
            columns[position] = column_cells(table.sheet.columns[index], layout.raws(index), ())
            order[index] = position
    return Table(
        table.sheet,
        tuple(Row(tuple(columns[n][r] for n in order), row.line) for r, row in enumerate(table.rows)),
        tuple(table.headers[n] for n in order[len(table.sheet.columns) :]),
        tuple(table.letters[n] if n < len(table.letters) else None for n in order) if table.letters else (),
    )
