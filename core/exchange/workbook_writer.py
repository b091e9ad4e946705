"""An incident's tables as sheets that are pleasant to fill in: notes, drop-downs and frozen panes."""

from collections.abc import Iterable, Mapping, Sequence
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from core.exchange.kept_sheets import KeptSheets, free_title
from core.exchange.sheets import AUTHOR, OPTIONAL_COLOUR, REQUIRED_COLOUR, put, put_cell
from core.incident.cells import NUMERIC, expectation, text_of
from core.incident.edits import new_incident
from core.incident.names import column_named
from core.incident.schema import (
    SETTING_COLUMNS,
    SETTINGS,
    Column,
    Kind,
)
from core.incident.tables import Cell, Document, Table, column_letter
from core.incident.versions import tables_as_saved

_NARROWEST, _WIDEST = 12, 45
_TEXT = (Kind.TEXT, Kind.NAME, Kind.REFERENCE)
_LAST_ROW = 1_048_576


def workbook_bytes(document: Document) -> bytes:
    document = _with_every_setting(document)
    kept = KeptSheets(document)
    workbook = kept.workbook or Workbook()
    if kept.workbook is None:
        workbook.remove(workbook.active)
    earlier = list(workbook.sheetnames)
    add_tables(workbook, tables_as_saved(document))
    for name in earlier:
        workbook.move_sheet(name, len(workbook.sheetnames) - 1 - workbook.sheetnames.index(name))
    for sheet in () if earlier else document.own_sheets:
        _fill(workbook.create_sheet(free_title(sheet.name, workbook.sheetnames)), sheet.rows, first_row=1)
    workbook.active = workbook.views[0].firstSheet = 0
    workbook.properties.creator = workbook.properties.creator if earlier else AUTHOR
    buffer = BytesIO()
    workbook.save(buffer)
    return kept.with_saved_values(buffer.getvalue())


def _with_every_setting(document: Document) -> Document:
    """A blank or new incident as the template: with a new incident's settings, and the rest to fill in."""
    if document.tables not in (Document().tables, new_incident().tables):
        return document
    template = document.with_table(document[SETTINGS].with_rows(()))
    for column in SETTING_COLUMNS:
        value = new_incident().setting(column.header) or column.default
        template = template.with_setting(column.header, float(value) if isinstance(value, int) else value)
    return template


def add_tables(workbook: Any, tables: Mapping[str, Table]) -> None:
    worksheets = {name: workbook.create_sheet(name) for name in tables}
    titles = {name: worksheet.title for name, worksheet in worksheets.items()}
    for name, worksheet in worksheets.items():
        table = tables[name]
        _write_header(worksheet, table)
        _fill(worksheet, (row.cells for row in table.rows), first_row=2)
        if table.sheet is SETTINGS:
            _explain_settings(worksheet, table)
            continue
        for index, column in enumerate(table.sheet.columns):
            letter = column_letter(index)
            _add_drop_down(worksheet, column, f"{letter}2:{letter}{_LAST_ROW}", titles)
            if column.kind in _TEXT:  # so that a spreadsheet leaves 007 as it is typed
                worksheet.column_dimensions[letter].number_format = "@"
                for row in range(2, len(table.rows) + 2):
                    worksheet.cell(row, index + 1).number_format = "@"


def _fill(worksheet: Any, rows: Iterable[Sequence[Cell]], first_row: int) -> None:
    for number, cells in enumerate(rows, first_row):
        for column, cell in enumerate(cells, 1):
            if cell is not None:
                put_cell(worksheet, number, column, cell)


def _column_width(header: str, cells: Iterable[Cell]) -> int:
    longest = max((len(cell) if isinstance(cell, str) else 0 for cell in cells), default=0)
    return min(_WIDEST, max(_NARROWEST, len(header) + 3, longest + 2))


def _write_header(worksheet: Any, table: Table) -> None:
    for index, header in enumerate(table.headers):
        column = table.sheet.columns[index] if index < len(table.sheet.columns) else None
        required = column is not None and column.required
        cell = put(worksheet, 1, index + 1, header or None)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFFFF" if required else "FF000000")
        cell.fill = PatternFill("solid", fgColor=REQUIRED_COLOUR if required else OPTIONAL_COLOUR)
        if column:
            cell.comment = _note(column)
            cell.alignment = Alignment(horizontal="right" if column.kind in NUMERIC else "left")
        width = _column_width(header, (row.cells[index] for row in table.rows))
        worksheet.column_dimensions[column_letter(index)].width = max(width, 24) if index == 0 else width
    worksheet.freeze_panes = "B2"
    worksheet.print_title_rows = "1:1"
    worksheet.page_setup.orientation = "landscape"
    worksheet.page_setup.fitToHeight = 0
    worksheet.sheet_properties.pageSetUpPr.fitToPage = True


def _note(column: Column) -> Comment:
    lines = [column.help]
    if column.kind in NUMERIC or column.choices:
        lines.append(f"Takes {expectation(column)}.")
    if column.required:
        lines.append("Required.")
    elif column.default is not None:
        lines.append(f"Blank means {text_of(column.default)}.")
    return Comment("\n".join(lines), AUTHOR, height=130, width=320)


def _explain_settings(worksheet: Any, table: Table) -> None:
    for number, row in enumerate(table.rows, 2):
        if column := column_named(SETTING_COLUMNS, row.cells[0]):
            worksheet.cell(number, 1).comment = _note(column)
            worksheet.cell(number, 2).alignment = Alignment(horizontal="left")
            _add_drop_down(worksheet, column, f"B{number}", {})


def _add_drop_down(worksheet: Any, column: Column, cells: str, titles: dict[str, str]) -> None:
    def names(sheet: str) -> str:
        return f"'{titles[sheet]}'!$A$2:$A${_LAST_ROW}"

    if choices := ("yes", "no") if column.kind is Kind.YES_NO else column.choices:
        source = f'"{",".join(choices)}"'
    elif column.key == "at":
        source = f'IF($B2="medical",{names("CTSs")},{names("Sites")})'
    elif len(column.refers_to) == 1:
        source = names(column.refers_to[0])
    else:
        return
    rule = DataValidation(type="list", formula1=source, allow_blank=True, sqref=cells)
    if column.kind is not Kind.REFERENCE:  # a name may be typed before its own row is
        rule.showErrorMessage, rule.error = True, f"{column.header} takes {expectation(column)}."
    worksheet.add_data_validation(rule)
