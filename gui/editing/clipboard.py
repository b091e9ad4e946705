"""Blocks of cells on the clipboard, as spreadsheets exchange them."""

import re
from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QByteArray, QLocale, QMimeData

from core.incident.cells import format_cell
from core.incident.tables import Cell

_EXACT = "application/x-firsthours-cells"  # the same text, but with decimal points whatever the locale
# A quote that isn't closed just before a tab or a line's end is an ordinary letter, as in: "Old" Mill
_FIELD = re.compile(r'(?:"((?:[^"]|"")*+)"|([^\t\r\n]*))(\t|\r\n|\r|\n|\Z)')


def to_clipboard(block: Sequence[Sequence[Cell]]) -> QMimeData:
    mark = QLocale.system().decimalPoint()
    data = QMimeData()
    data.setText(_delimited(block, mark))
    data.setData(_EXACT, QByteArray(_delimited(block, ".").encode()))
    rows = "".join(f"<tr>{''.join(_html(cell, mark) for cell in row)}</tr>" for row in block)
    data.setHtml(f'<meta charset="utf-8"><table>{rows}</table>')
    return data


def from_clipboard(data: QMimeData | None) -> list[list[str]]:
    if data is None:
        return []
    return split_block(bytes(data.data(_EXACT).data()).decode() if data.hasFormat(_EXACT) else data.text())


def decimal_mark_of(data: QMimeData | None) -> str:
    """Known only for cells that were copied here."""
    return "." if data is not None and data.hasFormat(_EXACT) else ""


def split_block(text: str) -> list[list[str]]:
    """Rows of equal length from tab-separated text. The newline that ends the last row adds no row."""
    rows: list[list[str]] = []
    row: list[str] = []
    position = 0
    while position < len(text) or row:
        match = _FIELD.match(text, position)
        assert match is not None
        row.append(match[2] if match[1] is None else match[1].replace('""', '"').replace("\r\n", "\n"))
        position = match.end()
        if match[3] != "\t":
            rows.append(row)
            row = []
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def _text(cell: Cell, mark: str) -> str:
    text = format_cell(None, cell)
    return text.replace(".", mark) if isinstance(cell, float) else text


def _delimited(block: Sequence[Sequence[Cell]], mark: str) -> str:
    def field(text: str) -> str:
        return '"{}"'.format(text.replace('"', '""')) if re.search(r'^"|[\t\r\n]', text) else text

    return "".join("\t".join(field(_text(cell, mark)) for cell in row) + "\n" for row in block)


def _html(cell: Cell, mark: str) -> str:
    """Marks text as text, or a spreadsheet would make a number of 007 and a formula of =1+1."""
    shown = escape(_text(cell, mark)).replace("\n", '<br style="mso-data-placement:same-cell">')
    if isinstance(cell, str):
        return f"""<td style='mso-number-format:"\\@"' sdnum="1033;0;@">{shown}</td>"""
    return f"<td>{shown}</td>"
