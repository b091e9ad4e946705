"""Moves by road, gear, room, shifts and beds."""

import math
from dataclasses import replace
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from pyomo.contrib.solver.solvers.highs import Highs as PyomoHighs
from pyomo.core import Binary, ConstraintList, Var

from core.incident.arrays import resolve
from core.incident.records import Cts, Site, Team
from core.incident.travel import distances_km
from core.model.assembly import extensive_form
from core.model.matrix import compile_model
from core.plan.result import Order
from core.plan.verify import violations
from core.solve.search import solve
from tests.incidents import with_settings
from tests.model.cases import FAR_APART, incident
from tests.solve.plain import best_scores, optimum, whole_team_optimum
from tests.solve.strategies import real_incidents


def team_by_team(case, best):
    """The optimum by plain Pyomo, with the rules for teams stated afresh, a binary for each team's post."""
    model, rules = extensive_form(resolve(case), best), case.settings
    model.del_component(model.routes)
    slowed = 1 + rules.damage_delay * sum(s.probability * s.road_damage for s in case.scenarios)

    def move(origin, place):
        km = distances_km([origin], [place])[0, 0]
        drive = (
            0 if rules.team_travel == "fixed" or math.isnan(km) else km * rules.detour / rules.road_speed * 60
        )
        return math.ceil((rules.team_move + drive * slowed) / rules.period - 1e-9)

    model.rules, periods = ConstraintList(), range(rules.periods)
    for kind, places, counts in (
        ("SAR", case.sites, model.teams.sar),
        ("medical", case.ctss, model.teams.medical),
    ):
        teams, numbers = [row for row in case.team_rows.values() if row.type == kind], range(len(places))
        model.add_component(kind, works := Var(range(len(teams)), numbers, periods, within=Binary))
        counts.headcount.deactivate()
        counts.beginning.deactivate()
        for p, t in product(numbers, periods):
            counts.at_work[p, t].bounds = 0, places[p].max_teams
            model.rules.add(counts.at_work[p, t] == sum(works[k, p, t] for k in range(len(teams))))
        for k, team in enumerate(teams):
            until = math.inf if team.available_until is None else team.available_until
            shift = [t for t in periods if team.available_from <= rules.minute(t) < until]
            origin = next((place for place in places if place.name == team.at), team)
            busy = [sum(works[k, p, t] for p in numbers) for t in periods]
            for (p, place), t in product(enumerate(places), periods):
                if t not in shift or (getattr(place, "needs_heavy_gear", False) and not team.heavy_gear):
                    works[k, p, t].fix(0)
                elif team.stays:
                    works[k, p, t].fix(int(place is origin))
                elif t < shift[0] + move(origin, place) and (place, t) != (origin, shift[0]):
                    model.rules.add(works[k, p, t] <= sum(busy[:t]))
            for t in periods:
                model.rules.add(busy[t] <= 1)
            for (t, later), p, q in product(combinations(periods, 2), numbers, numbers):
                if later - t - 1 < move(places[p], places[q]) and (p, t + 1) != (q, later):
                    model.rules.add(works[k, p, t] + works[k, q, later] <= 1 + sum(busy[t + 1 : later]))
    return PyomoHighs().solve(model, rel_gap=1e-7, threads=1).incumbent_objective


@settings(max_examples=15)
@given(real_incidents)
def test_the_model_and_the_search_agree_with_the_rules_stated_team_by_team(case):
    best = best_scores(compile_model(resolve(case)))
    expected = team_by_team(case, best)
    assert whole_team_optimum(case) == pytest.approx(expected, abs=1e-4)
    assert solve(with_settings(case, gap=0), rehearse=False).objective == pytest.approx(
        expected, abs=2e-3 * best.max() + 1e-4
    )


@settings(max_examples=15)
@given(real_incidents)
def test_zones_never_cut_off_the_optimum(case):
    model = compile_model(resolve(case), most_moves=1)
    relaxed = optimum(model.with_best_scores(best_scores(model)).lp, model.integer)
    assert relaxed >= whole_team_optimum(case) - 1e-5


def test_a_move_takes_its_drive():
    assert [order for order in solve(FAR_APART).orders if order.team == "Dig"] == [
        Order("Dig", "A", "work", 0, 60),
        Order("Dig", "B", "move", 60, 120),
        Order("Dig", "B", "work", 120, 180),
    ]


TWO_SITES = Site("A", 100, 10), Site("B", 100, 2)
MEDICS = Team("Med", "medical")
RULES = {
    "without the time to get there": (with_settings(FAR_APART, team_travel="fixed"), FAR_APART, 10.5),
    "needs heavy gear": (
        incident(sites=TWO_SITES),
        incident(sites=(replace(TWO_SITES[0], needs_heavy_gear=True), TWO_SITES[1])),
        0.75 * 4,
    ),
    "more teams than it has room for": (
        incident(sites=TWO_SITES, teams=(Team("Dig", "SAR", 2), MEDICS)),
        incident(
            sites=(replace(TWO_SITES[0], max_teams=1), TWO_SITES[1]), teams=(Team("Dig", "SAR", 2), MEDICS)
        ),
        0.75 * 24,
    ),
    "when it is not free": (incident(), incident(teams=(Team("Dig", "SAR", available_until=1), MEDICS)), 7.5),
    "more ambulances than there are": (
        incident(teams=(Team("Dig", "SAR"), MEDICS, Team("Van", "ambulance"))),
        incident(teams=(Team("Dig", "SAR"), MEDICS, Team("Van", "ambulance", available_until=60))),
        7.5,
    ),
    "no bed left": (incident(), incident(ctss=(Cts("H", "existing", 100, 100, free_beds=4),)), 4),
}


@pytest.mark.parametrize("fault", RULES)
def test_each_rule_binds_and_the_check_knows_it(fault):
    without, ruled, expected = RULES[fault]
    assert solve(ruled).objective == pytest.approx(expected)
    assert any(fault in found for found in violations(replace(solve(without), incident=ruled)))


@pytest.mark.parametrize("fault", RULES)
def test_the_published_model_ignores_each_rule(fault):
    without, ruled = (solve(with_settings(case, model="published")) for case in RULES[fault][:2])
    assert ruled.objective == pytest.approx(without.objective)
