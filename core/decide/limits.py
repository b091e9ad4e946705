"""What limits survival, and when: rescue, transport or treatment. It is read from who is waiting where."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby

import numpy as np

from core.incident.arrays import most_from_then_on
from core.incident.capacity import workload
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.wording import isolated, listed, span

_FULL = 0.9  # of their time in use, for medical teams or ambulances to count as fully used
_SOMEBODY = 0.5  # people


class Limit(IntEnum):
    NOTHING = 0
    RESCUE = 1
    TRANSPORT = 2
    TREATMENT = 3


@dataclass(frozen=True)
class Spell:
    limit: Limit
    first: int  # period
    end: int  # the period after its last


def limits(plan: Plan) -> np.ndarray:
    """[scenario, period] the Limit that holds people up.

    It is treatment if people wait and the medical teams are fully used. Otherwise it is the step before
    which the most people wait, where the trapped count only while few wait after them.
    """
    at_sites = plan.site_queues.sum(axis=(1, 2))
    at_ctss = _treatable(plan).sum(axis=(1, 2))
    trapped = plan.trapped.sum(axis=1)
    # A queue is a limit once it is a fair part of what could have been treated, not at one person.
    few = np.maximum(_SOMEBODY, (1 - _FULL) * plan.treated.sum(axis=(1, 2)))
    waiting = at_sites + at_ctss
    cut_off = ~(plan.arrays.usable & plan.in_use).any(axis=2)
    stranded = np.einsum("si,sigt->st", cut_off, plan.site_queues)
    return np.select(
        [
            stranded > np.maximum(few, waiting / 2),
            (_medical_full(plan) | _beds_full(plan)) & (waiting >= _SOMEBODY),
            (waiting < few) & (trapped >= _SOMEBODY),
            at_sites > np.maximum(at_ctss, _SOMEBODY),
            waiting >= _SOMEBODY,
        ],
        [Limit.TRANSPORT, Limit.TREATMENT, Limit.RESCUE, Limit.TRANSPORT, Limit.TREATMENT],
        Limit.NOTHING,
    )


def spells(row: np.ndarray) -> list[Spell]:
    found, first = [], 0
    for limit, run in groupby(row.tolist()):
        end = first + len(list(run))
        found.append(Spell(Limit(limit), first, end))
        first = end
    return found


def headline(plan: Plan, by_scenario: np.ndarray) -> str:
    """The limit under which most survival ebbs away: the people held up, times the fall in their chances."""
    fall = np.maximum(0, -np.diff(plan.arrays.survival, axis=2, append=0))
    lost = plan.arrays.probability[:, None] * (fall * _held_up(plan)).sum(axis=1)
    weights = {limit: lost[by_scenario == limit].sum() for limit in Limit if limit}
    first, second, _ = sorted(weights, key=weights.__getitem__, reverse=True)
    if weights[first] <= 0:
        if _shut_out(plan):
            return "A closed CTS limits survival: nobody else is kept waiting."
        return "Nothing limits survival but time: nobody is kept waiting."
    then = f", then {second.name.lower()}" if weights[second] > weights[first] / 4 else ""
    return f"{first.name.capitalize()} limits survival most{then}."


def sentences(plan: Plan, by_scenario: np.ndarray) -> list[str]:
    """One for each spell of the likeliest limit, with the figures of the scenarios in which it holds."""
    settings, probability, lines = plan.incident.settings, plan.arrays.probability, []
    chances = np.array([probability @ (by_scenario == limit) for limit in Limit])
    likeliest = np.where(chances[Limit.NOTHING] > 0.5, Limit.NOTHING, 1 + chances[1:].argmax(axis=0))
    for spell in spells(likeliest):
        during = slice(spell.first, spell.end)
        weight = probability[:, None] * (by_scenario[:, during] == spell.limit)
        others = chances[1:, during].sum(axis=1)
        if spell.limit != Limit.NOTHING:
            reason = _reason(plan, spell.limit, during, weight / weight.sum())
        elif others.any():
            rival = Limit(1 + others.argmax()).name.lower()
            reason = f"most likely nobody is left waiting. If anybody is, the limit is probably {rival}."
        else:
            reason = "nobody is left waiting."
        lines.append(f"{span(settings, settings.minute(spell.first), settings.minute(spell.end))}: {reason}")
    return lines + _shut_out(plan)


def _shut_out(plan: Plan) -> list[str]:
    """No extra team would help those who are left at a closed CTS, so they get a sentence of their own."""
    left = plan.arrays.probability @ (plan.cts_queues - _treatable(plan))[..., -1].sum(axis=2)
    if left.sum() < _SOMEBODY:
        return []
    places = [isolated(plan.arrays.medical.places[j]) for j in np.argsort(-left) if left[j] > 1e-6]
    return [
        f"{_about(left.sum())} left untreated where a CTS is closed: {listed(places)}. "
        "The plan doesn't move them, so have them taken to another."
    ]


def _about(people: float) -> str:
    count = max(1, whole(people))
    return "About 1 person is" if count == 1 else f"About {count:,} people are"


def _reason(plan: Plan, limit: Limit, during: slice, weight: np.ndarray) -> str:
    def mean(values: np.ndarray) -> float:
        return float((np.broadcast_to(values, plan.treated.shape[::3])[:, during] * weight).sum())

    def about(people: np.ndarray) -> str:
        return _about(mean(people))

    at_sites, at_ctss = plan.site_queues.sum(axis=(1, 2)), _treatable(plan).sum(axis=(1, 2))
    if limit == Limit.RESCUE:
        cause = "few wait for treatment" if mean(plan.sar_teams.sum(axis=0)) else "no SAR team is at work"
        return f"rescue. {about(plan.trapped.sum(axis=1))} still trapped, and {cause}."
    if limit == Limit.TRANSPORT:
        ambulances = mean(_ambulances_full(plan)) >= 0.5
        cause = (
            "the ambulances are fully used" if ambulances else "no usable road leads to a free medical team"
        )
        return f"transport. {about(at_sites)} waiting at sites, and {cause}."
    if not mean((plan.medical_teams * plan.arrays.is_open).sum(axis=1)):
        cause = "no open CTS has a medical team"
    elif mean(_beds_full(plan)) >= 0.5:
        cause = "no bed is left at CTSs where medical teams are"
    elif mean(_medical_full(plan)) >= 0.5:
        cause = "the medical teams are fully used"
    else:
        cause = "too few medical teams are where they wait"
    return f"treatment. {about(at_sites + at_ctss)} waiting for it, and {cause}."


def _held_up(plan: Plan) -> np.ndarray:
    """[scenario, group, period] the trapped, and those waiting at a site or a CTS."""
    trapped = (plan.trapped[:, :, None] * plan.arrays.shares).sum(axis=1)
    return trapped + plan.site_queues.sum(axis=1) + _treatable(plan).sum(axis=1)


def _treatable(plan: Plan) -> np.ndarray:
    """[scenario, cts, group, period] the queues, but for those at a CTS that has closed for good."""
    return plan.cts_queues * most_from_then_on(plan.arrays.is_open)[:, :, None]


def no_bed_left(plan: Plan) -> np.ndarray:
    """[scenario, cts, period] by the end of the period."""
    return plan.treated.sum(axis=2).cumsum(axis=2) > plan.arrays.beds[:, None] - _SOMEBODY


def _beds_full(plan: Plan) -> np.ndarray:
    """[scenario, period] whether most of the medical teams' spare time is at CTSs that run out of beds."""
    spare = plan.medical_teams * plan.arrays.is_open - workload(plan.arrays, plan.treated).sum(axis=2)
    return (
        (spare * no_bed_left(plan)[:, :, -1:]).sum(axis=1) > spare.sum(axis=1) / 2 + 1e-6
    ) & ~_medical_full(plan)


def _medical_full(plan: Plan) -> np.ndarray:
    """[scenario, period]"""
    busy = workload(plan.arrays, plan.treated).sum(axis=(1, 2))
    return busy >= _FULL * (plan.medical_teams * plan.arrays.is_open).sum(axis=1)


def _ambulances_full(plan: Plan) -> np.ndarray:
    """[scenario, period]"""
    used = np.zeros((len(plan.outcomes), plan.arrays.periods))
    for s, flows in enumerate(outcome.flows for outcome in plan.outcomes):
        np.add.at(used[s], flows.period, 2 * plan.arrays.travel[s, flows.site, flows.cts] * flows.people)
    offered = plan.arrays.ambulance_minutes
    return used >= _FULL * (np.inf if offered is None else offered)
