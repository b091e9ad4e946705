"""The rows of someone else's table that only add up others."""

from collections.abc import Mapping

from core.exchange.importing.foreign import Foreign
from core.exchange.layout import total_lines
from core.incident.cells import text_of
from core.incident.names import hints_at_total
from core.incident.positions import AXES
from core.incident.review import quoted
from core.incident.schema import CTSS, SITES, TEAMS, Sheet
from core.incident.sums import Tally, totals_among
from core.incident.tables import Cell, Document
from core.plan.wording import listed

_MOST_COLUMNS = 12  # of numbers, that are compared
_COUNTS = ("casualties", "free_beds", "count")


def total_rows(
    document: Document, source: Foreign, sheet: Sheet, positions: Mapping[str, int], cells: list[list[Cell]]
) -> tuple[set[int], list[str]]:
    """The rows to skip, and notes on those and on suspects. `cells` are the rows in the sheet's columns."""
    places = [name for named in (SITES, CTSS) for name in document[named].values("name")]
    lines = set(total_lines(source.body, {c: positions.get(c.key) for c in sheet.columns}, places))
    found = {n: True for n, (line, _) in enumerate(source.body) if line in lines}
    if sheet in (SITES, CTSS, TEAMS):
        tallies = _tallies(source, sheet, positions, cells)
        doubted = {n: False for n, row in enumerate(tallies) if not row.located and hints_at_total(row.name)}
        sums = totals_among(tallies)
        if not positions.keys() & set(_COUNTS):  # any column may add up by chance
            sums = {n: is_sure and hints_at_total(tallies[n].name) for n, is_sure in sums.items() if is_sure}
        found = doubted | {n: is_sure for n, is_sure in sums.items() if is_sure or sheet is SITES} | found

    def named(is_sure: bool) -> str:
        rows = sorted(n for n in found if found[n] == is_sure)
        return listed(
            [
                f"{quoted(text_of(cells[n][0]))} (row {source.body[n][0]})"
                if cells[n][0]
                else f"row {source.body[n][0]}"
                for n in rows
            ]
        )

    notes = [f"Skipped as totals: {named(True)}."] if any(found.values()) else []
    if not all(found.values()):
        notes.append(f"Kept, but may be totals, which would count people twice: {named(False)}.")
    return {n for n in found if found[n]}, notes


def _tallies(
    source: Foreign, sheet: Sheet, positions: Mapping[str, int], cells: list[list[Cell]]
) -> list[Tally]:
    counts = [positions[key] for key in _COUNTS if key in positions]
    taken = {positions.get(key) for key in ("name", *AXES)} | {*counts, *source.made}
    others = [n for n in source.columns if n not in taken and source.is_numeric(n)]
    columns = [source.numbers(n) for n in [*counts, *others][:_MOST_COLUMNS]] or [[None] * len(cells)]
    if not counts and len(columns) > 1:  # the first is often a serial number
        columns.sort(key=lambda numbers: -max(number or 0 for number in numbers))
    # A team's type, like a position, is something that no total has.
    telling = [sheet.index("latitude"), *([sheet.index("type")] if sheet is TEAMS else [])]
    return [
        Tally(
            _label(row[0], raws),
            amounts,
            any(isinstance(row[n], float) or row[n] in sheet.columns[n].choices for n in telling),
        )
        for row, (_, raws), amounts in zip(cells, source.body, zip(*columns, strict=True), strict=True)
    ]


def _label(name: Cell, raws: list[object]) -> str:
    """A total that has no name may be labelled in another column."""
    return text_of(name) or next((raw for raw in raws if isinstance(raw, str) and hints_at_total(raw)), "")
