"""The next incident: the state that a plan expects at some minute, ready to correct and solve again."""

import math
from dataclasses import dataclass, replace

from core.decide.carry_over import with_queues, with_trapped
from core.decide.changes import standing_orders
from core.decide.differences import changed_settings, differences, value_text
from core.decide.rows import Cells, with_cells, with_teams
from core.incident.clock import clock
from core.incident.names import Names
from core.incident.records import Incident, Settings
from core.incident.roster import first_period
from core.incident.schema import CTSS, SETTING_COLUMNS, STANDING_ORDERS
from core.incident.tables import Document, InputError
from core.incident.validation import checked
from core.plan.orders import routes_from_orders
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.wording import counted, isolated, listed, span

# These steer the search or label the result. What a given plan leads to doesn't depend on them.
_NO_BEARING = (
    "name",
    "incident_time",
    "regret_weight",
    "fairness_weight",
    "variance_weight",
    "quota_weight",
    "time_limit",
    "gap",
    "coordinator_contact",
    "triage_order",
    "report_error",
    "tune_teams",
)
_SETTING = {column.key: column for column in SETTING_COLUMNS}
_DIFFERENCES_SHOWN = 8


@dataclass(frozen=True)
class Step:
    document: Document
    scenario: str  # the one that seemed true
    notes: tuple[str, ...]  # what the coordinator should know about it


def advance(document: Document, plan: Plan, minute: float, scenario: str, extend: float = 0) -> Step:
    """The incident at `minute`, had `plan` been followed in `scenario`, ending `extend` minutes later."""
    incident = checked(document)
    refuse_other_plan(incident, plan)
    settings = incident.settings
    s = _scenario_number(plan, scenario)
    period, periods = next_horizon(settings, minute, extend)
    start, chosen = settings.minute(period), plan.incident.scenarios[s]

    rescued = dict(zip(plan.arrays.sar.places, plan.rescued[s, :, :period].sum(axis=1).tolist(), strict=True))
    document, outnumbered = with_trapped(document, incident, chosen, rescued, start)
    document = with_queues(document, incident, plan, s, period)
    document = with_teams(document, incident, _whereabouts(plan, start))
    set_up = _set_up(plan, s, period)
    document = with_cells(
        document, incident, CTSS, lambda cts: {"set_up": "yes"} if cts.name in set_up else {}
    )
    table = document[STANDING_ORDERS]
    orders = (table.new_row(**vars(order)) for order in standing_orders(plan, start))
    document = document.with_table(table.with_rows(orders))
    document = document.with_setting(_SETTING["start"].header, float(start))
    document = document.with_setting(_SETTING["periods"].header, float(periods))

    following = checked(document)
    notes = [_state(following, plan, s, period)]
    if not math.isclose(start, minute, abs_tol=1e-6):
        notes.append(
            f"{_moment(settings, minute)} is part-way through a period, so the present orders run on to "
            f"{_moment(settings, start)}."
        )
    if outnumbered:
        notes.append(
            "At some sites more have been rescued than these scenarios held, so they have nobody left there: "
            f"{listed(_quoted(outnumbered))}. Lower a scenario's probability if reports rule it out."
        )
    if doubtful := _shown_as_clear(following):
        notes.append(
            "These sites show 0, but other scenarios still have people there, so teams may be sent: "
            f"{listed(_quoted(doubtful))}. If one is reported clear, delete its rows in Site details."
        )
    return Step(replace(document, findings=()), chosen.name, tuple(notes))


def next_horizon(settings: Settings, minute: float, extend: float) -> tuple[int, int]:
    """The period at which the next incident starts, and how many periods it has. Both are rounded up."""
    if not settings.start <= minute <= settings.end:
        raise InputError(
            f"Minute {minute:g} is outside the plan, which runs from {_moment(settings, settings.start)} "
            f"to {_moment(settings, settings.end)}."
        )
    period, most = first_period(settings, minute), _SETTING["periods"].maximum or math.inf
    longest = (most - settings.periods + period) * settings.period
    if not 0 <= extend <= longest:
        raise InputError(f"The plan can be extended by 0 to {longest:g} minutes, not by {extend:g}.")
    periods = settings.periods - period + math.ceil(round(extend / settings.period, 9))
    if periods == 0:
        raise InputError(
            f"No period is left after {_moment(settings, minute)}: the plan ends at "
            f"{_moment(settings, settings.end)}. Extend it, or choose an earlier time."
        )
    return period, periods


