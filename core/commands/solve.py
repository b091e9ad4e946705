"""`firsthours solve`: from a workbook to a plan and its files."""

import argparse
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from core.commands.check import read_valid
from core.commands.terminal import terminal_control
from core.control import Control, Interrupted, Progress
from core.decide.changes import changes_text
from core.decide.comparison import verdict
from core.decide.rule_of_thumb import rule_of_thumb
from core.exchange.plan_json import write_plan_json
from core.incident.records import Incident
from core.incident.tables import InputError
from core.incident.validation import checked
from core.plan.result import Plan
from core.plan.summary import summary_text
from core.solve.search import solve


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "solve", help="find a plan", description="Find a plan. Ctrl+C ends the search with the best so far."
    )
    add = parser.add_argument
    add("incident", type=Path, metavar="INCIDENT.xlsx")
    add("--out", type=Path, metavar="PLAN.xlsx", help="write the plan as a workbook, ready to print")
    add("--json", type=Path, metavar="PLAN.json", help="write the plan as JSON, which the window can reopen")
    add("--pdf", type=Path, metavar="ORDERS.pdf", help="write the briefing and the orders")
    add("--team", metavar="NAME", help="with --pdf: this team's sheet alone")
    add("--paper", choices=("A4", "Letter"), default="A4", help="with --pdf (default: A4)")
    add("--time-limit", metavar="S", help="seconds, in place of the workbook's Time limit")
    add("--gap", metavar="G", help="end once proven this close to the best, such as 0.01")
    add(
        "--set",
        action="append",
        default=[],
        metavar='"Setting=value"',
        help="change a setting for this solve",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    _check_outputs(args)
    flags = {"Time limit (s)": args.time_limit, "Gap": args.gap}
    with terminal_control(args.started) as control:
        settings = [*args.set, *(f"{k}={v}" for k, v in flags.items() if v is not None)]
        incident = checked(read_valid(args.incident, settings))
        if args.team is not None and args.team not in incident.team_rows:
            raise InputError(
                f'--team: there is no team "{args.team}". Give one team\'s full name, such as "Fire 2".'
            )
        plan, comparison = _solve_and_compare(incident, control.limited_to(incident.settings.time_limit))
    print("\n\n".join(filter(None, [summary_text(plan), *comparison])))
    return _write(plan, args)


def _check_outputs(args: argparse.Namespace) -> None:
    """Find out before a long solve what would stop its result from being written."""
    taken = {args.incident: "the incident"}
    for flag, path in (("--out", args.out), ("--json", args.json), ("--pdf", args.pdf)):
        if path is None:
            continue
        for other, what in taken.items():
            if (
                path.samefile(other)
                if path.exists() and other.exists()
                else path.resolve() == other.resolve()
            ):
                raise InputError(f"{flag}: {path} would overwrite {what}. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{flag}: {path} must be a file in a folder that exists.")
        taken[path] = f"the file of {flag}"
    if args.team is not None and args.pdf is None:
        raise InputError("--team goes with --pdf.")


def _solve_and_compare(incident: Incident, control: Control) -> tuple[Plan, list[str]]:
    """The rule of thumb is scored beside the search, from the moment that the best scores are known."""

    rule: list[Future[Plan]] = []

    def report(progress: Progress) -> None:
        control.report(progress)
        if not rule and progress.plan is not None and progress.plan.best_scores_exact:
            rule.append(beside.submit(rule_of_thumb, progress.plan, control=control.part()))

    with ThreadPoolExecutor(1) as beside:
        plan = solve(incident, control=replace(control, report=report))
    if plan.model != "operational":
        return plan, []
    if not rule or isinstance(rule[0].exception(), Interrupted):
        return plan, ["The search ended before the rule of thumb was scored.", changes_text(plan)]
    return plan, [verdict(plan, rule[0].result()), changes_text(plan)]


def _write(plan: Plan, args: argparse.Namespace) -> int:
    """Write each file that was asked for. One that fails doesn't cost the others."""

    def workbook(path: Path) -> None:
        from core.exchange.plan_workbook import write_plan_workbook  # openpyxl is slow to load

        write_plan_workbook(plan, path)

    def pdf(path: Path) -> None:
        for warning in args.write_pdf(plan, path, args.team, args.paper):
            print(f"Warning: {warning}", file=sys.stderr)

    code = 0
    for write, path in ((partial(write_plan_json, plan), args.json), (workbook, args.out), (pdf, args.pdf)):
        try:
            if path is not None:
                write(path)
                print(f"Wrote {path}.")
        except OSError as error:
            print(error, file=sys.stderr)
            code = 1
    return code
