"""`firsthours template`: write an empty workbook."""

import argparse
from pathlib import Path

from core.exchange.workbook import write_workbook
from core.incident.tables import Document


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser("template", help="write an empty incident workbook to fill in")
    parser.add_argument("out", type=Path, metavar="OUT.xlsx")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    replaced = args.out.exists()
    write_workbook(Document(), args.out)
    print(f"Wrote {args.out}." + (" The file that was there is kept beside it." if replaced else ""))
    return 0
