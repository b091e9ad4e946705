"""Where a file has its positions, in however many columns, and what they are in degrees."""

import re
from collections.abc import Collection, Mapping
from statistics import median

from core.exchange.importing.foreign import Foreign, Made
from core.exchange.importing.vocabulary import is_only, mentions, mentions_any, rank, words_of
from core.exchange.layout import column_cells
from core.incident.cells import text_of
from core.incident.entry import as_position, o_sign_near
from core.incident.names import is_header_of
from core.incident.numerals import number_text
from core.incident.positions import (
    AXES,
    Point,
    angle_in,
    apart,
    from_utm,
    is_zone,
    position_in,
    side_in,
    states_its_order,
)
from core.incident.schema import SITES
from core.incident.tables import Cell
from core.plan.wording import counted

_COLUMNS = {axis: SITES.columns[SITES.index(axis)] for axis in AXES}
_NEAR = 3  # degrees from the incident's other places
_NEGATIVE = ("S", "W", "O")
_O = re.compile(r"(?<![^\W\d_º])O(?![^\W\d_])")
_METRES = re.compile(r"(?:E ?)?(\d{6}(?:\.\d+)?) ?m? ?E?[ ,;/]+(?:N ?)?(\d{7}(?:\.\d+)?) ?m? ?N?")
_BOTH_SIDES = re.compile(r"([NS])\W*([EWO])")
WHICH_ZONE = "which zone?"
_UNKNOWN_ORDER = "The file doesn't say which coordinate is the latitude: check it."


# Columns that are worked out as the file is read


def with_positions(source: Foreign) -> Foreign:
    """With Latitude and Longitude for each column that holds both, and for UTM whose zone is known."""
    for position in source.columns:
        sample = [raw for raw in source.sample(position)[:20] if isinstance(raw, str)]
        known = sum(position_in(text, -1) is not None for text in sample)
        if known > len(sample) / 2 or (known and mentions("position", source.headers[position])):
            source = _with_pair(source, position)
        elif sum(bool(_METRES.fullmatch(text.strip())) for text in sample) > len(sample) / 2:
            source = _with_metres(source, position)
    if (grid := grid_columns(source)) and (zones := _zones(source, grid)):
        rows = zip(zones, *map(source.numbers, grid), *map(source.texts, grid), strict=True)
        points = [
            (x and y and from_utm(zone, x, y)) or (" ".join([zone, *texts]) if any(texts) and x != 0 else "")
            for zone, x, y, *texts in rows
        ]
        doubt = f"{source.named(grid)} are taken as UTM on WGS 84, zone {zones[0]}: check a place on the map."
        parts = (*grid, *(part for n in grid if n in source.made for part in source.made[n].parts))
        source = _with_points(source, "UTM", points, parts, doubt)
    return source


def _with_metres(source: Foreign, position: int) -> Foreign:
    pairs = [(text, _METRES.fullmatch(text)) for text in source.texts(position)]
    for group, name in enumerate(("Easting", "Northing"), 1):
        values = [float(match[group]) if match else text for text, match in pairs]
        header = f"{name} in {source.headers[position]}"
        source = source.with_column(header, values, Made("metres", (position,)))
    return source


def grid_columns(source: Foreign) -> tuple[int, int] | None:
    """An easting and a northing, in metres or the like."""
    found = {
        n: median(map(abs, numbers))
        for n in source.columns
        if mentions_any(source.meaning(n), "easting", "northing", "position", *AXES)
        and (numbers := source.sampled_numbers(n))
    }
    large = [n for n in found if found[n] > 1000][:2]
    if len(large) < 2:
        return None
    large.sort(key=lambda n: (found[n] > 1e6, mentions_any(source.meaning(n), "northing", "latitude")))
    return large[0], large[1]


