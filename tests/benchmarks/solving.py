"""Time `firsthours solve` beside HiGHS on the same model.

    python -m tests.benchmarks.solving [CASE ...] [--plain]

Y is the time that HiGHS's interior point takes on the case's whole LP relaxation, without crossover or
model building. U is twice the Y of istanbul-11. "Plain" is Pyomo and HiGHS on the extensive form for the
same time limit, given the best scores for nothing. Cases that need ../shared are skipped where it is absent.
Linux and macOS only.
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared" / "cases"
TIME_LIMIT = 60

# The real command, with the time of each plan noted. The search reports its last before the rehearsal.
COMMAND = """
import sys, time
import main
from core.commands import terminal
note, report = sys.argv.pop(1), terminal._Line.report
def noting(line, progress):
    if progress.plan is not None:
        with open(note, "a") as file:
            print(time.time(), file=file)
    report(line, progress)
terminal._Line.report = noting
sys.exit(main.main())
"""


@dataclass(frozen=True)
class Case:
    workbook: str | int  # a shared case, or the number of sites to generate
    published: bool = False
    units: float | None = None  # the time limit in U, instead of 60 s
    rivals: bool = True


CASES = {
    "generated-1x": Case(12),
    "generated-10x": Case(120),
    **{
        name: Case(name)
        for name in ("paper-30", "istanbul-11", "istanbul-39", "istanbul-106", "istanbul-small-sites")
    },
    "worksites-real-teams": Case("worksites-real-teams", rivals=False),
    "paper-30-published": Case("paper-30", published=True, rivals=False),
    "istanbul-106-in-0.5U": Case("istanbul-106", units=0.5, rivals=False),
    "istanbul-all-in-2.5U": Case("istanbul-all", units=2.5, rivals=False),
    "istanbul-all-in-5U": Case("istanbul-all", units=5, rivals=False),
}


def run_command(case, workbook, folder):
    note, result = folder / "plans.txt", folder / "plan.json"
    limit = TIME_LIMIT if case.units is None else round(case.units * unit(), 1)
    flags = ["--json", result, "--time-limit", limit, *(["--set", "Model=published"] * case.published)]
    began = time.time()
    process = subprocess.Popen(
        [sys.executable, "-c", COMMAND, *map(str, [note, "solve", workbook, *flags])],
        cwd=ROOT,
        env=os.environ
        | {"PYTHONDONTWRITEBYTECODE": ""},  # an installed copy doesn't compile itself each time
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.time() - began
    if status:
        raise SystemExit(f"Solving {workbook} failed.")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    plans = [float(moment) - began for moment in note.read_text().split()]
    return json.loads(result.read_text(encoding="utf-8")), plans, seconds, megabytes


def run_rivals(workbook, best_scores, time_limit):
    """Y, and plain Pyomo's objective (None with no plan)."""
    import numpy as np

    from core.control import Control
    from core.exchange.workbook import read_workbook
    from core.incident.arrays import resolve
    from core.incident.validation import checked
    from core.model.assembly import extensive_form
    from core.model.matrix import compile_model
    from core.solve.highs import Highs

    arrays = resolve(checked(read_workbook(workbook)))
    highs = Highs(
        compile_model(arrays).with_best_scores(np.array(best_scores)).lp,
        Control(),
        solver="ipx",
        run_crossover="off",
    )
    began = time.perf_counter()
    highs.run()
    yardstick, plain = time.perf_counter() - began, None
    if time_limit:
        from pyomo.contrib.solver.solvers.highs import Highs as PyomoHighs

        plain = (
            PyomoHighs()
            .solve(
                extensive_form(arrays, best_scores),
                time_limit=time_limit,
                rel_gap=0.01,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
            )
            .incumbent_objective
        )
    return yardstick, plain


def rivals_of(workbook, result, time_limit):
    """In a process of its own: a child's peak memory would otherwise start from this one's."""
    best_scores = [scenario["best_score"] for scenario in result["scenarios"].values()]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run_rivals, workbook, best_scores, time_limit).result()


@cache
def unit():
    workbook = SHARED / "istanbul-11.xlsx"
    with tempfile.TemporaryDirectory() as folder:
        result, *_ = run_command(CASES["istanbul-11"], workbook, Path(folder))
    return 2 * rivals_of(workbook, result, 0)[0]


def measure(name, case, folder, plain):
    workbook = SHARED / f"{case.workbook}.xlsx"
    if isinstance(case.workbook, int):
        workbook = folder / "generated.xlsx"
        generate = [
            "main.py",
            "generate",
            "--sites",
            str(case.workbook),
            "--seed",
            "1",
            "--out",
            str(workbook),
        ]
        subprocess.run([sys.executable, *generate], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    elif not workbook.exists():
        return [name, "skipped: no ../shared"]
    result, plans, seconds, megabytes = run_command(case, workbook, folder)
    gap = "none" if result["gap"] is None else f"{result['gap']:.2%}"
    row = [
        name,
        f"{result['objective']:,.1f}",
        f"{result['expected_survivors']:,.0f}",
        gap,
        f"{megabytes:,.0f}",
    ]
    row += [f"{moment:.1f}" for moment in (plans[0], plans[-1], seconds)]
    if not case.rivals:
        return row
    yardstick, rival = rivals_of(workbook, result, plain * TIME_LIMIT)
    row += [f"{yardstick:.1f}", f"{plans[-1] / yardstick:.2f} Y"]
    return row + ["no plan" if rival is None else f"{rival:,.1f}"] * plain


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--plain", action="store_true", help="add plain Pyomo, which takes a minute a case")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    headers = ["Case", "Objective", "Ideal survivors", "Proven gap", "MB", "First plan (s)", "Last plan (s)"]
    headers += ["Rehearsed (s)", "Y (s)", "Last plan", *["Plain's objective"] * options.plain]
    print("|", " | ".join(headers), "|\n|---" + "|--:" * (len(headers) - 1) + "|", flush=True)
    for name in options.cases or CASES:
        with tempfile.TemporaryDirectory() as folder:
            row = measure(name, CASES[name], Path(folder), options.plain)
        print("|", " | ".join(row + [""] * (len(headers) - len(row))), "|", flush=True)
    if unit.cache_info().currsize:
        print(f"\nU is {unit():.1f} s.")


if __name__ == "__main__":
    main()
