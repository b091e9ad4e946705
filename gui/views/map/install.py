"""Puts the street map into the window. The caller lists the page among its views."""

from pathlib import Path

from gui.shell.interface import Shell
from gui.views.map.banner import MapBanner
from gui.views.map.choosing import use_map
from gui.views.map.reader import MapReader
from gui.views.map.view import MapView


def install_map(window: Shell) -> MapView:
    reader = MapReader(window)
    view = MapView(window, reader)
    window.add_banner(MapBanner(window, reader))

    def open_extract(path: Path) -> None:
        if use_map(window, path):
            window.show_view(view)

    window.files.openers |= dict.fromkeys((".pbf", ".osm"), open_extract)
    return view