def _zones(source: Foreign, grid: tuple[int, int]) -> list[str]:
    """Each row's UTM zone, from the user, a header or a column. Empty if it isn't known."""
    headers = " ".join(source.headers[n] for n in grid)
    stated = re.search(r"(?:utm|zone|zona)[\W_]*(?:zone[\W_]*)?(\d\d? ?[c-x])(?![a-z])", headers.lower())
    if zone := source.reading.zone or (stated and stated[1].upper()):
        return [zone] * len(source.body) if is_zone(zone) else []
    for n in source.columns:
        if n not in grid and source.sample(n) and mentions("zone", source.meaning(n)):
            texts = source.texts(n)
            letters = source.texts(n + 1) if n + 1 in source.columns else texts
            for zones in (texts, [number + letter for number, letter in zip(texts, letters, strict=True)]):
                if sum(map(is_zone, zones)) > sum(map(bool, texts)) * 0.8:
                    return zones
    return []


def _with_pair(source: Foreign, position: int) -> Foreign:
    texts, header = source.texts(position), source.headers[position]
    bare = {text for text in texts if text and not states_its_order(text)}
    o_sign = _o_sign(source, None)
    known = {text: position_in(text, o_sign) for text in set(texts)}
    firsts = [float(number[0]) for text in bare if known[text] and (number := re.search(r"\d+", text))]
    # The coordinates in the header's order, as in "Lon/Lat" or "X,Y".
    words = re.sub(r"(?<= )(lon|lng|lat|x|y)(?=l[aon]|[xy] )", r"\1 ", words_of(header)).split()
    letters = dict(zip("yx", AXES, strict=True))
    order = [axis for word in words for axis in AXES if letters.get(word) == axis or mentions(axis, word)]
    is_stated = len(set(order)) == 2 and "x" not in words
    is_reversed = max(firsts, default=0) > 90 or (len(set(order)) == 2 and order[0] == "longitude")
    if is_reversed:
        known |= {text: (p[1], p[0]) for text in bare if (p := known[text]) and abs(p[1]) <= 90}
    doubt = _UNKNOWN_ORDER if firsts and not is_stated else _o_doubt(texts, o_sign)
    return _with_points(source, header, [known[text] or text for text in texts], (position,), doubt)


def _with_points(
    source: Foreign, name: str, points: list[Point | str], parts: tuple[int, ...], doubt: str
) -> Foreign:
    """A text that isn't understood goes in both columns, to be seen."""
    for index, axis in enumerate(AXES):
        values = [point if isinstance(point, str) else point[index] for point in points]
        source = source.with_column(f"{axis.title()} in {name}", values, Made(axis, parts, doubt))
    return source


# The guess


def guess_coordinates(source: Foreign, here: Point | None) -> dict[str, int]:
    """`here` is the middle of the incident's other places."""
    named = [_named(source, axis) for axis in AXES]
    made = sorted((bool(how.doubt), n) for n, how in source.made.items() if how.role == "latitude")
    if named[0] is not None and named[1] is not None:
        north, east = named[0], named[1]
        if abs(_middle(source, north) or 0) <= 90:  # plain headers give way only to the impossible
            return dict(zip(AXES, (north, east), strict=True))
    elif made and (not made[0][0] or not _x_and_y(source)):
        north, east = made[0][1], made[0][1] + 1
        if source.made[north].doubt != _UNKNOWN_ORDER:
            return dict(zip(AXES, (north, east), strict=True))
    elif axes := _x_and_y(source):
        north, east = axes
    else:
        exact = {axis: n for axis, n in zip(AXES, named, strict=True) if n is not None}
        return {axis: n for axis, n in exact.items() if is_header_of(_COLUMNS[axis], source.headers[n])}
    return dict(
        zip(AXES, (east, north) if _look_swapped(source, here, north, east) else (north, east), strict=True)
    )


