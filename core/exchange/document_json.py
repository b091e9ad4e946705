"""A document as JSON, with nothing lost, for the recovery of unsaved work."""

import base64
import math
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from core.incident.cells import Padded, Percent, own_cell
from core.incident.schema import FORMAT_VERSION, SHEETS, Sheet
from core.incident.tables import Cell, Document, InputError, OwnSheet, Row, Table, Typed, Unreadable
from core.incident.versions import format_needed
from core.roads.times import RoadTimes

_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


def document_to_json(document: Document) -> dict[str, Any]:
    return {
        "format": format_needed(document),
        "tables": {
            name: {
                "columns": [column.key for column in table.sheet.columns],
                "extra_headers": list(table.extra_headers),
                "letters": list(table.letters),
                "lines": [row.line for row in table.rows],
                "rows": [[_encoded(cell) for cell in row.cells] for row in table.rows],
            }
            for name, table in document.tables.items()
        },
        "own_sheets": {
            sheet.name: [[_encoded(cell) for cell in row] for row in sheet.rows]
            for sheet in document.own_sheets
        },
        "source": base64.b64encode(document.source).decode() if document.source else None,
        "folder": str(document.folder) if document.folder else None,
        "road_times": [table.to_json() for table in document.road_times],
    }


def document_from_json(data: dict[str, Any]) -> Document:
    """Raises InputError if it is damaged, or from a newer version."""
    try:
        if data["format"] > FORMAT_VERSION:
            raise InputError("This work was kept by a newer First Hours. Open it with that version.")
        stored = data["tables"]
        return Document(
            {s.name: _table(s, stored[s.name]) if s.name in stored else Table(s) for s in SHEETS},
            own_sheets=tuple(
                OwnSheet(name, tuple(tuple(map(_decoded, row)) for row in rows))
                for name, rows in data["own_sheets"].items()
            ),
            source=base64.b64decode(data["source"]) if data["source"] else None,
            folder=Path(data["folder"]) if data.get("folder") else None,
            road_times=tuple(map(RoadTimes.from_json, data.get("road_times", ()))),
        )
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError("The kept copy of this incident is damaged.") from error


def _table(sheet: Sheet, stored: dict[str, Any]) -> Table:
    """Columns are matched by key, so that a release with more of them still reads this."""
    keys, extra = stored["columns"], tuple(stored["extra_headers"])
    places = [keys.index(column.key) if column.key in keys else None for column in sheet.columns]
    places += range(len(keys), len(keys) + len(extra))
    rows = (
        Row(tuple(None if place is None else _decoded(cells[place]) for place in places), line)
        for cells, line in zip(stored["rows"], stored["lines"], strict=True)
    )
    letters = stored["letters"]
    known = (None if place is None or place >= len(letters) else letters[place] for place in places)
    return Table(sheet, tuple(rows), extra, tuple(known) if letters else ())


def _encoded(cell: object) -> object:
    match cell:
        case Typed():
            return _encoded(cell.value)
        case float() if not math.isfinite(cell):
            return {"float": str(cell)}
        case None | str() | float() | int():
            return cell
        case Unreadable():
            return {"unreadable": [cell.text, cell.reason]}
        case Percent():
            return {"percent": cell.value}
        case Padded():
            return {"padded": [cell.value, cell.digits]}
        case timedelta():
            return {"seconds": cell.total_seconds()}
        case date() | time():
            return {type(cell).__name__: cell.isoformat()}
    raise TypeError(f"not a cell: {cell!r}")


def _decoded(stored: object) -> Cell:
    match stored:
        case None | str() | float():
            return stored
        case int():
            return own_cell(stored)
        case {"float": text}:
            return float(text)
        case {"unreadable": [text, reason]}:
            return Unreadable(text, reason)
        case {"percent": value}:
            return own_cell(Percent(value))
        case {"padded": [value, digits]}:
            return own_cell(Padded(value, digits))
        case {"seconds": seconds}:
            return own_cell(timedelta(seconds=seconds))
        case dict():
            ((kind, text),) = stored.items()
            return own_cell(_MOMENTS[kind].fromisoformat(text))
    raise TypeError(f"not a cell: {stored!r}")
