"""The search on the sketch: the shares always, and the teams' routes where that is allowed."""

from collections.abc import Callable

import numpy as np

from core.control import Control, Progress
from core.plan.rehearsed import SendTo
from core.rehearsal.tuning.digging import Digging
from core.rehearsal.tuning.lists import Lists
from core.rehearsal.tuning.posts import exchanged, reposted
from core.rehearsal.tuning.queues import Flow, Queues
from core.rehearsal.tuning.shares import Shares
from core.rehearsal.tuning.sketch import Sketch
from core.rehearsal.tuning.turns import Turns

# What a coordinator would give up, in survivors, to be spared these SAR and medical routes.
Friction = Callable[[np.ndarray, np.ndarray], float]

_TRACE = 1e-3  # of a person at every site and a team at every CTS, so that each has a marginal value


class Tuner:
    def __init__(
        self, sketch: Sketch, sar: np.ndarray, medical: np.ndarray, friction: Friction, control: Control
    ) -> None:
        self.sketch, self.arrays, self.friction, self.control = sketch, sketch.arrays, friction, control
        self.sar, self.medical = sar, medical
        self.queues, self.shares = Queues(sketch), Shares(sketch)
        self.random = np.random.default_rng(0)
        self.tried: set[bytes] = set()
        self.draw(0)

    def draw(self, number: int) -> None:
        self.trapped = self.sketch.trapped(number)
        self.digging = Digging(self.sketch, self.trapped, self.sar)
        self.flow = self._flow(self.digging, self.medical)

    def _flow(self, digging: Digging, medical: np.ndarray, routing: np.ndarray | None = None) -> Flow:
        staff = self.arrays.medical.counts(medical).clip(_TRACE)
        routing = self.shares.routing(staff) if routing is None else routing
        return Flow(self.queues, digging.freed + _TRACE, routing, staff)

    def lean(self, step: float) -> None:
        self.shares.improve(self.shares.slopes(self.flow.routing, self.flow.prices), step)
        self.flow = self._flow(self.digging, self.medical)

    def offer(self, sar: np.ndarray, medical: np.ndarray) -> bool:
        digging = self.digging if sar is self.sar else Digging(self.sketch, self.trapped, sar)
        flow = self._flow(digging, medical, self.flow.routing if medical is self.medical else None)
        if flow.value - self.friction(sar, medical) <= self.flow.value - self.friction(
            self.sar, self.medical
        ):
            return False
        self.sar, self.medical, self.digging, self.flow = sar, medical, digging, flow
        return True

    def relist(self, count: int) -> bool:
        roster, random = self.arrays.sar, self.random
        lists, changed = Lists(self.digging, self.sar, self.flow.prices.freed), 0
        movable = np.flatnonzero(~roster.stays & (roster.first < roster.last))
        for k in random.permutation(movable)[: 2 * count].tolist():
            changed += lists.replan(k, int(random.choice([0, 0, 1, 2])), random.uniform(0.8, 1.2))
            if changed == count:
                break
        return changed > 0 and self.offer(lists.routes, self.medical)

    def repost(self, tries: int) -> bool:
        price = self.flow.prices.staff + self.shares.staff_prices(self.flow)
        for medical in reposted(self.arrays, self.medical, price, self.random.uniform(0.1, 0.7)):
            key = (self.arrays.medical.counts(medical) - self.arrays.medical.counts(self.medical)).tobytes()
            if key not in self.tried:
                self.tried.add(key)
                if self.offer(self.sar, medical):
                    return True
                if (tries := tries - 1) == 0:
                    break
        return False

    def exchange(self) -> bool:
        return any(self.offer(self.sar, medical) for medical in exchanged(self.arrays, self.medical))

    def send_to(self, rounds: int) -> tuple[SendTo, ...]:
        """Whole turns for the shares. Only the first round is certain to be done."""
        turns = Turns(self.flow, self.shares.works, self.arrays.medical.counts(self.medical))
        flow, caution, most = self.flow, 2.0, -np.inf
        for _ in range(rounds):
            chosen = turns.chosen(flow, flow.prices, caution)
            trial = self._flow(self.digging, self.medical, turns.routing(chosen))
            if (merit := trial.value - turns.clutter(chosen)) > most:
                flow, caution, most, best = trial, caution * 0.7, merit, chosen
            else:
                caution *= 2.5
            if self.control.must_end():
                break
        return turns.dispatcher.orders(np.stack([best] * 2, axis=1))

    def run(self, rounds: int, control: Control) -> None:
        """So many rounds of changes to the teams, or as many as there is time for."""
        for _ in range(25):
            control.check()
            self.lean(0.3)
        for number in range(rounds):
            control.report(Progress("Tuning the orders", number / rounds))
            self.draw(number + 1)
            self.tried.clear()
            for _ in range(3):
                control.check()
                self.relist(3)
            self.repost(3)
            if number % 5 == 0:
                self.exchange()
            self.lean(0.2)
            self.lean(0.2)
