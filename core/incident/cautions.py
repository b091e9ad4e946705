"""Warnings about input that is valid, but is probably not what was meant."""

import numpy as np

from core.incident.arrays import resolve
from core.incident.doubts import add_doubts
from core.incident.map_file import warn_of_places_off_road
from core.incident.records import Settings, Team
from core.incident.review import Review, quoted
from core.incident.roster import first_period
from core.incident.schema import CTS_DETAILS, CTSS, ROAD_CLOSURES, SITES, STANDING_ORDERS, TEAMS
from core.incident.travel import awaits_map, ride_minutes
from core.incident.versions import is_given

_IGNORED_BY_PUBLISHED = (
    (SITES, ("waiting_red", "waiting_yellow", "needs_heavy_gear", "max_teams")),
    (CTSS, ("max_teams", "waiting_red", "waiting_yellow", "set_up", "free_beds")),
    (TEAMS, ("at", "stays", "latitude", "available_until", "heavy_gear")),
    (STANDING_ORDERS, ("team",)),
)


def add_cautions(review: Review) -> None:
    add_doubts(review)
    _check_teams(review)
    _check_sites(review)
    _check_early_openings(review)
    if review.settings.model == "published":
        _check_published(review)
    else:
        _check_workable(review)
        _check_road_moves(review)
    if review.filled[ROAD_CLOSURES.key] and not review.settings.map_file:
        message = (
            "Closures have no effect without a map. Choose a Map file in Settings, or block roads in Links."
        )
        review.warn(ROAD_CLOSURES, review.filled[ROAD_CLOSURES.key][0], "name", message)
    if not review.errors and not awaits_map(review.incident):
        warn_of_places_off_road(review)
        _check_reach(review)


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
        elif (
            team.count and not _is_on_shift(settings, team) and review.is_sound(TEAMS, row, "available_until")
        ):
            message = "No period of the plan starts during this shift, so the team does nothing."
            review.warn(TEAMS, row, "available_until", message)
        if team.heavy_gear and team.type in ("medical", "ambulance"):
            review.warn(TEAMS, row, "heavy_gear", "Heavy gear counts for SAR teams alone.")


def _is_on_shift(settings: Settings, team: Team) -> bool:
    end = settings.end if team.available_until is None else team.available_until
    return first_period(settings, team.available_from or 0) < first_period(settings, end)


def _check_workable(review: Review) -> None:
    teams = [
        t for _, t in review.rows(TEAMS) if t.type == "SAR" and t.count and _is_on_shift(review.settings, t)
    ]
    if not teams or any(sheet == TEAMS.key for sheet, _, _ in review.faulty):
        return
    heavy = [team for team in teams if team.heavy_gear]
    # Where the teams with each gear stay. None stands for those that may go anywhere.
    posts = {gear: {t.at if t.stays else None for t in fit} for gear, fit in ((False, teams), (True, heavy))}
    for row, site in review.rows(SITES):
        if not site.casualties:
            continue
        if site.max_teams == 0:
            key, cause = "max_teams", "its Max teams is 0"
        elif site.needs_heavy_gear and not heavy:
            key, cause = "needs_heavy_gear", "it needs heavy gear, and no SAR team on shift has any"
        elif posts[bool(site.needs_heavy_gear)].isdisjoint((None, site.name)):
            key, cause = "name", "every SAR team that could work there stays elsewhere"
        else:
            continue
        review.warn(SITES, row, key, f"No team can work at {quoted(site.name)}: {cause}.")


def _check_road_moves(review: Review) -> None:
    if review.settings.team_travel != "by road":
        return
    for sheet in (SITES, CTSS):
        rows = [
            row
            for row, place in review.rows(sheet)
            if place.latitude is None is place.longitude
            and review.is_sound(sheet, row, "latitude", "longitude")
        ]
        everywhere = len(rows) == len(review.filled[sheet.key]) > 1
        which = f"none of the {sheet.name} has a position" if everywhere else "this has no position"
        message = f"Teams move by road, but {which}, so the drive there counts as 0 minutes."
        for row in rows[:1] if everywhere else rows:
            review.warn(sheet, row, "latitude", message)


def _check_sites(review: Review) -> None:
    for row, site in review.rows(SITES):
        if site.rescue_rate == 0 and site.casualties:
            review.warn(SITES, row, "rescue_rate", "With a rate of 0, nobody can be rescued here.")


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
            rows = [n for n in review.filled[sheet.key] if is_given(column, values[n])]
            if rows:
                what = sheet.name if sheet is STANDING_ORDERS else column.header
                what = "a team's position" if key == "latitude" else what
                but = ", except in the overall red share" if key.startswith("waiting") else ""
                count = f" ({len(rows):,} rows)" if len(rows) > 1 else ""
                review.warn(sheet, rows[0], key, f"The published model ignores {what}{but}{count}.")
    ambulances = [row for row, team in review.rows(TEAMS) if team.type == "ambulance"]
    if ambulances:
        review.warn(TEAMS, ambulances[0], "type", "The published model ignores ambulances.")
    for key in ("team_move", "max_temporary", "team_travel", "triage_order", "report_error", "tune_teams"):
        value = getattr(review.settings, key)
        if value != getattr(Settings(), key) and (value or key != "team_move"):
            review.report_setting("warning", key, "is ignored by the published model.")


def _check_reach(review: Review) -> None:
    incident = review.incident
    arrays, rides = resolve(incident), ride_minutes(incident)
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
        if travel.min() == float("inf") and np.isinf(rides[scenarios[0], i]).any():
            cause = "No open road leads from it to any of them."
        elif travel.min() == float("inf"):
            cause = "Give it and the CTSs coordinates, or give it a Travel time in Links."
        elif passable < float("inf"):
            limit = incident.settings.max_travel
            cause = f"The nearest is {passable:,.1f} min away, and Max travel is {limit:g}."
        else:
            cause = "Its roads are blocked, or the CTSs that they lead to are closed."
        message = f"{quoted(incident.sites[i].name)} reaches no CTS {where}. {cause}"
        review.warn(SITES, review.filled[SITES.key][i], "name", message)
