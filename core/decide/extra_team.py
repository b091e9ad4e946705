"""Promising routes for one more team, given that every other team keeps its orders."""

from collections.abc import Callable

import numpy as np

from core.incident.roster import NOWHERE
from core.plan.result import Plan
from core.plan.rule_of_thumb import served

# [place] what the extra team adds by working from one period up to another, given [place, period] its work
# so far. It only ranks routes: every figure shown comes from the model.
_Worth = Callable[[np.ndarray, int, int], np.ndarray]
_STAYS = (1, 2, 4, 8)  # the lengths of stay, in periods, by which a place is judged


def sar_routes(plan: Plan, most: int) -> list[np.ndarray]:
    arrays = plan.arrays
    chance = (arrays.shares * arrays.survival[:, None]).sum(axis=2)
    worth_freeing = arrays.probability[:, None, None] * served(arrays, plan.in_use) * chance

    def value(teams: np.ndarray) -> np.ndarray:
        capacity = (teams * arrays.rescue_rate[:, None]).cumsum(axis=1)
        unused = np.maximum.accumulate(np.maximum(0, capacity - arrays.casualties), axis=2)
        return (np.diff(capacity - unused, axis=2, prepend=0) * worth_freeing).sum(axis=(0, 2))

    def worth(work: np.ndarray, first: int, end: int) -> np.ndarray:
        more = plan.sar_teams + work
        before = value(more)
        more[:, first:end] += 1
        return value(more) - before

    return _tours(worth, np.ones(plan.sar_teams.shape, dtype=bool), arrays.move, most)


def medical_routes(plan: Plan, most: int) -> list[np.ndarray]:
    arrays = plan.arrays
    # The plan sends people to the teams that it has, so those in any queue might come here instead.
    others = plan.site_queues.sum(axis=2)[..., None, :] * arrays.usable[..., None]
    elsewhere = plan.cts_queues.sum(axis=(1, 2))[:, None] * arrays.usable.mean(axis=1)[:, :, None] / 10
    waiting = plan.cts_queues.sum(axis=2) + others.sum(axis=1) + elsewhere
    treats = np.minimum(waiting, arrays.treatment_rate.mean(axis=1)[:, None]) + waiting / 1000
    adds = np.einsum(
        "s,sjt,st->jt", arrays.probability, treats * arrays.is_open, arrays.survival.mean(axis=1)
    )
    allowed = plan.in_use[:, None] & (plan.medical_teams < arrays.max_teams[:, None])
    return _tours(
        lambda work, first, end: (adds * allowed)[:, first:end].sum(axis=1), allowed, arrays.move, most
    )


def _tours(worth: _Worth, allowed: np.ndarray, move: int, most: int) -> list[np.ndarray]:
    """A route from each of the best first places, which moves on whenever another place repays the move."""
    places, periods = allowed.shape

    def offers(work: np.ndarray, now: int) -> np.ndarray:
        """[place] the worth for each period spent, the move included."""
        then = now + move
        if then >= periods:
            return np.zeros(places)
        best = np.max([worth(work, then, then + stay) / (move + stay) for stay in _STAYS], axis=0)
        return best * allowed[:, then]

    def tour(here: int, now: int) -> np.ndarray:
        route, work = np.full(periods, NOWHERE), np.zeros(allowed.shape, dtype=int)
        while now < periods:
            route[now], work[here, now] = here, 1
            now += 1
            while now < periods:
                offer = offers(work, now)
                if route[now - 1] == here and allowed[here, now]:
                    offer[here] = max(worth(work, now, now + stay)[here] / stay for stay in _STAYS) + 1e-9
                    if offer.argmax() == here:
                        break
                if offer.max() > 0:
                    here, now = int(offer.argmax()), now + move
                    break
                now += 1
        return route

    for start in range(periods):
        offer = offers(np.zeros(allowed.shape, dtype=int), start)
        if offer.max() > 0:
            return [
                tour(place, start + move) for place in np.argsort(-offer)[:most].tolist() if offer[place] > 0
            ]
    return []
