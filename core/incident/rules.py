"""Checks across rows and sheets. An incident that passes them always has a plan."""

import math
from collections import defaultdict

import numpy as np

from core.incident.arrays import resolve
from core.incident.limits import MOST_COMBINATIONS, MOST_TEAMS
from core.incident.names import Names, fold
from core.incident.records import Team
from core.incident.review import Review, quoted
from core.incident.roster import first_period
from core.incident.schema import CTSS, SCENARIOS, SITE_DETAILS, SITES, STANDING_ORDERS, TEAMS, Sheet
from core.incident.tables import RESCALE
from core.incident.travel import without_map

PROBABILITY_TOLERANCE = 1e-4
_WORKS_AT = {"SAR": SITES, "medical": CTSS}


def check_rules(review: Review) -> None:
    for sheet in (SITES, CTSS, SCENARIOS):
        if not review.filled[sheet.key]:
            review.error(sheet, None, None, "This table is empty or missing. A plan needs at least one row.")
    _check_size(review)
    _check_probabilities(review)
    for sheet in (SITES, CTSS, TEAMS):
        _check_coordinates(review, sheet)
    _check_shifts(review)
    places = {kind: Names(review.values[sheet.key]["name"]) for kind, sheet in _WORKS_AT.items()}
    _check_team_places(review, places)
    _check_staying(review)
    _check_temporary(review)
    _check_standing_orders(review, _single_teams(review), places)
    _check_casualties_never_fall(review)


def _check_size(review: Review) -> None:
    scenarios, sites, ctss = (len(review.filled[sheet.key]) for sheet in (SCENARIOS, SITES, CTSS))
    periods = review.settings.periods
    for size, product in (
        (scenarios * sites * ctss, f"{sites:,} sites × {ctss:,} CTSs"),
        (scenarios * (sites + ctss) * periods, f"{sites + ctss:,} places × {periods} periods"),
    ):
        if size > MOST_COMBINATIONS:
            message = (
                f"{scenarios} scenarios × {product} is {size:,}; the limit is {MOST_COMBINATIONS:,}. "
                "Plan one district at a time, or use fewer scenarios or periods."
            )
            review.error(SITES, None, None, message)


def _check_probabilities(review: Review) -> None:
    rows = review.filled[SCENARIOS.key]
    probabilities = [review.values[SCENARIOS.key]["probability"][row] for row in rows]
    if rows and None not in probabilities:
        total = math.fsum(probabilities)
        if abs(total - 1) > PROBABILITY_TOLERANCE * (1 + 1e-6):
            message = f"The probabilities add up to {total:.6g}; expected 1."
            review.report(
                "error", SCENARIOS, rows[-1], "probability", message, None, RESCALE if total else ""
            )


def _check_coordinates(review: Review, sheet: Sheet) -> None:
    values = review.values[sheet.key]
    for row in review.filled[sheet.key]:
        for blank, given in (("latitude", "longitude"), ("longitude", "latitude")):
            if (
                values[blank][row] is None
                and values[given][row] is not None
                and review.is_sound(sheet, row, blank)
            ):
                review.error(
                    sheet, row, blank, f"{blank.title()} is blank. Give both coordinates, or neither."
                )


def _check_team_places(review: Review, places: dict[str, Names]) -> None:
    spelt = review.values[TEAMS.key]["at"]
    for row, team in review.rows(TEAMS):
        if team.type == "ambulance":
            if team.at is not None or team.stays:
                message = "Ambulances serve the whole incident, so At and Stays are ignored for them."
                review.warn(TEAMS, row, "stays" if team.at is None else "at", message)
            spelt[row], review.values[TEAMS.key]["stays"][row] = None, False
        elif team.at is None:
            if team.stays and review.is_sound(TEAMS, row, "at"):
                review.error(
                    TEAMS, row, "at", "At is blank, but Stays is yes. Name the place where it stays."
                )
        elif team.type is not None:
            spelt[row] = places[team.type].find(team.at)
            if spelt[row] is None and places[team.type]:
                message = (
                    f"At is {quoted(team.at)}; for a {team.type} team, "
                    f"expected a name from {_WORKS_AT[team.type].name}."
                )
                review.report("error", TEAMS, row, "at", message, review.nearest(places[team.type], team.at))


