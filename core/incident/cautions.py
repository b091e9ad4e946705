"""Warnings about input that is valid, but is probably not what was meant."""

from statistics import median

import numpy as np

from core.incident.arrays import resolve
from core.incident.names import is_total
from core.incident.records import Settings
from core.incident.review import Review, quoted
from core.incident.schema import CTS_DETAILS, CTSS, SITES, STANDING_ORDERS, TEAMS

_FAR = 1.0  # degrees, about 100 km, from the middle of the other places
_SWAPPED = "Latitude and Longitude look swapped"
_IGNORED_BY_PUBLISHED = (
    (SITES, ("waiting_red", "waiting_yellow")),
    (CTSS, ("max_teams", "waiting_red", "waiting_yellow", "set_up")),
    (TEAMS, ("at", "stays")),
    (STANDING_ORDERS, ("team",)),
)


def add_cautions(review: Review) -> None:
    _check_positions(review)
    _check_teams(review)
    _check_sites(review)
    _check_early_openings(review)
    if review.settings.model == "published":
        _check_published(review)
    if not review.errors:
        _check_reach(review)


def _check_positions(review: Review) -> None:
    places = []
    for sheet in (SITES, CTSS):
        written = review.document[sheet].values("latitude")
        for row, place in review.rows(sheet):
            if place.latitude is not None and place.longitude is not None:
                places.append((sheet, row, place.latitude, place.longitude))
            elif (
                isinstance(cell := written[row], float)
                and abs(place.longitude or 999) <= 90 < abs(cell) <= 180
            ):
                review.warn(sheet, row, "longitude", f"{_SWAPPED}.")
    if len(places) < 2:
        return
    middle = sorted(place[2:] for place in places)[len(places) // 2]  # a real place, unlike a mean
    if 2 * sum(_apart(place[2:], middle) <= _FAR for place in places) == len(places):
        middle = places[0][2:]  # evenly split: trust the side that the first place is on
    spread = median(off for place in places if (off := _apart(place[2:], middle)) <= _FAR)
    for sheet, row, latitude, longitude in places:
        off, off_if_swapped = _apart((latitude, longitude), middle), _apart((longitude, latitude), middle)
        if off > max(_FAR / 4, 5 * spread) and off_if_swapped < off / 5:
            review.warn(sheet, row, "latitude", f"{_SWAPPED}, either here or in most of the other places.")
        elif off > 5 * _FAR:
            review.warn(sheet, row, "latitude", "This lies hundreds of kilometres from the other places.")


def _apart(one: tuple[float, float], other: tuple[float, float]) -> float:
    return max(abs(one[0] - other[0]), abs((one[1] - other[1] + 180) % 360 - 180))


def _check_teams(review: Review) -> None:
    settings = review.settings
    last_start = settings.minute(settings.periods - 1)
    teams = list(review.rows(TEAMS))
    if all(review.is_sound(TEAMS, row, "type", "count") for row, _ in teams):
        for kind, outcome in (("SAR", "rescued"), ("medical", "treated")):
            if not any(team.type == kind and team.count for _, team in teams):
                review.warn(TEAMS, None, None, f"There is no {kind} team, so nobody can be {outcome}.")
        ambulances = [(row, team) for row, team in teams if team.type == "ambulance"]
        if ambulances and settings.model != "published" and not any(team.count for _, team in ambulances):
            message = (
                "With 0 ambulances, nobody can be taken to a CTS. For unlimited transport, delete the row."
            )
            review.warn(TEAMS, ambulances[0][0], "count", message)
    for row, team in teams:
        if team.count and (team.available_from or 0) > last_start:
            message = f"This is too late for the plan, whose last period starts at minute {last_start:g}."
            review.warn(TEAMS, row, "available_from", message)


def _check_sites(review: Review) -> None:
    for row, site in review.rows(SITES):
        if site.rescue_rate == 0 and site.casualties:
            review.warn(SITES, row, "rescue_rate", "With a rate of 0, nobody can be rescued here.")
    for sheet in (SITES, CTSS, TEAMS):
        for row, name in enumerate(review.values[sheet.key]["name"]):
            if name and is_total(name):
                message = f"{quoted(name)} is planned for like any other row. If it is a sum, delete it."
                review.warn(sheet, row, "name", message)


def _check_early_openings(review: Review) -> None:
    opens_at = {cts.name: cts.opens_at for _, cts in review.rows(CTSS) if cts.name and cts.opens_at}
    if True not in review.values[CTS_DETAILS.key]["open"]:
        return
    for row, detail in review.rows(CTS_DETAILS):
        minute = max(detail.from_minute or 0, review.settings.start)
        if detail.open and minute < opens_at.get(detail.cts, 0):
            message = (
                f"This opens {quoted(detail.cts)} from minute {minute:g}, before its Opens at of "
                f"{opens_at[detail.cts]:g}. Leave Open blank to keep that."
            )
            review.warn(CTS_DETAILS, row, "open", message)


def _check_published(review: Review) -> None:
    for sheet, keys in _IGNORED_BY_PUBLISHED:
        for key in keys:
            values, column = review.values[sheet.key][key], sheet.columns[sheet.index(key)]
            rows = [
                n for n in review.filled[sheet.key] if values[n] or (key == "max_teams" and values[n] == 0)
            ]
            if rows:
                what = sheet.name if sheet is STANDING_ORDERS else column.header
                but = ", except in the overall red share" if column.people else ""
                count = f" ({len(rows):,} rows)" if len(rows) > 1 else ""
                review.warn(sheet, rows[0], key, f"The published model ignores {what}{but}{count}.")
    ambulances = [row for row, team in review.rows(TEAMS) if team.type == "ambulance"]
    if ambulances:
        review.warn(TEAMS, ambulances[0], "type", "The published model ignores ambulances.")
    for key in ("team_move", "max_temporary"):
        value = getattr(review.settings, key)
        if value != getattr(Settings(), key) and (value or key == "max_temporary"):
            review.report_setting("warning", key, "is ignored by the published model.")


def _check_reach(review: Review) -> None:
    incident = review.incident
    arrays = resolve(incident)
    opens = np.asarray(arrays.is_open.any(axis=2))  # [scenario, cts]
    for j, row in enumerate(review.filled[CTSS.key]):
        cts = incident.ctss[j]
        if not opens[:, j].any():
            late = cts.opens_at > incident.settings.minute(arrays.periods - 1)
            cause = "its Opens at is after the last period starts" if late else "CTS details closes it"
            review.warn(
                CTSS, row, "opens_at" if late else "name", f"{quoted(cts.name)} never opens: {cause}."
            )
    peopled = (arrays.casualties[:, :, -1] > 0) | (arrays.site_waiting.sum(axis=1) > 0)
    cut_off = peopled & ~(arrays.usable & opens[:, None]).any(axis=2)  # [scenario, site]
    for i in cut_off.any(axis=0).nonzero()[0]:
        scenarios = cut_off[:, i].nonzero()[0]
        names = [quoted(incident.scenarios[s].name) for s in scenarios[:3]]
        where = (
            "in any scenario"
            if len(scenarios) == len(incident.scenarios)
            else f"in {', '.join(names)}" + (f" and {len(scenarios) - 3} more" if len(scenarios) > 3 else "")
        )
        travel, blocked = arrays.travel[scenarios[0], i], arrays.blocked[scenarios[0], i]
        passable = travel[~blocked & opens[scenarios[0]]].min(initial=float("inf"))
        if travel.min() == float("inf"):
            cause = "Give it and the CTSs coordinates, or give it a Travel time in Links."
        elif passable < float("inf"):
            limit = incident.settings.max_travel
            cause = f"The nearest is {passable:,.1f} min away, and Max travel is {limit:g}."
        else:
            cause = "Its roads are blocked, or the CTSs that they lead to are closed."
        message = f"{quoted(incident.sites[i].name)} reaches no CTS {where}. {cause}"
        review.warn(SITES, review.filled[SITES.key][i], "name", message)
