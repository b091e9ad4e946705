"""The solves that the study makes on each random incident, and what it keeps of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from core.control import Control
from core.plan.result import Plan
from core.solve.search import evaluate
from core.study.generate import random_incident
from core.study.sweep import PAPER_WEIGHTS, solve_fully
from core.study.variants import average_scenario, with_settings

UNPENALISED, STOCHASTIC, ROBUST = (0, 0), (0, 10), (10, 10)  # λ and ω
MOST_INSTANCES = 1000
_TIME_LIMIT = 3600  # far beyond need, so that results don't depend on the machine

Figures = dict[str, float | str | None]


@dataclass(frozen=True)
class Trial:
    sites: int
    seed: int
    model: str
    variance_weight: float | None = None
    quota_weight: float | None = None


def trials(sizes: Iterable[int], instances: int) -> list[Trial]:
    """Seed by seed, so that an interrupted study has covered every size alike. Long solves go first."""
    result = []
    for seed, sites in product(range(1, instances + 1), sorted(set(sizes), reverse=True)):
        result.append(Trial(sites, seed, "operational"))
        for weights in (*product(PAPER_WEIGHTS, PAPER_WEIGHTS), STOCHASTIC, UNPENALISED):
            result.append(Trial(sites, seed, "published", *weights))
    return result


def perform(trial: Trial, *, control: Control) -> Figures:

    incident = with_settings(
        random_incident(trial.sites, trial.seed), model=trial.model, time_limit=_TIME_LIMIT
    )
    if trial.model == "published":
        incident = with_settings(
            incident, variance_weight=trial.variance_weight, quota_weight=trial.quota_weight
        )
        plan = solve_fully(incident, control)
        withheld = None if plan.withheld is None else float(plan.arrays.probability @ plan.withheld)
        return _figures(plan) | {"withheld": withheld}

    plan = solve_fully(incident, control)
    orders = solve_fully(average_scenario(incident), control).orders
    average = evaluate(incident, orders, best_scores=plan.best_scores, control=control.part())
    return _figures(plan) | {
        "worst_regret": plan.worst_regret,
        "average_expected_survivors": average.expected_survivors,
        "average_worst_regret": average.worst_regret,
    }


def _figures(plan: Plan) -> Figures:
    return {
        "status": plan.status,
        "seconds": round(plan.seconds, 2),
        "objective": plan.objective,
        "bound": plan.bound,
        "expected_survivors": plan.expected_survivors,
        "fewest_survivors": float(plan.survivors.min()),
        "most_survivors": float(plan.survivors.max()),
    }
