"""firsthours advance: write the next incident from a plan."""

import argparse
import textwrap
from pathlib import Path

from core.commands.check import read_checked
from core.commands.outputs import check_output, make_way
from core.decide.advance import advance, refuse_other_plan
from core.decide.times import read_minute
from core.exchange.plan_json import read_plan_json
from core.exchange.workbook import write_workbook


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "advance",
        help="write the incident as a plan expects it at a later time",
        description="Write the next incident: the teams, the trapped and the queues as a plan expects them "
        "at a later time. Correct it from field reports, then solve it.",
    )
    add = parser.add_argument
    add("incident", type=Path, metavar="INCIDENT.xlsx", help="the incident that the plan was made from")
    add("--plan", type=Path, required=True, metavar="PLAN.json", help="as written by solve --json")
    add(
        "--to",
        required=True,
        metavar="MINUTE",
        help="minutes after the incident, or a time of day such as 14:30; rounded up to a period",
    )
    add("--scenario", required=True, metavar="NAME", help="the scenario that seems true")
    add("--out", type=Path, required=True, metavar="NEXT.xlsx", help="the workbook to write")
    add("--extend", type=float, default=0, metavar="MINUTES", help="end this much later than the plan does")
    add(
        "--set",
        action="append",
        default=[],
        metavar='"Setting=value"',
        help="override a setting, as it was for solve; the next incident keeps it",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    check_output("--out", args.out, ".xlsx", {args.incident: "the earlier incident", args.plan: "its plan"})
    (document, incident), plan = read_checked(args.incident, args.set), read_plan_json(args.plan)
    refuse_other_plan(incident, plan, suggest_flags=True)
    minute = read_minute(incident.settings, args.to)
    step = advance(document, plan, minute, args.scenario, args.extend)
    make_way(args.out)
    write_workbook(step.document, args.out)
    for paragraph in (*step.notes, f"Wrote {args.out}. Correct it from field reports, then solve it."):
        print(textwrap.fill(paragraph, 100, break_long_words=False, break_on_hyphens=False))
    return 0
