"""`firsthours import`: bring someone else's table into an incident, with the dialog's guesses."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from core.commands.outputs import check_output, make_way
from core.exchange.formats.encodings import ENCODINGS
from core.exchange.importing.coordinates import WHICH_ZONE
from core.exchange.importing.foreign import Foreign, Reading
from core.exchange.importing.guess import TARGETS, guess_recipe
from core.exchange.importing.proposal import Proposal, proposed
from core.exchange.importing.recipe import Mode, Recipe
from core.exchange.importing.source import Source
from core.exchange.workbook import read_workbook, sheet_named, write_workbook
from core.incident.edits import new_incident
from core.incident.names import column_named, fold
from core.incident.positions import is_zone
from core.incident.review import quoted
from core.incident.schema import Column, Sheet
from core.incident.tables import InputError
from core.incident.validation import apply_setting
from core.plan.wording import listed

_MODES = {mode.name.lower().replace("_", "-"): mode for mode in Mode}
_MOST_PROBLEMS = 10  # listed for each column


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser("import", help="bring a list or a map file into an incident")
    add = parser.add_argument
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="CSV, a workbook, GeoJSON, KML, KMZ, GPX or a zipped shapefile",
    )
    add("--into", type=Path, metavar="INCIDENT.xlsx", help="the incident to add to; a new one if not given")
    add("--table", metavar="NAME", help="the table to import into, such as Sites or CTSs")
    add("--out", type=Path, metavar="OUT.xlsx", required=True)
    add("--how", choices=_MODES, help="what to do with the rows that the table has")
    add(
        "--column", action="append", default=[], metavar='"OURS=THEIRS"', help="take a column from the file's"
    )
    add("--value", action="append", default=[], metavar='"OURS=VALUE"', help="one value for all rows")
    add("--set", action="append", default=[], metavar='"SETTING=VALUE"', help="such as Incident time=04:17")
    add("--sheet", metavar="NAME", help="the file's sheet or layer")
    add("--encoding", choices=ENCODINGS, metavar="NAME", help="such as utf-8 or cp1254")
    add("--decimal-mark", choices=(".", ","), default="", metavar="MARK", help="a point or a comma")
    add("--utm-zone", metavar="ZONE", help="of coordinates in metres, such as 35N or 19S")
    add("--keep-totals", action="store_true", help="keep rows that look like totals")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    check_output("--out", args.out, ".xlsx", {args.file: "the file to import"})
    if args.utm_zone and not is_zone(args.utm_zone):
        raise InputError(f"--utm-zone: {quoted(args.utm_zone)} is no zone; expected such as 35N or 19S.")
    document = read_workbook(args.into) if args.into else new_incident()
    for assignment in args.set:
        document = apply_setting(document, assignment)
    source = Source(args.file)
    table = source.table(Reading(args.sheet, args.encoding, zone=args.utm_zone))
    recipe = _as_asked(args, table, guess_recipe(table, document, _target(args.table)))
    proposal = proposed(document, table, recipe)
    for note in _notes(source, table, proposal, is_guessed=not args.how):
        print(note, file=sys.stderr)
    if not proposal.outcome.rows:
        raise InputError(f"Nothing was imported. {proposal.outcome.summary()}")
    make_way(args.out)
    write_workbook(proposal.outcome.document, args.out)
    print(f"Wrote {args.out}. {proposal.outcome.summary()}")
    return 0


def _target(name: str | None) -> Sheet | None:
    sheet = sheet_named(name) if name else None
    if name and sheet not in TARGETS:
        raise InputError(f"--table: {quoted(name)} is not one of {', '.join(s.name for s in TARGETS)}.")
    return sheet


def _as_asked(args: argparse.Namespace, table: Foreign, recipe: Recipe) -> Recipe:
    def split(flag: str, assignment: str) -> tuple[Column, str]:
        ours, equals, theirs = assignment.partition("=")
        column = column_named(recipe.sheet.columns, ours)
        if column is None or not equals:
            headers = ", ".join(recipe.sheet.headers)
            raise InputError(f"{flag}: {quoted(assignment)} must be one of {headers}, then = and more.")
        positions.pop(column.key, None)
        constants.pop(column.key, None)
        return column, theirs.strip()

    positions, constants = dict(recipe.positions), dict(recipe.constants)
    for assignment in args.column:
        column, header = split("--column", assignment)
        if found := [n for n in table.columns if fold(table.headers[n]) == fold(header)]:
            positions[column.key] = found[0]
        elif header:
            raise InputError(
                f"--column: the file has no {quoted(header)}. It has {', '.join(table.headers)}."
            )
    for assignment in args.value:
        column, value = split("--value", assignment)
        constants[column.key] = value
    return replace(
        recipe,
        positions=positions,
        constants=constants,
        mode=_MODES.get(args.how, recipe.mode),
        decimal_mark=args.decimal_mark,
        keep_totals=args.keep_totals,
    )


def _notes(source: Source, table: Foreign, proposal: Proposal, *, is_guessed: bool) -> Iterator[str]:
    recipe, outcome = proposal.recipe, proposal.outcome
    taken = [
        f"{c.header} from {table.named([recipe.positions[c.key]])}"
        if c.key in recipe.positions
        else f"{c.header} is {quoted(recipe.constants[c.key])}"
        for c in recipe.sheet.columns
        if c.key in recipe.positions or c.key in recipe.constants
    ]
    yield f"Into {recipe.sheet.name}: {'; '.join(taken)}."
    if proposal.unused:
        yield f"Not taken: {listed([quoted(table.headers[n]) for n in proposal.unused], 20)}."
    if others := [quoted(name) for name in source.sheets if name != table.reading.sheet]:
        yield f"Note: Only {quoted(table.reading.sheet)} is read. --sheet can choose {listed(others)}."
    if is_guessed and recipe.updates:
        yield "Note: Most names are in the table already, so their rows are updated. --how add adds them."
    for note in proposal.notes:
        yield f"Note: {note}" + " Give it with --utm-zone." * (WHICH_ZONE in note)
    # Rows are named as in the file, where they can be looked up.
    lines = dict(zip(outcome.rows, outcome.lines, strict=True))
    alike: dict[tuple[str, int | None], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for problem in proposal.problems:
        assert problem.row is not None
        alike[problem.severity, problem.column][problem.message].append(str(lines[problem.row]))
    for (severity, _), messages in alike.items():
        label = "To mend" if severity == "error" else "Warning"
        for message, rows in list(messages.items())[:_MOST_PROBLEMS]:
            yield f"{label}, from row{'s' * (len(rows) > 1)} {listed(rows, 3)}: {message}"
        if len(messages) > _MOST_PROBLEMS:
            yield f"{label}: {len(messages) - _MOST_PROBLEMS:,} more in that column, which `check` lists."
