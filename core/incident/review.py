"""A document under review: its usable values, and the problems found so far."""

from collections.abc import Iterator
from dataclasses import fields, replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from core.incident import records
from core.incident.cells import text_of
from core.incident.names import Names
from core.incident.schema import SETTING_COLUMNS, SETTINGS, SHEETS, Sheet
from core.incident.tables import Cell, Document, Problem

RECORDS: dict[str, type] = {
    "sites": records.Site,
    "ctss": records.Cts,
    "teams": records.Team,
    "scenarios": records.Scenario,
    "links": records.Link,
    "site_details": records.SiteDetail,
    "cts_details": records.CtsDetail,
    "road_closures": records.RoadClosure,
    "survival": records.SurvivalPoint,
    "standing_orders": records.StandingOrder,
}
_HEADERS = {column.key: column.header for column in SETTING_COLUMNS}
_MOST_SUGGESTIONS = 20_000  # comparisons of two names: each is slow, and this runs after every edit


class Review:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.problems: list[Problem] = []
        # By sheet key. Values are by column key and row, with defaults filled in, and None where faulty.
        self.values: dict[str, dict[str, list[Any]]] = {}
        self.filled: dict[str, list[int]] = {}  # the rows that aren't blank
        self.left_out: dict[str, set[int]] = {sheet.key: set() for sheet in SHEETS}
        self.faulty: set[tuple[str, int | None, int | None]] = set()  # sheet key, row, column
        self.settings = records.Settings()
        self.setting_rows: dict[str, int] = {}
        self._nearest: dict[tuple[Names, str], str | None] = {}
        self._compared = 0

    def report(
        self,
        severity: str,
        sheet: Sheet,
        row: int | None,
        key: str | int | None,
        message: str,
        suggestion: Cell = None,
        remedy: str = "",
    ) -> None:
        """`key` is a column's key, or its index."""
        table = self.document[sheet]
        column = sheet.index(key) if isinstance(key, str) else key
        cell = "" if row is None or column is None else table.address(row, column)
        if row is not None and not cell and sheet is not SETTINGS:
            message = f"Row {table.rows[row].line or row + 1}: {message}"
        if suggestion is not None:
            message += f" Did you mean {quoted(text_of(suggestion))}?"
        if severity == "error":
            self.faulty.add((sheet.key, row, column))
        self.problems.append(Problem(severity, message, sheet.name, row, column, cell, suggestion, remedy))

    def error(self, sheet: Sheet, row: int | None, key: str | int | None, message: str) -> None:
        self.report("error", sheet, row, key, message)

    def warn(self, sheet: Sheet, row: int | None, key: str | int | None, message: str) -> None:
        self.report("warning", sheet, row, key, message)

    def report_setting(self, severity: str, key: str, message: str) -> None:
        row = self.setting_rows.get(key)
        self.report(severity, SETTINGS, row, None if row is None else "value", f"{_HEADERS[key]} {message}")

    def is_sound(self, sheet: Sheet, row: int, *keys: str) -> bool:
        return not self.faulty or all((sheet.key, row, sheet.index(key)) not in self.faulty for key in keys)

    def nearest(self, names: Names, reference: str) -> str | None:
        if (names, reference) not in self._nearest and self._compared < _MOST_SUGGESTIONS:
            self._compared += len(names)
            self._nearest[names, reference] = names.nearest(reference)
        return self._nearest.get((names, reference))

    def rows(self, sheet: Sheet) -> Iterator[tuple[int, Any]]:
        """Each row that isn't blank, with its values as attributes."""
        values = self.values[sheet.key]
        for row in self.filled[sheet.key]:
            yield row, SimpleNamespace(**{key: column[row] for key, column in values.items()})

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    @cached_property
    def incident(self) -> records.Incident:
        """Only to be asked for when there are no errors."""
        tables: dict[str, Any] = {}
        for key, record in RECORDS.items():
            values = self.values[key]
            rows = list(zip(*(values[field.name] for field in fields(record)), strict=True))
            tables[key] = tuple(record(*rows[n]) for n in self.filled[key] if n not in self.left_out[key])
        # The format is the file's. A plan stays its incident's when a save changes it.
        return records.Incident(**tables, settings=replace(self.settings, format_version=1))


def quoted(text: object) -> str:
    shown = " ".join(str(text).split())
    return f'"{shown}"' if len(shown) <= 80 else f'"{shown[:77]}..."'
