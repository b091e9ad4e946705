"""What if my figures are wrong? The same orders, and no plan, on days that differ from what was entered."""

from dataclasses import replace

from core.control import Control, Progress
from core.plan.dispatch import send_to
from core.plan.rehearsed import Variation
from core.plan.result import Plan
from core.rehearsal.field import Field
from core.rehearsal.rehearse import played

_EFFORT = 0.5  # of a plan's own rehearsal, for each


def what_if(plan: Plan, *, control: Control | None = None) -> list[Variation]:
    """Those that were done before Stop or the deadline. The published model gives no orders, and so none."""
    if plan.model != "operational":
        return []
    control, plan = control or Control(), replace(plan, send_to=send_to(plan), resolved=plan.arrays)
    entered = Field.of(plan.arrays)
    rougher = entered.report_error + 0.5
    fields = {
        "Rescue is half as fast": replace(entered, rescue_speed=0.5),
        "Rescue is twice as fast": replace(entered, rescue_speed=2),
        "Treatment is half as fast": replace(entered, treatment_speed=0.5),
        "Survival falls half as fast": replace(entered, decline=0.5),
        f"Reports are rougher (error {rougher:g})": replace(entered, report_error=rougher),
        f"{'Yellow' if entered.red_first else 'Red'} patients are treated first": replace(
            entered, red_first=not entered.red_first
        ),
    }
    variations = []
    for done, (name, field) in enumerate(fields.items()):
        control.report(Progress(f"Rehearsing: {name.lower()}", done / len(fields)))
        rehearsal = played(field, plan, control.part(), _EFFORT)
        if rehearsal is None:
            break
        variations.append(Variation(name, rehearsal, triage=field.red_first != entered.red_first))
    return variations
