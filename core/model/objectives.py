"""What a scenario scores, and how the scenarios combine into one objective."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, NonNegativeReals, Objective, Var, maximize, quicksum

from core.incident.arrays import RED, YELLOW, Arrays


def _weighted_treated(block: Block, weights: np.ndarray) -> Any:
    """Σ weights[g,t]·treated[j,g,t]"""
    weight = weights.tolist()
    return quicksum(weight[g][t] * treated for (_, g, t), treated in block.treated.items())


def _yellow_excess(arrays: Arrays, s: int) -> np.ndarray:
    """[group, 1] the weights of γ̄·yellow − (1 − γ̄)·red."""
    weights = np.empty((2, 1))
    weights[YELLOW], weights[RED] = arrays.overall_red_share[s], arrays.overall_red_share[s] - 1
    return weights


def add_regret(block: Block, arrays: Arrays) -> None:
    """Maximise Σ p·V − Regret weight·regret. The scenarios bring their own V."""
    block.regret = Var()
    block.value = Objective(expr=-arrays.settings.regret_weight * block.regret, sense=maximize)


def add_score(block: Block, arrays: Arrays, s: int, regret: Var, best_score: float) -> None:
    """V = Z − Fairness weight·unfairness"""
    block.unfairness = Var(within=NonNegativeReals)
    score = _weighted_treated(block, arrays.survival[s]) - arrays.settings.fairness_weight * block.unfairness
    block.value = Objective(expr=score, sense=maximize)

    @block.Constraint()
    def fairness(_: Block) -> Any:
        """unfairness ≥ γ̄·Y − (1 − γ̄)·R, in survivors"""
        return (
            _weighted_treated(block, _yellow_excess(arrays, s) * arrays.survival[s]) - block.unfairness <= 0
        )

    @block.Constraint()
    def worst_regret(_: Block) -> Any:
        """regret ≥ V* − V, if the scenario can happen"""
        return -score - regret <= -best_score if arrays.probability[s] > 0 else Constraint.Skip


def add_variance(block: Block, arrays: Arrays) -> None:
    """(1) Maximise Σ p·(Z − ω·δ) − Σ p·spread. Tangents hold `spread` to λ·(Z − Σ p·Z)²."""
    probability, scale = arrays.probability.tolist(), arrays.settings.variance_weight**0.5
    scenarios = range(len(probability))
    block.survivors = survivors = Var(scenarios)
    block.deviation = deviation = Var(scenarios)
    block.spread = spread = Var(scenarios, within=NonNegativeReals)
    block.value = Objective(expr=-quicksum(probability[s] * spread[s] for s in scenarios), sense=maximize)
    expected = quicksum(probability[s] * survivors[s] for s in scenarios)

    @block.Constraint(scenarios)
    def deviating(_: Block, s: int) -> Any:
        """deviation[s] = √λ·(Z[s] − Σ p·Z)"""
        return deviation[s] - scale * (survivors[s] - expected) == 0


def add_survivors_and_quota(block: Block, arrays: Arrays, s: int, survivors: Var) -> None:
    block.excess = Var(within=NonNegativeReals)
    surviving = _weighted_treated(block, arrays.survival[s])
    block.value = Objective(expr=surviving - arrays.settings.quota_weight * block.excess, sense=maximize)

    @block.Constraint()
    def survivor_count(_: Block) -> Any:
        """Z = Σ P[g,t]·treated[j,g,t]"""
        return survivors[s] - surviving == 0

    @block.Constraint()
    def yellow_quota(_: Block) -> Any:
        """(12) yellow treated ≤ (1 − γ̄)·all treated + δ"""
        return (
            _weighted_treated(block, _yellow_excess(arrays, s).repeat(arrays.periods, axis=1)) - block.excess
            <= 0
        )


def add_tangents(block: Block, goal: Block, points: Sequence[tuple[int, float]]) -> None:
    """For each (scenario, deviation) a line under the parabola that touches it there."""

    @block.Constraint(range(len(points)))
    def variance_tangent(_: Block, k: int) -> Any:
        """spread[s] ≥ 2·d·deviation[s] − d²"""
        s, d = points[k]
        return 2 * d * goal.deviation[s] - goal.spread[s] <= d * d
