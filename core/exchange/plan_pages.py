"""Worksheets that are ready to print: a title, tables, wrapped text and the page's set-up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.filters import FilterColumn

from core.exchange.sheets import put
from core.plan.wording import text_width

_NAVY, _GREY = "FF1F4E79", "FF55606E"
_FILLS = {
    "site": "FFC9DCF3",
    "cts": "FFC6E7E0",
    "red": "FFF6D3D3",
    "yellow": "FFFBEFC0",
    "move": "FFDADEE4",
    "other": "FFF7F8FA",
}
_WHOLE, _FEW = "#,##0", '[=0]"<1";#,##0'
_LINE = 14.5  # points
_RULE, _GAP = Side(style="thin", color="FFD5DAE1"), Side(style="medium", color="FFFFFFFF")


def _style(
    name: str,
    alignment: Alignment,
    fill: str = "",
    border: Border | None = None,
    number: str = "General",
    **font: Any,
) -> NamedStyle:
    font = {"name": "Calibri", "size": 10, "color": "FF15191E"} | font
    pattern = PatternFill("solid", fgColor=fill) if fill else None
    return NamedStyle(f"Plan {name}", Font(**font), pattern, border, alignment, number)


def add_styles(workbook: Any) -> None:
    """Named styles, since giving a cell a name is many times quicker than giving it a font and a fill."""
    left, centre, right = (Alignment(side, "center", readingOrder=1) for side in ("left", "center", "right"))
    wrapped = Alignment("left", "center", wrap_text=True, indent=1, readingOrder=1)
    under, tile = Border(bottom=_RULE), Border(top=_GAP, bottom=_GAP)
    first_tile = Border(left=_GAP, top=_GAP, bottom=_GAP)
    heading: dict[str, Any] = {"fill": _NAVY, "bold": True, "color": "FFFFFFFF"}
    for style in (
        _style("title", left, size=16, bold=True),
        _style("remark", left, color=_GREY),
        _style("section", left, "FFE9ECF0", bold=True),
        _style("headline", wrapped, "FFE4EEF9", size=13, bold=True),
        _style("paragraph", wrapped),
        _style("warning", wrapped, "FFFDF1DC"),
        _style("heading", wrapped, **heading),
        _style("figure heading", Alignment("right", "center", wrap_text=True), **heading),
        _style("time heading", Alignment("left", "center", wrap_text=True), size=8, **heading),
        _style("upright time", Alignment("center", "bottom", textRotation=90), size=9, **heading),
        _style("text", wrapped, border=under),
        _style("total text", wrapped, border=under, bold=True),
        _style("figure", right, border=under, number=_WHOLE),
        _style("total figure", right, border=under, number=_WHOLE, bold=True),
        _style("exact", right, border=under),
        _style("degrees", right, border=under, number="0.00000"),
        _style("share", right, border=under, number="0.0%"),
        _style("few", right, border=under, number=_FEW, bold=True),
        *(_style(group, centre, _FILLS[group], under, _FEW) for group in ("red", "yellow")),
        *(_style(f"{name} label", left, fill, first_tile, size=9) for name, fill in _FILLS.items()),
        *(_style(f"{name} tile", centre, fill, tile) for name, fill in _FILLS.items()),
    ):
        workbook.add_named_style(style)


@dataclass(frozen=True)
class Field:
    """A column of a table."""

    heading: str
    style: str = "figure"


def fitting(names: Iterable[str], most: int = 42) -> int:
    """A column's width for these names. Longer ones wrap."""
    return min(most, max(14, math.ceil(1.1 * max(map(text_width, names), default=0)) + 3))


class Page:
    """A worksheet that is written from the top down."""

    def __init__(self, workbook: Any, name: str, title: str, remark: str, widths: Sequence[float]) -> None:
        self.sheet, self.widths, self.row = workbook.create_sheet(name), widths, 1
        self.sheet.sheet_view.showGridLines = False
        self.sheet.sheet_properties.tabColor = _NAVY
        for column, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        self.line([(title, "title")], height=24)
        self.line([(remark, "remark")])
        self.row += 1

    def line(self, cells: Iterable[tuple[object, str] | None], height: float = 0) -> None:
        """A row of values with their styles, tall enough for the text that wraps."""
        lines = 1
        for column, cell in enumerate(cells):
            if cell is not None:
                value, style = cell
                put(self.sheet, self.row, column + 1, value).style = f"Plan {style}"
                if isinstance(value, str) and style.endswith(("text", "heading")):
                    lines = max(lines, _lines(value, self.widths[column]))
        self.sheet.row_dimensions[self.row].height = height or min(409, _LINE * lines + 1.5)
        self.row += 1

    def paragraph(self, text: str, style: str = "paragraph") -> None:
        self.sheet.merge_cells(
            start_row=self.row, end_row=self.row, start_column=1, end_column=len(self.widths)
        )
        height = 26 if style == "headline" else _LINE * _lines(text, 1.1 * sum(self.widths)) + 4
        self.line([(text, style)], min(409, height))

    def headings(self, fields: Sequence[Field], repeat: bool = False, fixed_columns: int = 1) -> None:
        """`repeat` keeps them in sight on screen, and prints them on every page."""
        if repeat:
            self.sheet.freeze_panes = f"{get_column_letter(fixed_columns + 1)}{self.row + 1}"
            self.sheet.print_title_rows = f"{self.row}:{self.row}"
            self.sheet.print_title_cols = f"A:{get_column_letter(fixed_columns)}"
        styles = {"text": "heading", "time": "time heading", "upright": "upright time"}
        self.line((field.heading, styles.get(field.style, "figure heading")) for field in fields)

    def values(self, fields: Sequence[Field], values: Iterable[object], total: bool = False) -> None:
        styles = (f"total {f.style}" if total and f.style in ("text", "figure") else f.style for f in fields)
        self.line(zip(values, styles, strict=True))

    def _down_from(self, row: int) -> str:
        return f"A{row}:{get_column_letter(len(self.widths))}{self.row - 1}"

    def filter_from(self, heading_row: int, columns: int) -> None:
        """Buttons on the first few headings. Rows are hidden whole."""
        self.sheet.auto_filter.ref = self._down_from(heading_row)
        for column in range(columns, len(self.widths)):
            self.sheet.auto_filter.filterColumn.append(FilterColumn(column, hiddenButton=True))

    def rule_from(self, row: int) -> None:
        """Lines round every cell, the many empty ones too, without the cost of writing them."""
        rule = FormulaRule(formula=["TRUE"], border=Border(right=_RULE, bottom=_RULE))
        self.sheet.conditional_formatting.add(self._down_from(row), rule)


def _lines(text: str, width: float) -> int:
    """Neither Excel nor LibreOffice fits the rows of a file that it has not edited, so this estimates."""
    lines, used, room = 1, 0, max(1, int((width - 1) / (1.1 if text.isupper() else 0.95)))
    for word in map(text_width, text.split()):
        if used and used + 1 + word > room:
            lines, used = lines + 1, 0
        used += word + bool(used)
        lines, used = lines + (used - 1) // room, (used - 1) % room + 1
    return lines


def set_up_for_printing(sheet: Any, title: str) -> None:
    """Landscape, as few pages across as can be read, with the incident and the page number at the foot."""
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = math.ceil(sheet.max_column / 32), 0
    margins = sheet.page_margins
    margins.left = margins.right = margins.top = 0.45
    margins.bottom, margins.footer = 0.65, 0.3
    printable = "".join(filter(str.isprintable, title[:80]))
    sheet.oddFooter.left.text = printable.replace("&", "&&")
    sheet.oddFooter.right.text = "&A, page &P of &N"
