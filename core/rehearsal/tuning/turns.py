"""Each site's whole turns, which are chosen by the marginal values one site at a time."""

from collections.abc import Callable

import numpy as np

from core.plan.dispatch import Dispatcher
from core.plan.rehearsed import SendTo
from core.rehearsal.tuning.queues import Flow, Routing
from core.rehearsal.tuning.sketch import REAL

_ROUNDS = 6
# What simplicity is worth, as shares of all the survivors.
_ALL_CHANGES = 5e-3  # one change of turns at every busy site
_A_FURTHER_CTS = 0.03  # of a change, for each period


def send_to_of(
    flow: Flow, works: np.ndarray, check: Callable[[], None], hurry: Callable[[], bool]
) -> tuple[SendTo, ...]:
    """Orders close to the flow's shares. `works` is [period, scenario, site, cts]: open and within reach."""
    staff = flow.routing.staff
    turns = _Turns(flow, works, staff.astype(int))
    caution, most = 4.0, -np.inf
    for _ in range(_ROUNDS):
        check()
        chosen = turns.chosen(flow, caution)
        trial = Flow(Routing(flow.queues, turns.routing(chosen), staff), flow.days, flow.freed)
        if (merit := trial.value - turns.clutter(chosen)) > most:
            flow, caution, most, best = trial, caution * 0.7, merit, chosen
        else:
            caution *= 2.5
        if hurry():
            break
    return turns.dispatcher.orders(np.stack([best] * 2, axis=1))


class _Turns:
    """Red and yellow go the same way, so that they can share an ambulance and nobody is set aside."""

    def __init__(self, flow: Flow, works: np.ndarray, medical_teams: np.ndarray) -> None:
        sketch, sent = flow.queues.sketch, flow.sent_by_period()
        stakes = np.einsum("psi,ps,s->psi", sent, sketch.worth[sketch.firsts].max(axis=2), sketch.probability)
        liking = np.einsum("psi,psij->ij", stakes, flow.routing.shares)
        self.dispatcher = Dispatcher(
            sketch.arrays, medical_teams, liking / (liking.sum(axis=1)[:, None] + 1e-12)
        )
        self.works, busy = works, liking.sum(axis=1)
        self.order = np.argsort(-busy, kind="stable").tolist()
        self.change = _ALL_CHANGES * flow.value * (busy**2).sum() / max(busy.sum() ** 2, 1e-9) + 1e-9
        self.named = (self.dispatcher.patterns > 0).sum(axis=1)
        ride = np.where(works & (medical_teams.T > 0)[:, None, None], flow.queues.ride, np.inf)
        self.nearest = (np.arange(works.shape[3]) == ride.argmin(axis=3)[..., None]) & (ride < np.inf)

    def routing(self, turns: np.ndarray) -> np.ndarray:
        """[period, scenario, site, cts] from [site, period, listed]."""
        return np.stack(
            [self._routing(site, counts) for site, counts in enumerate(turns)], axis=2, dtype=REAL
        )

    def _routing(self, site: int, turns: np.ndarray) -> np.ndarray:
        weights = np.zeros((len(turns), 1, self.works.shape[3]))
        weights[:, 0, self.dispatcher.ctss[site]] = turns
        weights = weights * self.works[:, :, site]
        total = weights.sum(axis=2, keepdims=True)
        return np.where(total > 0, weights / total.clip(1), self.nearest[:, :, site])

    def clutter(self, turns: np.ndarray) -> float:
        """What it costs that `turns` [site, period, listed] change, and name several CTSs."""
        changes = (turns[:, 1:] != turns[:, :-1]).any(axis=2).sum()
        return float(self.change * (changes + _A_FURTHER_CTS * (turns > 0).sum()))

    def chosen(self, flow: Flow, caution: float) -> np.ndarray:
        """[site, period, listed]. The more `caution`, the closer each CTS's arrivals stay to the flow's."""
        sketch, dispatcher = flow.queues.sketch, self.dispatcher
        sent, patterns = flow.sent_by_period(), dispatcher.patterns.T.astype(float)
        # [period, scenario, cts] the fall in the worth of sending someone there, for each one sent.
        worth = sketch.worth[sketch.firsts].max(axis=2) * sketch.probability
        capacity = flow.routing.staff.T[:, None] * sketch.arrays.treatment_rate.mean(axis=1)
        fall = caution * worth[:, :, None] / (capacity + 2)
        turns, extra = np.zeros(dispatcher.allowed.shape, dtype=int), np.zeros(fall.shape)
        routing = flow.routing.shares.copy()
        for site in self.order:
            ctss, people = dispatcher.ctss[site], sent[:, :, site, None]
            extra -= people * routing[:, :, site]
            slope, curve = flow.share_prices[:, :, site] - people * fall * extra, people**2 * fall / 2
            works = self.works[:, :, site][..., ctss]
            total = works @ patterns
            share = 1 / total.clip(1)
            gains = (works * slope[..., ctss]) @ patterns - (works * curve[..., ctss]) @ patterns**2 * share
            gains = (
                gains * share + (total == 0) * np.vecdot(self.nearest[:, :, site], slope - curve)[..., None]
            )
            gains = gains.sum(axis=1) - self.change * _A_FURTHER_CTS * self.named
            turns[site] = dispatcher.steadiest(site, gains, self.change)
            routing[:, :, site] = self._routing(site, turns[site])
            extra += people * routing[:, :, site]
        return turns
