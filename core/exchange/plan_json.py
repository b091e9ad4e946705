"""The JSON result, which is also the saved plan: it holds the incident and every decision."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from core.exchange.document_json import document_from_json, document_to_json
from core.exchange.files import read_file, write_atomically
from core.exchange.plan_rehearsal import (
    details_json,
    figures_json,
    read_rehearsal,
    read_send_to,
    send_to_json,
)
from core.exchange.plan_values import Damaged, number, numbers, part, plain
from core.incident.arrays import GROUPS, RED, YELLOW
from core.incident.records import Cts, Incident, Site
from core.incident.tables import InputError
from core.incident.validation import checked, to_document
from core.plan.dispatch import send_to
from core.plan.people import turned_away
from core.plan.result import Flows, Order, Outcome, Plan
from core.plan.summary import STATUSES
from core.plan.verify import violations

FORMAT = 1  # of the result. The incident inside it has a format of its own.
_FLOW_INDEXES = ("site", "cts", "group", "period")


def plan_to_json(plan: Plan) -> dict[str, Any]:
    incident = plan.incident
    counts = int if plan.model == "operational" else float
    result: dict[str, Any] = {
        "format": FORMAT,
        "model": plan.model,
        "status": plan.status,
        "failure": plan.failure or None,
        "rehearsal": plan.rehearsal and figures_json(plan.rehearsal),
        "objective": plan.objective,
        "bound": _finite(plan.bound),
        "gap": _finite(plan.gap),
        "seconds": round(plan.seconds, 3),
        "expected_survivors": plan.expected_survivors,
        "scenarios": {row.name: _scenario(plan, s) for s, row in enumerate(incident.scenarios)},
        "open_ctss": [cts.name for cts, used in zip(incident.ctss, plan.in_use, strict=True) if used],
        "sar_teams": _by_name(incident.sites, plan.sar_teams.astype(counts)),
        "medical_teams": _by_name(incident.ctss, plan.medical_teams.astype(counts)),
    }
    if plan.model == "operational":
        result["best_scores_exact"] = bool(plan.best_scores_exact)
        result["orders"] = [
            asdict(order) | {"start_minute": plain(order.start_minute), "end_minute": plain(order.end_minute)}
            for order in plan.orders
        ]
        result["send_to"] = send_to_json(send_to(plan))
        result["rehearsal_details"] = plan.rehearsal and details_json(plan.rehearsal)
    elif plan.stream_teams is not None:
        for g, group in enumerate(GROUPS):
            result[f"{group}_teams"] = _by_name(incident.ctss, plan.stream_teams[:, g])
    result["incident"] = document_to_json(to_document(incident))
    result["outcomes"] = [
        {
            "rescued": outcome.rescued.tolist(),
            "treated": outcome.treated.tolist(),
            "flows": {key: getattr(outcome.flows, key).tolist() for key in (*_FLOW_INDEXES, "people")},
        }
        for outcome in plan.outcomes
    ]
    return result


def write_plan_json(plan: Plan, path: Path) -> None:
    """A key to a line, so that the figures can be read at the head of the file."""
    lines = (
        f'  "{key}": {json.dumps(value, ensure_ascii=False, allow_nan=False)}'
        for key, value in plan_to_json(plan).items()
    )
    write_atomically(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode())


def _finite(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else float(value)


def _by_name(places: Iterable[Site | Cts], teams: np.ndarray) -> dict[str, list[float]]:
    return {place.name: row for place, row in zip(places, teams.tolist(), strict=True)}


def _scenario(plan: Plan, s: int) -> dict[str, float | None]:
    figures = {
        "survivors": plan.survivors[s],
        "red_survivors": plan.survivors_by_period[s, RED].sum(),
        "yellow_survivors": plan.survivors_by_period[s, YELLOW].sum(),
        "rescued": plan.rescued[s].sum(),
        "treated": plan.treated[s].sum(),
        "untreated": plan.untreated[s],
        "trapped": plan.trapped[s, :, -1].sum(),
        "turned_away": turned_away(plan)[s],
    }
    if plan.model == "operational":
        figures["score"] = plan.scores[s]
        figures["best_score"] = None if plan.best_scores is None else plan.best_scores[s]
    else:
        figures["withheld"] = None if plan.withheld is None else plan.withheld[s]
    return {key: _finite(value) for key, value in figures.items()}


def read_plan_json(path: Path) -> Plan:
    """Raises InputError unless the file holds a whole plan that passes the check."""
    path = Path(path)
    content = read_file(path)
    try:
        return plan_from_json(_parsed(content))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        if b'"format"' in content[:100]:
            raise InputError("The saved plan is damaged: the file is cut short or garbled.") from None
        return None


def plan_from_json(data: Any) -> Plan:
    if not isinstance(data, dict) or "format" not in data or data.keys().isdisjoint({"model", "incident"}):
        raise InputError("It is not a plan saved by First Hours.")
    version = data["format"]
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"The plan was saved by a newer First Hours (format {version}; this one reads format {FORMAT}). "
            "Update First Hours to open it."
        )
    try:
        if version != FORMAT:
            raise Damaged("its format is not a known version.")
        plan = _plan(data, _incident(part(data, "incident", dict)))
        _check(plan, data)
    except Damaged as fault:
        raise InputError(f"The saved plan is damaged: {fault}") from None
    return plan


def _incident(data: dict[str, Any]) -> Incident:
    try:
        return checked(document_from_json(data))
    except InputError as error:
        raise InputError(f"The incident in the saved plan can't be used. {error.problems[0]}") from None


def _teams(data: Any, key: str, places: tuple[Site | Cts, ...], periods: int) -> np.ndarray:
    teams = part(data, key, dict)
    return numbers([teams.get(place.name) for place in places], key, len(places), periods)


def _per_scenario(data: Any, key: str, incident: Incident) -> np.ndarray | None:
    scenarios = part(data, "scenarios", dict)
    values = [part(part(scenarios, scenario.name), key) for scenario in incident.scenarios]
    return None if all(value is None for value in values) else numbers(values, key, len(values))


def _outcome(data: Any, sites: int, ctss: int, periods: int) -> Outcome:
    flows = part(data, "flows", dict)
    people = part(flows, "people", list)
    indexes = {}
    for key, size in zip(_FLOW_INDEXES, (sites, ctss, len(GROUPS), periods), strict=True):
        index = numbers(part(flows, key), key, len(people))
        if not np.isin(index, np.arange(size)).all():
            raise Damaged(f"a flow has a “{key}” that its incident lacks.")
        indexes[key] = index.astype(int)
    return Outcome(
        rescued=numbers(part(data, "rescued"), "rescued", sites, periods),
        flows=Flows(**indexes, people=numbers(people, "people", len(people))),
        treated=numbers(part(data, "treated"), "treated", ctss, len(GROUPS), periods),
    )


def _order(data: Any, incident: Incident, places: dict[str, set[str]]) -> Order:
    team, place, activity = (part(data, key, str) for key in ("team", "place", "activity"))
    row = incident.team_rows.get(team)
    if row is None or place not in places.get(row.type, ()) or activity not in ("work", "move"):
        raise Damaged(f"the order “{team}: {activity}, {place}” doesn't fit its incident.")
    return Order(team, place, activity, number(data, "start_minute"), number(data, "end_minute"))


def _plan(data: dict[str, Any], incident: Incident) -> Plan:
    sites, ctss, periods = incident.sites, incident.ctss, incident.settings.periods
    outcomes, in_use = part(data, "outcomes", list), part(data, "open_ctss", list)
    if len(outcomes) != len(incident.scenarios):
        raise Damaged("“outcomes” doesn't have one entry for each scenario.")
    if part(data, "status") not in STATUSES or part(data, "model") != incident.settings.model:
        raise Damaged("its status or model is wrong.")
    teams = [_teams(data, "sar_teams", sites, periods), _teams(data, "medical_teams", ctss, periods)]
    of_model: dict[str, Any]
    if incident.settings.model == "operational":
        if any((counts % 1).any() for counts in teams):
            raise Damaged("it has fractions of a team.")
        teams = [counts.astype(int) for counts in teams]
        places = {"SAR": {site.name for site in sites}, "medical": {cts.name for cts in ctss}}
        of_model = {
            "orders": tuple(_order(order, incident, places) for order in part(data, "orders", list)),
            "best_scores": _per_scenario(data, "best_score", incident),
            "best_scores_exact": part(data, "best_scores_exact", bool),
            "send_to": read_send_to(data, incident),
            "rehearsal": read_rehearsal(data, incident),
        }
    else:
        streams = [_teams(data, f"{group}_teams", ctss, periods) for group in GROUPS]
        of_model = {
            "stream_teams": np.stack(streams, axis=1),
            "withheld": _per_scenario(data, "withheld", incident),
        }
    return Plan(
        incident,
        sar_teams=teams[0],
        medical_teams=teams[1],
        in_use=np.array([cts.name in in_use for cts in ctss]),
        outcomes=tuple(_outcome(outcome, len(sites), len(ctss), periods) for outcome in outcomes),
        status=data["status"],
        bound=None if part(data, "bound") is None else number(data, "bound"),
        seconds=number(data, "seconds"),
        failure=part(data, "failure", str) if data.get("failure") else "",
        **of_model,
    )


def _check(plan: Plan, data: dict[str, Any]) -> None:
    if faults := violations(plan):
        raise Damaged(f"it breaks the rules of its own incident. {faults[0]}")
    for key in ("expected_survivors", "objective"):
        if not math.isclose(number(data, key), getattr(plan, key), rel_tol=1e-6, abs_tol=1e-6):
            raise Damaged(f"“{key}” doesn't follow from its decisions.")
    if plan.bound is not None and plan.bound < plan.objective - 1e-3 * (1 + abs(plan.objective)):
        raise Damaged("its “bound” lies below its own objective.")
