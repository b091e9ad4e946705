"""What a scenario scores, and how the scenarios combine into one objective."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import Block, NonNegativeReals, Objective, Var, maximize, quicksum

from core.incident.arrays import RED, YELLOW, Arrays
from core.model.scenario import Scenario


def _weighted_treated(scenario: Scenario, name: str, weights: np.ndarray) -> Any:
    """Σ weights[s,g,t]·treated[j,g,t]"""
    weight = scenario.parameter(name, weights)
    return quicksum(weight[g, t] * treated for (_, g, t), treated in scenario.block.treated.items())


def _yellow_excess(arrays: Arrays) -> np.ndarray:
    """[scenario, group, period] the weights of γ̄·yellow − (1 − γ̄)·red."""
    weights = np.empty(arrays.survival.shape)
    weights[:, YELLOW], weights[:, RED] = (
        arrays.overall_red_share[:, None],
        arrays.overall_red_share[:, None] - 1,
    )
    return weights


def add_regret(block: Block, arrays: Arrays) -> None:
    """Maximise Σ p·V − Regret weight·regret. The scenarios bring their own V."""
    block.regret = Var()
    block.value = Objective(expr=-arrays.settings.regret_weight * block.regret, sense=maximize)


def add_score(scenario: Scenario, regret: Var, best_scores: np.ndarray) -> None:
    """V = Z − Fairness weight·unfairness"""
    block, arrays = scenario.block, scenario.arrays
    block.unfairness = Var(within=NonNegativeReals)
    score = (
        _weighted_treated(scenario, "survival", arrays.survival)
        - arrays.settings.fairness_weight * block.unfairness
    )
    block.value = Objective(expr=score, sense=maximize)
    excess = _weighted_treated(scenario, "yellow_excess", _yellow_excess(arrays) * arrays.survival)
    limit = scenario.parameter("regret_limit", np.where(arrays.probability > 0, -best_scores, np.inf))

    @block.Constraint()
    def fairness(_: Block) -> Any:
        """unfairness ≥ γ̄·Y − (1 − γ̄)·R, in survivors"""
        return excess - block.unfairness <= 0

    @block.Constraint()
    def worst_regret(_: Block) -> Any:
        """regret ≥ V* − V, if the scenario can happen"""
        return -score - regret <= limit


def add_variance(block: Block, arrays: Arrays) -> None:
    """(1) Maximise Σ p·(Z − ω·δ) − Σ p·spread. Tangents hold `spread` to λ·(Z − Σ p·Z)²."""
    probability, scale = arrays.probability.tolist(), arrays.settings.variance_weight**0.5
    scenarios = range(len(probability))
    block.survivors = survivors = Var(scenarios)
    block.deviation = deviation = Var(scenarios)
    block.spread = spread = Var(scenarios, within=NonNegativeReals)
    block.value = Objective(expr=-quicksum(probability[s] * spread[s] for s in scenarios), sense=maximize)
    expected = quicksum(scale * probability[s] * survivors[s] for s in scenarios)

    @block.Constraint(scenarios)
    def deviating(_: Block, s: int) -> Any:
        """deviation[s] = √λ·(Z[s] − Σ p·Z)"""
        return deviation[s] == scale * survivors[s] - expected


def add_survivors_and_quota(scenario: Scenario, survivors: Var) -> None:
    block, arrays = scenario.block, scenario.arrays
    block.excess = Var(within=NonNegativeReals)
    surviving = _weighted_treated(scenario, "survival", arrays.survival)
    block.value = Objective(expr=surviving - arrays.settings.quota_weight * block.excess, sense=maximize)
    excess = _weighted_treated(scenario, "yellow_excess", _yellow_excess(arrays))
    is_this = scenario.parameter("is_this", np.eye(len(survivors)))

    @block.Constraint()
    def survivor_count(_: Block) -> Any:
        """Z = Σ P[g,t]·treated[j,g,t]"""
        return quicksum(is_this[s] * survivors[s] for s in survivors) == surviving

    @block.Constraint()
    def yellow_quota(_: Block) -> Any:
        """(12) yellow treated ≤ (1 − γ̄)·all treated + δ"""
        return excess - block.excess <= 0


def add_tangents(block: Block, goal: Block, points: Sequence[tuple[int, float]]) -> None:
    """For each (scenario, deviation) a line under the parabola that touches it there."""

    @block.Constraint(range(len(points)))
    def variance_tangent(_: Block, k: int) -> Any:
        """spread[s] ≥ 2·d·deviation[s] − d²"""
        s, d = points[k]
        return 2 * d * goal.deviation[s] - goal.spread[s] <= d * d
