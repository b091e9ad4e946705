"""`firsthours check`: list a workbook's problems."""

import argparse
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from core.commands.terminal import terminal_control
from core.control import Control
from core.exchange.workbook import read_workbook
from core.incident.records import Incident
from core.incident.tables import Document, InputError, Problem
from core.incident.validation import Verdict, apply_setting
from core.plan.wording import counted


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser("check", help="list a workbook's errors and warnings")
    parser.add_argument("incident", type=Path, metavar="INCIDENT.xlsx")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    _, incident = read_checked(args.incident)
    teams = sum(row.count for row in incident.teams)
    sizes = (
        (len(incident.sites), "site"),
        (len(incident.ctss), "CTS"),
        (teams, "team"),
        (len(incident.scenarios), "scenario"),
    )
    print(f"No errors: {', '.join(counted(*size) for size in sizes)}.")
    return 0


def read_checked(
    path: Path, assignments: Iterable[str] = (), control: Control | None = None
) -> tuple[Document, Incident]:
    """Print the workbook's warnings and notices, and raise all of its errors together."""
    document = read_workbook(path)
    refused: list[Problem] = []
    for assignment in assignments:
        try:
            document = apply_setting(document, assignment)
        except InputError as error:
            refused += error.problems
    with nullcontext(control) if control else terminal_control() as watching:  # a large map takes a while
        verdict = Verdict(document, control=watching)
    problems = [*refused, *document.findings, *verdict.problems]
    for problem in problems:
        if problem.severity != "error":
            print(f"{problem.severity.capitalize()}: {problem}", file=sys.stderr)
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(errors)
    return document, verdict.incident
