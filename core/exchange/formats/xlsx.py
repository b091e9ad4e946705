"""Office Open XML workbooks, strict ones included.

Calamine reads the values, ten times as fast as openpyxl. It gives errors and formulas without a saved
value as blanks, and knows no number formats, so the XML is searched for those few cells.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import chain
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from core.exchange.formats.grid import Grid, changes_meaning, check_extent, check_position, shown_as
from core.incident.cells import NO_VALUE, error_cell
from core.incident.tables import column_index, column_letter

_BUILT_IN_FORMATS = {"0": "General", "49": "@", "2": "0.00", "9": "0%", "10": "0.00%", "11": "0.00E+00"}
_PREFIX = re.compile(rb"<(\w+:)sheetData\b")
FORMULA = re.compile(rb"<f[\s>/]")
_ERROR = re.compile(rb"""t=["']e["']""")
_VALUE = re.compile(rb"<(?:v|is|f)[\s>/]")
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_FAR_ADDRESS = re.compile(rb""" r=["'](?:[A-Z]{2,}\d+|[A-Z](?:[2-9]\d{5}|\d{7,}))["'][^>]*(?<!/)>(?!</c>)""")
_UNADDRESSED = re.compile(rb"""<c(?:>|\s(?![^>]*\br=))""")
_ROW_OR_CELL = re.compile(rb"<(row|c)\b([^>]*)>")


def read_xlsx(data: bytes, archive: ZipFile) -> list[Grid]:
    parts = dict(sheet_parts(archive))
    formats = {
        n: code for n, code in enumerate(number_formats(read_styles(archive))) if changes_meaning(code)
    }
    calculated = not re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read("xl/workbook.xml"))
    book = CalamineWorkbook.from_filelike(BytesIO(data))
    grids: list[Grid] = []
    for name, part in parts.items():
        xml = sheet_xml(archive, part)
        _check_size(name, xml, sum(grid.size for grid in grids))
        sheet = book.get_sheet_by_name(name)
        grid = Grid(name, sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or ())  # type: ignore[arg-type]
        _apply_formats(grid, xml, formats)
        if faults := dict(_faults(xml, calculated)):
            grid.place(faults)
        grids.append(grid)
    return grids


def sheet_parts(archive: ZipFile) -> Iterator[tuple[str, str]]:
    """Each worksheet's name, and where the archive holds it."""
    targets = {
        relation.get("Id"): relation.get("Target", "")
        for relation in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if relation.get("Type", "").endswith("/worksheet")
    }
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        if relation in targets:
            path = posixpath.normpath(posixpath.join("/xl", targets[relation]))
            yield sheet.get("name", ""), members[path[1:].lower()]


def sheet_xml(archive: ZipFile, part: str) -> bytes:
    """A sheet's cells, without a namespace prefix and each with its address."""
    xml = archive.read(part)
    if prefix := _PREFIX.search(xml, 0, 100_000):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    start, end = xml.find(b"<sheetData"), xml.rfind(b"</sheetData>")
    if start < 0 or not re.search(rb"</worksheet>\s*$", xml[-200:]):
        raise ValueError("a sheet is cut short")
    xml = xml[start : max(start, end)]
    addressed = xml.count(b"<c r=") == xml.count(b"<c ") and b"<c>" not in xml
    return xml if addressed or not _UNADDRESSED.search(xml) else _with_addresses(xml)


def _with_addresses(xml: bytes) -> bytes:
    row = column = -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        if tag[1] == b"row":
            number = re.search(rb"""\sr=["'](\d+)""", tag[2])
            row, column = int(number[1]) - 1 if number else row + 1, -1
        elif address := _ADDRESS.search(tag[2]):
            row, column = _position(address)
        else:
            column += 1
            return f'<c r="{column_letter(column)}{row + 1}"'.encode() + tag[2] + b">"
        return tag[0]

    return _ROW_OR_CELL.sub(addressed, xml)


def _position(address: re.Match[bytes]) -> tuple[int, int]:
    return int(address[2]) - 1, column_index(address[1].decode())


def cells_with(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[tuple[int, int], bytes]]:
    """The position and XML of each cell that isn't empty and in which the pattern starts."""
    for match in pattern.finditer(xml):
        start = xml.rfind(b"<c ", 0, match.start() + 1)
        tag_end = xml.find(b">", start)
        if start >= 0 and xml[tag_end - 1] != ord("/") and (address := _ADDRESS.search(xml, start, tag_end)):
            end = xml.find(b"</c>", tag_end)
            if match.start() < end:
                yield _position(address), xml[start : end + 4]


def _check_size(name: str, xml: bytes, earlier_cells: int) -> None:
    """Calamine fills the whole rectangle around a sheet's values, so one far cell could take all memory."""
    last_value = max(map(xml.rfind, (b"</v>", b"</is>", b"</f>")))
    last_cell = xml[max(0, xml.rfind(b"<c ", 0, last_value)) : xml.find(b"</c>", last_value) + 4]
    height, width = 0, 1
    for (row, column), cell in chain(cells_with(_FAR_ADDRESS, xml), cells_with(_VALUE, last_cell)):
        if _VALUE.search(cell):
            check_position(name, row, column)
            height, width = max(height, row + 1), max(width, column + 1)
    check_extent(name, height, width, earlier_cells)


def _faults(xml: bytes, calculated: bool) -> Iterator[tuple[tuple[int, int], object]]:
    for pattern in (_ERROR, FORMULA):
        for position, cell in cells_with(pattern, xml):
            element = ElementTree.fromstring(re.sub(rb"""\s\w+:\w+=("[^"]*"|'[^']*')""", b"", cell))
            saved, kind = element.findtext("v"), element.get("t")
            if kind == "e" and saved:
                yield position, error_cell(saved)
                continue
            if saved == "0" and not calculated:  # what programs that can't calculate save in its place
                saved = None
            has_value = saved or (saved == "" and kind == "str") or element.find("is") is not None
            if (formula := element.findtext("f")) is not None and not has_value:
                yield position, error_cell(f"{NO_VALUE} ={formula}".removesuffix(" ="))


def read_styles(archive: ZipFile) -> ElementTree.Element:
    present = "xl/styles.xml" in archive.namelist()
    return ElementTree.fromstring(archive.read("xl/styles.xml") if present else b"<styleSheet/>")


def number_formats(styles: ElementTree.Element) -> list[str]:
    """Each cell style's number format. Built-in ones that need no telling apart are all "0"."""
    codes = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/*")
    }
    return [codes.get(style.get("numFmtId", "0"), "0") for style in styles.iterfind("{*}cellXfs/*")]


def styled(styles: Iterable[int]) -> re.Pattern[bytes]:
    """Finds a cell that has one of these styles."""
    return re.compile(rb""" s=["'](%b)["']""" % ("|".join(map(str, styles)) or "none").encode())


def _apply_formats(grid: Grid, xml: bytes, formats: dict[int, str]) -> None:
    if not formats:
        return
    pattern = styled(formats)
    for (row, column), cell in cells_with(pattern, xml):
        if row < len(grid.rows) and column < grid.width and (style := pattern.search(cell)):
            value = grid.rows[row][column]
            if isinstance(value, float | int) and not isinstance(value, bool):
                grid.rows[row][column] = shown_as(float(value), formats[int(style[1])])
