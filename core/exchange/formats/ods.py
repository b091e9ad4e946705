"""OpenDocument spreadsheets.

Calamine gives their errors as blanks and pandas expands their million repeated rows. Finding the errors
takes a walk over every cell, so that walk reads the values too.
"""

import re
from datetime import date, datetime, timedelta
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from core.exchange.formats.grid import Grid, Merge, check_extent, check_position
from core.incident.cells import NO_VALUE, Formatted, Padded, Percent, error_cell, unreadable
from core.incident.numerals import number_text

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def read_ods(archive: ZipFile) -> list[Grid]:
    grids: list[Grid] = []
    cells: dict[tuple[int, int], object] = {}
    merges: list[Merge] = []
    name, row, width, earlier = "", 0, 0, 0
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if element.tag == _TABLE + "table" and event == "start":
                name, row, width, cells, merges = element.get(_TABLE + "name", ""), 0, 0, {}, []
            elif element.tag == _TABLE + "table":
                grids.append(Grid(name, merges=merges))
                grids[-1].place(cells)
                earlier += grids[-1].size
            elif element.tag == _TABLE + "table-row" and event == "end":
                rows, column = range(row, row + _count(element, "rows-repeated")), 0
                for cell in element:
                    columns = range(column, column + _count(cell, "columns-repeated"))
                    if cell.tag == _TABLE + "table-cell" and (value := _value(cell)) != "":
                        width = max(width, columns.stop)
                        check_position(name, rows[-1], columns[-1])
                        check_extent(name, rows.stop, width, earlier)
                        cells.update(dict.fromkeys(product(rows, columns), value))
                        down, across = (_count(cell, f"{way}-spanned") - 1 for way in ("rows", "columns"))
                        if down or across:
                            merges.append(((row, column), (row + down, column + across)))
                    column = columns.stop
                row = rows.stop
                element.clear()
    return grids


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _text(element: Element) -> str:
    if element.tag == _TEXT + "s":
        return " " * min(int(element.get(_TEXT + "c", 1)), 1000)
    own = {_TEXT + "tab": "\t", _TEXT + "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)


def _value(cell: Element) -> object:
    shown = "\n".join(map(_text, cell.iterfind(_TEXT + "p")))
    kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
    if "error" in (kind, cell.get(_CALC_TYPE)) or (formula and unreadable(shown)):
        return error_cell(shown)
    match kind:
        case None if formula and cell.find(_TEXT + "p") is None:
            return error_cell(f"{NO_VALUE} {formula.removeprefix('of:')}")
        case "float" | "currency" | "percentage":
            if (stored := cell.get(_OFFICE + "value")) is None:
                return shown or (error_cell(NO_VALUE) if formula else "")
            value = float(stored)
            if re.fullmatch("0[0-9]+", shown) and float(shown) == value:
                return Padded(value, len(shown))
            if kind == "percentage":
                return Percent(value)
            if not shown or shown == number_text(value):
                return value
            number = Formatted(value)
            number.given_text = shown
            return number
        case "boolean":
            return cell.get(_OFFICE + "boolean-value") == "true"
        case "date":
            stored = cell.get(_OFFICE + "date-value", "")
            try:
                moment = datetime.fromisoformat(stored).replace(tzinfo=None)
            except ValueError:
                return shown
            if moment.year < 1900:  # a time of day, counted from the spreadsheet's day zero
                return moment - datetime(1899, 12, 30) if moment.date() >= date(1899, 12, 30) else shown
            return moment if "T" in stored else moment.date()
        case "time" if match := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
            return timedelta(days, seconds, hours=hours, minutes=minutes) * (-1 if match[1] else 1)
    return cell.get(_OFFICE + "string-value") or shown
