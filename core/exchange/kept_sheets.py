"""A user's own sheets, carried through a save with their formulas and formatting."""

import re
import warnings
from collections.abc import Iterable
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from core.exchange.formats.xlsx import sheet_parts
from core.exchange.sheets import put_cell
from core.incident.cells import Padded, Percent
from core.incident.tables import Cell, Document, Table, Typed, column_letter

_QUOTED_TEXT = re.compile(r'"[^"]*"')
_SHEET_REFERENCE = re.compile(r"'((?:[^']|'')+)'!|([\w.]+)!")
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
        self.frozen: dict[str, int] = {}  # by sheet, how many formulas had to become their values
        self._values: dict[str, dict[str, Cell]] = {}
        self._follows_incident = False
        self._lost_names: list[str] = []
        self.workbook = _reopened(document)
        if self.workbook is None:
            return
        unmoved = {name.casefold() for name, table in document.tables.items() if _is_unmoved(table)}
        own = {name.casefold() for name in self.workbook.sheetnames}
        for name, defined in list(self.workbook.defined_names.items()):
            if not _sheets_in(defined.attr_text) <= own | unmoved:
                del self.workbook.defined_names[name]
                self._lost_names.append(name)
            elif not _sheets_in(defined.attr_text) <= own:
                self._follows_incident = True
        for sheet in document.own_sheets:
            worksheet = self.workbook[sheet.name]
            self._settle_formulas(worksheet, sheet.rows, own, unmoved)
            worksheet.sheet_view.tabSelected = False
            title = free_title(sheet.name, {*self.workbook.sheetnames} - {sheet.name} | set(document.tables))
            if title != sheet.name:
                worksheet.title = title

    def _settle_formulas(
        self, worksheet: Any, rows: tuple[tuple[Cell, ...], ...], own: set[str], unmoved: set[str]
    ) -> None:
        """A formula that points at cells which this save moves would give a wrong number, so it goes."""
        for row, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                cell = worksheet.cell(row, column)
                if cell.data_type != "f":
                    continue
                formula = _QUOTED_TEXT.sub("", str(getattr(cell.value, "text", cell.value)))
                sheets = _sheets_in(formula)
                named = any(re.search(rf"\b{re.escape(name)}\b", formula) for name in self._lost_names)
                if named or "[" in formula or not sheets <= own | unmoved:
                    cell.value = None
                    put_cell(worksheet, row, column, value)
                    self.frozen[worksheet.title] = self.frozen.get(worksheet.title, 0) + 1
                else:
                    self._follows_incident |= not sheets <= own
                    self._values.setdefault(worksheet.title, {})[cell.coordinate] = value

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
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = load_workbook(BytesIO(document.source), rich_text=True)
    except Exception:  # openpyxl is stricter than the reader that gave us the values
        return None
    names = {sheet.name for sheet in document.own_sheets}
    if not names <= set(workbook.sheetnames):
        return None
    for name in set(workbook.sheetnames) - names:
        del workbook[name]
    workbook.template = False
    return workbook


def _is_unmoved(table: Table) -> bool:
    """Whether a save puts each cell where it was in the file."""
    return (
        bool(table.letters)
        and all(letter in (None, column_letter(index)) for index, letter in enumerate(table.letters))
        and all(row.line == line for line, row in enumerate(table.rows, 2))
    )


def _sheets_in(formula: str) -> set[str]:
    return {
        (quoted.replace("''", "'") or bare).casefold() for quoted, bare in _SHEET_REFERENCE.findall(formula)
    }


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
