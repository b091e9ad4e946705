"""An import worked out, with all that the user should check before relying on it."""

from dataclasses import dataclass, replace

from core.exchange.importing.casualties import casualty_doubts
from core.exchange.importing.coordinates import companions, position_doubts
from core.exchange.importing.foreign import Foreign
from core.exchange.importing.guess import evident_sheet
from core.exchange.importing.recipe import Outcome, Recipe, imported
from core.exchange.importing.vocabulary import mentions
from core.incident.cell_checks import check_cells
from core.incident.doubts import add_doubts
from core.incident.entry import whereabouts
from core.incident.names import Names, split_header
from core.incident.review import Review
from core.incident.rules import check_rules
from core.incident.schema import CTSS, SITES
from core.incident.tables import Document, Problem

_ALIKE = 0.8  # how like one of our headers another must be, to be worth a note


@dataclass(frozen=True)
class Proposal:
    recipe: Recipe
    outcome: Outcome
    notes: tuple[str, ...]  # what the file doesn't settle, and what was made of its values
    problems: tuple[Problem, ...]  # in the imported cells
    unused: tuple[int, ...]  # the file's columns that have values and were not taken


def proposed(document: Document, source: Foreign, recipe: Recipe) -> Proposal:
    """Raises InputError."""
    outcome = imported(document, source, recipe)
    used = {*recipe.positions.values(), *companions(source, recipe.positions)}
    used |= {part for n in used if n in source.made for part in source.made[n].parts}
    unused = [n for n in source.columns if n not in used and n not in source.made and source.sample(n)]
    notes = [*source.notes, *_doubts(document, source, recipe, used, unused), *outcome.notes]
    # With no letters of a file, a message doesn't start with a row that the table has yet to get.
    table = replace(outcome.document[recipe.sheet], letters=())
    review = Review(outcome.document.with_table(table))
    for check in (check_cells, check_rules, add_doubts):
        check(review)
    rows = set(outcome.rows)
    problems = [
        p for p in review.problems if p.sheet == recipe.sheet.name and p.row in rows and p.column is not None
    ]
    return Proposal(recipe, outcome, tuple(notes), tuple(problems), tuple(unused))


def _doubts(
    document: Document, source: Foreign, recipe: Recipe, used: set[int], unused: list[int]
) -> list[str]:
    sheet, positions = recipe.sheet, recipe.positions
    found = []
    if sheet is SITES and "casualties" not in positions and evident_sheet(source) is None:
        found.append("The file doesn't say what its places are: check that they belong in Sites.")
    blank = {c.key: c for c in sheet.columns if c.key not in positions and c.key not in recipe.constants}
    if "casualties" in positions or ("casualties" in blank and sheet is SITES):
        chosen = positions.get("casualties")
        found += [source.made[chosen].doubt] if chosen is not None and chosen in source.made else []
        found += casualty_doubts(source, chosen, used)
    if any(column.key == "latitude" for column in sheet.columns):
        found += position_doubts(source, positions, whereabouts(document))
    if sheet is CTSS:
        found += _bed_doubts(source, positions.get("free_beds"), unused)
    headers = {split_header(column.header)[0]: column for column in blank.values()}
    for n in unused:
        near = Names(headers).nearest(split_header(source.headers[n])[0], _ALIKE)
        meant = (
            headers[near]
            if near
            else next((c for c in blank.values() if mentions(c.key, source.meaning(n))), None)
        )
        if meant and meant.key not in ("name", "type", "casualties", "latitude", "longitude"):
            found.append(f"{source.named([n])} is left out, as its unit or values don't fit {meant.header}.")
    return found


def _bed_doubts(source: Foreign, chosen: int | None, unused: list[int]) -> list[str]:
    if chosen is not None:
        is_free = mentions("free", source.meaning(chosen))
        return [] if is_free else [f"Check that {source.named([chosen])} counts free beds, not all beds."]
    beds = [n for n in unused if mentions("beds", source.meaning(n))]
    return (
        [f"Left out, as Free beds takes only the beds that are free: {source.named(beds)}."] if beds else []
    )
