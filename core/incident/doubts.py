"""Warnings about cells that a spreadsheet or a habit of writing may have given another meaning."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from core.incident.cells import read_cell
from core.incident.clock import DAY, clock, is_moment, looks_like_time, minute_at
from core.incident.names import is_total, looks_like_date
from core.incident.positions import AXES, apart
from core.incident.review import Review, quoted
from core.incident.schema import (
    CTSS,
    ROAD_CLOSURES,
    SETTING_COLUMNS,
    SETTINGS,
    SHEETS,
    SITES,
    STANDING_ORDERS,
    TEAMS,
    Column,
    Sheet,
)
from core.incident.sums import Tally, totals_among
from core.incident.tables import Cell

# Remedies that mend every problem of their kind at once.
TIMES_OF_DAY, NO_POSITION = "times of day", "no position"

_FAR = 1.0  # degrees, about 100 km, from the middle of the other places
_SWAPPED = "Latitude and Longitude look swapped"
_PLACED = (SITES, CTSS, TEAMS, ROAD_CLOSURES)
_START = next(column for column in SETTING_COLUMNS if column.key == "start")


def add_doubts(review: Review) -> None:
    _check_positions(review)
    _check_times(review)
    _check_names(review)
    _check_sums(review)


def _check_positions(review: Review) -> None:
    places = []
    for sheet in _PLACED:
        written = review.document[sheet].values("latitude")
        latitudes, longitudes = (review.values[sheet.key][axis] for axis in AXES)
        for row in review.filled[sheet.key]:
            latitude, longitude = latitudes[row], longitudes[row]
            if latitude == longitude == 0:
                message = "0, 0 is what a device gives when it has no position. Give the real one, or none."
                review.report("warning", sheet, row, "latitude", message, None, NO_POSITION)
            elif latitude is not None and longitude is not None:
                places.append((sheet, row, latitude, longitude))
            elif isinstance(cell := written[row], float) and abs(longitude or 999) <= 90 < abs(cell) <= 180:
                review.warn(sheet, row, "longitude", f"{_SWAPPED}.")
    points = [place[2:] for place in places if place[0] in (SITES, CTSS)]
    if not points:
        return
    middle = sorted(points)[len(points) // 2]  # a real place, unlike a mean
    if 2 * sum(apart(point, middle) <= _FAR for point in points) == len(points):
        middle = points[0]  # evenly split: trust the side that the first place is on
    spread = median(off for point in points if (off := apart(point, middle)) <= _FAR)
    for sheet, row, latitude, longitude in places:
        off = apart((latitude, longitude), middle)
        if off <= max(_FAR / 4, 5 * spread):
            continue
        mirrored = {"latitude": (-latitude, longitude), "longitude": (latitude, -longitude)}
        axis = min(mirrored, key=lambda key: apart(mirrored[key], middle))
        if apart((longitude, latitude), middle) < off / 5:
            review.warn(sheet, row, "latitude", f"{_SWAPPED}, either here or in most of the other places.")
        elif off > _FAR and apart(mirrored[axis], middle) < min(_FAR, off / 5):
            message = f"The other places' {axis} has the other sign. South and west are negative."
            review.report("warning", sheet, row, axis, message, mirrored[axis][AXES.index(axis)])
        elif off > 5 * _FAR:
            review.warn(sheet, row, "latitude", "This lies hundreds of kilometres from the other places.")


def _moments(review: Review) -> Iterator[tuple[Sheet, int, int, Column, Cell]]:
    """Each filled cell that says when something happens, with its row and column."""
    if (row := review.setting_rows.get(_START.key)) is not None:
        yield SETTINGS, row, 1, _START, review.document[SETTINGS].rows[row].cells[1]
    for sheet in SHEETS:
        for index, column in enumerate(sheet.columns):
            cells = review.document[sheet].values(column.key) if is_moment(column) else []
            odd = {cell for cell in set(cells) if isinstance(cell, str) or _as_time(cell)}
            if odd and (sheet is not STANDING_ORDERS or str in map(type, odd)):
                yield from ((sheet, n, index, column, cell) for n, cell in enumerate(cells) if cell in odd)


def _as_time(cell: Cell) -> str:
    """The time of day that a number may stand for: 1430, or 0.604 from a cell that lost its format."""
    if not isinstance(cell, float):
        return ""
    if 0 < cell < 1 and cell != 0.5:
        return "{:02}:{:02}".format(*divmod(round(cell * DAY), 60))
    is_round = cell % 5 == 0 and (cell % 60 or not cell % 100)  # 840 is 14 hours, more likely than 08:40
    return (
        f"{cell // 100:02.0f}:{cell % 100:02.0f}"
        if 700 < cell < 2400 and cell % 100 < 60 and is_round
        else ""
    )


def _check_times(review: Review) -> None:
    plan = settings = review.settings  # `settings` has Plan starts as it was probably meant
    for sheet, row, index, column, cell in _moments(review):
        time = cell if isinstance(cell, str) else _as_time(cell)
        if not looks_like_time(time):
            continue
        if sheet is SETTINGS:
            settings = replace(plan, start=0)
        minutes, meant = read_cell(column, cell), minute_at(settings, time)
        if not isinstance(minutes, float):  # an error already, which can now be mended
            if meant is not None:
                _suggest(review, (sheet.name, row, index), f"{column.header} is {quoted(time)}", meant)
            continue
        is_a_step = (minutes - settings.start) % plan.period == 0 and minutes <= plan.end
        is_sound = minutes == meant or (
            isinstance(cell, float) and (is_a_step or (meant or 0) > settings.end)
        )
        if sheet is SETTINGS:
            settings = plan if is_sound or meant is None else replace(plan, start=meant)
        if is_sound:
            continue
        message = f"{cell:g}" if isinstance(cell, float) else time
        message = f"{column.header} {message} counts as {minutes:g} minutes after the incident"
        if meant is None:
            message += ", not as a time of day. To use times of day, give Incident time in Settings."
        else:
            message += (
                f", at {clock(plan, minutes)}. The time of day {clock(plan, meant)} is minute {meant:g}."
            )
        review.report("warning", sheet, row, index, message, meant, "" if meant is None else TIMES_OF_DAY)


def _suggest(review: Review, cell: tuple[str, int, int], found: str, minute: float) -> None:
    for n, problem in enumerate(review.problems):
        if (problem.sheet, problem.row, problem.column) == cell:
            message = (
                f"{found}, a time of day; expected minutes after the incident. That is minute {minute:g}."
            )
            review.problems[n] = replace(problem, message=message, suggestion=minute, remedy=TIMES_OF_DAY)
            return


def _check_names(review: Review) -> None:
    for sheet in _PLACED:
        for row, name in enumerate(review.values[sheet.key]["name"]):
            if name and is_total(name):
                review.warn(sheet, row, "name", suspected_total(name))
            elif name and looks_like_date(name):
                message = (
                    f"{quoted(name)} is a date. If the spreadsheet made it of a name such as May 19 or 3/4, "
                    "type the name again."
                )
                review.warn(sheet, row, "name", message)


def _check_sums(review: Review) -> None:
    rows, sites = review.filled[SITES.key], review.values[SITES.key]
    tallies = [
        Tally(sites["name"][row] or "", (sites["casualties"][row],), sites["latitude"][row] is not None)
        for row in rows
    ]
    for n in totals_among(tallies):
        if not is_total(tallies[n].name) and not tallies[n].located:
            review.warn(SITES, rows[n], "name", suspected_total(tallies[n].name, adds_up=True))


def suspected_total(name: str, *, adds_up: bool = False) -> str:
    reason = "equals the sum of other rows, but is" if adds_up else "is"
    return f"{quoted(name)} {reason} planned for like any other row. If it is a total, delete it."
