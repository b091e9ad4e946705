"""GeoJSON, KML, KMZ, GPX and shapefiles, as tables with a row for each feature."""

import codecs
import html
import json
import re
import struct
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from core.exchange.files import read_file
from core.exchange.formats.encodings import decoded, guess_encoding
from core.exchange.formats.grid import Grid, check_extent, check_position
from core.exchange.formats.shapes import XY, System, centre, system_described, system_named
from core.exchange.formats.spreadsheet import check_unpacked_size
from core.incident.limits import MOST_CELLS
from core.incident.tables import InputError

_DEEPEST = 100  # levels of nesting
_JSON_MARKS = re.compile(r'"(?:[^"\\]|\\.)*+"|[\[\]{}]')
_BALLOON_ROW = re.compile(r"(?is)<t[dh]\b[^<>]*>([^<]+)</t[dh]>\s*<td\b[^<>]*>([^<]*)</td>\s*</tr>")
_FAULTS = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, EOFError, NotImplementedError)
_Feature = tuple[dict[str, object], Any]  # its attributes, and its GeoJSON geometry or None


@dataclass
class Layer(Grid):
    """Its first row is its header. Its first two columns are the position, if it could be converted."""

    notes: list[str] = field(default_factory=list)
    encoding: str | None = None  # if it was guessed


def read_layers(path: Path, data: bytes, encoding: str | None = None) -> list[Layer]:
    """`encoding` is that of a shapefile's attributes. Raises InputError with the cause."""
    try:
        if data.startswith(b"PK"):
            layers = list(_archive(path, data, encoding))
        elif path.suffix.lower() == ".shp":
            beside = {
                other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem
            }
            layers = [
                _shapefile(path.stem, lambda end: read_file(beside[end]) if end in beside else b"", encoding)
            ]
        else:
            layers = [_document(path.name, data)]
    except (*_FAULTS, BadZipFile, zlib.error, struct.error, expat.ExpatError) as error:
        cause = f": {error}" if isinstance(error, json.JSONDecodeError | expat.ExpatError) else ""
        raise InputError(
            f"{path.name} is a damaged map file{cause}. Export it again, or try another copy."
        ) from error
    layers = [layer for layer in layers if len(layer.rows) > 1]
    if not layers:
        raise InputError(
            f"{path.name} holds no points or shapes. If it only links to a map online, export the map."
        )
    return layers


def _archive(path: Path, data: bytes, encoding: str | None) -> Iterator[Layer]:
    with ZipFile(BytesIO(data)) as archive:
        check_unpacked_size(path, archive)
        members = {name.lower(): name for name in archive.namelist() if "__MACOSX" not in name}
        for key, name in members.items():
            stem, _, suffix = key.rpartition(".")
            title = name.rpartition(".")[0]
            if suffix == "shp":

                def part(end: str, stem: str = stem) -> bytes:
                    return archive.read(members[stem + end]) if stem + end in members else b""

                yield _shapefile(title, part, encoding)
            elif suffix in ("kml", "geojson", "gpx"):
                yield _document(name, archive.read(name))


def _document(name: str, data: bytes) -> Layer:
    encoding = guess_encoding(data)
    if not encoding.startswith("utf") and (
        declared := re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    ):
        with suppress(LookupError):
            encoding = (
                encoding
                if declared[1].lower().startswith(b"utf")
                else codecs.lookup(declared[1].decode()).name
            )
    text, title = decoded(data, encoding).lstrip(), PurePosixPath(name).stem
    if not text.startswith("<"):
        return _geojson(name, title, text)
    root = _xml(name, text)
    return _layer(title, _gpx(root) if root.tag == "gpx" else _kml(root), System())


def _too_deep(name: str) -> InputError:
    return InputError(f"{name} is nested more than {_DEEPEST} levels deep, which no map needs.")


