"""Where casualties are to be sent, and what a plan's orders achieve when they are played through."""

from dataclasses import dataclass

import numpy as np

WAYS = ("orders_only", "with_radio", "no_plan", "no_plan_with_radio")


@dataclass(frozen=True)
class SendTo:
    """For one site, group and span of time: the CTSs that its ambulances take in turn."""

    site: str
    group: str  # "red" or "yellow"
    start_minute: float
    end_minute: float
    turns: tuple[tuple[str, int], ...]  # up to three CTSs: (("A", 2), ("B", 1)) is two to A, then one to B
    fallback: str | None

    @property
    def shares(self) -> dict[str, float]:
        total = sum(count for _, count in self.turns)
        return {cts: count / total for cts, count in self.turns}


@dataclass(frozen=True, eq=False)
class Survivors:
    """What one way of running the day achieves."""

    expected: float
    margin: float  # of `expected`, at 95% confidence: the error of having played only so many days
    low: float  # one day in ten is worse, over all scenarios
    high: float  # one day in ten is better
    by_period: np.ndarray  # [scenario, group, period] mean survivors among those whose treatment starts then


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The four ways were played on the same days."""

    orders_only: Survivors
    with_radio: Survivors
    no_plan: Survivors
    no_plan_with_radio: Survivors
    days: int  # over all scenarios
    complete: bool  # False if time ran out first, so that the margins are wider than usual
    # At 95% confidence, of the gains of `orders_only` and `with_radio` over `no_plan_with_radio`.
    gain_margins: tuple[float, float]
    # [scenario, cts, group, period] the mean who arrive by ambulance, under `orders_only`.
    arrivals: np.ndarray


@dataclass(frozen=True, eq=False)
class Variation:
    """The same orders, and no plan, if one of the incident's figures is wrong."""

    name: str  # ready to show
    rehearsal: Rehearsal
    triage: bool = False  # the other triage order: information for the medical lead, never an order