def _named(source: Foreign, axis: str) -> int | None:
    ranked, taken = [], set(grid_columns(source) or ())
    for n in source.columns:
        meaning, is_ours = source.meaning(n), is_header_of(_COLUMNS[axis], source.headers[n])
        if (
            n in taken
            or n in source.made
            or not mentions(axis, meaning)
            or all(mentions(a, meaning) for a in AXES)
            or any(n in _named_subdivisions(source, other, axis) for other in source.columns)
        ):
            continue
        taken.update(_subdivisions(source, n, axis))
        is_split = any(n in made.parts for made in source.made.values())
        if _middle(source, n) is not None or (is_ours and source.sample(n) and not is_split):
            ranked.append((not is_ours, rank(axis, meaning), len(meaning), n))
    return min(ranked)[-1] if ranked else None


def _x_and_y(source: Foreign) -> tuple[int, int] | None:
    axes = {
        topic: n
        for n in reversed(source.columns)
        for topic in ("northing", "easting")
        if n not in source.made and mentions(topic, source.meaning(n)) and _has_degrees(source, n)
    }
    if len(set(axes.values())) < 2:
        return None
    north, east = axes["northing"], axes["easting"]
    return (east, north) if mentions("x is north", source.headers[north]) else (north, east)


def _has_degrees(source: Foreign, position: int) -> bool:
    numbers = source.sampled_numbers(position, _COLUMNS["longitude"])
    header = source.headers[position]
    is_plain = len(words_of(header).split()) == 1 or mentions("position", header)
    is_fine = any(number % 1 for number in numbers)
    return bool(numbers) and abs(median(numbers)) <= 180 and (is_fine or is_plain)


def _middle(source: Foreign, position: int) -> float | None:
    """The median of a column of angles."""
    for axis in AXES:
        if numbers := source.sampled_numbers(position, _COLUMNS[axis]):
            return median(filter(None, numbers)) if any(numbers) else 0
    angles = [angle for raw in source.sample(position) if (angle := angle_in(text_of(raw), AXES[1], -1))]
    return median(angles) if len(angles) > len(source.sample(position)) / 2 else None


def _look_swapped(source: Foreign, here: Point | None, north: int, east: int) -> bool | None:
    """By their range, or by the incident's other places. None if neither tells."""
    latitude, longitude = _middle(source, north), _middle(source, east)
    if latitude is None or longitude is None:
        return None
    if (abs(latitude) > 90) != (abs(longitude) > 90):
        return abs(latitude) > 90
    if here is None:
        return None
    straight, crossed = apart((latitude, longitude), here), apart((longitude, latitude), here)
    return crossed < straight if min(straight, crossed) < _NEAR else None


def position_doubts(source: Foreign, positions: Mapping[str, int], here: Point | None) -> list[str]:
    if all(axis in positions for axis in AXES):
        north, east = (positions[axis] for axis in AXES)
        swapped = _look_swapped(source, here, north, east)
        doubt = source.made[north].doubt if north in source.made else ""
        if swapped:
            return ["Latitude and Longitude look swapped."]
        if doubt == _UNKNOWN_ORDER or not mentions("latitude", source.meaning(north)):
            return [_UNKNOWN_ORDER] if swapped is None else []
        return [doubt] if doubt else []
    if grid := grid_columns(source):
        left_out = f"Positions are left out: {source.named(grid)} are"
        if not 1e5 < median(source.sampled_numbers(grid[0])) < 9e5:
            return [f"{left_out} neither degrees nor UTM. Export them in degrees."]
        guess = f"{int(here[1] + 180) // 6 % 60 + 1}{'N' if here[0] >= 0 else 'S'}" if here else ""
        advice = f"The incident's other places are in {guess}." if here else "It is such as 35N or 19S."
        return [f"{left_out} in metres. If they are UTM, {WHICH_ZONE} {advice}"]
    unread = [
        n for n in source.columns if mentions_any(source.meaning(n), "position", *AXES) and source.sample(n)
    ]
    if unread:
        return [f"Positions are left out: no latitude and longitude were found in {source.named(unread)}."]
    fine = [n for n in source.columns if n not in positions.values() and _looks_like_angles(source, n)]
    if len(fine) > 1:
        return [f"Positions are left out. Are the latitude and longitude among {source.named(fine)}?"]
    return []


