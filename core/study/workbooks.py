"""The workbooks of a sweep and of the study. Each sheet is a title, a note and one table."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from core import DISCLAIMER
from core.control import Control
from core.exchange.files import save_errors, write_atomically
from core.exchange.sheets import put
from core.exchange.workbook import add_incident_sheets
from core.incident.schema import SETTING_COLUMNS
from core.incident.validation import to_document
from core.study.sweep import EXPECTED, MEANINGS, RED_SURVIVORS, REGRET, Sweep, weight_columns

if TYPE_CHECKING:
    from core.study.findings import Finding

_HEADER_ROW = 4
_WIDTH = 14
_SHAPES, _COLOURS = ("circle", "square", "triangle"), ("2F6FBF", "12917E", "8A56C2", "5B7083")
_WEIGHTS = {column.header for column in SETTING_COLUMNS}


def write_study_workbook(findings: "Mapping[str, Finding]", path: Path) -> None:
    workbook = _empty_workbook()
    for name, (note, table) in findings.items():
        rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
        _add_table(workbook.create_sheet(name), name, note, list(table.columns), rows)
    _save(workbook, path)


def write_sweep_workbook(sweep: Sweep, path: Path, *, control: Control | None = None) -> None:
    """The points, the two charts, and the incident that they came from."""
    workbook, incident = _empty_workbook(), sweep.incident
    sheet = workbook.create_sheet("Sensitivity")
    headers = [
        *(column.header for column in weight_columns(incident.settings)),
        *(EXPECTED, REGRET, RED_SURVIVORS, "Objective", "Gap (%)"),
        *(f"Survivors: {scenario.name}" for scenario in incident.scenarios),
    ]
    rows = [
        [
            *point.weights,
            *(point.expected_survivors, point.worst_regret, point.red_survivors, point.plan.objective),
            None if point.gap is None else 100 * point.gap,
            *point.plan.survivors.tolist(),
        ]
        for point in sweep.points
    ]
    note = f"{sweep.caveat} {MEANINGS[incident.settings.model]} {DISCLAIMER}"
    _add_table(sheet, ": ".join(filter(None, ["Sensitivity", incident.settings.name])), note, headers, rows)
    for anchor, across in (("A", REGRET), ("G", RED_SURVIVORS)):
        chart = _scatter(sheet, [point.label for point in sweep.points], headers, across)
        sheet.add_chart(chart, f"{anchor}{_HEADER_ROW + len(rows) + 2}")
    add_incident_sheets(workbook, to_document(incident))
    _save(workbook, path)


def _empty_workbook() -> Any:
    workbook = Workbook()
    workbook.properties.creator = "First Hours"
    workbook.remove(workbook.worksheets[0])
    return workbook


def _add_table(sheet: Any, title: str, note: str, headers: Sequence[str], rows: Iterable[Sequence]) -> None:
    put(sheet, 1, 1, title).font = Font("Calibri", 14, bold=True)
    put(sheet, 2, 1, note).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(start_row=2, start_column=1, end_row=2, end_column=8)
    sheet.row_dimensions[2].height = 15 * math.ceil(len(note) / (7 * _WIDTH))
    sheet.row_dimensions[_HEADER_ROW].height = 15 * (1 + max(map(len, headers)) // (_WIDTH - 3))
    for column, header in enumerate(headers, 1):
        cell = put(sheet, _HEADER_ROW, column, header)
        cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor="E4EAF2")
        cell.alignment = Alignment(wrap_text=True, horizontal="center", vertical="center")
        sheet.column_dimensions[get_column_letter(column)].width = _WIDTH
    for row, values in enumerate(rows, _HEADER_ROW + 1):
        for column, value in enumerate(values, 1):
            cell, header = put(sheet, row, column, value), headers[column - 1]
            if isinstance(value, str):
                dimensions = sheet.column_dimensions[cell.column_letter]
                dimensions.width = max(dimensions.width, len(value) + 2)
            elif isinstance(value, float) and header not in _WEIGHTS:
                cell.number_format = "0.000" if "Ratio" in header else "0.00" if "%" in header else "#,##0.0"
    sheet.freeze_panes = sheet.cell(_HEADER_ROW + 1, 1)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _scatter(sheet: Any, labels: Sequence[str], headers: Sequence[str], across: str) -> Any:
    chart = ScatterChart()
    for row, label in enumerate(labels, _HEADER_ROW + 1):
        x, y = (Reference(sheet, headers.index(header) + 1, row) for header in (across, EXPECTED))
        series = Series(y, x, title=label)
        colour, shape = divmod(row - _HEADER_ROW - 1, len(_SHAPES))
        series.marker.symbol, series.marker.size = _SHAPES[shape], 8
        series.marker.graphicalProperties.solidFill = _COLOURS[colour]
        series.graphicalProperties.line.noFill = True
        chart.series.append(series)
    for axis, title in ((chart.x_axis, across), (chart.y_axis, EXPECTED)):
        axis.title, axis.delete = title, False
        axis.title.overlay = False
    chart.legend.position, chart.width, chart.height = "b", 15.5, 11
    return chart


def _save(workbook: Any, path: Path) -> None:
    data = io.BytesIO()
    with save_errors(path):
        workbook.save(data)
    write_atomically(path, data.getvalue())
