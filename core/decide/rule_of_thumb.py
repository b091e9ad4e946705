"""The rule of thumb as a plan, to set beside the solver's."""

from dataclasses import replace

from core.control import Control
from core.plan.orders import orders_from_routes
from core.plan.result import Plan
from core.plan.rule_of_thumb import rule_routes
from core.solve.search import evaluate


def rule_of_thumb(plan: Plan, *, control: Control) -> Plan:
    """The rule's plan for the same incident, scored by the operational model as `plan` was."""
    sar, medical, in_use = rule_routes(plan.arrays)
    orders = orders_from_routes(plan.arrays, sar, medical)
    rule = evaluate(plan.incident, orders, in_use=in_use, best_scores=plan.best_scores, control=control)
    return replace(rule, best_scores_exact=plan.best_scores_exact)
