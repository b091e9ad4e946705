"""What a plan's orders are expected to achieve, in figures and words.

"Expected" is said of rehearsed figures alone. The model's are "ideal".
"""

import math
from dataclasses import dataclass

from core.plan.people import whole
from core.plan.rehearsed import WAYS, Rehearsal, Survivors
from core.plan.result import Plan
from core.plan.wording import counted

WAY_NAMES = dict(
    zip(WAYS, ("Orders alone", "Orders with radio", "No plan, no radio", "No plan, with radio"), strict=True)
)
WAY_MEANINGS = dict(
    zip(
        WAYS,
        (
            "Teams and ambulances follow their sheets.",
            "Teams follow their sheets, and a transport officer sends each ambulance.",
            "A competent coordinator sends the teams, and ambulances go to the nearest CTS.",
            "A competent coordinator sends the teams, and a transport officer each ambulance.",
        ),
        strict=True,
    )
)


@dataclass(frozen=True)
class Difference:
    """Between two rehearsed figures. Inside the margin of error they are level."""

    ours: float
    theirs: float
    margin: float

    @property
    def sign(self) -> int:
        gain = round(self.ours - self.theirs, 6)
        return (gain > self.margin) - (gain < -self.margin)

    def __str__(self) -> str:
        """Such as "27 more (+13.0%)". The people are the difference of the figures as they are printed."""
        if not self.sign:
            return "level"
        people = abs(whole(self.ours) - whole(self.theirs))
        share = f" ({self.ours / self.theirs - 1:+.1%})".replace("-", "−") if self.theirs >= 1 else ""
        return f"{f'{people:,}' if people else 'under 1'} {'more' if self.sign > 0 else 'fewer'}{share}"


def difference(was: Survivors, now: Survivors) -> Difference:
    """The margin is on the safe side, as both were played on the same days."""
    return Difference(now.expected, was.expected, math.hypot(was.margin, now.margin))


def ways(rehearsal: Rehearsal) -> dict[str, Survivors]:
    return {way: getattr(rehearsal, way) for way in WAYS}


def gains(rehearsal: Rehearsal) -> tuple[Difference, Difference]:
    """Of the orders alone, and with radio, over no plan with radio."""
    theirs, (alone, radio) = rehearsal.no_plan_with_radio.expected, rehearsal.gain_margins
    return (
        Difference(rehearsal.orders_only.expected, theirs, alone),
        Difference(rehearsal.with_radio.expected, theirs, radio),
    )


def day_range(survivors: Survivors) -> str:
    return f"{whole(survivors.low):,} to {whole(survivors.high):,} on 8 days in 10"


def verdict(plan: Plan) -> str:
    """How the orders stand against no plan, or why that is not known."""
    if plan.model != "operational":
        return "The published model gives no orders to rehearse, so there is only its ideal figure."
    if plan.rehearsal is None:
        if plan.status == "searching":
            return "The orders are rehearsed when the search has ended."
        timed_out = plan.status == "time_limit" or (plan.send_to and plan.status != "stopped")
        cause = "Time ran out before these orders were" if timed_out else "These orders are not"
        return f"{cause} rehearsed, so what they would achieve is not known."
    alone, radio = gains(plan.rehearsal)
    verbs = {1: "beat", 0: "are level with", -1: "lose to"}
    first, second = (f": {gain}" if gain.sign else "" for gain in (alone, radio))
    return (
        f"Alone, these orders {verbs[alone.sign]} a coordinator who has a radio and no plan{first}. "
        f"With radio, they {verbs[radio.sign]} that coordinator{second}."
    )


def loses(plan: Plan) -> bool:
    return plan.rehearsal is not None and any(gain.sign < 0 for gain in gains(plan.rehearsal))


def caveats(plan: Plan) -> list[str]:
    """What weakens the verdict, and what to do about it."""
    rehearsal, found = plan.rehearsal, []
    if rehearsal and not rehearsal.complete:
        found.append(
            f"Time ran out after {counted(rehearsal.days, 'rehearsed day')}, so each figure may be "
            f"{max(1, whole(margin(rehearsal))):,} out. A longer Time limit gives surer ones."
        )
    if rehearsal and difference(rehearsal.orders_only, rehearsal.with_radio).sign < 0:
        found.append("Here the radio rule does worse than “Send to”, so let ambulances follow the sheets.")
    if loses(plan) and not plan.incident.settings.tune_teams:
        found.append("For better orders, set Tune teams by rehearsal to yes, and solve again.")
    elif loses(plan) and plan.status == "time_limit":
        found.append("For better orders, raise the Time limit, and solve again.")
    return found


def margin(rehearsal: Rehearsal) -> float:
    """The widest of the four."""
    return max(survivors.margin for survivors in ways(rehearsal).values())


def in_brief(plan: Plan) -> str:
    """For the middle of a line."""
    if plan.rehearsal is None:
        ideal = f"the model's ideal is {counted(whole(plan.expected_survivors), 'survivor')}"
        return f"not rehearsed; {ideal}" if plan.model == "operational" else ideal
    alone, radio = (whole(way.expected) for way in (plan.rehearsal.orders_only, plan.rehearsal.with_radio))
    return f"{counted(alone, 'survivor')} expected, {radio:,} with radio"
