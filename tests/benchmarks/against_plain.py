"""The search beside plain HiGHS on random mid-sized incidents, so that a weak region shows.

    python -m tests.benchmarks.against_plain [--count N] [--seed N] [--time-limit S]

Both have the same time limit. HiGHS gets the compiled model and the best scores for nothing. A row is
marked where the plan is over 1% short of HiGHS's, or its gap is over 2% although HiGHS proves less.
"""

import argparse
import random
import time
from dataclasses import replace
from pathlib import Path

from core.control import Control
from core.exchange.workbook import read_workbook
from core.incident.arrays import resolve
from core.incident.records import Cts, Site
from core.incident.validation import checked
from core.model.matrix import compile_model
from core.plan.result import relative_gap
from core.solve.highs import Branching, Highs
from core.solve.search import solve


def mid_sized(seed, time_limit):
    """`every-column` with other figures, more places and more periods: 3,000 to 15,000 columns."""
    rng = random.Random(seed)
    pick, incident = rng.choice, checked(read_workbook(Path(__file__).parents[1] / "cases/every-column.xlsx"))

    def anywhere():
        return {"latitude": 38.4 + 0.03 * rng.random(), "longitude": 27.1 + 0.04 * rng.random()}

    sites = [*incident.sites, *(Site(f"Block {k}", 0, 0) for k in range(pick([0, 0, 2, 5])))]
    ctss = [*incident.ctss, *(Cts(f"Tent {k}", "temporary", 8, 12) for k in range(pick([0, 0, 1, 3])))]
    settings = replace(
        incident.settings,
        periods=pick([20, 24, 30]),
        regret_weight=pick([0, 0.5, 1, 3]),
        fairness_weight=pick([0, 0.5, 1]),
        team_move=pick([0, 10, 45]),
        max_travel=pick([15, 30]),
        max_temporary=pick([2, 2, 3]),
        patients_per_ambulance=pick([1, 2, 3]),
        time_limit=time_limit,
    )
    return replace(
        incident,
        sites=tuple(
            replace(site, casualties=rng.randint(10, 130), rescue_rate=pick([8, 12, 18, 30]), **anywhere())
            for site in sites
        ),
        ctss=tuple(replace(cts, **anywhere()) for cts in ctss),
        teams=tuple(
            team if team.stays else replace(team, count=rng.randint(1, 3)) for team in incident.teams
        ),
        settings=settings,
    )


def compare(seed, time_limit):
    incident = mid_sized(seed, time_limit)
    plan = solve(incident)
    model = compile_model(resolve(incident)).with_best_scores(plan.best_scores)
    began = time.monotonic()
    highs = Highs(model.lp, Control(deadline=began + time_limit), model.integer, mip_rel_gap=0.01)
    point, bound = Branching(highs).result()
    rival = -float("inf") if point is None else model.lp.cost @ point
    gaps = float("inf") if plan.gap is None else plan.gap, relative_gap(rival, bound)
    weak = plan.objective < rival - 0.01 * abs(rival) or gaps[0] > 0.02 > gaps[1]
    ours = f"{plan.objective:.2f}", f"{gaps[0]:.2%}", f"{plan.seconds:.1f}"
    theirs = f"{rival:.2f}", f"{gaps[1]:.2%}", f"{time.monotonic() - began:.1f}"
    return str(seed), str(len(model.value)), *ours, *theirs, "weak" * bool(weak)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    print("| Seed | Columns | Objective | Gap | Seconds | HiGHS | Gap | Seconds | |\n" + "|---" * 9 + "|")
    for seed in range(options.seed, options.seed + options.count):
        print("|", " | ".join(compare(seed, options.time_limit)), "|", flush=True)


if __name__ == "__main__":
    main()
