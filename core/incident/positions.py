"""Positions as people and their devices write them: degrees in any spelling, MGRS, USNG and UTM."""

import re
import warnings
from itertools import takewhile
from urllib.parse import unquote

import mgrs

from core.incident.numerals import normalised

AXES = ("latitude", "longitude")
Point = tuple[float, float]  # latitude, longitude

# O is west in Spanish, French and Italian, and east in German and Dutch.
_SIDE_WORDS = {
    "N": "n north norte nord noord nb k kuzey lu utara с сш пн пнш β 北 北纬 北緯 북 북위 شمال شمالا شمالی",
    "S": "s south sur sul sud süd zuid z zb g güney ls selatan ю юш пд пдш ν 南 南纬 南緯 남 남위 جنوب جنوبا "
    "جنوبی",
    "E": "e east este est ost oost ol leste l d doğu bt timur в вд сх схд α 东 東 东经 東経 東經 동 동경 "
    "شرق شرقا شرقی",
    "W": "w west oeste ouest ovest wl b batı bati bb barat з зд зх зхд δ 西 西经 西経 西經 서 서경 "
    "غرب غربا غربی",
    "O": "o",
}
_SIDES = {word: side for side, words in _SIDE_WORDS.items() for word in words.split()}
_SIGNS = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1, "O": 0}}
_LABELS = dict.fromkeys(("lat", "latitude"), "latitude") | dict.fromkeys(
    ("lon", "lng", "long", "longitude"), "longitude"
)
_AMERICAS = 50  # degrees, beyond which an O with nothing else to go by is taken for west
_MARKS = {
    "°": re.compile(r"[°º˚⁰*度도]|(?<=\d) ?deg(?:rees?)?\b|(?<=\d)[do](?= ?[\d.]+ ?['′m])"),
    '"': re.compile(r"''|′′|´´|[\"″”“秒초]|(?<=\d) ?sec(?:onds?)?\b"),
    "'": re.compile(r"[′‘´`分분]|(?<=\d) ?min(?:utes?)?\b|(?<=\d)m(?![a-z])"),
}
_LETTERED_SECONDS = re.compile(r"(m ?[\d.]+)s")
_PACKED = re.compile(r"(\d{2,3})([0-5]\d)([0-5]\d(?:\.\d+)?|\.\d+|)")  # 391220 or 3912.345
_TOKEN = re.compile(r"""(?P<number>\d+(?:\.\d+)?) ?(?P<mark>[°'":]|(?<=\d)-(?=\d))?|(?P<word>[^\W\d_]+)|\S""")

_LINK = re.compile(
    r"!3d(-?[\d.]+)!4d(-?[\d.]+)|mlat=(-?[\d.]+)&mlon=(-?[\d.]+)"
    r"|(?:^geo:|[?&](?:q|ll|query|destination)=(?:loc:)?|/@)(-?[\d.]+),[ +]?(-?[\d.]+)"
)
_LONGITUDE_FIRST = re.compile(
    r'(?:(?:srid=4326;)?point ?z?m? ?\(|\{.*"coordinates": ?\[) ?(-?[\d.]+),? ?(-?[\d.]+)[-\d., ]*[)\]].*'
)
_PLAIN = re.compile(r"(-?[0-8]?\d\.\d+)(?:, ?| )(-?\d+\.\d+)")  # the commonest, read without tokens
_DEVICE = re.compile(r"(-?\d+\.\d+) (-?\d+\.\d+) -?[\d.]+(?: [\d.]+)?")  # then altitude and accuracy
_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_ZONE = rf"(?P<zone>\d\d?) ?(?P<band>[{_BANDS}]|NORTH|SOUTH)"
_MGRS = re.compile(rf"{_ZONE} ?(?P<square>[A-Z]{{2}}) ?(?P<east>\d{{2,10}})(?: (?P<north>\d{{2,5}}))?")
_UTM = re.compile(
    rf"(?:UTM )?(?:ZONE )?{_ZONE}[ ,;]+(?:E ?)?0?(?P<east>\d{{6}}(?:\.\d+)?) ?M? ?E?[ ,;/]+"
    r"(?:N ?)?(?P<north>\d{1,7}(?:\.\d+)?) ?M? ?N?"
)


