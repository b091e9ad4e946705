"""Plans side by side, and what one gains over another."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.plan.people import Tally, tallies, whole
from core.plan.result import Plan
from core.plan.summary import whole_regrets


@dataclass(frozen=True)
class Line:
    """One scenario under one plan, or the expectation over them with the worst regret."""

    tally: Tally
    regret: int | None
    exact: bool  # False while the regret is only an upper limit


def lines(plan: Plan) -> tuple[Line, dict[str, Line]]:
    """The expected line, and each scenario's by its name."""
    expected, scenarios = tallies(plan)
    regrets: Sequence[int | None] = whole_regrets(plan) or [None] * len(scenarios)
    rows = list(zip(plan.incident.scenarios, scenarios, regrets, strict=True))
    worst = max((regret for s, _, regret in rows if s.probability > 0 and regret is not None), default=None)
    exact = plan.best_scores_exact
    return Line(expected, worst, exact), {s.name: Line(tally, regret, exact) for s, tally, regret in rows}


def verdict(plan: Plan, rule: Plan) -> str:
    """How a plan stands against the rule of thumb for the same incident. Its figures add up as printed."""
    ours, theirs = whole(plan.expected_survivors), whole(rule.expected_survivors)
    opening = f"The rule of thumb gives {theirs:,} expected survivors."
    if ours > theirs:
        share = f" ({ours / theirs - 1:+.1%})" if theirs else ""
        text = f"{opening} This plan gives {ours - theirs:,} more{share}."
    elif ours == theirs:
        text = f"{opening} This plan gives as many."
    else:
        text = f"{opening} This plan gives {theirs - ours:,} fewer."
    if _is_worse(plan, rule):
        early = plan.status in ("stopped", "time_limit", "searching")
        remedy = (
            "The search was cut short: solve again, for longer."
            if early
            else "Solve again with a smaller Gap."
        )
        but = "It is worse" if ours <= theirs else "Counting fairness and regret, it is worse"
        return f"{text} {but} than the rule. {remedy}"
    if ours < theirs and plan.objective > rule.objective:
        return f"{text} They are the price of fairness to red patients or of a smaller worst regret."
    return text


def _is_worse(plan: Plan, rule: Plan) -> bool:
    """By the model's objective, and by more than the solver may spend on tidy orders."""
    return rule.objective - plan.objective > max(0.05, 0.001 * abs(rule.objective))


def cost(before: Plan, after: Plan) -> str:
    """What an overruling cost, from the plans before and after it."""
    old, new = whole(before.expected_survivors), whole(after.expected_survivors)
    if old == new:
        return f"It costs next to nothing: {new:,} expected survivors, as before."
    verb = "costs" if new < old else "gains"
    text = f"It {verb} {abs(old - new):,} of the expected survivors: {old:,} before, {new:,} now."
    # A loss may be the shortfall of the new plan, and a gain that of the old.
    doubtful = after if new < old else before
    if doubtful.bound is None or abs(old - new) <= doubtful.bound - doubtful.objective:
        text += " A difference of that size is within the solver's noise."
    return text
