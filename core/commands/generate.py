"""firsthours generate: write a random incident."""

import argparse
from pathlib import Path

from core.commands.outputs import check_output, make_way
from core.exchange.workbook import write_workbook
from core.study.generate import random_document


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "generate",
        help="write a random incident from the paper's ranges",
        description="Write a random incident with six scenarios and 24 periods, from the paper's ranges. "
        "The same size and seed always give the same incident.",
    )
    parser.add_argument("--sites", type=int, required=True, metavar="N", help="how many sites")
    parser.add_argument("--seed", type=int, default=1, metavar="K", help="any whole number (default: 1)")
    parser.add_argument("--out", type=Path, required=True, metavar="OUT.xlsx", help="the workbook to write")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    check_output("--out", args.out, ".xlsx")
    document = random_document(args.sites, args.seed)
    make_way(args.out)
    write_workbook(document, args.out)
    print(f"Wrote {args.out}: {document.setting('Incident name')}.")
    return 0
