from dataclasses import replace

import pytest
from hypothesis import given, settings

from core.control import Control
from core.decide import gains, limits
from core.decide.advance import advance
from core.decide.overrule import keep_team
from core.incident.records import Cts, Site, Team
from core.incident.tables import InputError
from core.incident.validation import checked, errors_in, to_document
from core.plan.orders import orders_from_routes
from core.plan.rule_of_thumb import rule_routes
from core.plan.verify import violations
from core.solve.search import evaluate, solve
from tests.incidents import with_settings
from tests.model.cases import FAR_APART, incident
from tests.solve.strategies import real_incidents

FEW_BEDS = incident(ctss=(Cts("H", "existing", 100, 100, free_beds=12),))
CONCRETE = incident(sites=(Site("A", 100, 2), Site("B", 100, 10, needs_heavy_gear=True)))


def advanced(case, minute):
    return checked(advance(to_document(case), solve(case), minute, "S").document)


def test_advance_uses_up_beds():
    plan = solve(FEW_BEDS)
    assert advanced(FEW_BEDS, 60).ctss[0].free_beds == pytest.approx(
        12 - plan.treated[..., 0].sum(), abs=0.01
    )


def test_advance_leaves_a_team_on_its_way_for_the_whole_of_its_drive():
    case = with_settings(FAR_APART, period=20, periods=9)  # 29 minutes' drive is two periods
    team = advanced(case, 80).team_rows["Dig"]
    assert (team.at, team.available_from) == ("B", 100)


def test_a_team_that_is_kept_somewhere_drives_there_first():
    team = checked(keep_team(to_document(FAR_APART), "Dig", "B")).team_rows["Dig"]
    assert (team.at, team.stays, team.available_from) == ("B", True, 60)


def test_a_team_cannot_be_kept_without_the_gear_or_after_its_shift():
    with pytest.raises(InputError, match="needs heavy gear"):
        keep_team(to_document(CONCRETE), "Dig", "B")
    tired = replace(
        FAR_APART, teams=(replace(FAR_APART.teams[0], available_until=60), Team("Med", "medical"))
    )
    with pytest.raises(InputError, match="before its shift ends"):
        keep_team(to_document(tired), "Dig", "B")


def test_advice_tells_a_team_with_heavy_gear_from_one_without():
    found = {
        gain.request: gain.clear for gain in gains.measure_gains(solve(CONCRETE), control=Control()).gains
    }
    # It frees 2 or 10 an hour for two hours, and three in four of them survive, but for the last to be begun.
    assert 0.75 * 2 < found["One more SAR team"] < 0.75 * 4
    assert found["One more SAR team with heavy gear"] == pytest.approx(0.75 * 20, rel=0.25)


def test_advice_names_the_beds():
    plan = solve(FEW_BEDS)
    assert "no bed is left" in " ".join(limits.sentences(plan, limits.limits(plan)))
    found = {gain.request: gain for gain in gains.measure_gains(plan, control=Control()).gains}
    assert 0.5 * 5 < found["10 more beds at H"].clear <= 10


@settings(max_examples=20)
@given(real_incidents)
def test_the_rule_of_thumb_the_advice_and_advance_obey_the_rules(case):
    plan = solve(case, rehearse=False)
    sar, medical, in_use = rule_routes(plan.arrays)
    rule = evaluate(
        case, orders_from_routes(plan.arrays, sar, medical), in_use=in_use, best_scores=plan.best_scores
    )
    assert rule.objective <= plan.bound + 1e-6
    for option in gains.options(plan):
        for trial in option.candidates[-1:]:
            assert violations(evaluate(trial.incident, trial.orders, in_use=plan.in_use)) == []
    if not errors_in(document := to_document(case)):
        middle = case.settings.minute(case.settings.periods // 2)
        following = checked(advance(document, plan, middle, "W0", case.settings.period).document)
        assert following.settings.start == middle
