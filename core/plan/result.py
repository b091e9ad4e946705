"""A plan: where the teams go, and what follows in each scenario.

A plan stores decisions alone. Every figure is worked out from them, so none can disagree.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from core.incident.arrays import RED, YELLOW, Arrays, resolve
from core.incident.records import Incident
from core.plan.rehearsed import Rehearsal, SendTo


@dataclass(frozen=True)
class Order:
    team: str
    place: str  # a site for a SAR team, a CTS for a medical team
    activity: str  # "work", or "move" towards the place
    start_minute: float
    end_minute: float


@dataclass(frozen=True, eq=False)
class Flows:
    """Casualties sent from sites to CTSs, as parallel arrays with an entry for each flow above zero."""

    site: np.ndarray
    cts: np.ndarray
    group: np.ndarray
    period: np.ndarray  # when they leave; they arrive `Arrays.lag` later
    people: np.ndarray


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is done in one scenario."""

    rescued: np.ndarray  # [site, period]
    flows: Flows
    treated: np.ndarray  # [cts, group, period]


@dataclass(frozen=True, eq=False)
class Plan:
    incident: Incident
    sar_teams: np.ndarray  # [site, period] at work, those that stay included
    medical_teams: np.ndarray  # [cts, period]
    in_use: np.ndarray  # [cts] False for a temporary CTS that is not set up
    outcomes: tuple[Outcome, ...]  # by scenario
    status: str = "searching"  # in the end "within_gap", "time_limit", "stopped" or "settled"
    bound: float | None = None  # on the objective, proven for the whole problem
    seconds: float = 0

    # Operational only.
    orders: tuple[Order, ...] = ()
    best_scores: np.ndarray | None = None  # [scenario] V*
    # Until they are exact (to 0.1%) the best scores are upper limits, and so are the regrets.
    best_scores_exact: bool = False
    send_to: tuple[SendTo, ...] = ()
    rehearsal: Rehearsal | None = None  # None until the orders have been played through

    # Published only.
    stream_teams: np.ndarray | None = None  # [cts, group, period]
    withheld: np.ndarray | None = None  # [scenario] further survivors without the two penalties

    failure: str = ""  # why the search failed after it had checked this plan, as a sentence
    resolved: Arrays | None = field(default=None, repr=False)  # the incident's arrays, where they are at hand

    def __getstate__(self) -> dict[str, object]:
        """Only the decisions travel between processes."""
        return {item.name: getattr(self, item.name) for item in fields(self)} | {"resolved": None}

    @cached_property
    def arrays(self) -> Arrays:
        at_hand = self.resolved
        return (
            at_hand if at_hand is not None and at_hand.incident is self.incident else resolve(self.incident)
        )

    @property
    def model(self) -> str:
        return self.incident.settings.model

    @cached_property
    def rescued(self) -> np.ndarray:
        """[scenario, site, period]"""
        return np.array([outcome.rescued for outcome in self.outcomes])

    @cached_property
    def treated(self) -> np.ndarray:
        """[scenario, cts, group, period]"""
        return np.array([outcome.treated for outcome in self.outcomes])

    @cached_property
    def sent(self) -> np.ndarray:
        """[scenario, site, group, period] leaving for a CTS."""
        sent = np.zeros(self.arrays.shares.shape)
        for s, flows in enumerate(outcome.flows for outcome in self.outcomes):
            np.add.at(sent[s], (flows.site, flows.group, flows.period), flows.people)
        return sent

    @cached_property
    def arrivals(self) -> np.ndarray:
        """[scenario, cts, group, period] arriving from the sites."""
        arrivals = np.zeros(self.treated.shape)
        for s, flows in enumerate(outcome.flows for outcome in self.outcomes):
            period = flows.period + self.arrays.lag[s, flows.site, flows.cts]
            np.add.at(arrivals[s], (flows.cts, flows.group, period), flows.people)
        return arrivals

    @cached_property
    def walk_ins(self) -> np.ndarray:
        """[scenario, cts, group, period] those who find their CTS open and in use."""
        return self.arrays.walk_ins * (self.arrays.is_open & self.in_use[:, None])[:, :, None]

    @cached_property
    def trapped(self) -> np.ndarray:
        """[scenario, site, period] at the end of the period."""
        return np.maximum(0, self.arrays.casualties - self.rescued.cumsum(axis=2))

    @cached_property
    def site_queues(self) -> np.ndarray:
        """[scenario, site, group, period] rescued and waiting for transport at the end of the period."""
        change = self.rescued[:, :, None] * self.arrays.shares - self.sent
        return self._queues(self.arrays.site_waiting, change)

    @cached_property
    def cts_queues(self) -> np.ndarray:
        """[scenario, cts, group, period] waiting for treatment at the end of the period."""
        return self._queues(self.arrays.cts_waiting, self.arrivals + self.walk_ins - self.treated)

    def _queues(self, waiting: np.ndarray, change: np.ndarray) -> np.ndarray:
        before = waiting[:, :, None] if self.model == "operational" else 0
        return np.maximum(0, before + change.cumsum(axis=3))

    @cached_property
    def untreated(self) -> np.ndarray:
        """[scenario] out of the rubble but not treated by the end. The trapped are not among them."""
        return self.site_queues[..., -1].sum(axis=(1, 2)) + self.cts_queues[..., -1].sum(axis=(1, 2))

    @cached_property
    def survivors_by_period(self) -> np.ndarray:
        """[scenario, group, period] the treated, weighted by their chance of survival."""
        return self.treated.sum(axis=1) * self.arrays.survival

    @cached_property
    def survivors(self) -> np.ndarray:
        """[scenario] Z"""
        return self.survivors_by_period.sum(axis=(1, 2))

    @property
    def expected_survivors(self) -> float:
        return float(self.arrays.probability @ self.survivors)

    @cached_property
    def scores(self) -> np.ndarray:
        """[scenario] V: the operational model's survivors less its fairness penalty."""
        return scores_of(self.arrays, self.treated)

    @property
    def regrets(self) -> np.ndarray | None:
        """[scenario] V* − V"""
        return None if self.best_scores is None else np.maximum(0, self.best_scores - self.scores)

    @property
    def worst_regret(self) -> float | None:
        return None if self.regrets is None else float(self.regrets[self.arrays.probability > 0].max())

    @cached_property
    def objective(self) -> float:
        settings, probability = self.incident.settings, self.arrays.probability
        if self.model == "operational":
            return float(probability @ self.scores) - settings.regret_weight * (self.worst_regret or 0)
        treated = self.treated.sum(axis=(1, 3))
        excess = np.maximum(0, treated[:, YELLOW] - (1 - self.arrays.overall_red_share) * treated.sum(axis=1))
        variance = probability @ (self.survivors - self.expected_survivors) ** 2
        penalty = settings.variance_weight * variance + settings.quota_weight * (probability @ excess)
        return self.expected_survivors - float(penalty)

    @property
    def gap(self) -> float | None:
        """How far the objective can be from the best possible, as a share of the bound."""
        return None if self.bound is None else relative_gap(self.objective, self.bound)


def scores_of(arrays: Arrays, treated: np.ndarray) -> np.ndarray:
    """[scenario] V, from the treated by [scenario, cts, group, period]."""
    groups, share = (treated.sum(axis=1) * arrays.survival).sum(axis=2), arrays.overall_red_share
    unfair = np.maximum(0, share * groups[:, YELLOW] - (1 - share) * groups[:, RED])
    return groups.sum(axis=1) - arrays.settings.fairness_weight * unfair


def relative_gap(objective: float, bound: float) -> float:
    shortfall = bound - objective
    if not np.isfinite(shortfall):
        return np.inf
    return 0.0 if shortfall <= 1e-6 else shortfall / max(abs(bound), abs(objective))
