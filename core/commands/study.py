"""firsthours study: repeat the paper's experiments."""

import argparse
import sys
from pathlib import Path

from core.commands.outputs import make_way
from core.commands.terminal import terminal_control
from core.exchange.files import save_errors
from core.incident.tables import InputError
from core.study import findings
from core.study.generate import PAPER_SIZES, check_size
from core.study.runner import cores, run_trials
from core.study.trials import MOST_INSTANCES, trials
from core.study.workbooks import write_study_workbook

JOURNAL, WORKBOOK = "solves.jsonl", "study.xlsx"


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "study",
        help="repeat the paper's experiments on random incidents",
        description="Repeat the paper's Table 3 and Fig. 2 on random incidents, and write a workbook and "
        "figures. Solves already in the folder are kept: run it again to go on, or to add instances.",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="where the results go")
    parser.add_argument(
        "--instances", type=int, default=80, metavar="N", help="of each size (default: the paper's 80)"
    )
    parser.add_argument(
        "--sizes", type=int, nargs="+", metavar="SITES", help="numbers of sites (default: 5 10 15 20 30)"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="solves at a time (default: one a core)")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    sizes = args.sizes or list(PAPER_SIZES)
    for sites in sizes:
        check_size(sites)
    if not 1 <= args.instances <= MOST_INSTANCES:
        raise InputError(f"--instances is {args.instances}; expected 1 to {MOST_INSTANCES:,}.")
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}; expected 1 or more.")
    if args.out.exists() and not args.out.is_dir():
        raise InputError(f"--out is the file {args.out}; expected a folder.")
    journal, wanted = args.out / JOURNAL, trials(sizes, args.instances)
    with save_errors(journal):
        args.out.mkdir(parents=True, exist_ok=True)
        journal.touch()

    with terminal_control() as control:
        results = run_trials(wanted, journal, args.jobs or cores(), control=control)
    if len(results) < len(wanted):
        print(
            f"Stopped with {len(results):,} of {len(wanted):,} solves saved. Run the same command to go on.",
            file=sys.stderr,
        )
        return 1

    found = findings.findings(results)
    by_size = found[findings.BY_SIZE].table
    shown = ["Sites", "Instances", "Stochastic", "Robust", "Ratio", "Ratio, paper"]
    ratios = dict.fromkeys(shown[-2:], "{:.3f}".format)
    print(by_size[shown].to_string(index=False, na_rep="", float_format="{:.0f}".format, formatters=ratios))
    print(f"\n{found[findings.CLAIMS].table.to_string(index=False)}\n")
    make_way(args.out / WORKBOOK)
    write_study_workbook(found, args.out / WORKBOOK)
    figures = args.write_figures(by_size, found[findings.WEIGHTS].table, args.out)
    print(f"Wrote {', '.join([WORKBOOK, *figures])} in {args.out}")
    return 0
