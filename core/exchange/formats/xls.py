"""Excel 97 to 2003 workbooks, by xlrd, which unlike calamine reports their errors and number formats."""

from datetime import timedelta
from io import StringIO
from typing import Any

import xlrd

from core.exchange.formats.grid import Grid, check_extent, shown_as
from core.incident.cells import error_cell

_LONGEST_DURATION = 60  # days; a larger number in a date or time format is a date


def read_xls(data: bytes) -> list[Grid]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=StringIO()
    )
    grids: list[Grid] = []
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        grid = Grid(
            sheet.name, merges=[((r, c), (r_end - 1, c_end - 1)) for r, r_end, c, c_end in sheet.merged_cells]
        )
        grid.place(
            {
                (row, column): _value(book, sheet.cell(row, column))
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
            }
        )
        check_extent(grid.name, len(grid.rows), grid.width, sum(earlier.size for earlier in grids))
        grids.append(grid)
    return grids


def _value(book: Any, cell: Any) -> object:
    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, ""))
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_DATE if cell.value < _LONGEST_DURATION:
            return timedelta(seconds=round(cell.value * 86400, 3))
        case xlrd.XL_CELL_DATE:
            try:
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            except OverflowError:
                return error_cell("not a date")
            return moment if cell.value % 1 else moment.date()
        case xlrd.XL_CELL_NUMBER:
            number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return shown_as(cell.value, getattr(number_format, "format_str", None) or "")
    return cell.value