def refuse_other_plan(incident: Incident, plan: Plan, *, suggest_flags: bool = False) -> None:
    """Raises InputError unless the plan has orders, and was made from this incident."""
    if plan.model != "operational":
        raise InputError(
            "This plan is from the published model, whose teams are fractions with no orders. "
            "Solve with the operational model first."
        )
    if incident is plan.incident:
        return
    planned, given = (_what_bears(one) for one in (plan.incident, incident))
    if found := differences(planned, given):
        lines = [f"  {line}" for line in found[:_DIFFERENCES_SHOWN]]
        if len(found) > len(lines):
            lines.append(f"  and {len(found) - len(lines):,} more")
        remedy = "Use the incident as it was when solved, and enter new reports afterwards; or solve again."
        if suggest_flags and len(settings := changed_settings(planned, given)) == len(found):
            values = {column.header: getattr(planned.settings, column.key) for column in settings}
            flags = (f'--set "{name}={"" if n is None else value_text(n)}"' for name, n in values.items())
            remedy += f"\nIf the plan was solved with --set, give the same here: {' '.join(flags)}"
        raise InputError("\n".join(["The plan was made from other inputs. Changed since:", *lines, remedy]))


def _what_bears(incident: Incident) -> Incident:
    defaults = {key: getattr(Settings(), key) for key in _NO_BEARING}
    teams = tuple(replace(team, leader=None, contact=None) for team in incident.teams)
    return replace(incident, teams=teams, standing_orders=(), settings=replace(incident.settings, **defaults))


def _scenario_number(plan: Plan, name: str) -> int:
    names = [scenario.name for scenario in plan.incident.scenarios]
    if (found := Names(names).find(name)) is not None:
        return names.index(found)
    raise InputError(f"There is no scenario “{name}”. The scenarios are {listed(_quoted(names), 20)}.")


def _whereabouts(plan: Plan, minute: float) -> dict[str, Cells]:
    """Each team that has set out is At the place of its last order, from its arrival if that is to come."""
    arrays = plan.arrays
    teams: dict[str, Cells] = {}
    for roster, routes in zip(
        (arrays.sar, arrays.medical), routes_from_orders(arrays, plan.orders), strict=True
    ):
        number = {name: k for k, name in enumerate(roster.names)}
        for order in sorted(plan.orders, key=lambda order: order.start_minute):
            if order.team in number and order.start_minute < minute:
                k, arrival = number[order.team], order.end_minute
                if (
                    arrival >= arrays.settings.end
                ):  # a move that the horizon cuts short still takes its full time
                    here, _ = roster.whereabouts(k, routes[k])
                    arrival = (
                        order.start_minute
                        + roster.move[here, roster.places.index(order.place)] * arrays.settings.period
                    )
                on_the_way, until = (
                    order.activity == "move" and arrival > minute,
                    plan.incident.team_rows[order.team].available_until,
                )
                arrival = arrival if until is None else min(arrival, until)
                teams[order.team] = {"at": order.place} | (
                    {"available_from": float(arrival)} if on_the_way else {}
                )
    return teams


def _set_up(plan: Plan, scenario: int, period: int) -> set[str]:
    """The temporary CTSs that have had a team or a patient."""
    patients = (plan.arrivals + plan.walk_ins)[scenario, :, :, :period].sum(axis=(1, 2))
    used = (
        (patients > 1e-6)
        | (plan.arrays.cts_waiting.sum(axis=1) > 0)
        | plan.medical_teams[:, :period].any(axis=1)
    )
    staffed = {team.at for team in plan.incident.teams if team.type == "medical" and team.count}
    return {
        cts.name
        for cts, is_used in zip(plan.incident.ctss, used, strict=True)
        if cts.type == "temporary" and period > 0 and (is_used or cts.name in staffed)
    }


def _shown_as_clear(following: Incident) -> list[str]:
    """A 0 in Sites can't be lowered, so it can't clear the other scenarios as a correction does."""
    holding = {row.site for row in following.site_details if (row.casualties or 0) >= 0.5}
    return [site.name for site in following.sites if site.casualties == 0 and site.name in holding]


def _state(following: Incident, plan: Plan, scenario: int, period: int) -> str:
    def people(count: float) -> str:
        return f"{whole(count):,}"

    settings, name = following.settings, plan.incident.scenarios[scenario].name
    at_sites, at_ctss = (
        sum(place.waiting_red + place.waiting_yellow for place in places)
        for places in (following.sites, following.ctss)
    )
    return (
        f"The next incident runs from {span(settings, settings.start, settings.end)}, in "
        f"{counted(settings.periods, 'period')}. In “{isolated(name)}” the model "
        f"has {people(sum(site.casualties for site in following.sites))} still trapped by then, "
        f"{people(at_sites)} waiting at sites, {people(at_ctss)} at a CTS or on the way to one, and "
        f"{people(plan.treated[scenario, :, :, :period].sum())} treated, of whom "
        f"{people(plan.survivors_by_period[scenario, :, :period].sum())} survive. "
        "The next plan counts only those treated from then on."
    )


def _moment(settings: Settings, minute: float) -> str:
    return f"{clock(settings, minute)} (minute {minute:g})"


def _quoted(names: list[str]) -> list[str]:
    return [f"“{name}”" for name in names]
