"""Values from a separate implementation of both models."""

import json
from pathlib import Path

import pytest

from core.exchange.workbook import read_workbook
from core.incident.validation import checked
from core.solve.search import solve
from tests.incidents import with_settings


@pytest.fixture
def case(request):
    """The small made-up cases are in tests/cases, and the others in ../shared."""

    def read(name):
        folder = Path(__file__).parents[1] / "cases"
        if not (folder / f"{name}.xlsx").exists():
            folder = request.getfixturevalue("shared") / "cases"
        reference = json.loads((folder / "reference.json").read_text(encoding="utf-8"))
        return checked(read_workbook(folder / f"{name}.xlsx")), reference[name]

    return read


@pytest.mark.parametrize("name", ["tiny", "every-column", "paper-05"])
def test_the_proven_optimum_is_reached(case, name):
    incident, reference = case(name)
    plan = solve(incident)
    assert plan.objective == pytest.approx(reference["optimum"], rel=2e-3)
    assert plan.best_scores == pytest.approx(reference["best_scores"], rel=1e-3)
    assert plan.bound >= reference["optimum"] - 1e-3


def test_real_teams_reach_their_proven_optimum(case):
    incident, reference = case("two-banks")
    plan = solve(with_settings(incident, gap=2e-3))
    assert plan.objective == pytest.approx(reference["optimum"], rel=2e-3)
    assert plan.bound >= reference["optimum"] - 1e-3


@pytest.mark.parametrize("name", ["tiny", "every-column", "paper-05"])
@pytest.mark.parametrize(("variance", "quota"), [(0, 0), (0, 10), (10, 10)])
def test_the_published_values_are_met(case, name, variance, quota):
    incident, reference = case(name)
    plan = solve(with_settings(incident, model="published", variance_weight=variance, quota_weight=quota))
    assert plan.objective == pytest.approx(
        reference["published"][f"lambda={variance},omega={quota}"], rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "key", "share"), [("istanbul-11", "relaxation", 0.985), ("istanbul-small-sites", "greedy", 1.03)]
)
def test_real_districts(case, name, key, share):
    incident, reference = case(name)
    plan = solve(with_settings(incident, time_limit=600))
    assert plan.objective >= share * reference[key]
    assert plan.best_scores == pytest.approx(reference["best_scores"], rel=1e-3)
