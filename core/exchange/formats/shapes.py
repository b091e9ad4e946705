"""The middle of a shape, and the coordinate systems from which it can be put in degrees."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from core.incident.positions import Point, from_utm

XY = tuple[float, float]
_Part = tuple[int, float, float, float]  # its dimensions, its size, and its middle
_EARTH_RADIUS = 6_378_137  # metres, as web maps take it
# Datums that lie within a few metres of WGS 84. Older ones are off by 100 m or more.
_MODERN = re.compile(
    r"WGS.?(19)?84|GRS.?(19)?80|ETRS|NAD.?(19)?83|ITRF|SIRGAS|CGCS|GDA|JGD|TUREF", re.IGNORECASE
)
_SHIFTED = re.compile(r"GGRS|Greek|Israel", re.IGNORECASE)  # on the modern ellipsoid, but moved
_DEGREES = (4326, 4979, 4258, 4269, 4283, 4490, 4612, 4674, 5252, 6668, 7844)  # EPSG codes
_WEB = (3857, 3785, 900913, 102100)
_UTM_SERIES = {
    326: "north",
    327: "south",
    258: "north",
    269: "north",
}  # the code's last two digits are the zone


@dataclass(frozen=True)
class System:
    """How a file's x and y are to be taken."""

    name: str = ""  # as the file calls it; empty if it says nothing
    kind: str = "degrees"  # or "web", "unknown", or a UTM zone

    def point(self, x: float, y: float) -> Point | None:
        if self.kind == "web" and max(abs(x), abs(y)) < 4 * _EARTH_RADIUS:
            x, y = math.degrees(x / _EARTH_RADIUS), math.degrees(math.atan(math.sinh(y / _EARTH_RADIUS)))
        elif self.kind != "degrees":
            return from_utm(self.kind, x, y)
        return (round(y, 7), round(x, 7)) if abs(y) <= 90 and abs(x) <= 180 else None


def system_named(name: str) -> System:
    """From a name such as urn:ogc:def:crs:EPSG::32635."""
    number = re.search(r"\d{4,6}$", name)
    code = int(number[0]) if number else 0
    if code in _DEGREES or name.upper().endswith("CRS84"):
        return System(name)
    if code // 100 in _UTM_SERIES and 1 <= code % 100 <= (23 if code // 100 == 269 else 60):
        return System(name, f"{code % 100} {_UTM_SERIES[code // 100]}")
    return System(name, "web" if code in _WEB else "unknown")


def system_described(text: str) -> System:
    """From a shapefile's .prj."""
    name = next(iter(re.findall(r'"([^"]+)"', text)), "an unnamed system")
    datum = re.search(r'DATUM\["[^\]]*', text, re.IGNORECASE)
    if not datum or not _MODERN.search(datum[0]) or _SHIFTED.search(datum[0]):
        return System(name, "unknown")
    if "PROJ" not in text.upper():
        return System(name)
    if re.search("Web.Mercator|Pseudo.Mercator", name, re.IGNORECASE):
        return System(name, "web")
    zone = re.search(r"UTM.zone.(\d\d?)([NS])", name, re.IGNORECASE)
    if not zone or re.search("foot|feet", text, re.IGNORECASE):
        return System(name, "unknown")
    return System(name, f"{zone[1]} {'north' if zone[2] in 'Nn' else 'south'}")


def centre(geometry: Any, *, in_degrees: bool) -> XY | None:
    """Of a GeoJSON geometry: an area's centre of gravity, the point halfway along a line, or points' mean."""
    parts = list(_parts(geometry, in_degrees))
    if not parts:
        return None
    dimensions = max(part[0] for part in parts)
    parts = [part for part in parts if part[0] == dimensions]
    if dimensions == 1:  # between two stretches of road is no road
        parts = [max(parts)]
    middles = _unwrapped([part[2:] for part in parts], in_degrees)
    size = sum(part[1] for part in parts)
    x, y = (sum(p[1] * middle[n] for p, middle in zip(parts, middles, strict=True)) / size for n in (0, 1))
    if not math.isfinite(x + y):
        return None
    return (x - math.copysign(360, x) if in_degrees and 180 < abs(x) < 360 else x), y


def _parts(geometry: Any, in_degrees: bool) -> Iterator[_Part]:
    kind, coordinates = geometry["type"].lower(), geometry.get("coordinates")
    if kind == "geometrycollection":
        for member in geometry["geometries"]:
            yield from _parts(member, in_degrees)
        return
    for shape in filter(None, (coordinates or ()) if kind.startswith("multi") else [coordinates]):
        if kind.endswith("point"):
            yield 0, 1, float(shape[0]), float(shape[1])
        elif kind.endswith("linestring"):
            yield _line(_unwrapped(shape, in_degrees))
        elif kind.endswith("polygon") and shape[0]:
            outline, *holes = (_ring(_unwrapped(ring, in_degrees)) for ring in shape if ring)
            holes = [(2, -hole[1], *hole[2:]) for hole in holes if hole[0] == 2]
            yield from [outline, *holes] if outline[1] + sum(hole[1] for hole in holes) > 0 else [outline]


def _unwrapped(points: Sequence[Sequence[float]], in_degrees: bool) -> list[XY]:
    """Without the jump at 180°."""
    flat = [(float(point[0]), float(point[1])) for point in points]
    first = flat[0][0]
    if not in_degrees or abs(first) > 360:
        return flat
    return [(x - math.copysign(360, x - first) if 180 < abs(x - first) <= 360 else x, y) for x, y in flat]


def _line(points: list[XY]) -> _Part:
    length = sum(math.dist(*step) for step in pairwise(points))
    left = length / 2
    for start, end in pairwise(points):
        if (step := math.dist(start, end)) > left:
            share = left / step
            return 1, length, start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
        left -= step
    return 0, 1, *points[0]


def _ring(points: list[XY]) -> _Part:
    left, bottom = points[0]  # measured from a corner, or a small house is lost in rounding
    area = across = up = 0.0
    for (x0, y0), (x1, y1) in pairwise((x - left, y - bottom) for x, y in points):
        twice = x0 * y1 - x1 * y0
        area, across, up = area + twice / 2, across + (x0 + x1) * twice / 6, up + (y0 + y1) * twice / 6
    return (2, abs(area), left + across / area, bottom + up / area) if abs(area) > 1e-16 else _line(points)
