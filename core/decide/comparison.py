"""What one rehearsal gains over another: of another plan, or under other figures."""

from collections.abc import Sequence

from core.plan.outlook import WAY_NAMES, difference, gains, ways
from core.plan.people import whole
from core.plan.rehearsed import Rehearsal, Variation
from core.plan.result import Plan
from core.plan.wording import counted, listed

_OUTCOMES = {1: "win", 0: "are level", -1: "lose"}


def cost(before: Plan, after: Plan) -> str:
    """The change in expected survivors, as from an overruling."""
    if before.model != "operational" or after.model != "operational":
        old, new = whole(before.expected_survivors), whole(after.expected_survivors)
        return f"The published model has no rehearsal. The model's ideal was {old:,}, and is now {new:,}."
    if before.rehearsal is None or after.rehearsal is None:
        return "The change in expected survivors is not known until both plans are rehearsed."
    lines = []
    for way in ("orders_only", "with_radio"):
        was, now = ways(before.rehearsal)[way], ways(after.rehearsal)[way]
        change = difference(was, now)
        outcome = {1: f"a gain, {change}", 0: "level", -1: f"a loss, {change}"}[change.sign]
        lines.append(
            f"{WAY_NAMES[way]}: {outcome}. {whole(was.expected):,} survivors were expected, "
            f"and now {whole(now.expected):,}."
        )
    return "\n".join(lines)


def robustness(variations: Sequence[Variation]) -> str:
    """In how many of them the orders beat no plan with radio."""
    sentences = [f"{counted(len(variations), 'variation')} tried against no plan."]
    for n, subject in enumerate(("Alone, the orders", "With radio, they")):
        signs = [gains(variation.rehearsal)[n].sign for variation in variations]
        counts = {sign: signs.count(sign) for sign in _OUTCOMES if sign in signs}
        parts = [f"{_OUTCOMES[sign]} in {count}" for sign, count in counts.items()]
        sentences.append(f"{subject} {listed(parts)}.")
    return " ".join(sentences)


def triage_finding(rehearsal: Rehearsal, other: Variation) -> str:
    change = difference(rehearsal.with_radio, other.rehearsal.with_radio)
    outcome = f"{change} survive" if change.sign else "as many survive"
    return (
        f"If {other.name.lower()}, {outcome} under these orders with radio, by the survival curves assumed. "
        "This is information, not an order: triage is for the medical lead alone to decide."
    )
