"""The steps of the search on the sketch. Each leaves valid routes, even if it is interrupted."""

from collections.abc import Callable, Iterable
from itertools import islice
from random import Random

import numpy as np

from core.incident.roster import NOWHERE
from core.rehearsal.tuning.digging import Digging, Ground
from core.rehearsal.tuning.lists import Lists
from core.rehearsal.tuning.posts import exchanged, reposted
from core.rehearsal.tuning.queues import Flow, Queues, Routing
from core.rehearsal.tuning.shares import Shares
from core.rehearsal.tuning.sketch import Days, Sketch
from core.rehearsal.tuning.wishes import Routes, Wishes, bounty

_TRACE = 1e-3  # of a team at every CTS, so that each has a marginal value
# How many changes to the lists are drawn, pass on their marginal values, and pass on a few days.
_DRAWN, _LIKELY, _FINALISTS = 56, 14, 5
_TEAMS_TO_A_CHANGE = 6  # in one round, as changes that are judged apart may not add up
_NOISE = 0.004  # of the square root of the survivors: about how much a gain differs between draws of days
_RECOVERED = 0.4  # of what a change loses by crowding a CTS, once the shares have adapted to it
_POSTINGS = 3  # tried in one round


class Tuner:
    def __init__(
        self, sketch: Sketch, routes: Routes, standing: Routes, days: int, check: Callable[[], None]
    ) -> None:
        self.sketch, self.arrays, self.routes, self.days, self.check = (
            sketch,
            sketch.arrays,
            routes,
            days,
            check,
        )
        self.ground, self.queues = Ground(sketch), Queues(sketch)
        self.shares = Shares(self.queues)
        self.draws, self.random = np.random.default_rng(0), Random(0)
        self.tried: set[bytes] = set()
        self.flow = self.played(routes, sketch.days(days, self.draws))
        self.wishes = Wishes(self.arrays, standing, self.flow.value)
        self.noise = _NOISE * self.flow.value**0.5

    def take_best(self, rivals: list[Routes], any_change: float = 0) -> None:
        """Judged on new days, at the price of leaving the standing orders. The first wins a tie."""
        days = self.sketch.days(2 * self.days, self.draws)
        flows, changed = [self.played(r, days) for r in rivals], [self.wishes.changed(r) for r in rivals]
        added, more = bounty(flows[0]), np.subtract(changed, changed[0])
        merits = [flow.value + np.sum(days.weight @ (added * flow.freed)) for flow in flows]
        best = int(np.argmax(merits - self.wishes.change * more - any_change * (more > 0)))
        self.routes, self.flow = rivals[best], flows[best]

    def played(self, routes: Routes, days: Days) -> Flow:
        freed = Digging(self.ground, days, routes.sar[None], self.check).freed(0)
        return Flow(self._routing(routes.medical), days, freed)

    def _routing(self, medical: np.ndarray) -> Routing:
        self.check()
        return self.shares.routing(self.arrays.medical.counts(medical).clip(_TRACE))

    def lean(self, step: float) -> None:
        """Shift the shares towards the CTSs where one more patient gains most."""
        self.shares.improve(self.flow, step)
        self.flow = Flow(self._routing(self.routes.medical), self.flow.days, self.flow.freed)

    def relist(self, heat: float) -> None:
        """Draw changes to the SAR teams' lists, sift them on a few days, and judge the best on new ones.

        With `heat` near 1 a change may lose a little, which leads out of dead ends. At 0 it must gain.
        """
        flow, base = self.flow, self.routes.sar
        price = flow.prices.freed + bounty(flow)
        drawn = Lists(self.sketch, base, flow.days, flow.freed, price, self.random).drawn(_DRAWN)
        routes = np.array([base, *drawn])
        wished = self.wishes.of_sar(routes)
        for count, most in ((self.days // 4, _LIKELY), (self.days, _FINALISTS)):
            days = self.sketch.days(count, self.draws)
            digging = Digging(self.ground, days, routes, self.check)
            flow = Flow(flow.routing, days, digging.freed(0))
            added = bounty(flow)
            rough = digging.worth(flow.prices.freed + added) + wished
            # Marginal values flatter a change, as queues grow faster than their load.
            likely = _best(rough - rough[0], 0, most)
            self.check()
            freed = [digging.freed(n) for n in likely]
            bounties = [np.sum(days.weight @ (added * (more - flow.freed))) for more in freed]
            gains = flow.values_if(freed) - flow.value + bounties + wished[likely]
            gains += _RECOVERED * heat * (rough[likely] - rough[0] - gains)
            chosen = [0, *likely[_best(gains, self.noise * (0.25 - heat) * (count == self.days), _FINALISTS)]]
            routes, wished = routes[chosen], wished[chosen]
        self.flow, self.routes = flow, self.routes._replace(sar=self._merged(base, routes[1:]))

    def _merged(self, base: np.ndarray, better: np.ndarray) -> np.ndarray:
        """The first of the `better` routes, with those of the others that concern other teams and sites."""
        merged, taken = base, set[int]()
        for routes in better[: 1 + len(base) // _TEAMS_TO_A_CHANGE]:
            differs = routes != base
            teams, sites = (
                differs.any(axis=1),
                {*routes[differs].tolist(), *base[differs].tolist()} - {NOWHERE},
            )
            if not sites & taken and (merged[teams] == base[teams]).all():
                merged, taken = np.where(teams[:, None], routes, merged), taken | sites
        return merged

    def repost(self) -> None:
        """Send one medical team elsewhere."""
        price, fading = self.shares.staff_prices(self.flow), self.random.uniform(0.1, 0.7)
        self._offer(reposted(self.arrays, self.routes.medical, price, fading), _POSTINGS)

    def exchange(self) -> None:
        """Set up another temporary CTS in the place of one."""
        price = self.shares.staff_prices(self.flow)
        self._offer(exchanged(self.arrays, self.routes.medical, price), 2 * _POSTINGS)

    def _untried(self, medical: Iterable[np.ndarray]) -> Iterable[np.ndarray]:
        counts = self.arrays.medical.counts
        for routes in medical:
            if (change := (counts(routes) - counts(self.routes.medical)).tobytes()) not in self.tried:
                self.tried.add(change)
                yield routes

    def _offer(self, candidates: Iterable[np.ndarray], most: int) -> None:
        """Take the first medical routes that gain."""
        least = self.flow.value + self.wishes.of_medical(self.routes.medical) + self.noise / 4
        for medical in islice(self._untried(candidates), most):
            flow = Flow(self._routing(medical), self.flow.days, self.flow.freed)
            if flow.value + self.wishes.of_medical(medical) > least:
                self.flow, self.routes = flow, self.routes._replace(medical=medical)
                return


def _best(gains: np.ndarray, least: float, most: int) -> np.ndarray:
    """The numbers of the greatest gains above the least, the greatest first."""
    order = np.argsort(-gains, kind="stable")[:most]
    return order[gains[order] > least]
