"""V*: the most that a scenario can score if it is known beforehand, with fractional teams."""

import numpy as np

from core.control import Control
from core.model.compiled import Compiled
from core.plan.result import scores_of
from core.solve.columns import deployment_at, outcome_at
from core.solve.highs import Highs
from core.solve.recourse.greedy import repaired
from core.solve.relaxation.lagrangian import Lagrangian
from core.solve.relaxation.pdhg import Pdhg
from core.solve.routing.schedule import Deployment

_WIDTH = 2e-3  # between the two limits, so that their middle is within 0.1%
_SIMPLEX_COLUMNS = 3000  # below this, an exact answer comes as soon
_KEPT_COLUMNS = 20_000  # a larger model is made again for refining, or a city's would double its memory
_MOST_STEPS = 12_000


class BestScore:
    """Closes in on one scenario's V* from both sides: a proven bound, and the score of a feasible answer."""

    def __init__(self, whole: Compiled, s: int, ceiling: float, control: Control) -> None:
        self._whole, self._s, self._control = whole, s, control
        self.lower, self.upper, self.estimate = 0.0, ceiling, ceiling
        self.rough = ceiling  # a first estimate, which refining leaves alone
        self._solver: Pdhg | None = None

    @property
    def exact(self) -> bool:
        return self.upper - self.lower <= _WIDTH * self.lower + 1e-6

    @property
    def value(self) -> float:
        """Within 0.1% once it is exact, and an upper limit until then."""
        if not self.exact:
            return self.upper
        return float(
            np.clip(self.estimate, self.upper - _WIDTH / 2 * self.lower, self.lower * (1 + _WIDTH / 2)).clip(
                self.lower, self.upper
            )
        )

    def rough_out(self) -> None:
        self._control.check()
        model = self._whole.alone(self._s)
        if len(model.value) <= _SIMPLEX_COLUMNS:
            self._solve_exactly(model)
            self.rough = self.estimate
            return
        solver = Pdhg(model, self._control.check)
        for steps in (50, 50, 100, 100):
            solver.advance(steps)
        self._reached = solver.x, solver.y, solver.balance, solver.steps
        if len(model.value) <= _KEPT_COLUMNS:
            self._solver = solver
        else:  # time may run out before it is refined
            self.upper = min(self.upper, Lagrangian(model, self._control).bound(solver.y, model.lp.row_upper))
        self.rough = float(np.clip(solver.estimate(), 0, self.upper))

    def refine(self) -> None:
        if self.exact:
            return
        self._control.check()
        solver = self._solver or Pdhg(self._whole.alone(self._s), self._control.check)
        solver.x, solver.y, solver.balance, solver.steps = self._reached
        model, prices = solver.model, Lagrangian(solver.model, self._control)
        while not self.exact and solver.steps < _MOST_STEPS:
            solver.advance(max(150, solver.steps // 4))
            self.upper = min(self.upper, prices.bound(solver.y, model.lp.row_upper))
            self.estimate = solver.estimate()
            if self.upper - self.estimate < _WIDTH * self.upper:
                teams = _allowed(model, deployment_at(model, solver.x))
                outcome = repaired(model.arrays, 0, teams, outcome_at(model, 0, solver.x), exactly=False)
                self.lower = max(self.lower, float(scores_of(model.arrays, outcome.treated[None])[0]))
        if not self.exact:
            self._solve_exactly(model)

    def _solve_exactly(self, model: Compiled) -> None:
        highs = Highs(model.lp, self._control)
        highs.solve()
        self.lower = self.upper = self.estimate = highs.objective()


def _allowed(model: Compiled, teams: Deployment) -> Deployment:
    """Nearly feasible fractional teams, cut back until they obey the rules."""
    arrays = model.arrays
    in_use = teams.in_use.clip(0, 1)
    chosen = in_use[arrays.optional].sum()
    if chosen > arrays.spare_temporary:
        in_use[arrays.optional] *= arrays.spare_temporary / chosen
    in_use[~arrays.optional] = 1
    medical = np.minimum(teams.medical, arrays.medical.room * in_use[:, None])
    return Deployment(arrays.sar.divided(teams.sar), arrays.medical.divided(medical), in_use)
