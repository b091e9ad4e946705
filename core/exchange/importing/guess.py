"""Guessing where a table goes, and which of its columns are ours."""

from collections import Counter
from dataclasses import replace
from statistics import median

from core.exchange.importing.recipe import Recipe
from core.exchange.importing.source import Foreign
from core.exchange.importing.vocabulary import is_only, mentions, rank, words_of
from core.exchange.layout import plain
from core.exchange.workbook import sheet_named
from core.incident.cells import NUMERIC, read_cells, text_of
from core.incident.names import fold, is_header_of, split_header
from core.incident.schema import CTSS, SETTINGS, SHEETS, SITES, Column, Kind, Sheet
from core.incident.tables import Document

TARGETS = tuple(sheet for sheet in SHEETS if sheet is not SETTINGS)
_ANY_ANGLE = SITES.columns[SITES.index("longitude")]


def guess_sheet(source: Foreign, in_view: Sheet | None = None) -> Sheet:
    """`in_view` is the table that the user is looking at, for when the file gives no clue."""

    def fit(sheet: Sheet) -> float:
        """Our own headers found, if its first is among them, less the required ones that are missing."""
        found = {c for c in sheet.columns if any(is_header_of(c, header) for header in source.headers)}
        missing = sum(column.required and column not in found for column in sheet.columns)
        return len(found) - missing / 2 + 2 if sheet.columns[0] in found else 0

    named = sheet_named(source.reading.sheet or source.title)
    if named in TARGETS and named:
        return named
    best = max(TARGETS, key=fit)
    if fit(best) > 0:
        return best
    if _by_vocabulary(source, SITES.columns[SITES.index("casualties")], set()) is not None:
        return SITES
    if _kind_of_cts(source):
        return CTSS
    return in_view if in_view and in_view.required else SITES


def guess_recipe(source: Foreign, document: Document, sheet: Sheet | None = None) -> Recipe:
    """No rate or count is ever made up: what the file lacks is left for the user to give."""
    sheet = sheet or guess_sheet(source)
    positions: dict[str, int] = {}
    for column in sheet.columns:
        for position, header in enumerate(source.headers):
            same = is_header_of(column, header) or (
                column.kind is Kind.SHARE and split_header(header) == (split_header(column.header)[0], "%")
            )
            if same and position not in positions.values() and _suits(source, position, column):
                positions.setdefault(column.key, position)
    for column in sheet.columns[1:]:
        found = _by_vocabulary(source, column, set(positions.values()))
        if found is not None:
            positions.setdefault(column.key, found)
    if sheet in (SITES, CTSS):
        positions |= _coordinates(source, document, positions)
    first = sheet.columns[0].key
    if first not in positions and (name := _name_column(source, set(positions.values()))) is not None:
        positions[first] = name
    recipe = Recipe(sheet, positions)
    if sheet is CTSS and "type" not in positions and (kind := _kind_of_cts(source)):
        recipe = replace(recipe, constants={"type": kind})
    return replace(recipe, qualifier=_qualifier(source, positions)) if "name" in positions else recipe


def doubts(source: Foreign, document: Document, recipe: Recipe) -> list[str]:
    """What the user should check in the preview, because the file doesn't settle it."""
    found = []
    if source.garbled:
        found.append("Some letters can't be read and show as \ufffd. Try another encoding.")
    elif not (source.reading.encoding or "utf").startswith("utf"):
        found.append("The file doesn't state its encoding: check that names look right.")
    if {"latitude", "longitude"} <= set(recipe.positions):
        north, east = recipe.positions["latitude"], recipe.positions["longitude"]
        swapped = _look_swapped(source, document, north, east)
        if swapped:
            found.append("Latitude and Longitude look swapped.")
        elif swapped is None and not mentions("latitude", source.headers[north]):
            found.append("The headers don't say which coordinate is the latitude: check it.")
    return found


def _suits(source: Foreign, position: int, column: Column) -> bool:
    """Someone else's Type column is seldom about our types."""
    if column.kind is not Kind.CHOICE:
        return True
    return any(cell in column.choices for cell in read_cells(column, source.sample(position)))


