from dataclasses import replace
from functools import cache

import openpyxl
import pytest

from core.control import Control
from core.exchange.workbook import read_workbook
from core.incident.records import (
    Cts,
    Incident,
    Link,
    Scenario,
    Settings,
    Site,
    SiteDetail,
    SurvivalPoint,
    Team,
)
from core.incident.validation import checked
from core.plan.verify import violations
from core.study.sweep import grid, sweep
from core.study.workbooks import write_sweep_workbook
from tests.incidents import with_settings


def fork():
    """One team, one period. North saves 10 or nobody; South saves 6 either way. Everyone treated lives.

    North expects 7 with a worst regret of 6; South expects 6 with a worst regret of 4.
    """
    return Incident(
        sites=(Site("North", 10, 20), Site("South", 6, 12)),
        ctss=(Cts("Hospital", "existing", 100, 100),),
        teams=(Team("Rescue", "SAR"), Team("Medics", "medical")),
        scenarios=(
            Scenario("=1+1", 0.7, 0.5, survival_curve="Sure"),
            Scenario("North is empty", 0.3, 0.5, survival_curve="Sure"),
        ),
        links=(Link("North", "Hospital", travel=1), Link("South", "Hospital", travel=1)),
        site_details=(SiteDetail("North", "North is empty", casualties=0),),
        survival=(SurvivalPoint("Sure", 0, 1, 1),),
        settings=Settings(periods=1, team_move=0, regret_weight=0),
    )


@cache
def fork_swept():
    return sweep(fork(), control=Control())


@pytest.fixture
def swept():
    return fork_swept()


def test_a_heavier_regret_weight_trades_survivors_for_regret(swept):
    points = {point.weights: point for point in swept.points}
    assert len(points) == 9
    assert points[0, 0.5].figures == ["7.0", "6.0", "3.5"]
    assert points[2, 0.5].figures == ["6.0", "4.0", "3.0"]
    assert not any(violations(point.plan) for point in swept.points)
    assert points[0, 0.5].plan.incident == fork()


def test_the_published_model_takes_the_papers_grid_and_has_regrets_too():
    result = sweep(with_settings(fork(), model="published"), control=Control())
    assert [point.weights for point in result.points] == [(a, b) for a in (1, 10, 100) for b in (1, 10, 100)]
    for point in result.points:  # known beforehand, the team is shared 10 to 6, or all in the South
        assert point.worst_regret == pytest.approx(max([8.5, 6] - point.plan.survivors), abs=0.05)


def test_the_incidents_own_weights_are_tried_first():
    weights = grid(Settings(regret_weight=0.7))
    assert (weights[0], len(weights)) == ((0.7, 0.5), 10)


def test_stop_keeps_the_finished_points():
    reports = []
    result = sweep(fork(), control=Control(reports.append, lambda: len(reports) >= 3))
    assert [report.fraction for report in reports] == [0, 1 / 9, 2 / 9]
    assert len(result.points) == 2
    assert result.caveat.startswith("2 of 9 plans")


def test_a_sweep_fits_its_incident_whatever_the_weights(swept):
    assert swept.fits(with_settings(fork(), regret_weight=2, fairness_weight=1))
    assert not swept.fits(with_settings(fork(), model="published"))
    assert not swept.fits(replace(fork(), sites=fork().sites[::-1]))
    assert not swept.fits(None)


def test_the_workbook_has_the_points_the_charts_and_the_incident(swept, tmp_path):
    path = tmp_path / "sweep.xlsx"
    write_sweep_workbook(swept, path)
    sheet = openpyxl.load_workbook(path)["Sensitivity"]
    headers, first, *rest = list(sheet.values)[3:]
    assert headers[:3] == ("Regret weight", "Fairness weight", "Ideal survivors")
    assert headers[-2] == "Survivors: =1+1"
    assert first[:5] == pytest.approx((0, 0, 7, 6, 3.5), abs=0.02)
    assert (len(rest), len(sheet._charts)) == (8, 2)
    assert checked(read_workbook(path)) == fork()
