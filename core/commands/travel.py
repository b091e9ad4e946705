"""`firsthours travel`: write the rides from every site to every CTS."""

import argparse
import csv
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from core.commands.check import read_checked
from core.commands.outputs import check_output, make_way
from core.control import Control
from core.exchange.files import write_atomically
from core.incident.arrays import resolve
from core.incident.records import Incident
from core.incident.travel import ride_km

_HEADERS = ("Site", "CTS", "Scenario", "Distance (km)", "Travel (min)", "Note")


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "travel",
        help="write the distance and the ride from every site to every CTS",
        description="Write a row for each site, CTS and scenario. The ride is the one that plans use: by "
        "road if there is a Map file, with closures, Links and the delay from damage.",
    )
    parser.add_argument("incident", type=Path, metavar="INCIDENT.xlsx")
    parser.add_argument("--out", type=Path, required=True, metavar="TIMES.csv", help="the table to write")
    parser.add_argument(
        "--set", action="append", default=[], metavar='"Setting=value"', help="override a setting"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    check_output("--out", args.out, ".csv", {args.incident: "the incident"})
    rows = list(_rows(read_checked(args.incident, args.set)[1]))
    table = io.StringIO()
    csv.writer(table).writerows([_HEADERS, *rows])
    text = table.getvalue()
    make_way(args.out)
    write_atomically(args.out, text.encode("ascii" if text.isascii() else "utf-8-sig"))  # as Excel needs
    print(f"Wrote {len(rows):,} rides to {args.out}.")
    return 0


def _rows(incident: Incident) -> Iterator[tuple[str, ...]]:
    arrays, km = resolve(incident), ride_km(incident, Control())
    notes = np.select(
        [np.isinf(arrays.travel) & np.isnan(km), np.isinf(arrays.travel), arrays.blocked, ~arrays.usable],
        ["no position", "no route", "blocked by damage", "over Max travel"],
        "",
    )
    sites, ctss, scenarios = (
        [_as_text(row.name) for row in rows] for rows in (incident.sites, incident.ctss, incident.scenarios)
    )
    for i, j, s in np.ndindex(len(sites), len(ctss), len(scenarios)):
        figures = (f"{x:.3f}" if np.isfinite(x) else "" for x in (km[s, i, j], arrays.travel[s, i, j]))
        yield sites[i], ctss[j], scenarios[s], *figures, str(notes[s, i, j])


def _as_text(name: str) -> str:
    """A spreadsheet would take these for the start of a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