def _layer(title: str, features: Iterable[_Feature], system: System) -> Layer:
    records: list[dict[str, object]] = []
    keys: dict[str, None] = {}
    middles, shapes = [], 0
    for attributes, geometry in features:
        records.append(attributes)
        keys |= dict.fromkeys(attributes)
        check_position(title, len(records), len(keys) + 1)
        check_extent(title, len(records) + 1, len(keys) + 2)
        middles.append(_centre(geometry, system))
        shapes += middles[-1] is not None and geometry["type"].lower() != "point"
    points: list[Any] = [middle and system.point(*middle) for middle in middles]
    headers, notes = ["Latitude", "Longitude"], []
    failed = sum(point is None for point, middle in zip(points, middles, strict=True) if middle)
    if system.kind == "unknown":
        notes.append(
            f"Positions are left out: the file's coordinate system is {system.name}, which First Hours can't "
            "convert. Export it again in WGS 84 (EPSG:4326)."
        )
    elif failed and not any(points) and not system.name:
        headers, points = ["Easting", "Northing"], middles
        notes.append("The file's coordinates are not degrees, and it doesn't name their system.")
    elif failed:
        notes.append(f"Positions that lie outside the file's coordinate system are left out: {failed:,}.")
    if lacking := middles.count(None):
        notes.append(f"Features with no position, or a damaged one: {lacking:,}.")
    if shapes and any(points):
        notes.append(f"Lines and areas are placed at their centres: {shapes:,}.")
    rows = [
        [*(point or ("", "")), *(_value(record.get(key)) for key in keys)]
        for point, record in zip(points, records, strict=True)
    ]
    return Layer(title, [[*headers, *keys], *rows], notes=notes)


def _centre(geometry: Any, system: System) -> XY | None:
    try:
        return centre(geometry, in_degrees=system.kind == "degrees")
    except _FAULTS:
        return None


def _value(value: object) -> object:
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value) if abs(value) < 2**53 else str(value)
    return "" if value is None or value != value else value


def _geojson(name: str, title: str, text: str) -> Layer:
    depth = 0
    for mark in _JSON_MARKS.finditer(text):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if depth > _DEEPEST:
            raise _too_deep(name)
    lines = text.replace("\x1e", "").strip().splitlines()
    is_sequence = len(lines) > 1 and all(line.startswith("{") and line.endswith("}") for line in lines[:2])
    whole = json.loads(f"[{','.join(filter(None, lines))}]" if is_sequence else text, strict=False)
    top: Any = {"features": whole} if isinstance(whole, list) else whole
    features = [
        f if "geometry" in f or "properties" in f else {"geometry": f} for f in top.get("features", [top])
    ]
    stated = (top.get("crs") or {}).get("properties") or {}
    system = system_named(str(stated.get("name") or stated.get("code"))) if stated else System()
    return _layer(title, ((_flat(f.get("properties") or {}), f.get("geometry")) for f in features), system)


def _flat(properties: dict[str, Any]) -> dict[str, object]:
    """With a group of attributes, such as OpenStreetMap's tags, among the others."""
    flat: dict[str, object] = {}
    for key, value in properties.items():
        inner = value.items() if isinstance(value, dict) else [("", value)]
        flat |= {f"{key} {name}".strip(): each for name, each in inner}
    return flat


