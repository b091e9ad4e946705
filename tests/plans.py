"""Plans for the tests of everything that shows one."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.incident.records import (
    Cts,
    CtsDetail,
    Incident,
    Link,
    Scenario,
    Settings,
    Site,
    SurvivalPoint,
    Team,
)
from core.plan.rehearsed import Rehearsal, SendTo, Survivors
from core.plan.result import Flows, Order, Outcome, Plan
from core.plan.verify import verified
from core.rehearsal.rehearse import rehearse
from tests.incidents import village, with_settings

MARKUP, FORMULA, PERSIAN, KOREAN = "<b>x</b> & co", "=1+1", "بیمارستان امام", "서울 병원"


@cache
def by_hand():
    """One SAR team frees 10 and 5 at the first site, moves, and frees 4 at the second. A fifth are red.

    In Calm all 19 go to Near: 3.8·0.5 + 15.2·0.9 = 15.58 survivors. In Rough, the road from the first site
    to Near is blocked, and its 15 go to the Korean CTS. The second site's 4 stay there, so 12.3 survive.
    Nobody staffs the Persian CTS, which is the nearest, and the 3 who walk in to Shut find it closed.
    """
    incident = Incident(
        sites=(Site(FORMULA, 15, 20, 40.0, 29.0), Site(MARKUP, 100, 8, 40.01, 29.03)),
        ctss=(
            Cts("Near", "existing", 60, 60, 40.0, 29.01),
            Cts(KOREAN, "existing", 60, 60, 40.02, 29.01),
            Cts(PERSIAN, "temporary", 60, 60, 40.001, 29.001),
            Cts("Shut", "existing", 60, 60, 40.0, 29.002),
        ),
        teams=(
            Team("İtfaiye", "SAR", at=FORMULA, leader="=SUM(A1)", contact="<ch 4>"),
            Team("Staff", "medical", at="Near", stays=True),
            Team("Ward", "medical", at=KOREAN, stays=True),
            Team("Reserve", "medical", available_from=60),
            Team("Van", "ambulance", 9),
        ),
        scenarios=(
            Scenario("Calm", 0.75, 0.2, survival_curve="Flat"),
            Scenario("Rough", 0.25, 0.2, survival_curve="Flat"),
        ),
        links=(Link(FORMULA, "Near", "Rough", damage=0.9),),
        cts_details=(CtsDetail("Shut", open=False), CtsDetail("Shut", "Rough", yellow_walk_ins=1.5)),
        survival=(SurvivalPoint("Flat", 0, 0.5, 0.9),),
        settings=Settings(name="Quake & <i>tide</i>", incident_time="2027-02-06 23:00", periods=4),
    )
    rescued = np.array([[10.0, 5, 0, 0], [0, 0, 0, 4]])

    def outcome(*trips):
        rows = [
            (i, j, g, t, rescued[i, t] * share) for i, j, t in trips for g, share in enumerate((0.2, 0.8))
        ]
        flows, treated = Flows(*map(np.array, zip(*rows, strict=True))), np.zeros((4, 2, 4))
        treated[flows.cts, flows.group, flows.period] = flows.people
        return Outcome(rescued, flows, treated)

    plan = Plan(
        incident,
        sar_teams=np.array([[1, 1, 0, 0], [0, 0, 0, 1]]),
        medical_teams=np.array([[1] * 4, [1] * 4, [0] * 4, [0] * 4]),
        in_use=np.ones(4, dtype=bool),
        outcomes=(outcome((0, 0, 0), (0, 0, 1), (1, 0, 3)), outcome((0, 1, 0), (0, 1, 1))),
        status="time_limit",
        bound=14.0,
        orders=(
            Order("İtfaiye", FORMULA, "work", 0, 60),
            Order("İtfaiye", MARKUP, "move", 60, 90),
            Order("İtfaiye", MARKUP, "work", 90, 120),
            Order("Staff", "Near", "work", 0, 120),
            Order("Ward", KOREAN, "work", 0, 120),
        ),
        best_scores=np.array([16.0, 14.0]),
    )
    return verified(plan)


def rehearsal(orders_only=12.0, with_radio=14.0, no_plan=8.0, no_plan_with_radio=10.0, complete=True):
    """Made up, for `by_hand`. Calm has 1.1 of each figure and Rough 0.7, and a quarter are red."""
    shape = np.multiply.outer(np.outer([1.1, 0.7], [0.25, 0.75]), [0.5, 0.25, 0.25, 0])
    ways = (
        Survivors(people, 0.4, 0.5 * people, 1.5 * people, people * shape)
        for people in (orders_only, with_radio, no_plan, no_plan_with_radio)
    )
    arrivals = np.zeros((2, 4, 2, 4))
    arrivals[0, 0, :, 1] = 4, 8
    return Rehearsal(*ways, days=200, complete=complete, gain_margins=(0.5, 0.5), arrivals=arrivals)


@cache
def rehearsed(**figures):
    """`by_hand`, with made-up orders to send and a made-up rehearsal."""
    send_to = (
        *(SendTo(FORMULA, group, 0, 60, (("Near", 2), (KOREAN, 1)), PERSIAN) for group in ("red", "yellow")),
        SendTo(MARKUP, "red", 60, 120, ((KOREAN, 1),), None),
        SendTo(MARKUP, "yellow", 0, 120, (("Near", 1),), KOREAN),
    )
    return replace(by_hand(), send_to=send_to, rehearsal=rehearsal(**figures))


@cache
def real_teams():
    """The orders of `rehearsed`, from a base and by road, with heavy gear, room, a shift's end and beds."""
    plan = rehearsed()
    (first, second), (near, *ctss), (_, staff, *teams) = (
        getattr(plan.incident, table) for table in ("sites", "ctss", "teams")
    )
    incident = replace(
        with_settings(plan.incident, team_travel="by road", team_move=15, coordinator_contact="VHF 7"),
        sites=(first, replace(second, needs_heavy_gear=True, max_teams=2)),
        ctss=(replace(near, free_beds=40), *ctss),
        teams=(
            replace(plan.incident.teams[0], heavy_gear=True),
            Team("Dogs", "SAR", latitude=40.1, longitude=29.1, available_until=90),
            staff,
            *teams,
        ),
    )
    return replace(plan, incident=incident)


def _unusual():
    usual = village()
    nowhere = {"latitude": None, "longitude": None}
    return {
        "usual": usual,
        "no teams": replace(usual, teams=(Team("Van", "ambulance", 0),)),
        "no coordinates": replace(
            usual,
            sites=tuple(replace(site, **nowhere) for site in usual.sites),
            ctss=tuple(replace(cts, **nowhere) for cts in usual.ctss),
            links=(Link("Mill", "Clinic", travel=5),),
        ),
        "no casualties": replace(
            usual,
            sites=tuple(replace(site, casualties=0, waiting_red=0) for site in usual.sites),
            ctss=tuple(replace(cts, waiting_yellow=0) for cts in usual.ctss),
        ),
        "one period": with_settings(usual, periods=1, incident_time=None, name=None),
        "published": with_settings(usual, model="published"),
    }


UNUSUAL = _unusual()


@cache
def solved(name):
    from core.solve.search import solve

    return rehearse(solve(with_settings(UNUSUAL[name], gap=0.05)))