def side_in(text: str, axis: str) -> str | None:
    """N, S, E, W or O, if the text is only a hemisphere of this axis."""
    side = _SIDES.get(re.sub(r"[\W_]", "", text.lower()))
    return side if side in _SIGNS[axis] else None


def angle_in(text: str, axis: str, o_sign: int = 0) -> float | None:
    """A latitude or longitude such as 41°02'54"N or W121 03.210. `o_sign` is -1 if O is west, 1 if east."""
    return _angle(_tokens(text), axis, o_sign, plainly=False)


def position_in(text: str, o_sign: int = 0) -> Point | None:
    """Both coordinates in one text. The latitude is the first, unless the text or their range says not."""
    text = normalised(text)
    if len(text) > 1000:
        return None
    try:
        point = _on_grid(text.upper()) or _from_program(text.lower()) or _pair(_tokens(text), o_sign)
    except ValueError:
        return None
    return point if point and abs(point[0]) <= 90 and abs(point[1]) <= 180 else None


def states_its_order(text: str) -> bool:
    """Whether a position says which coordinate is which, as two bare numbers don't."""
    return bool(re.search(r"[^\W\d_º]", text) or _DEVICE.fullmatch(text.strip()))


def from_utm(zone: str, easting: float, northing: float) -> Point | None:
    """`zone` is such as 35N, 19 south, or 35S with a latitude band's letter."""
    match = re.fullmatch(_ZONE, zone.strip().upper())
    if not match or not (0 < easting < 1e6 and 0 <= northing <= 1e7):
        return None
    number, band = int(match["zone"]), match["band"]
    north, south = (_converted(number, side, round(easting), round(northing)) for side in "NS")
    if band in ("N", "NORTH"):
        return north
    # S is a band, 32° to 40° north, or means south. Where both fit, the one that is on land is meant.
    if band == "SOUTH" or (band == "S" and (19 <= number <= 21 or not _is_in_band(north, band))):
        return south
    point = north if band > "N" else south
    return point if _is_in_band(point, band) else None


def is_zone(text: str) -> bool:
    match = re.fullmatch(_ZONE, text.strip().upper())
    return match is not None and 1 <= int(match["zone"]) <= 60


def apart(one: Point, other: Point) -> float:
    """Roughly, in degrees."""
    return max(abs(one[0] - other[0]), abs((one[1] - other[1] + 180) % 360 - 180))


def _on_grid(text: str) -> Point | None:
    if match := _UTM.fullmatch(text):
        return from_utm(f"{match['zone']}{match['band']}", float(match["east"]), float(match["north"]))
    match = _MGRS.fullmatch(text)
    if not match:
        return None
    digits = match["east"] + (match["north"] or "")
    if len(digits) < 4 or (match["north"] and len(match["north"]) != len(match["east"])):
        return None
    point = _converted(f"{int(match['zone']):02}{match['band']}{match['square']}{digits}")
    return point if _is_in_band(point, match["band"]) else None


def _converted(*reference: object) -> Point | None:
    """An MGRS reference, or a UTM zone, hemisphere, easting and northing. Good to a metre."""
    grid = mgrs.MGRS()
    try:
        with warnings.catch_warnings(action="ignore"):
            latitude, longitude = grid.toLatLon(grid.UTMToMGRS(*reference) if reference[1:] else reference[0])
    except mgrs.core.MGRSError:
        return None
    return round(latitude, 6), round(longitude, 6)


def _is_in_band(point: Point | None, band: str) -> bool:
    """A mistyped band or square gives a point hundreds of kilometres away."""
    lowest = 8 * _BANDS.find(band) - 80
    return point is not None and lowest - 0.1 <= point[0] <= lowest + (12.1 if band == "X" else 8.1)


def _from_program(text: str) -> Point | None:
    if match := _LONGITUDE_FIRST.fullmatch(text):
        return float(match[2]), float(match[1])
    if text.startswith(("http", "geo:", "www.", "maps.")):  # a marker comes after the middle of the view
        matches = sorted(_LINK.finditer(unquote(text)), key=lambda found: found[0].startswith("/@"))
        match = matches[0] if matches else None
    else:
        match = _PLAIN.fullmatch(text) or _DEVICE.fullmatch(text)
    numbers = [float(part) for part in match.groups() if part] if match else []
    return (numbers[0], numbers[1]) if numbers else None


