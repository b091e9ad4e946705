"""The incident workbook, in and out. Only writing needs openpyxl, so only writing imports it."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.exchange.files import SaveError, check_size, read_file, save_errors, write_atomically
from core.exchange.format_1 import setting_notices, settle_closures, settle_columns
from core.exchange.formats.grid import Grid, is_blank
from core.exchange.formats.spreadsheet import kind_of, mislabelling, read_grids
from core.exchange.layout import Layout, find_layout, read_table, reading_notices, respelt
from core.incident.cell_checks import newer_format
from core.incident.cells import own_cell
from core.incident.map_file import in_folder
from core.incident.names import Names, squeezed
from core.incident.review import quoted
from core.incident.schema import (
    CTSS,
    FORMAT_VERSION,
    ROAD_CLOSURES,
    SCENARIOS,
    SETTINGS,
    SHEETS,
    SITES,
    Sheet,
)
from core.incident.tables import Document, InputError, OwnSheet, Problem
from core.incident.versions import says_format_1, tables_as_saved

_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".xltx", ".xltm", ".ods", ".csv", ".json", ".pdf")


def read_workbook(path: str | os.PathLike[str]) -> Document:
    """Invalid data loads. Raises InputError only if the file as a whole can't be used."""
    path = Path(path)
    data = read_file(path)
    grids = read_grids(path, data)
    layouts, findings = find_layouts(grids)
    if not layouts:
        raise InputError(
            [
                *(replace(finding, severity="error") for finding in findings),
                Problem(
                    "error",
                    f"{path.name} is not an incident workbook: it has no Sites, CTSs, Teams or Scenarios "
                    "table. To use a table from it, choose File > Import table in the window.",
                ),
            ]
        )
    document, notices = _document(data, grids, layouts)
    findings += notices + [notice for layout in layouts.values() for notice in reading_notices(layout)]
    version = document.setting("Format version")
    if isinstance(version, float) and version > FORMAT_VERSION and version.is_integer():
        settings = document[SETTINGS]
        cell = settings.address(settings.values("setting").index("Format version"), 1)
        raise InputError([Problem("error", newer_format(version), SETTINGS.name, cell=cell)])
    if label := mislabelling(path, data):
        findings.append(Problem("notice", label))
    return replace(document, findings=tuple(findings), folder=Path(os.path.abspath(path.parent)))


def _document(data: bytes, grids: list[Grid], layouts: dict[str, Layout]) -> tuple[Document, list[Problem]]:
    """What turns out to be the user's own is taken out of `layouts`."""
    notices = _settle_format_1(layouts)
    marks = _decimal_marks(layouts)
    document = Document()
    for layout in layouts.values():
        document = document.with_table(read_table(layout, marks))
    own = tuple(_own_sheet(grid) for grid in grids if grid.name not in layouts and not _is_stub(grid))
    source = data if own and kind_of(data) == ".xlsx" else None
    return replace(respelt(document), own_sheets=own, source=source), notices


def _decimal_marks(layouts: dict[str, Layout]) -> set[str]:
    return {mark for layout in layouts.values() for mark in layout.decimal_marks()}


def _settle_format_1(layouts: dict[str, Layout]) -> list[Problem]:
    head = Document()
    for layout in layouts.values():
        if layout.sheet in (SETTINGS, SCENARIOS):
            head = head.with_table(read_table(layout, ()))
    if not says_format_1(head):
        return []
    marks, notices = _decimal_marks(layouts), setting_notices(head[SETTINGS])
    for name, layout in list(layouts.items()):
        notices += settle_columns(layout, marks)
        if layout.sheet is ROAD_CLOSURES:
            fits, found = settle_closures(layout, head[SCENARIOS], marks)
            notices += found
            if not fits:
                del layouts[name]
    return notices


def write_workbook(document: Document, path: str | os.PathLike[str]) -> None:
    """Saves atomically and keeps the previous version. An empty document gives the template."""
    from core.exchange.workbook_writer import workbook_bytes

    path = Path(path)
    if path.suffix.lower() in _OTHER_FORMATS:
        raise SaveError(
            f"{path.name} was not saved: incidents are saved as .xlsx. Save it as {path.stem}.xlsx."
        )
    with save_errors(path):  # openpyxl builds sheets in temporary files
        data = workbook_bytes(in_folder(document, path.parent))
        check_size(path, data)
        read_grids(path, data)  # what is past a limit could never be opened again
    write_atomically(path, data, keep_previous=True)


def add_incident_sheets(workbook: Any, document: Document) -> None:
    """Appends the incident's tables to an openpyxl workbook."""
    from core.exchange.workbook_writer import add_tables

    add_tables(workbook, {**document.tables, **tables_as_saved(document)})


def losses_on_save(path: str | os.PathLike[str], document: Document | None = None) -> list[str]:
    """What saving over this file would lose, a phrase for each. `document` is what would be saved."""
    from core.exchange.losses import losses

    path = Path(path)
    try:
        data = read_file(path)
        grids = read_grids(path, data)
    except InputError:
        return []
    layouts, _ = find_layouts(grids)
    found, _ = _document(data, grids, layouts)
    return losses(data, layouts, found if document is None else document)


def sheet_named(name: str) -> Sheet | None:
    """The format's sheet of this name, in the singular too."""
    wanted = squeezed(name)
    return next((sheet for sheet in SHEETS if squeezed(sheet.name) in (wanted, wanted + "s")), None)


def find_layouts(grids: list[Grid]) -> tuple[dict[str, Layout], list[Problem]]:
    """The incident's tables by the name of the sheet that holds each, and doubts about the other sheets."""
    layouts: dict[str, Layout] = {}
    findings = []
    holder: dict[str, str] = {}
    named = [(sheet, grid) for grid in grids if (sheet := sheet_named(grid.name)) and not _is_stub(grid)]
    named.sort(
        key=lambda pair: (SHEETS.index(pair[0]), pair[0].name != pair[1].name, -len(squeezed(pair[1].name)))
    )
    for sheet, grid in named:
        places = (
            raw for layout in layouts.values() if layout.sheet in (SITES, CTSS) for raw in layout.raws(0)
        )
        layout = find_layout(sheet, grid, places)
        if layout is None:
            message = (
                f"This sheet is not used: no row has its headers, such as {', '.join(sheet.headers[:2])}."
            )
            findings.append(Problem("warning", message, grid.name))
        elif sheet.name in holder:
            message = f"This sheet is not used: {sheet.name} were read from {quoted(holder[sheet.name])}."
            findings.append(Problem("warning", message, grid.name))
        else:
            layouts[grid.name], holder[sheet.name] = layout, grid.name
    findings += _misnamed(grids, [sheet for sheet in SHEETS if sheet.name not in holder])
    return layouts, findings


def _misnamed(grids: list[Grid], absent: list[Sheet]) -> Iterator[Problem]:
    names = Names(sheet.name for sheet in absent)
    for grid in grids:
        if not sheet_named(grid.name) and (near := names.nearest(grid.name, cutoff=0.75)):
            yield Problem(
                "warning", f"This sheet is not used. If it is meant to be {near}, rename it.", grid.name
            )


def _is_stub(grid: Grid) -> bool:
    """Whether it has the name of one of the format's sheets, and nothing on it."""
    return sheet_named(grid.name) is not None and all(is_blank(raw) for row in grid.rows for raw in row)


def _own_sheet(grid: Grid) -> OwnSheet:
    return OwnSheet(grid.name, tuple(tuple(map(own_cell, row)) for row in grid.rows))
