"""Worksheets that are ready to print: a title, tables, wrapped text and the page's set-up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter

from core.exchange.sheets import put
from core.plan.wording import text_width

WHOLE = "#,##0"
_LINE = 14.5  # points
_RULE = Side(style="thin", color="FFD5DAE1")
_WHITE = Side(style="thin", color="FFFFFFFF")


def _style(
    name: str,
    fill: str = "",
    align: str | None = None,
    wrap: bool = False,
    number: str = "General",
    border: Border | None = None,
    **font: Any,
) -> NamedStyle:
    return NamedStyle(
        f"Plan {name}",
        font=Font(**{"name": "Calibri", "size": 10, "color": "FF15191E"} | font),
        fill=PatternFill("solid", fgColor=fill) if fill else None,
        alignment=Alignment(
            align, "center", wrap_text=wrap, indent=int(align == "left" and wrap), readingOrder=1
        ),
        border=border,
        number_format=number,
    )


def add_styles(workbook: Any) -> None:
    """Named styles, since giving a cell a name is many times quicker than giving it a font and a fill."""
    under, tile = Border(bottom=_RULE), Border(top=_WHITE, bottom=_WHITE)
    few = '[=0]"<1";#,##0'
    styles = [
        _style("title", align="left", size=16, bold=True),
        _style("headline", align="left", wrap=True, size=13, bold=True, fill="FFE4EEF9"),
        _style("section", align="left", fill="FFE9ECF0", bold=True),
        _style("remark", align="left", color="FF55606E"),
        _style("paragraph", align="left", wrap=True),
        _style("warning", "FFFDF1DC", "left", True),
        _style("heading", "FF1F4E79", "left", True, bold=True, color="FFFFFFFF"),
        _style("figure heading", "FF1F4E79", "right", True, bold=True, color="FFFFFFFF"),
        _style("time heading", "FF1F4E79", "left", True, bold=True, color="FFFFFFFF", size=8),
        _style("text", "", "left", True, border=under),
        _style("total text", "", "left", True, border=under, bold=True),
        _style("figure", "", "right", number=WHOLE, border=under),
        _style("total figure", "", "right", number=WHOLE, border=under, bold=True),
        _style("exact", "", "right", border=under),
        _style("share", "", "right", number="0.0%", border=under),
        _style("few", "", "right", number=few, border=under, bold=True),
        _style("red", "FFF6D3D3", "center", number=few, border=under),
        _style("yellow", "FFFBEFC0", "center", number=few, border=under),
        _style("site", "FFC9DCF3", "left", border=tile, size=9),
        _style("cts", "FFC6E7E0", "left", border=tile, size=9),
        _style("other", "FFF1F3F5", "left", border=tile, size=8, color="FF55606E"),
    ]
    for name, fill in (
        ("site", "FFC9DCF3"),
        ("cts", "FFC6E7E0"),
        ("red", "FFF6D3D3"),
        ("yellow", "FFFBEFC0"),
    ):
        styles.append(_style(f"{name} teams", fill, "center", border=tile))
    for style in styles:
        if style.name == "Plan time heading":
            style.alignment = Alignment("left", "center", wrap_text=True)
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
        self.sheet.sheet_properties.tabColor = "FF1F4E79"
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
        styles = {"text": "heading", "time": "time heading"}
        self.line((field.heading, styles.get(field.style, "figure heading")) for field in fields)

    def values(self, fields: Sequence[Field], values: Iterable[object], total: bool = False) -> None:
        styles = (f"total {f.style}" if total and f.style in ("text", "figure") else f.style for f in fields)
        self.line(zip(values, styles, strict=True))

    def filter_from(self, heading_row: int) -> None:
        self.sheet.auto_filter.ref = f"A{heading_row}:{get_column_letter(len(self.widths))}{self.row - 1}"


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
