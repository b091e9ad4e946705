"""Time `firsthours solve` beside HiGHS on the same model.

    python -m tests.benchmarks.solving [CASE ...]

Y is the time that HiGHS's interior point takes on the case's whole LP relaxation, without crossover or
model building. "Plain" is Pyomo and HiGHS on the extensive form for the same time limit, given the best
scores for nothing. Cases that need ../shared are skipped where it is absent. Linux and macOS only.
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
from pathlib import Path

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared" / "cases"

# The real command, with the time of its first plan noted.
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
    time_limit: int = 60
    rivals: bool = True


CASES = {
    "generated-1x": Case(12),
    "generated-10x": Case(120),
    **{
        name: Case(name)
        for name in ("paper-30", "istanbul-11", "istanbul-39", "istanbul-106", "istanbul-small-sites")
    },
    "paper-30-published": Case("paper-30", published=True, rivals=False),
    "istanbul-all": Case("istanbul-all", time_limit=600, rivals=False),
}


def run_command(case, workbook, folder):
    note, result = folder / "plans.txt", folder / "plan.json"
    flags = [
        "--json",
        result,
        "--time-limit",
        case.time_limit,
        *(["--set", "Model=published"] * case.published),
    ]
    began = time.time()
    process = subprocess.Popen(
        [sys.executable, "-c", COMMAND, *map(str, [note, "solve", workbook, *flags])],
        cwd=ROOT,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.time() - began
    if status:
        raise SystemExit(f"Solving {workbook} failed.")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    first = float(note.read_text().split()[0]) - began
    return json.loads(result.read_text(encoding="utf-8")), first, seconds, megabytes


def run_rivals(workbook, best_scores, time_limit):
    """Y, the relaxation, and plain Pyomo's objective (None with no plan)."""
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
    return yardstick, highs.objective(), plain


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
    result, first, seconds, megabytes = run_command(case, workbook, folder)
    gap = "none" if result["gap"] is None else f"{result['gap']:.2%}"
    row = [name, f"{result['objective']:.1f}", gap, f"{megabytes:.0f}", f"{seconds:.1f}"]
    if not case.rivals:
        return [*row, "", "", f"{first:.1f} s"]
    best_scores = [scenario["best_score"] for scenario in result["scenarios"].values()]
    # In a process of its own: a child's peak memory would otherwise start from this one's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yardstick, relaxation, rival = pool.submit(
            run_rivals, workbook, best_scores, plain * case.time_limit
        ).result()
    under = [
        "no plan" if value is None else f"{1 - value / relaxation:.2%}"
        for value in (result["objective"], rival)
    ]
    return [
        *row,
        f"{yardstick:.1f}",
        f"{seconds / yardstick:.2f} Y",
        f"{first / yardstick:.2f} Y",
        *under[: 1 + plain],
    ]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument(
        "--no-plain", action="store_true", help="leave out plain Pyomo, which takes a minute a case"
    )
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    headers = [
        "Case",
        "Objective",
        "Proven gap",
        "MB",
        "Seconds",
        "Y (s)",
        "Whole command",
        "First plan",
        "Under relaxation",
        "Plain, under relaxation",
    ]
    print("|", " | ".join(headers), "|\n" + "|---" * len(headers) + "|", flush=True)
    for name in options.cases or CASES:
        with tempfile.TemporaryDirectory() as folder:
            row = measure(name, CASES[name], Path(folder), not options.no_plain)
        print("|", " | ".join(row + [""] * (len(headers) - len(row))), "|", flush=True)


if __name__ == "__main__":
    main()
