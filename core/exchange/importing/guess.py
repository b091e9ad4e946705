"""Guessing where a table goes, and which of its columns are ours."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from core.exchange.importing.casualties import guess_casualties, speaks_of_casualties
from core.exchange.importing.coordinates import companions, guess_coordinates
from core.exchange.importing.foreign import Foreign
from core.exchange.importing.recipe import Mode, Recipe
from core.exchange.importing.values import in_our_words, unit_factor
from core.exchange.importing.vocabulary import is_only, mentions, mentions_any, rank
from core.exchange.workbook import sheet_named
from core.incident.cells import NUMERIC, read_cells, text_of
from core.incident.clock import is_moment, looks_like_time
from core.incident.entry import whereabouts
from core.incident.names import fold, is_header_of, is_total, split_header
from core.incident.positions import AXES, apart
from core.incident.schema import CTSS, ROAD_CLOSURES, SETTINGS, SHEETS, SITES, TEAMS, Column, Kind, Sheet
from core.incident.tables import Document

TARGETS = tuple(sheet for sheet in SHEETS if sheet is not SETTINGS)
_SAMPLED_NAMES = 5000
_SAME_PLACE = 0.01  # degrees, about a kilometre


def evident_sheet(source: Foreign) -> Sheet | None:
    """The table that the file is for, if anything says so."""

    def fit(sheet: Sheet) -> float:
        """Our own headers found, if its first is among them, less the required ones that are missing."""
        found = {c.key for c in sheet.columns if any(_is_ours(c, header) for header in source.headers)}
        missing = sum(column.required and column.key not in found for column in sheet.columns)
        first = sheet.columns[0]
        is_detail = first.kind is Kind.REFERENCE and not found - {first.key, "casualties"}
        return len(found) - missing / 2 + 2 if first.key in found and not is_detail else 0

    named = sheet_named(source.reading.sheet or source.title)
    if named in TARGETS and named:
        return named
    casualties = guess_casualties(source)
    is_trapped = casualties is not None and mentions("trapped", source.meaning(casualties))
    best = max(TARGETS, key=fit)
    if fit(best) > 0 and not (best is TEAMS and casualties is not None):  # the team that made the report
        return best
    if not is_trapped and any(mentions("beds", source.meaning(n)) for n in source.columns):
        return CTSS
    if speaks_of_casualties(source):
        return SITES
    name = _name_column(source, TEAMS, ())
    subject = "" if name is None else source.meaning(name)
    if mentions("closure", f"{source.title} {subject}"):
        return ROAD_CLOSURES
    if mentions("team", subject):
        return TEAMS
    if _kind_of_cts(source):
        return CTSS
    if mentions("team", source.title):
        return TEAMS
    return CTSS if any(mentions("existing", header) for header in source.headers) else None


def guess_sheet(source: Foreign, in_view: Sheet | None = None) -> Sheet:
    """`in_view` is the table that the user is looking at, for when the file gives no clue."""
    is_list = in_view is not None and in_view.columns[0].key == "name"
    return evident_sheet(source) or (in_view if in_view and is_list else SITES)


def guess_recipe(source: Foreign, document: Document, sheet: Sheet | None = None) -> Recipe:
    """No rate or count is ever made up: what the file lacks is left for the user to give."""
    sheet = sheet or guess_sheet(source)
    keys = {column.key for column in sheet.columns}
    positions = guess_coordinates(source, whereabouts(document)) if "latitude" in keys else {}
    used = {*positions.values(), *companions(source, positions)}
    used |= {part for n in positions.values() if n in source.made for part in source.made[n].parts}
    if "casualties" in keys and (found := guess_casualties(source, used)) is not None:
        positions["casualties"] = found
    others = [column for column in sheet.columns if column.key not in (*AXES, "casualties")]
    for find in (_by_header, _by_vocabulary):
        for column in others:
            free = [
                n
                for n in source.columns
                if n not in used and n not in positions.values() and n not in source.made
            ]
            if column.key not in positions and (found := find(source, column, free)) is not None:
                positions[column.key] = found
    used |= {*positions.values()}
    first = sheet.columns[0].key
    if first not in positions and (name := _name_column(source, sheet, used)) is not None:
        positions[first] = name
    recipe = Recipe(sheet, positions)
    if sheet is CTSS and "type" not in positions and (kind := _kind_of_cts(source)):
        recipe = replace(recipe, constants={"type": kind})
    if "name" not in positions:
        return recipe
    mode = Mode.UPDATE if _is_later_report(source, document, recipe) else Mode.ADD
    return replace(recipe, qualifier=_qualifier(source, positions), mode=mode)


def _is_ours(column: Column, header: str) -> bool:
    """Our own header, in our unit or one that can be converted."""
    has_our_words = split_header(header)[0] == split_header(column.header)[0]
    return is_header_of(column, header) or (has_our_words and unit_factor(column, header) != 1)


def _by_header(source: Foreign, column: Column, free: list[int]) -> int | None:
    """Someone else's Type column is seldom about our types."""
    ours = (n for n in free if _is_ours(column, source.headers[n]))
    return next((n for n in ours if column.kind is not Kind.CHOICE or _suits(source, n, column)), None)


