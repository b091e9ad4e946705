"""The import dialog's work, which a worker does: reading the file, guessing, and trying the import out."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from core.control import Control
from core.exchange.importing.coordinates import grid_columns
from core.exchange.importing.foreign import Foreign, Reading
from core.exchange.importing.guess import guess_recipe, guess_sheet
from core.exchange.importing.proposal import Proposal, proposed
from core.exchange.importing.recipe import Recipe
from core.exchange.importing.source import Source
from core.incident.schema import Sheet
from core.incident.tables import Document, InputError

POOL = "importing"


@dataclass(frozen=True)
class Request:
    path: Path
    opened: float  # when the dialog was, as the file may have changed since another read it
    document: Document
    in_view: Sheet | None
    reading: Reading
    sheet: Sheet | None = None  # None to guess
    recipe: Recipe | None = None  # None to guess; it stands only while the file's headers do
    headers: tuple[str, ...] = ()
    has_table: bool = False  # the dialog shows the file as `reading` has it


@dataclass(frozen=True)
class Draft:
    sheets: list[str]
    is_map: bool
    in_metres: bool
    table: Foreign | None  # None if the dialog has it
    guess: Recipe | None  # None if the request's recipe stands
    proposal: Proposal | str  # or why there is none


def drafted(request: Request, *, control: Control) -> Draft:
    """Raises InputError if the file can't be read."""
    source = _source(request.path, request.opened)
    table, recipe, guess = _table(source, request.reading), request.recipe, None
    if recipe is None or table.headers != request.headers:
        sheet = request.sheet or guess_sheet(table, request.in_view)
        recipe = guess = guess_recipe(table, request.document, sheet)
    proposal: Proposal | str
    try:
        proposal = proposed(request.document, table, recipe)
    except InputError as error:
        proposal = str(error)
    in_metres = grid_columns(table) is not None
    new = None if request.has_table else table
    return Draft(source.sheets, source.is_map, in_metres, new, guess, proposal)


def forget(*, control: Control) -> None:
    """A large file must not hold on to the memory that a solve needs."""
    _source.cache_clear()
    _table.cache_clear()


@lru_cache(maxsize=1)
def _source(path: Path, opened: float) -> Source:
    return Source(path)


@lru_cache(maxsize=1)
def _table(source: Source, reading: Reading) -> Foreign:
    return source.table(reading)