def _by_vocabulary(source: Foreign, column: Column, used: set[int]) -> int | None:
    ranked = [
        (found, len(header), position)
        for position, header in enumerate(source.headers)
        if position not in used
        and (found := rank(column.key, header)) is not None
        and not (column.key == "casualties" and mentions("not casualties", header))
        and (column.kind not in NUMERIC or _middle(source, position) is not None)
    ]
    return min(ranked)[2] if ranked else None


def _middle(source: Foreign, position: int) -> float | None:
    """A numeric column's median."""
    cells = read_cells(_ANY_ANGLE, source.sample(position), ".")
    numbers = [cell for cell in cells if isinstance(cell, float)]
    return median(numbers) if numbers and len(numbers) >= len(cells) / 2 else None


def _coordinates(source: Foreign, document: Document, positions: dict[str, int]) -> dict[str, int]:
    if "latitude" in positions and "longitude" in positions:
        north, east = positions["latitude"], positions["longitude"]
        if abs(_middle(source, north) or 0) <= 90:  # plain headers give way only to the impossible
            return {}
    else:
        axes = {
            axis: position
            for position, header in reversed(list(enumerate(source.headers)))
            for axis in "xy"
            if f" {axis} " in words_of(header) and abs(_middle(source, position) or 999) <= 180
        }
        if len(set(axes.values())) < 2:
            return {}
        north, east = axes["y"], axes["x"]
        if mentions("x is north", source.headers[north]):
            north, east = east, north
    if _look_swapped(source, document, north, east):
        north, east = east, north
    return {"latitude": north, "longitude": east}


def _look_swapped(source: Foreign, document: Document, north: int, east: int) -> bool | None:
    """By their range, or by the incident's other places. None if neither tells."""
    latitude, longitude = _middle(source, north), _middle(source, east)
    if latitude is None or longitude is None:
        return None
    if (abs(latitude) > 90) != (abs(longitude) > 90):
        return abs(latitude) > 90
    known = [
        [cell for sheet in (SITES, CTSS) for cell in document[sheet].values(key) if isinstance(cell, float)]
        for key in ("latitude", "longitude")
    ]
    if not all(known):
        return None
    here = complex(*map(median, known))
    straight, crossed = abs(complex(latitude, longitude) - here), abs(complex(longitude, latitude) - here)
    return crossed < straight if min(straight, crossed) < 3 else None


def _texts(source: Foreign, position: int) -> list[str]:
    return [fold(text_of(plain(row[position]))) for _, row in source.body[:5000]]


def _wordy_columns(source: Foreign, used: set[int]) -> list[int]:
    return [
        position
        for position in range(len(source.headers))
        if position not in used and source.sample(position) and not source.is_numeric(position)
    ]


def _name_column(source: Foreign, used: set[int]) -> int | None:
    def merit(position: int) -> float:
        header, texts = source.headers[position], _texts(source, position)
        return (
            len(set(texts)) / len(texts)
            + 2 * is_only("name", header)
            + mentions("name", header)
            - mentions("not a name", header)
            - 2 * (sum(map(bool, texts)) < len(texts) / 2)
            - position / 100
        )

    candidates = _wordy_columns(source, used)
    candidates += [n for n, header in enumerate(source.headers) if n not in used and is_only("name", header)]
    return max(candidates, key=merit, default=None) if source.body else None


def _qualifier(source: Foreign, positions: dict[str, int]) -> int | None:
    """The district or the like that tells the most repeated names apart."""
    names = _texts(source, positions["name"])
    areas = [
        n for n in _wordy_columns(source, set(positions.values())) if mentions("area", source.headers[n])
    ]
    return max(areas, key=lambda n: len(set(zip(names, _texts(source, n), strict=True))), default=None)


def _kind_of_cts(source: Foreign) -> str | None:
    """ "existing" for a list of hospitals and "temporary" for one of assembly areas."""
    kinds = ("existing", "temporary")
    name = _name_column(source, set())
    names = [] if name is None else [text_of(raw) for raw in source.sample(name)]
    votes = Counter(kind for kind in kinds for text in names if mentions(kind, text))
    for kind, times in votes.most_common(1):
        if times > len(names) / 2:
            return kind
    titles = [source.title] + ([] if name is None else [source.headers[name]])
    return next((kind for kind in kinds for title in titles if mentions(kind, title)), None)
