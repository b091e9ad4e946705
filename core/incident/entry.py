"""Cells whose meaning depends on the rest of the incident: times of day, and positions."""

import re
from collections.abc import Sequence
from statistics import median

from core.incident.cells import in_range, is_clock, read_cell, text_of
from core.incident.clock import clock, evident_minute, is_moment, looks_like_time
from core.incident.names import is_header_of, tidy
from core.incident.positions import AXES, Point, angle_in, position_in
from core.incident.records import Settings
from core.incident.schema import CTSS, SETTING_COLUMNS, SETTINGS, SITES, Column
from core.incident.tables import Cell, Document

_SETTING = {column.key: column for column in SETTING_COLUMNS}


def clock_settings(document: Document) -> Settings:
    """Incident time and Plan starts, as far as they can be made out, whatever else is wrong."""

    def setting(column: Column) -> Cell:
        rows = (row.cells for row in document[SETTINGS].rows if is_header_of(column, str(row.cells[0])))
        return next((cells[1] for cells in rows), None)

    time = read_cell(_SETTING["incident_time"], setting(_SETTING["incident_time"]))
    start = setting(_SETTING["start"])
    return Settings(
        incident_time=time if isinstance(time, str) and is_clock(time) else None,
        start=start if isinstance(start, float) and 0 <= start <= 1e6 else 0,
    )


def as_moment(column: Column, raw: object, cell: Cell, settings: Settings | None = None) -> Cell:
    """The minutes to a time of day, or else `cell`, which is `raw` read as minutes.

    A time that can't be placed keeps its text. That counts as a length of time, and gets a warning.
    Workbooks are read with no `settings`: in them 1:30 has always been 90 minutes.
    """
    if raw is None or isinstance(raw, float) or not looks_like_time(text := tidy(text_of(raw))):
        return cell
    if settings and column.key == "start":
        settings = Settings(incident_time=settings.incident_time)
    minute = evident_minute(settings, text) if settings else None
    if minute is not None:
        return minute
    return text if read_cell(column, text) == cell else cell


def time_of_day(settings: Settings, column: Column | None, cell: Cell) -> str:
    """When a cell's minutes are by the clock. Empty if they are no moment, or there is no Incident time."""
    if column is None or not (settings.incident_time and is_moment(column)):
        return ""
    minute = read_cell(column, cell)
    return clock(settings, minute) if isinstance(minute, float) and in_range(column, minute) else ""


def whereabouts(document: Document) -> Point | None:
    """The middle of the incident's places."""
    north, east = (
        [c for sheet in (SITES, CTSS) for c in document[sheet].values(axis) if isinstance(c, float) and c]
        for axis in AXES
    )
    return (median(north), median(east)) if north and east else None


def o_sign_near(place: Point | None) -> int:
    """What the hemisphere O means here, unless that is too near Greenwich to tell."""
    return 0 if place is None or abs(place[1]) < 1 else 1 if place[1] > 0 else -1


def as_position(raws: Sequence[object], cells: Sequence[Cell], o_sign: int = 0) -> tuple[Cell, Cell]:
    """A row's Latitude and Longitude, of which `cells` has each read by itself. One may hold both."""
    for own, other in ((0, 1), (1, 0)):
        is_alone = cells[other] is None or raws[other] == raws[own]
        if isinstance(text := cells[own], str) and is_alone and (point := position_in(text, o_sign)):
            return point
    if o_sign and isinstance(raws[1], str) and re.search("[oO]", raws[1]):
        angle = angle_in(raws[1], AXES[1], o_sign)
        return cells[0], cells[1] if angle is None else angle
    return cells[0], cells[1]