def _looks_like_angles(source: Foreign, position: int) -> bool:
    """Numbers with decimals that hardly differ, as the coordinates of one region do."""
    numbers = source.sampled_numbers(position, _COLUMNS["longitude"])
    fine = [number for number in numbers if round(number, 1) != number and abs(number) <= 180]
    return len(fine) > len(numbers) / 2 and abs(median(fine)) > 1 and max(fine) - min(fine) < 5


# The values


def read_positions(
    source: Foreign, positions: Mapping[str, int], mark: str, here: Point | None
) -> tuple[list[list[Cell]], list[str]]:
    """The cells of Latitude and of Longitude, and notes on how they were read."""
    notes: list[str] = []
    raws, cells, o_sign = [], [], _o_sign(source, here)
    for axis in AXES:
        raws.append(
            _gathered(source, positions[axis], axis, mark, notes)
            if axis in positions
            else [None] * len(source.body)
        )
        cells.append(column_cells(_COLUMNS[axis], raws[-1], source.decimal_marks, mark))
    notes += filter(None, [_o_doubt([raw for raw in raws[1] if isinstance(raw, str)], o_sign)])
    points = [
        as_position(*row, o_sign)
        for row in zip(zip(*raws, strict=True), zip(*cells, strict=True), strict=True)
    ]
    if zeros := points.count((0, 0)):
        notes.append(f"0, 0 is no position, so it is left blank in {counted(zeros, 'row')}.")
        points = [(None, None) if point == (0, 0) else point for point in points]
    numbers = [cell for point in points for cell in point if isinstance(cell, float)]
    if len(numbers) > 2 and not any(number % 1 for number in numbers):
        notes.append(
            "The positions are whole degrees, so they may be 100 km off. Are their minutes elsewhere?"
        )
    return [[point[n] for point in points] for n in (0, 1)], notes


def companions(source: Foreign, positions: Mapping[str, int]) -> Collection[int]:
    """The columns that go into the chosen Latitude and Longitude."""
    found: list[int | None] = []
    for axis in AXES:
        if (n := positions.get(axis)) is not None:
            parts = _subdivisions(source, n, axis)
            found += [*parts, _hemisphere_column(source, max([n, *parts]), axis)]
    return [n for n in found if n is not None]


def _gathered(source: Foreign, position: int, axis: str, mark: str, notes: list[str]) -> list[object]:
    """A coordinate's values, each with the minutes, seconds and hemisphere that the file has elsewhere."""
    raws = [row[position] for _, row in source.body]
    if position in source.made:
        return raws
    parts = _subdivisions(source, position, axis)
    column = _hemisphere_column(source, max([position, *parts]), axis)
    side = _side_in_header(source, position, axis)
    if not parts and column is None and not side:
        return raws
    if others := [*parts, *([] if column is None else [column])]:
        notes.append(f"{axis.title()} is put together from {source.named([position, *others])}.")
    sides = [side] * len(raws) if column is None else [_side_of(text, axis) for text in source.texts(column)]
    if column is None and side:
        notes.append(f"{axis.title()} is made negative, as {source.named([position])} says.")
    unsaid = "?" if any(side_in(text, axis) in _NEGATIVE for text in set(sides)) else ""
    cells = column_cells(_COLUMNS[axis], raws, source.decimal_marks, mark)
    gathered: list[object] = []
    for raw, cell, side, *rest in zip(
        source.texts(position), cells, sides, *map(source.texts, parts), strict=True
    ):
        text = number_text(cell) if isinstance(cell, float) and not parts else raw
        if parts and raw:
            pieces = zip([raw, *(piece or "0" for piece in rest)], "°'\"", strict=False)
            text = " ".join(piece.rstrip("°º'′\"″ ").replace(",", ".") + sign for piece, sign in pieces)
        has_side = re.search(r"[^\W\d_º]", raw) is not None
        gathered.append(
            raw if not raw or has_side else 0.0 if cell == 0 and not parts else f"{text} {side or unsaid}"
        )
    return gathered


