"""What differs between two incidents, in words. The order of rows is no difference."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from core.incident.records import Incident, Team
from core.incident.schema import SETTING_COLUMNS, SETTINGS, SHEETS, STANDING_ORDERS, TEAMS, Column, Sheet
from core.plan.wording import isolated


def differences(old: Incident, new: Incident) -> list[str]:
    found = [_change(column, old.settings, new.settings) for column in changed_settings(old, new)]
    for sheet in SHEETS:
        if sheet is STANDING_ORDERS:
            found += ["Standing orders changed"] * (set(old.standing_orders) != set(new.standing_orders))
        elif sheet is not SETTINGS:
            found += _rows(sheet, _keyed(old, sheet, new), _keyed(new, sheet, old))
    return found


def changed_settings(old: Incident, new: Incident) -> list[Column]:
    """A map that has only moved to another folder is no change."""
    columns = (c for c in SETTING_COLUMNS if c.key != "map_file" or old.road_times != new.road_times)
    return [c for c in columns if getattr(old.settings, c.key) != getattr(new.settings, c.key)]


def value_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return f"{value:.10g}"
    return "blank" if value is None else isolated(str(value))


def _keyed(incident: Incident, sheet: Sheet, other: Incident) -> dict[tuple, Any]:
    rows = _teams(incident, other) if sheet is TEAMS else getattr(incident, sheet.key)
    return {tuple(getattr(row, key) for key in sheet.unique): row for row in rows}


def _teams(incident: Incident, other: Incident) -> Iterator[Team]:
    """Team by team where the other has any of a row's teams, so that splitting a row is no difference."""
    for row in incident.teams:
        if any(name in other.team_rows for name in row.names):
            yield from (replace(row, name=name, count=1) for name in row.names)
        else:
            yield row


def _rows(sheet: Sheet, old: dict[tuple, Any], new: dict[tuple, Any]) -> Iterator[str]:
    for key in new | old:
        if old.get(key) == new.get(key):
            continue
        parts = (part if isinstance(part, str) else f"minute {part:g}" for part in key if part)
        row = f"{sheet.name}, {', '.join(map(isolated, parts))}"
        if key not in new:
            yield f"{row}: removed"
        elif key not in old:
            given = [
                f"{column.header} {value_text(getattr(new[key], column.key))}"
                for column in sheet.columns
                if column.key not in sheet.unique and _is_given(column, getattr(new[key], column.key))
            ]
            yield f"{row}: added" + (f" ({', '.join(given)})" if given else "")
        else:
            changed = (c for c in sheet.columns if getattr(old[key], c.key) != getattr(new[key], c.key))
            yield f"{row}: {'; '.join(_change(column, old[key], new[key]) for column in changed)}"


def _is_given(column: Column, value: object) -> bool:
    return value is not None and value_text(value) != value_text(column.default)


def _change(column: Column, old: object, new: object) -> str:
    return f"{column.header} {value_text(getattr(old, column.key))} → {value_text(getattr(new, column.key))}"
