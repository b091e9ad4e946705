"""`firsthours template`: write an empty workbook."""

import argparse
from pathlib import Path

from core.commands.outputs import check_output, make_way
from core.exchange.workbook import write_workbook
from core.incident.tables import Document


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser("template", help="write an empty incident workbook to fill in")
    parser.add_argument("out", type=Path, metavar="OUT.xlsx")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    check_output("template", args.out, ".xlsx")
    make_way(args.out)
    write_workbook(Document(), args.out)
    print(f"Wrote {args.out}.")
    return 0
