"""The Map file setting: where it leads, and what is wrong or doubtful about the map."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from core.control import Control
from core.incident.review import Review, quoted
from core.incident.schema import CTSS, ROAD_CLOSURES, SETTINGS, SITES, TEAMS
from core.incident.tables import Document, InputError
from core.incident.travel import as_input_error, circle_of, point_of, with_road_times
from core.incident.versions import without_own
from core.roads.geometry import Point
from core.roads.source import MapSource

MAP_FILE = "Map file"
FAR_METRES = 300  # from any road
_MOST_STEPS_UP = 2  # in a relative path; a map that is further off doesn't move with its workbook


def map_path(document: Document) -> str | None:
    """The Map file, with the workbook's folder put before it."""
    text = _text(document)
    if text and document.folder:
        return os.path.normpath(document.folder / (text if os.path.isabs(text) else text.replace("\\", "/")))
    return text


def with_map(document: Document, path: Path | None) -> Document:
    """With a map that is named from the workbook's folder if it is near that, or with straight lines."""
    text = str(path) if path else None
    if path and document.folder:
        with suppress(ValueError):  # on another drive
            relative = Path(os.path.relpath(path, document.folder))
            if relative.parts.count("..") <= _MOST_STEPS_UP:
                text = relative.as_posix()
    return document.with_setting(MAP_FILE, text)


def in_folder(document: Document, folder: Path) -> Document:
    """For saving in another folder, from where its Map file still leads to the same map."""
    text, path = _text(document), map_path(document)
    moved = replace(document, folder=Path(os.path.abspath(folder)))
    if not text or not path or os.path.isabs(text) or document.folder in (None, moved.folder):
        return moved
    is_there_instead = not os.path.exists(path) and os.path.exists(map_path(moved) or "")
    return moved if is_there_instead else with_map(moved, Path(path))


def _text(document: Document) -> str | None:
    """Without the quotation marks that Windows puts around a copied path."""
    cell = document.setting(MAP_FILE) and without_own(document)[0].setting(MAP_FILE)
    return cell.strip().strip('"') or None if isinstance(cell, str) else None


def add_road_times(review: Review, control: Control | None) -> None:
    """Gives the review's incident the times from its map, or reports why that can't be used."""
    document = review.document
    if not review.settings.map_file:
        return
    try:
        if not review.errors:
            settings = replace(review.settings, map_file=map_path(document))
            incident = replace(review.incident, settings=settings, road_times=document.road_times)
            review.incident = with_road_times(incident, control)
        elif not document.road_times:
            with as_input_error():
                MapSource.around(map_path(document) or "", ())
    except InputError as error:
        advice = "Give another path here, or clear this cell to use straight lines."
        review.error(SETTINGS, review.setting_rows["map_file"], "value", f"{error} {advice}")


def warn_of_places_off_road(review: Review) -> None:
    """For a review that has no errors."""
    if not (incident := review.incident).road_times:
        return
    idle = {
        closure
        for times in incident.road_times
        for closure, shuts in zip(times.journeys.closures, times.shutting, strict=True)
        if not shuts
    }
    for row, closure in review.rows(ROAD_CLOSURES):
        if circle_of(closure) in idle:
            message = (
                f"{quoted(closure.name)} shuts nothing: no road passes within {closure.radius:g} m of it."
            )
            review.warn(ROAD_CLOSURES, row, "latitude", message)
    if (
        incident.road_closures
        and incident.settings.team_travel == "fixed"
        and incident.settings.model == "operational"
    ):
        message = 'Teams may be ordered past this closure, since Team travel is fixed. Set it to "by road".'
        review.warn(ROAD_CLOSURES, review.filled[ROAD_CLOSURES.key][0], "name", message)
    table = incident.road_times[0]
    standing: dict[Point | None, tuple[int, bool]] = dict(
        zip(table.journeys.origins, zip(table.off_road, table.outside, strict=True), strict=True)
    )
    for sheet in (SITES, CTSS, TEAMS):
        for row, place in review.rows(sheet):
            metres, outside = standing.get(point_of(place), (0, False))
            if metres > FAR_METRES:
                far = f"{metres / 1000:,.1f} km" if metres >= 1000 else f"{metres} m"
                where = f"outside the map, {far} from its roads" if outside else f"{far} from any road"
                message = f"{quoted(place.name)} is {where}. That stretch counts as a slow straight line."
                review.warn(sheet, row, "latitude", message)
