"""Changes to a valid document's rows that advancing and overruling share."""

from collections.abc import Callable, Mapping
from typing import Any

from core.incident.names import fold
from core.incident.records import Incident
from core.incident.schema import TEAMS, Sheet
from core.incident.tables import Cell, Document, Row

Cells = Mapping[str, Cell]


def records(document: Document, incident: Incident, sheet: Sheet) -> list[tuple[Row, Any]]:
    """Each row that isn't blank, with its record in `incident`, which is `checked(document)`."""
    width = len(sheet.columns)
    rows = (row for row in document[sheet].rows if any(cell is not None for cell in row.cells[:width]))
    return list(zip(rows, getattr(incident, sheet.key), strict=True))


def with_cells(
    document: Document, incident: Incident, sheet: Sheet, cells: Callable[[Any], Cells]
) -> Document:
    """The document with the cells that `cells(record)` gives put into each row of a sheet."""
    table = document[sheet]
    changed = {
        id(row): table.changed_row(row, **cells(record)) for row, record in records(document, incident, sheet)
    }
    return document.with_table(table.with_rows(changed.get(id(row), row) for row in table.rows))


def with_teams(document: Document, incident: Incident, changes: Mapping[str, Cells]) -> Document:
    """Changes single teams. A row whose teams then differ becomes a row for each, under the same names."""
    table = document[TEAMS]
    split = {
        fold(team.name)
        for team in incident.teams
        if any(changes.get(name) != changes.get(team.names[0]) for name in team.names)
    }
    # Splitting Fire makes a row named Fire 1, so a row of several that has that name must be split too.
    owners = {fold(name): fold(team.name) for name, team in incident.team_rows.items()}
    for name in sorted((fold(team.name) for team in incident.teams), key=len):
        if owners.get(name) in split:
            split.add(name)
    replacements = {}
    for row, team in records(document, incident, TEAMS):
        if fold(team.name) in split:
            rows = [
                table.changed_row(Row(row.cells), name=n, count=1.0, **changes.get(n, {})) for n in team.names
            ]
        else:
            rows = [table.changed_row(row, **changes.get(next(iter(team.names), ""), {}))]
        replacements[id(row)] = rows
    return document.with_table(
        table.with_rows(new for row in table.rows for new in replacements.get(id(row), [row]))
    )
