"""A plain check of a plan against its incident.

It shares no code with the models or the search, and every plan passes it before it is shown.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from core.incident.records import Team
from core.plan.result import Order, Outcome, Plan

TOLERANCE = 1e-4  # of a person or a team


class InvalidPlan(RuntimeError):
    """The search made a plan that breaks the rules, which is a fault of the program."""


def verified(plan: Plan) -> Plan:
    if found := violations(plan):
        raise InvalidPlan("The plan failed its check, and is not shown: " + " ".join(found[:5]))
    return plan


def violations(plan: Plan) -> list[str]:
    """Every rule that the plan breaks, as sentences. A sound plan gives none."""
    found = list(_malformed(plan))
    if found:
        return found
    if plan.model == "operational":
        found += [*_orders(plan), *_stations(plan)]
    else:
        found += _published_teams(plan)
    for s, (scenario, outcome) in enumerate(zip(plan.incident.scenarios, plan.outcomes, strict=True)):
        faults = list(_links(plan, s, outcome)) or [*_sites(plan, s, outcome), *_treatment(plan, s, outcome)]
        found += [f"In {scenario.name}, {fault}" for fault in faults]
    return found


def _where(broken: np.ndarray, names: Sequence[str], fault: str) -> Iterator[str]:
    """A sentence for each place at which `broken`, [place, ..., period], holds."""
    by_period = broken.reshape(len(names), -1, broken.shape[-1]).max(axis=1)
    for place in np.flatnonzero(by_period.any(axis=1)).tolist():
        yield f"{names[place]} {fault} in period {by_period[place].argmax() + 1}."


def _above(amount: np.ndarray, limit: np.ndarray) -> np.ndarray:
    return amount > limit + TOLERANCE + 1e-7 * np.abs(limit)


def _malformed(plan: Plan) -> Iterator[str]:
    incident = plan.incident
    sites, ctss, periods = len(incident.sites), len(incident.ctss), incident.settings.periods
    shapes = [
        (plan.sar_teams, (sites, periods)),
        (plan.medical_teams, (ctss, periods)),
        (plan.in_use, (ctss,)),
    ]
    if plan.stream_teams is not None:
        shapes.append((plan.stream_teams, (ctss, 2, periods)))
    for outcome in plan.outcomes:
        flows = outcome.flows
        shapes += [(outcome.rescued, (sites, periods)), (outcome.treated, (ctss, 2, periods))]
        shapes += [
            (a, (flows.people.size,))
            for a in (flows.site, flows.cts, flows.group, flows.period, flows.people)
        ]
        ends = ((flows.site, sites), (flows.cts, ctss), (flows.group, 2), (flows.period, periods))
        if any((index >= end).any() for index, end in ends):
            yield "A flow names a place or period that the incident lacks."
    if len(plan.outcomes) != len(incident.scenarios) or any(array.shape != shape for array, shape in shapes):
        yield "The plan's tables are not the size of the incident."
    elif not all(np.isfinite(array).all() and (array >= 0).all() for array, _ in shapes):
        yield "The plan holds an amount that is negative or not a number."


def _orders(plan: Plan) -> Iterator[str]:
    incident, settings = plan.incident, plan.incident.settings
    places = {"SAR": [site.name for site in incident.sites], "medical": [cts.name for cts in incident.ctss]}
    number = {kind: {name: p for p, name in enumerate(names)} for kind, names in places.items()}
    at_work = {kind: np.zeros((len(names), settings.periods)) for kind, names in places.items()}
    by_team: dict[str, list[Order]] = defaultdict(list)
    for order in plan.orders:
        row = incident.team_rows.get(order.team)
        steps = [
            (minute - settings.start) / settings.period for minute in (order.start_minute, order.end_minute)
        ]
        start, end = map(round, steps)
        if (
            row is None
            or order.place not in number.get(row.type, ())
            or order.activity not in ("work", "move")
        ):
            yield f"{order.team} can't be ordered to {order.activity} at {order.place}."
        elif abs(steps[0] - start) + abs(steps[1] - end) > 1e-6 or not 0 <= start < end <= settings.periods:
            yield f"An order for {order.team} doesn't fit the plan's periods."
        else:
            by_team[order.team].append(order)
            at_work[row.type][number[row.type][order.place], start:end] += order.activity == "work"
    for roster in (plan.arrays.sar, plan.arrays.medical):
        for name, origin in zip(roster.names, roster.origin.tolist(), strict=True):
            row, orders = (
                incident.team_rows[name],
                sorted(by_team[name], key=lambda order: order.start_minute),
            )
            yield from _journey(plan, name, row, orders, number[row.type], roster.drive, origin)
            worked_at = (
                incident.sites[number["SAR"][o.place]]
                for o in orders
                if o.activity == "work" and row.type == "SAR"
            )
            if not row.heavy_gear and any(site.needs_heavy_gear for site in worked_at):
                yield f"{name} works at a site that needs heavy gear, and has none."
    for site, teams in zip(incident.sites, plan.sar_teams, strict=True):
        if site.max_teams is not None and teams.max() > site.max_teams:
            yield f"{site.name} has more teams than it has room for."
    for kind, counts in (("SAR", plan.sar_teams), ("medical", plan.medical_teams)):
        yield from _where(
            at_work[kind] != counts, places[kind], f"has other {kind} teams than the orders give it"
        )


def _journey(
    plan: Plan,
    name: str,
    row: Team,
    orders: list[Order],
    number: dict[str, int],
    drives: np.ndarray,
    origin: int,
) -> Iterator[str]:
    """Follow one team through its orders. `drives` is [origin, place] in minutes on undamaged roads."""
    settings, slack = plan.incident.settings, 1e-6
    slowed = 1 + settings.damage_delay * sum(s.probability * s.road_damage for s in plan.incident.scenarios)

    def period_from(minute: float) -> float:
        starts = map(settings.minute, range(settings.periods))
        return next((start for start in starts if start >= minute - slack), settings.end)

    ready = period_from(row.available_from)
    over = settings.end if row.available_until is None else period_from(row.available_until)
    free, on_the_spot = ready, row.at
    for order in orders:
        needed = settings.team_move + drives[origin, number[order.place]] * slowed
        if order.start_minute < free - slack or order.end_minute > over + slack:
            yield f"{name} has an order at minute {order.start_minute:g}, when it is not free."
        if order.activity == "move":
            on_the_spot = order.place if order.end_minute - order.start_minute >= needed - slack else None
        elif needed > slack and (order.place != on_the_spot or order.start_minute > free + slack):
            yield f"{name} starts at {order.place} without the time to get there."
        else:
            on_the_spot = order.place
        free, origin = order.end_minute, origin if on_the_spot is None else number[on_the_spot]
    stayed = sum(o.end_minute - o.start_minute for o in orders if o.activity == "work" and o.place == row.at)
    if row.stays and stayed < over - ready - slack:
        yield f"{name} leaves {row.at}, where it must stay."


def _stations(plan: Plan) -> Iterator[str]:
    incident = plan.incident
    limit, staffed = (
        incident.settings.max_temporary,
        {row.at for row in incident.teams if row.type == "medical" and row.count},
    )
    for cts, used, teams in zip(incident.ctss, plan.in_use, plan.medical_teams, strict=True):
        if cts.max_teams is not None and teams.max() > cts.max_teams:
            yield f"{cts.name} has more teams than it has room for."
        needed = limit is None or cts.type == "existing" or cts.set_up or cts.name in staffed
        needed = needed or cts.waiting_red + cts.waiting_yellow > 0
        if not used and (needed or teams.any()):
            yield f"{cts.name} is used, but is not counted as in use."
    temporary = sum(
        used and cts.type == "temporary" for cts, used in zip(incident.ctss, plan.in_use, strict=True)
    )
    if limit is not None and temporary > limit:
        yield f"{temporary} temporary CTSs are used, and the limit is {limit}."


def _published_teams(plan: Plan) -> Iterator[str]:
    arrays = plan.arrays
    if plan.stream_teams is None or not np.allclose(
        plan.stream_teams.sum(axis=1), plan.medical_teams, atol=TOLERANCE
    ):
        yield "The red and yellow teams don't add up to the medical teams."
    if not np.allclose(plan.medical_teams.sum(axis=0), arrays.medical.available, atol=TOLERANCE):
        yield "The medical teams don't add up to those available."
    for casualties in arrays.casualties:
        total = casualties.sum(axis=0)
        share = np.where(total > 0, casualties / np.where(total > 0, total, 1), 1)
        yield from _where(
            _above(plan.sar_teams, share * arrays.sar.available),
            arrays.sar.places,
            "has more than its share of teams",
        )


def _links(plan: Plan, s: int, outcome: Outcome) -> Iterator[str]:
    arrays, flows = plan.arrays, outcome.flows
    arrival = flows.period + arrays.lag[s, flows.site, flows.cts]
    faults = {
        "use a road that is blocked or too long": ~arrays.usable[s, flows.site, flows.cts],
        "arrive after the plan ends": arrival >= arrays.periods,
        "find it closed": ~arrays.is_open[s, flows.cts, np.minimum(arrival, arrays.periods - 1)],
        "find it not set up": ~plan.in_use[flows.cts],
    }
    for fault, broken in faults.items():
        for k in np.flatnonzero(broken)[:3]:
            site, cts = arrays.sar.places[flows.site[k]], arrays.medical.places[flows.cts[k]]
            yield f"casualties from {site} to {cts} {fault}."
    if (
        plan.model == "operational"
        and arrays.ambulances is not None
        and not any(map(np.any, faults.values()))
    ):
        driven = np.bincount(
            flows.period, 2 * arrays.travel[s, flows.site, flows.cts] * flows.people, arrays.periods
        )
        offered = arrays.ambulances * arrays.settings.patients_per_ambulance * arrays.settings.period
        yield from _where(
            _above(driven, offered)[None], ["transport"], "needs more ambulances than there are"
        )


def _sites(plan: Plan, s: int, outcome: Outcome) -> Iterator[str]:
    arrays, names, rescued = plan.arrays, plan.arrays.sar.places, outcome.rescued
    yield from _where(
        _above(rescued, arrays.rescue_rate[:, None] * plan.sar_teams), names, "frees more than its teams can"
    )
    yield from _where(
        _above(rescued.cumsum(axis=1), arrays.casualties[s]), names, "frees more than are trapped"
    )
    red = rescued * arrays.red_share[s]
    freed, sent = np.stack([red, rescued - red], axis=1).cumsum(axis=2), plan.sent[s].cumsum(axis=2)
    if plan.model == "operational":
        freed += arrays.site_waiting[:, :, None]
    else:
        yield from _where(_above(freed, sent), names, "keeps the rescued waiting")
    yield from _where(_above(sent, freed), names, "sends more than were rescued")


def _treatment(plan: Plan, s: int, outcome: Outcome) -> Iterator[str]:
    arrays, names, treated = plan.arrays, plan.arrays.medical.places, outcome.treated
    working = arrays.is_open[s] & plan.in_use[:, None]
    came = (plan.arrivals[s] + arrays.walk_ins[s] * working[:, None]).cumsum(axis=2)
    teams_needed = treated / arrays.treatment_rate[:, :, None]
    if plan.stream_teams is None:
        came += arrays.cts_waiting[:, :, None]
        beds = np.array([[np.inf if cts.free_beds is None else cts.free_beds] for cts in plan.incident.ctss])
        yield from _where(_above(treated.sum(axis=1).cumsum(axis=1), beds), names, "has no bed left")
        overworked = _above(teams_needed.sum(axis=1), plan.medical_teams)
    else:
        overworked = _above(teams_needed, plan.stream_teams)
    yield from _where(_above(treated.cumsum(axis=2), came), names, "treats more than have come")
    yield from _where(overworked, names, "treats more than its teams can")
    yield from _where((treated.sum(axis=1) > TOLERANCE) & ~working, names, "treats while closed")
