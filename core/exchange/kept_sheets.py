"""A user's own sheets, carried through a save with their formulas and formatting."""

import math
import re
import warnings
from collections.abc import Iterable
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import load_workbook

from core.exchange.formats.xlsx import sheet_parts
from core.exchange.sheets import put_cell
from core.incident.cells import Padded, Percent
from core.incident.limits import MOST_COLUMNS
from core.incident.tables import Cell, Document, Table, Typed, column_index
from core.incident.versions import tables_as_saved

_QUOTED_TEXT = re.compile(r'"[^"]*"')
_REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'|([\w.]+))!([A-Z$\d:]*)")
_UNSAVED_FORMULA = re.compile(r'<c r="(\w+)"((?: s="\d+")?)[^>]*>(<f[^>]*(?:/>|>[^<]*</f>))<v ?(?:/>|></v>)')


def free_title(name: str, taken: Iterable[str]) -> str:
    """The name, or one like it that Excel allows and that no other sheet has."""
    taken = {title.casefold() for title in taken}
    title = stem = re.sub(r"[\\/*?:\[\]]", " ", name).strip("'")[:31] or "Sheet"
    number = 1
    while title.casefold() in taken:
        number += 1
        title = f"{stem[:25]} ({number})"
    return title


class KeptSheets:
    """`workbook` holds the own sheets alone. It is None where only their values can be kept."""

    def __init__(self, document: Document) -> None:
        self.frozen: set[str] = set()  # the sheets on which formulas had to become their values
        self._values: dict[str, dict[str, Cell]] = {}
        self._follows_incident = False
        self._lost_names: list[str] = []
        self.workbook = _reopened(document)
        if self.workbook is None:
            return
        self._own = {name.casefold() for name in self.workbook.sheetnames}
        tables = tables_as_saved(document)
        self._steady = {name.casefold(): _steady_columns(table) for name, table in tables.items()}
        for name, defined in list(self.workbook.defined_names.items()):
            if not self._still_holds(defined.attr_text):
                del self.workbook.defined_names[name]
                self._lost_names.append(name)
        for sheet in document.own_sheets:
            worksheet = self.workbook[sheet.name]
            self._settle_formulas(worksheet, sheet.rows)
            worksheet.sheet_view.tabSelected = False
            title = free_title(sheet.name, {*self.workbook.sheetnames} - {sheet.name} | set(tables))
            if title != sheet.name:
                worksheet.title = title

    def _still_holds(self, formula: str) -> bool:
        """Whether all that it refers to is where it was. Notes if that includes the incident's cells."""
        formula = _QUOTED_TEXT.sub("", formula)
        if "[" in formula or any(re.search(rf"\b{re.escape(name)}\b", formula) for name in self._lost_names):
            return False
        follows = False
        for quoted, bare, cells in _REFERENCE.findall(formula):
            sheet = (quoted.replace("''", "'") or bare).casefold()
            if sheet not in self._own:
                last = max(map(column_index, re.findall("[A-Z]+", cells)), default=MOST_COLUMNS)
                if last >= self._steady.get(sheet, 0):
                    return False
                follows = True
        self._follows_incident |= follows
        return True

    def _settle_formulas(self, worksheet: Any, rows: tuple[tuple[Cell, ...], ...]) -> None:
        """A formula that points at cells which this save moves would give a wrong number, so it goes."""
        for row, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                cell = worksheet.cell(row, column)
                if cell.data_type != "f":
                    continue
                if self._still_holds(str(getattr(cell.value, "text", cell.value))):
                    self._values.setdefault(worksheet.title, {})[cell.coordinate] = value
                else:
                    cell.value = None
                    put_cell(worksheet, row, column, value)
                    self.frozen.add(worksheet.title)

    def with_saved_values(self, data: bytes) -> bytes:
        """The saved workbook with the results of its formulas, which openpyxl leaves out.

        Results that depend on the incident may be out of date, so those are left for Excel to work out.
        """
        if not self._values or self._follows_incident:
            return data
        buffer = BytesIO()
        with ZipFile(BytesIO(data)) as old, ZipFile(buffer, "w", ZIP_DEFLATED) as new:
            values = {part: self._values.get(name) for name, part in sheet_parts(old)}
            for part in old.namelist():
                results = values.get(part)
                new.writestr(
                    part, _with_results(old.read(part).decode(), results) if results else old.read(part)
                )
        return buffer.getvalue()


def _reopened(document: Document) -> Any:
    if not document.source or not document.own_sheets:
        return None

    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = load_workbook(BytesIO(document.source), rich_text=True)
    except Exception:  # openpyxl is stricter than the reader that gave us the values
        return None
    names = {sheet.name for sheet in document.own_sheets}
    if not names <= set(workbook.sheetnames):
        return None
    for name in {worksheet.title for worksheet in workbook.worksheets} - names:
        del workbook[name]
    workbook.template = False
    return workbook


def _steady_columns(table: Table) -> float:
    """How many of the file's columns, from the left, a save leaves with every cell in its place."""
    if not table.letters or any(row.line != line for line, row in enumerate(table.rows, 2)):
        return 0
    was_at = ((column_index(letter), index) for index, letter in enumerate(table.letters) if letter)
    return min((old for old, new in was_at if old != new), default=math.inf)


def _with_results(xml: str, results: dict[str, Cell]) -> str:
    def with_result(match: re.Match[str]) -> str:
        cell = results.get(match[1])
        value = cell.value if isinstance(cell, Typed) else cell
        value = value.value if isinstance(value, Percent | Padded) else value
        if not isinstance(value, str | float | bool):
            return match[0]
        kind = "str" if isinstance(value, str) else "b" if isinstance(value, bool) else "n"
        text = escape(value) if isinstance(value, str) else repr(+value)
        return f'<c r="{match[1]}"{match[2]} t="{kind}">{match[3]}<v>{text}</v>'

    return _UNSAVED_FORMULA.sub(with_result, xml)