def _subdivisions(source: Foreign, position: int, axis: str) -> list[int]:
    """The columns of minutes and seconds that go with one of whole degrees."""
    if parts := _named_subdivisions(source, position, axis):
        return parts
    for n, unit in zip(source.columns[position + 1 :], ("minutes", "seconds"), strict=False):
        header = source.headers[n]
        is_named = mentions_any(header, unit, axis) or header == "M" or source.is_unnamed(n)
        if not is_named or mentions(AXES[axis == AXES[0]], header) or not _subdivides(source, n - 1, n):
            break
        parts.append(n)
    return parts


def _named_subdivisions(source: Foreign, position: int, axis: str) -> list[int]:
    """Those that name their coordinate and their unit, wherever they stand."""
    parts = [position]
    if mentions(axis, source.headers[position]) and not mentions("minutes", source.headers[position]):
        for unit in ("minutes", "seconds"):
            named = [n for n in source.columns if all(mentions(t, source.headers[n]) for t in (axis, unit))]
            if len(named) != 1 or named[0] in parts or not _subdivides(source, parts[-1], named[0]):
                break
            parts += named
    return parts[1:]


def _subdivides(source: Foreign, whole: int, sixtieths: int) -> bool:
    def mostly(position: int, pattern: str) -> bool:
        texts = [re.sub(r"[°º'′\"″ ]", "", text_of(raw)) for raw in source.sample(position)]
        return 2 * sum(bool(re.fullmatch(pattern, text)) for text in texts) > len(texts)

    return mostly(whole, r"-?\d{1,3}") and mostly(sixtieths, r"[0-5]?\d([.,]\d+)?")


def _side_of(text: str, axis: str) -> str:
    """This coordinate's half of such as SW. Any other text stays."""
    both = _BOTH_SIDES.fullmatch(text.strip().upper())
    return both[AXES.index(axis) + 1] if both else text


def _hemisphere_column(source: Foreign, last: int, axis: str) -> int | None:
    """The nearest that has only N and S, or only E and W. `last` is the coordinate's own last column."""
    for n in sorted(source.columns, key=lambda n: abs(n - last - 0.6)):
        texts = [_side_of(text_of(raw), axis) for raw in source.sample(n)[:50]]
        header = source.headers[n]
        is_named = mentions_any(header, "hemisphere", axis) or is_only("direction", header)
        is_named = is_named or source.is_unnamed(n)
        follows = n == last + 1 and {text.upper() for text in source.texts(n)} <= {"", *"NSEW"}
        sides = sum(side_in(text, axis) is not None for text in texts)
        if (is_named or follows) and sides > 0.8 * len(texts):
            return n
    return None


def _side_in_header(source: Foreign, position: int, axis: str) -> str:
    """S, W or O for such as "Longitude (W)", unless the values have signs of their own."""
    header = source.headers[position]
    words = re.findall(r"[南西][纬緯经経經]|[юз]\. ?[шд]|[^\W\d_º]+", header.lower())
    sides = {side_in(word, axis) for word in words if len(word) > 1 or word in "nsewo"} - {None}
    side = str(sides.pop()) if len(sides) == 1 else ""
    is_seconds = side == "S" and re.search(r"(?i)\bm\W*s\b", header)
    is_signed = mentions("signed", header) or bool(re.search(r"[=(] ?[-−]|[-−] ?\)", header))
    is_signed = is_signed or any(text.startswith(("-", "−")) for text in source.texts(position))
    is_east = side == "O" and _o_sign(source, None) > 0
    return side if side in _NEGATIVE and not (is_seconds or is_signed or is_east) else ""


def _o_sign(source: Foreign, here: Point | None) -> int:
    """By the headers' language, or else the incident's other places."""
    headers = " ".join(source.headers)
    said = mentions("o is east", headers) - mentions("o is west", headers)
    return said or o_sign_near(here) or -1


def _o_doubt(texts: list[str], o_sign: int) -> str:
    return (
        f"The hemisphere O is taken as {'east' if o_sign > 0 else 'west'}."
        if any(map(_O.search, texts))
        else ""
    )