def _xml(name: str, text: str) -> Element:
    """Without namespaces, which map files often forget to declare, and without entities."""
    builder, parser, depth, elements = TreeBuilder(), expat.ParserCreate(), 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        depth, elements = depth + 1, elements + 1
        if depth > _DEEPEST:
            raise _too_deep(name)
        if elements > MOST_CELLS // 4:
            raise InputError(f"{name} is too large: the limit is {MOST_CELLS // 4:,} elements.")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: object) -> None:
        raise InputError(f"{name} declares XML entities, which no map needs. Export it again.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler, parser.buffer_text = builder.data, refuse, True
    parser.Parse(text, True)
    return builder.close()


def _texts(element: Element, *tags: str) -> dict[str, object]:
    return {tag: text.strip() for tag in tags if (text := element.findtext(tag))}


def _kml(element: Element, folder: str = "") -> Iterator[_Feature]:
    if element.tag != "Placemark":
        folder = element.findtext("name", folder) if element.tag == "Folder" else folder
        for child in element:
            yield from _kml(child, folder)
        return
    attributes = _texts(element, "name", "address", "description")
    if table := _BALLOON_ROW.findall(str(attributes.get("description", ""))):  # as GIS programs export them
        del attributes["description"]
        attributes |= {html.unescape(key).strip(): html.unescape(value) for key, value in table}
    for data in element.iter("Data"):
        attributes[data.findtext("displayName") or data.get("name", "")] = data.findtext("value")
    attributes |= {data.get("name", ""): data.text for data in element.iter("SimpleData")}
    shapes: list[dict[str, Any]] = []
    for shape in element.iter():
        if shape.tag in ("Point", "LineString", "Polygon"):
            rings = [_kml_points(ring.text or "") for ring in shape.iter("coordinates")] or [[]]
            coordinates = {"Point": next(iter(rings[0]), []), "LineString": rings[0], "Polygon": rings}
            shapes.append({"type": shape.tag, "coordinates": coordinates[shape.tag]})
        elif shape.tag == "Track":
            points = [(point.text or "").split() for point in shape.iter("coord")]
            shapes.append({"type": "LineString", "coordinates": list(filter(None, points))})
    geometry = shapes[0] if len(shapes) == 1 else {"type": "GeometryCollection", "geometries": shapes}
    yield attributes | ({"folder": folder} if folder else {}), geometry


def _kml_points(text: str) -> list[list[str]]:
    return [
        point.split(",") for point in " ".join(text.split()).replace(", ", ",").replace(" ,", ",").split()
    ]


def _gpx(root: Element) -> Iterator[_Feature]:
    for element in root:
        points = [
            (p.attrib["lon"], p.attrib["lat"]) for p in element.iter() if p.tag in ("wpt", "rtept", "trkpt")
        ]
        if points:
            attributes = _texts(element, "name", "desc", "cmt", "type", "time")
            for extra in element.iterfind("extensions//*"):
                attributes |= {extra.tag: extra.text.strip()} if extra.text and extra.text.strip() else {}
            kind, coordinates = ("Point", points[0]) if element.tag == "wpt" else ("LineString", points)
            yield attributes, {"type": kind, "coordinates": coordinates}


def _shapefile(title: str, part: Callable[[str], bytes], encoding: str | None) -> Layer:
    import shapefile  # slow to load

    table, description = part(".dbf"), part(".prj").decode("utf-8", "replace")
    if not table:
        raise InputError(
            f"The shapefile {title} lacks its .dbf file, which has the names. Zip all its files together."
        )
    stated = re.sub(r"^(?:ANSI )?(\d{3,4})$", r"cp\1", part(".cpg").decode("ascii", "replace").strip())
    try:
        known = codecs.lookup(stated.replace("65001", "utf-8")).name
    except LookupError:
        known = None
        encoding = encoding or guess_encoding(
            re.sub(rb"[ \0]{2,}", b"\n", table[int.from_bytes(table[8:10], "little") :])
        )
    system = system_described(description) if description.strip() else System()
    shapefile.VERBOSE = False
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(
                shp=BytesIO(part(".shp")),
                dbf=BytesIO(table),
                encoding=known or encoding or "",
                encodingErrors="replace",
            )
            check_position(title, len(reader), 0)
            features = (
                (record.as_dict(), shape.__geo_interface__ if shape and shape.points else None)
                for shape, record in zip(
                    reader.iterShapes(), reader.iterRecords(deleted_as_None=True), strict=True
                )
                if record is not None
            )
            layer = _layer(title, features, system)
    except (shapefile.ShapefileException, shapefile.GeoJSON_Error, shapefile.RingSamplingError) as error:
        raise ValueError(title) from error
    layer.encoding = None if known else encoding
    return layer
