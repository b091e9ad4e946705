"""Rehearsed survivors of the plans that `solve` gives, against no plan with radio.

    python -m tests.benchmarks.rehearsing [CASE ...] [--plain DAYS]

Each case is solved with Tune teams by rehearsal and a time limit of 60 s. "Shares only" is what the same
search gives without that setting. Cases that need ../shared are skipped where it is absent.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the application does, before NumPy is loaded

from core.control import Control
from core.exchange.plan_json import plan_to_json
from core.exchange.workbook import read_workbook
from core.incident.validation import checked
from core.solve.rehearsing import rehearsed
from core.solve.search import solve
from core.study.generate import random_incident
from tests.incidents import with_settings
from tests.rehearsal.plain import expected_survivors

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared" / "cases"
CASES = (
    "example",
    "istanbul-11",
    "istanbul-39",
    "istanbul-small-sites",
    "worksites",
    "worksites-real-teams",
    "istanbul-106",
    "paper-10",
    "generated-12",
)
HEADERS = (
    "Case",
    "No plan",
    "No plan, radio",
    "Orders alone",
    "With radio",
    "Shares only: alone, radio",
    "Margin",
    "Seconds",
)


def incident_of(case):
    """A case is one of CASES, any other shared case, generated-N, or the path of a workbook."""
    if case.startswith("generated-"):
        return random_incident(int(case.removeprefix("generated-")), seed=1)
    paths = (ROOT / "resources" / f"{case}.xlsx", SHARED / f"{case}.xlsx", Path(case))
    return next((checked(read_workbook(path)) for path in paths if path.is_file()), None)


def measure(incident, plain_days):
    reports = []
    plan = solve(with_settings(incident, tune_teams=True, time_limit=60), control=Control(reports.append))
    if (found := plan.rehearsal) is None:
        return ["no time for a rehearsal"]
    searched = next(report.plan for report in reversed(reports) if report.plan is not None)
    untuned = replace(searched, incident=with_settings(searched.incident, tune_teams=False))
    shares, rival = rehearsed(untuned, None, Control()).rehearsal, found.no_plan_with_radio.expected
    ways = (found.orders_only, found.with_radio)
    row = [
        f"{found.no_plan.expected:,.0f}",
        f"{rival:,.0f}",
        *(f"{way.expected:,.0f} ({way.expected / rival - 1:+.1%})" for way in ways),
        ", ".join(
            f"{way.expected / shares.no_plan_with_radio.expected - 1:+.1%}"
            for way in (shares.orders_only, shares.with_radio)
        ),
        f"{max(found.gain_margins) / rival:.1%}",
        f"{plan.seconds:.0f}",
    ]
    for literal in (False, True) if plain_days else ():
        result = plan_to_json(plan)
        plain = (
            expected_survivors(plan.arrays, result, radio, plain_days, literal) for radio in (False, True)
        )
        row.append(", ".join(f"{n / way.expected - 1:+.1%}" for n, way in zip(plain, ways, strict=True)))
    return row


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument(
        "--plain",
        type=int,
        default=0,
        metavar="DAYS",
        help="compare with the plain simulator, on so many days a scenario",
    )
    options = parser.parse_args()
    headers = [*HEADERS, *(["Plain simulator", "Other readings"] if options.plain else [])]
    print("|", " | ".join(headers), "|\n|---" + "|--:" * (len(headers) - 1) + "|", flush=True)
    for case in options.cases or CASES:
        incident = incident_of(case)
        row = [case, *(["skipped: not found"] if incident is None else measure(incident, options.plain))]
        print("|", " | ".join(row + [""] * (len(headers) - len(row))), "|", flush=True)


if __name__ == "__main__":
    main()
