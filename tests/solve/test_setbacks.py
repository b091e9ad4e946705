"""What the search does when a step fails, lies, or won't end."""

import threading
from pathlib import Path

import highspy
import pytest

from core import stragglers
from core.control import Control
from core.exchange.workbook import read_workbook
from core.incident.validation import checked
from core.plan.verify import violations
from core.solve import operational, search
from core.solve.relaxation.lagrangian import Lagrangian
from tests.incidents import village, with_settings
from tests.solve.plain import whole_team_optimum


def case(name):
    incident = checked(read_workbook(Path(__file__).parents[1] / "cases" / f"{name}.xlsx"))
    return with_settings(incident, time_limit=600)


@pytest.mark.parametrize(
    ("step", "error", "cause"),
    [
        ("core.model.matrix.compile_model", MemoryError(), "not enough memory"),
        ("core.solve.relaxation.best_scores.BestScore.refine", MemoryError(), "not enough memory"),
        ("core.solve.operational.best_outcomes", RuntimeError("HiGHS ended"), "RuntimeError: HiGHS ended"),
        ("core.solve.search.rehearsed", MemoryError(), "not enough memory"),
    ],
)
def test_whatever_fails_the_last_checked_plan_is_kept_with_the_cause(monkeypatch, step, error, cause):
    def fail(*_):
        raise error

    monkeypatch.setattr(step, fail)
    monkeypatch.setattr(search, "_last_model", [])
    monkeypatch.setattr(search, "_cause", search.cause_of_failure)
    reports = []
    plan = search.solve(village(), control=Control(reports.append))
    assert cause in plan.failure
    assert (plan.status, violations(plan)) == ("stopped", [])
    assert (
        plan.expected_survivors
        >= [report.plan for report in reports if report.plan][-1].expected_survivors - 1e-6
    )


def test_a_bound_below_a_plan_is_dropped_and_logged(monkeypatch, caplog):
    true = Lagrangian.bound
    monkeypatch.setattr(Lagrangian, "bound", lambda *arguments: true(*arguments) / 2)
    reports = []
    plan = search.solve(village(), control=Control(reports.append), rehearse=False)
    best = whole_team_optimum(village())
    assert "lies below a plan" in caplog.text
    for shown in [plan, *(report.plan for report in reports if report.plan)]:
        assert shown.bound is None or shown.bound >= best - 1e-6


def test_a_scenario_that_cannot_happen_suits_the_method_for_large_incidents(monkeypatch):
    for size in ("_SMALL", "_MID", "_LARGE"):
        monkeypatch.setattr(operational, size, 0)
    incident = with_settings(case("probability-0-crash"), gap=1e-4)
    plan = search.solve(incident, rehearse=False)
    assert plan.objective == pytest.approx(whole_team_optimum(incident), rel=0.01)


def test_a_gap_that_half_a_cts_leaves_open_is_closed():
    plan = search.solve(case("optimal-but-21pct-gap"), rehearse=False)
    assert (plan.status, plan.objective) == ("within_gap", pytest.approx(59.39, rel=0.005))


def test_stop_does_not_wait_for_highs_to_call_back(monkeypatch):
    run, deaf, released = highspy.Highs.run, threading.Event(), threading.Event()

    def without_calling_back(solver):
        if threading.current_thread().name == stragglers.THREAD_NAME:
            deaf.set()
            released.wait(60)
        return run(solver)

    monkeypatch.setattr(highspy.Highs, "run", without_calling_back)
    try:
        plan = search.solve(
            with_settings(case("every-column"), gap=0), control=Control(stop_requested=deaf.is_set)
        )
        assert stragglers.any_left()
    finally:
        released.set()
    assert (plan.status, violations(plan)) == ("stopped", [])
