"""A plan's map as GeoJSON, KML or GPX."""

import html
import json
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from core.control import Control
from core.exchange.files import write_atomically
from core.exchange.map_features import Feature, Features
from core.incident.names import Names
from core.incident.tables import InputError
from core.plan.result import Plan
from core.roads.geometry import Flat

MAP_FORMATS = {".geojson": "GeoJSON", ".kml": "KML", ".gpx": "GPX"}
_LOOKS = {  # a KML folder, a colour, and a GPX symbol
    "site": ("Sites", "#2f6fbf", "Flag, Blue"),
    "cts": ("CTSs", "#12917e", "Medical Facility"),
    "base": ("Bases", "#5b7083", "Building"),
    "closure": ("Road closures", "#b3127e", "Danger Area"),
    "move": ("Teams' moves", "#2f6fbf", ""),
    "ride": ("Rides to a CTS", "#12917e", ""),
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_map_file(
    plan: Plan,
    path: Path,
    team: str | None = None,
    *,
    control: Control | None = None,
    suffix: str | None = None,
) -> list[str]:
    """For all or for one team, in the format of `suffix` or else of the path. Returns notes for the user."""
    writer = {".geojson": _geojson, ".kml": _kml, ".gpx": _gpx}.get((suffix or path.suffix).lower())
    if writer is None:
        raise InputError(f"{path.name} must end in {' or '.join(MAP_FORMATS)}.")
    if team is not None and (team := Names(plan.incident.team_rows).find(wanted := team)) is None:
        raise InputError(f"There is no team named “{wanted}”.")
    features = Features(plan, team, control or Control())
    title = ": ".join(filter(None, [plan.incident.settings.name or "First Hours", team]))
    write_atomically(path, writer(title, features.credit, list(features)))
    return features.notes


def _geojson(title: str, credit: str, features: Sequence[Feature]) -> bytes:
    def described(feature: Feature) -> dict[str, object]:
        points, is_place = feature.points[:, ::-1].round(6).tolist(), len(feature.points) == 1
        colour = {"marker-color" if is_place else "stroke": _LOOKS[feature.kind][1]}
        about = {"name": feature.name, "kind": feature.kind, "description": feature.description}
        return {
            "type": "Feature",
            "geometry": {
                "type": "Point" if is_place else "LineString",
                "coordinates": points[0] if is_place else points,
            },
            "properties": about | feature.facts | colour,
        }

    head = {"type": "FeatureCollection", "name": title} | ({"attribution": credit} if credit else {})
    return json.dumps({**head, "features": list(map(described, features))}, ensure_ascii=False).encode()


def _kml(title: str, credit: str, features: Sequence[Feature]) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document", name=title, description=credit)
    for kind, (_, colour, _) in _LOOKS.items():
        style, colour = SubElement(document, "Style", id=kind), f"ff{colour[5:]}{colour[3:5]}{colour[1:3]}"
        _add(style, "IconStyle", color=colour)
        _add(style, "LineStyle", color=colour, width="4")
    for kind, (heading, *_) in _LOOKS.items():
        if own := [feature for feature in features if feature.kind == kind]:
            folder = _add(document, "Folder", name=heading)
            for feature in own:
                _add_placemark(folder, feature)
    return _xml(root)


def _add_placemark(folder: Element, feature: Feature) -> None:
    description = html.escape(feature.description)  # viewers read it as a web page
    mark = _add(folder, "Placemark", name=feature.name, description=description, styleUrl=f"#{feature.kind}")
    if len(feature.points) > 1:
        _add(mark, "LineString", tessellate="1", coordinates=_kml_points(feature.points))
    elif isinstance(metres := feature.facts.get("radius_m"), float):
        turn, shapes = np.linspace(0, 2 * np.pi, 25), SubElement(mark, "MultiGeometry")
        ring = Flat(*feature.points[0]).to_points(
            np.column_stack([np.cos(turn), np.sin(turn)]) * metres / 1000
        )
        _add(shapes, "Point", coordinates=_kml_points(feature.points))
        _add(shapes, "LineString", coordinates=_kml_points(ring))
    else:
        _add(mark, "Point", coordinates=_kml_points(feature.points))


def _kml_points(points: np.ndarray) -> str:
    return " ".join(f"{longitude:.6f},{latitude:.6f}" for latitude, longitude in points.tolist())


def _gpx(title: str, credit: str, features: Sequence[Feature]) -> bytes:
    """Routes are tracks: a device would work a GPX route out again, without the closures."""
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="First Hours")
    _add(root, "metadata", name=title, desc=credit)
    for feature in sorted(features, key=lambda feature: len(feature.points) > 1):
        points = [{"lat": f"{lat:.6f}", "lon": f"{lon:.6f}"} for lat, lon in feature.points.tolist()]
        texts = {
            "name": feature.name,
            "desc": feature.description,
            "sym": _LOOKS[feature.kind][2],
            "type": feature.kind,
        }
        if len(points) == 1:
            _add(root, "wpt", **texts).attrib.update(points[0])
        else:
            SubElement(_add(root, "trk", **texts), "trkseg").extend(
                [Element("trkpt", point) for point in points]
            )
    return _xml(root)


def _add(parent: Element, tag: str, **texts: str) -> Element:
    """With a child for each text that isn't empty."""
    element = SubElement(parent, tag)
    for child, text in texts.items():
        if text:
            SubElement(element, child).text = _NOT_XML.sub("", text)
    return element


def _xml(root: Element) -> bytes:
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True)
