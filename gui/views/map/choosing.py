"""Giving the incident a street map, or taking it away."""

from pathlib import Path

from core.incident.map_file import with_map
from core.incident.schema import ROAD_CLOSURES
from core.roads.extract import Extract
from core.roads.streets import MapError
from gui.shell import dialogs
from gui.shell.interface import Shell

_EXTRACTS = "OpenStreetMap extracts (*.pbf *.osm);;All files (*)"


def choose_map(window: Shell) -> bool:
    folder = window.workspace.document.folder if window.workspace.path else None
    path = dialogs.choose_open_path(window, "Choose a street map", folder or window.files.folder(), _EXTRACTS)
    return path is not None and use_map(window, path)


def use_map(window: Shell, path: Path) -> bool:
    try:
        Extract.at(path)
    except MapError as error:
        window.show_error(str(error))
        return False
    workspace = window.workspace
    if not workspace.is_open:
        window.files.new()
    workspace.settle()
    document = with_map(workspace.document, path.absolute())
    if document.setting("Team travel") is None:
        document = document.with_setting("Team travel", "by road")
        window.notify("Team travel is now by road: the drive is added to Team move, which is in Settings.")
    workspace.edit(document, "Choose a street map")
    return True


def use_straight_lines(window: Shell) -> None:
    workspace = window.workspace
    workspace.settle()
    workspace.edit(with_map(workspace.document, None), "Use straight lines")
    ignored = " Road closures have no effect." if workspace.document[ROAD_CLOSURES].rows else ""
    window.notify(f"Travel is now by straight lines, which know nothing of water or bridges.{ignored}")
