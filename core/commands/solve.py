"""`firsthours solve`: from a workbook to a plan and its files."""

import argparse
import sys
from pathlib import Path

from core.commands.check import read_checked
from core.commands.outputs import check_output, make_way
from core.commands.terminal import terminal_control
from core.decide.changes import changes_text
from core.exchange.map_files import MAP_FORMATS, write_map_file
from core.exchange.plan_json import write_plan_json
from core.incident.tables import InputError
from core.plan.result import Plan
from core.plan.summary import FAILED, summary_text
from core.solve.search import solve

_SUFFIXES = {"json": ".json", "out": ".xlsx", "pdf": ".pdf"} | {suffix[1:]: suffix for suffix in MAP_FORMATS}


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "solve", help="find a plan", description="Find a plan. Ctrl+C ends the search with the best so far."
    )
    add = parser.add_argument
    add("incident", type=Path, metavar="INCIDENT.xlsx")
    add("--out", type=Path, metavar="PLAN.xlsx", help="write the plan as a workbook, ready to print")
    add("--json", type=Path, metavar="PLAN.json", help="write the plan as JSON, which the window can reopen")
    add("--pdf", type=Path, metavar="ORDERS.pdf", help="write the briefing and the orders")
    for suffix, name in MAP_FORMATS.items():
        add(f"--{suffix[1:]}", type=Path, metavar=f"MAP{suffix}", help=f"write places and routes as {name}")
    add("--team", metavar="NAME", help="with --pdf or a map: this team's alone")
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
        _, incident = read_checked(args.incident, settings, control)
        if args.team is not None and args.team not in incident.team_rows:
            raise InputError(
                f'--team: there is no team "{args.team}". Give one team\'s full name, such as "Fire 2".'
            )
        plan = solve(incident, control=control)
    try:
        if plan.failure:
            print(f"Warning: {FAILED} {plan.failure}", file=sys.stderr)
        print("\n\n".join(filter(None, [summary_text(plan), changes_text(plan)])))
    finally:  # a closed pipe must not cost the files
        code = _write(plan, args)
    return code


def _outputs(args: argparse.Namespace) -> dict[str, Path]:
    """By flag, the most precious first."""
    return {flag: path for flag in _SUFFIXES if (path := getattr(args, flag)) is not None}


def _check_outputs(args: argparse.Namespace) -> None:
    """Find out before a long solve what would stop its result from being written."""
    taken = {args.incident: "the incident"}
    for flag, path in _outputs(args).items():
        check_output(f"--{flag}", path, _SUFFIXES[flag], taken)
        taken[path] = f"the file of --{flag}"
    if args.team is not None and _outputs(args).keys() <= {"json", "out"}:
        raise InputError("--team goes with --pdf, --geojson, --kml or --gpx.")


def _write(plan: Plan, args: argparse.Namespace) -> int:
    """Write each file that was asked for. One that fails doesn't cost the others."""
    code = 0
    for flag, path in _outputs(args).items():
        try:
            make_way(path)
            for warning in _write_one(plan, flag, path, args):
                print(f"Warning: {warning}", file=sys.stderr)
            print(f"Wrote {path}.")
        except (OSError, MemoryError) as error:
            print(str(error) or f"{path.name} was not saved: there is not enough memory.", file=sys.stderr)
            code = 1
    return code


def _write_one(plan: Plan, flag: str, path: Path, args: argparse.Namespace) -> list[str]:
    """Returns warnings for the user."""
    if flag == "pdf":
        return args.write_pdf(plan, path, args.team, args.paper)
    if _SUFFIXES[flag] in MAP_FORMATS:
        return write_map_file(plan, path, args.team, suffix=_SUFFIXES[flag])
    if flag == "json":
        write_plan_json(plan, path)
    else:
        from core.exchange.plan_workbook import write_plan_workbook  # openpyxl is slow to load

        write_plan_workbook(plan, path)
    return []