def _tokens(text: str) -> list[re.Match[str]]:
    text = _LETTERED_SECONDS.sub(r'\1"', normalised(text).lower())
    text = re.sub(r"(?<=[^\W\d_])\.(?: ?([шд])\b\.?)?", r"\1", text)  # с. ш.
    for mark, spellings in _MARKS.items():
        text = spellings.sub(mark, text)
    if "." not in text:
        text = re.sub(r"(?<![\d,])(\d+),(\d+)(?!,?\d)", r"\1.\2", text)
        text = re.sub(r"^(-?\d+),(\d+),(-?\d+),(\d+)$", r"\1.\2,\3.\4", text)
    return list(_TOKEN.finditer(re.sub(r"[()\[\]{}=]|(?<=[a-z]):", " ", text)))


def _angle(tokens: list[re.Match[str]], axis: str, o_sign: int, *, plainly: bool) -> float | None:
    """`plainly` lets it be a bare decimal number, which on its own is for the rules on numbers to read."""
    before = list(takewhile(lambda token: not token["number"], tokens))
    parts = list(takewhile(lambda token: token["number"], tokens[len(before) :]))
    after = [token[0] for token in tokens[len(before) + len(parts) :]]
    signs = [token[0] for token in before if token[0] in "+-"]
    words = [token[0] for token in before if token[0] not in "+-"] + after
    labelled = any(_LABELS.get(word) == axis for word in words)
    sides = [side_in(word, axis) for word in words if _LABELS.get(word) != axis]
    if not 1 <= len(parts) <= 3 or len(signs) > 1 or len(sides) > 1 or None in sides:
        return None
    numbers, marks = [part["number"] for part in parts], [part["mark"] for part in parts]
    if any(mark not in (None, ":", "-", own) for mark, own in zip(marks, "°'\"", strict=False)):
        return None
    if sides and marks == [None] and (packed := _PACKED.fullmatch(numbers[0])):
        seconds = packed[3] if packed[3][:1] != "." else ""
        numbers = [packed[1], packed[2] + packed[3].removeprefix(seconds), *filter(None, [seconds])]
    is_time = plainly and marks == [":", None]  # as in 08:00 - 17:00
    is_evident = sides or labelled or ("-" not in marks and any(marks) and not is_time)
    if not is_evident and ("-" in marks or not (len(numbers) == 3 or "." in numbers[-1])):
        return None
    if not is_evident and len(numbers) == 1 and not plainly:
        return None
    if any("." in number for number in numbers[:-1]) or any(float(number) >= 60 for number in numbers[1:]):
        return None
    degrees = sum(float(number) / 60**place for place, number in enumerate(numbers))
    sign = -1 if signs == ["-"] else 1
    if side := next(iter(sides), None):
        stated = _SIGNS[axis][side] or min(sign, 0) or o_sign or -(degrees > _AMERICAS)
        if not stated or (signs and stated != sign):
            return None
        sign = stated
    return round(sign * degrees, 8) + 0.0


def _pair(tokens: list[re.Match[str]], o_sign: int) -> Point | None:
    """Only if there is just one way to cut it into two angles."""
    if len(tokens) > 20:
        return None
    cuts = [(n, n + 1) for n, token in enumerate(tokens) if token[0] in ",;/|"]
    if len(cuts) == 2:  # an altitude follows
        tokens, cuts = tokens[: cuts[1][0]] if len(tokens) - cuts[1][1] <= 2 else [], cuts[:1]
    found = set()
    for end, start in cuts or [(n, n) for n in range(1, len(tokens))]:
        for halves in ((tokens[:end], tokens[start:]), (tokens[start:], tokens[:end])):
            north, east = (_angle(*pair, o_sign, plainly=True) for pair in zip(halves, AXES, strict=True))
            if north is not None and east is not None and abs(north) <= 90:
                found.add((north, east))
                break
    return found.pop() if len(found) == 1 else None