def _by_vocabulary(source: Foreign, column: Column, free: list[int]) -> int | None:
    if column.key == "name":
        return None
    topic = "free" if column.key == "free_beds" else column.key
    if column.key == "free_beds":
        free = [
            n
            for n in free
            if mentions("beds", source.meaning(n)) and not mentions("special beds", source.meaning(n))
        ]
    ranked = [
        (found, len(source.headers[n]), n)
        for n in free
        if (found := rank(topic, source.meaning(n))) is not None and _suits(source, n, column)
    ]
    return min(ranked)[2] if ranked else None


def _suits(source: Foreign, position: int, column: Column) -> bool:
    sample = source.sample(position)
    if column.kind in (Kind.CHOICE, Kind.YES_NO):
        choices, cells = column.choices or ("yes", "no"), read_cells(column, sample)
        understood = sum(in_our_words(column, cell) in choices for cell in cells)
        return understood > len(cells) / 2 or any(cell in column.choices for cell in cells)
    if is_moment(column) and 2 * sum(looks_like_time(text_of(raw)) for raw in sample) > len(sample):
        return True
    return column.kind not in NUMERIC or bool(source.sampled_numbers(position, column))


def _folded(source: Foreign, position: int) -> list[str]:
    return [fold(text) for text in source.texts_at(position, range(min(len(source.body), _SAMPLED_NAMES)))]


def _wordy_columns(source: Foreign, used: Collection[int]) -> list[int]:
    return [n for n in source.columns if n not in used and source.sample(n) and not source.is_numeric(n)]


def _name_column(source: Foreign, sheet: Sheet, used: Collection[int]) -> int | None:
    def merit(position: int) -> float:
        meaning, texts = source.meaning(position), _folded(source, position)
        is_subject = mentions("team" if sheet is TEAMS else "place", meaning)
        is_person = mentions("person", meaning) or mentions("team", meaning)
        if sheet is TEAMS and is_subject:
            is_person = mentions("leader", meaning)
        wordless = sum(not re.search(r"[^\W\d_]{2}", text) for text in texts)
        serial = sum(text.isdigit() or is_total(text) for text in texts)
        return (
            len(set(texts)) / len(texts)
            + 2 * is_only("name", source.headers[position])
            + mentions("name", meaning)
            + 1.25 * is_subject
            - 3 * is_person
            - 0.8 * mentions("area", meaning)
            - mentions("not a name", meaning)
            - 0.5 * (wordless > len(texts) / 2)
            - 2 * (serial == len(texts) and not is_subject)
            - 2 * (sum(map(bool, texts)) < len(texts) / 2)
            - 3 * (len(set(texts)) == 1 and len(texts) > 2)
            - position / 100
        )

    split = {part for made in source.made.values() for part in made.parts}
    candidates = _wordy_columns(source, {*used, *split, *source.made})
    candidates += [n for n in source.columns if n not in used and is_only("name", source.headers[n])]
    candidates = candidates or [
        n
        for n in source.columns
        if n not in used and mentions_any(source.meaning(n), "place", "not a name") and n not in source.made
    ]
    return max(candidates, key=merit, default=None) if source.body else None


def _qualifier(source: Foreign, positions: dict[str, int]) -> int | None:
    """The district or the like that tells the most repeated names apart."""
    names = _folded(source, positions["name"])
    areas = [n for n in _wordy_columns(source, positions.values()) if mentions("area", source.meaning(n))]
    return max(areas, key=lambda n: len(set(zip(names, _folded(source, n), strict=True))), default=None)


def _is_later_report(source: Foreign, document: Document, recipe: Recipe) -> bool:
    """Whether most of the file's names are in the table already, and for the same places."""
    table = document[recipe.sheet]
    known = {
        fold(re.sub(r"( \([^()]*\))+$", "", name)) for name in table.values("name") if isinstance(name, str)
    }
    known |= {fold(name) for name in table.values("name") if isinstance(name, str)}
    names = _folded(source, recipe.positions["name"])
    if 2 * len(known.intersection(names)) <= len(set(names)):
        return False
    if not all(axis in recipe.positions for axis in AXES):
        return True
    points = {
        fold(str(name)): (north, east)
        for name, north, east in zip(*map(table.values, ("name", *AXES)), strict=True)
        if isinstance(north, float) and isinstance(east, float)
    }
    rows = zip(names, *(source.numbers(recipe.positions[axis]) for axis in AXES), strict=False)
    moved = [
        apart(points[name], (north, east)) > _SAME_PLACE
        for name, north, east in rows
        if name in points and north and east
    ]
    return 2 * sum(moved) <= len(moved)


def _kind_of_cts(source: Foreign) -> str | None:
    """ "existing" for a list of hospitals and "temporary" for one of assembly areas."""
    kinds = ("temporary", "existing")
    name = _name_column(source, CTSS, ())
    names = [] if name is None else [text_of(raw) for raw in source.sample(name)]
    votes = Counter(next((kind for kind in kinds if mentions(kind, text)), None) for text in names)
    for kind, times in votes.most_common(1):
        if kind and times > len(names) / 2:
            return kind
    titles = [source.title] + ([] if name is None else [source.headers[name]])
    return next((kind for kind in kinds for title in titles if mentions(kind, title)), None)