def _check_shifts(review: Review) -> None:
    for row, team in review.rows(TEAMS):
        if (
            None not in (team.available_from, team.available_until)
            and team.available_until < team.available_from
        ):
            message = (
                f"This shift ends at minute {team.available_until:g}, before it starts at "
                f"{team.available_from:g}. Both count from the incident."
            )
            review.error(TEAMS, row, "available_until", message)


def _check_staying(review: Review) -> None:
    """A team that may move is sent on from a place that doesn't suit it. One that stays can't be."""
    settings = review.settings
    staying = [(row, team) for row, team in review.rows(TEAMS) if team.stays and team.at and team.count]
    for kind, sheet in _WORKS_AT.items() if staying else ():
        places = {place.name: place for _, place in review.rows(sheet)}
        there: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(settings.periods, int))
        for row, team in (entry for entry in staying if entry[1].type == kind):
            place, name = places[team.at], quoted(team.at)
            end = settings.end if team.available_until is None else team.available_until
            there[team.at][
                first_period(settings, team.available_from or 0) : first_period(settings, end)
            ] += team.count
            if sheet is SITES and place.needs_heavy_gear and team.heavy_gear is False:
                review.error(
                    TEAMS, row, "at", f"This team stays at {name}, which needs heavy gear, and has none."
                )
            elif place.max_teams is not None and (most := there[team.at].max()) > place.max_teams:
                message = f"This makes {most} staying at {name}, whose Max teams is {place.max_teams}."
                review.error(TEAMS, row, "at", message)


def _check_temporary(review: Review) -> None:
    ctss = {cts.name: cts for _, cts in review.rows(CTSS)}
    staffed = {team.at for _, team in review.rows(TEAMS) if team.type == "medical" and team.count}
    in_use = [
        quoted(name)
        for name, cts in ctss.items()
        if cts.type == "temporary"
        and (name in staffed or cts.set_up or cts.waiting_red or cts.waiting_yellow)
    ]
    limit = review.settings.max_temporary
    if limit is not None and len(in_use) > limit:
        names = ", ".join(in_use[:5]) + (" and more" if len(in_use) > 5 else "")
        message = f"is {limit}, but {len(in_use)} are set up, or have a team or people waiting: {names}."
        review.report_setting("error", "max_temporary", message)


def _single_teams(review: Review) -> dict[str, str | None]:
    """Each team's type, by its full name."""
    types: dict[str, str | None] = {}
    owners: dict[str, str] = {}
    total = 0
    for row, team in review.rows(TEAMS):
        total += team.count or 0
        if total > MOST_TEAMS:
            review.error(TEAMS, row, "count", f"This makes {total:,} teams; the limit is {MOST_TEAMS:,}.")
            break
        if team.count is None or team.name is None or not review.is_sound(TEAMS, row, "name"):
            continue
        for name in Team(team.name, team.type, team.count).names:
            owner = owners.setdefault(fold(name), team.name)
            if owner != team.name:
                message = f"This row and {quoted(owner)} both give a team named {quoted(name)}. Rename one."
                review.error(TEAMS, row, "name", message)
                break
            types[name] = team.type
    return types


def _check_standing_orders(review: Review, types: dict[str, str | None], places: dict[str, Names]) -> None:
    if not review.filled[STANDING_ORDERS.key]:
        return
    teams, spelt = Names(types), review.values[STANDING_ORDERS.key]

    def leave_out(row: int, key: str, reason: str, suggestion: str | None = None) -> None:
        review.left_out[STANDING_ORDERS.key].add(row)
        review.report(
            "warning", STANDING_ORDERS, row, key, f"{reason}, so this order is ignored.", suggestion
        )

    for row, order in review.rows(STANDING_ORDERS):
        if None in vars(order).values():
            continue
        team = teams.find(order.team)
        if team is None:
            leave_out(
                row, "team", f"There is no team {quoted(order.team)}", review.nearest(teams, order.team)
            )
        elif (kind := types[team]) == "ambulance":
            leave_out(row, "team", "Ambulances take no orders")
        elif order.until_minute <= order.from_minute:
            leave_out(row, "until_minute", "Until is not after From")
        elif kind is not None:
            spelt["team"][row], spelt["place"][row] = team, places[kind].find(order.place)
            if spelt["place"][row] is None:
                reason = f"{quoted(order.place)} is not in {_WORKS_AT[kind].name}, where a {kind} team works"
                leave_out(row, "place", reason, review.nearest(places[kind], order.place))


def _check_casualties_never_fall(review: Review) -> None:
    details = review.values[SITE_DETAILS.key]
    changes: dict[str, dict[str | None, list[tuple[float, float, int]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for row in review.filled[SITE_DETAILS.key]:
        if details["casualties"][row] is not None and review.is_sound(
            SITE_DETAILS, row, *SITE_DETAILS.unique
        ):
            change = details["from_minute"][row], details["casualties"][row], row
            changes[details["site"][row]][details["scenario"][row]].append(change)
    scenarios = [s for _, s in review.rows(SCENARIOS) if s.name is not None and s.casualty_factor is not None]
    sites = review.values[SITES.key]
    at_first = dict(zip(sites["name"], sites["casualties"], strict=True))
    following = {
        (details["site"][row], details["scenario"][row])
        for row in review.filled[SITE_DETAILS.key]
        if details["based_on"][row] is not None
    }
    for site, layers in changes.items():
        for scenario in scenarios:
            if (site, scenario.name) in following or (site, None) in following:
                continue
            own = sorted(layers[scenario.name])
            overridden_from = own[0][0] if own else math.inf
            shared = [
                (minute, casualties * scenario.casualty_factor, row)
                for minute, casualties, row in sorted(layers[None])
                if minute < overridden_from
            ]
            before = (at_first[site] or 0) * scenario.casualty_factor
            for minute, casualties, row in shared + own:
                falls = minute > review.settings.start and casualties < before * (1 - 1e-12)
                if falls and review.is_sound(SITE_DETAILS, row, "casualties"):
                    _report_fall(review, row, scenario.name, before, casualties)
                before = casualties
    if following and not review.errors:
        _check_corrected_casualties(review)


def _check_corrected_casualties(review: Review) -> None:
    """Rows with Based on follow corrections in Sites, so only the resolved figures can tell."""
    incident = review.incident
    casualties = resolve(without_map(incident)).casualties
    falls = casualties[:, :, 1:] < casualties[:, :, :-1] - 1e-6
    if not falls.any():
        return
    causes = {
        (detail.site, detail.scenario, first_period(incident.settings, detail.from_minute)): row
        for row, detail in review.rows(SITE_DETAILS)
        if detail.casualties is not None
    }
    for s, i, t in zip(*falls.nonzero(), strict=True):
        site, scenario = incident.sites[i].name, incident.scenarios[s].name
        row = causes.get((site, scenario, t + 1), causes.get((site, None, t + 1)))
        if row is not None and review.is_sound(SITE_DETAILS, row, "casualties"):
            _report_fall(review, row, scenario, *casualties[s, i, t : t + 2])


def _report_fall(review: Review, row: int, scenario: str, before: float, after: float) -> None:
    site = review.values[SITE_DETAILS.key]["site"][row]
    message = (
        f"Casualties at {quoted(site)} fall from {before:g} to {after:g} in scenario {quoted(scenario)}. "
        "They count the rescued too, so they may rise, never fall."
    )
    review.error(SITE_DETAILS, row, "casualties", message)
