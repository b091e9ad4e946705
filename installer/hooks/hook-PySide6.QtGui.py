"""Takes the place of PyInstaller's hook, which collects every Qt plugin and all that they link to.

That would include network servers, GTK, and a virtual keyboard that is under the GPL alone.
"""

from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

PLUGINS = {
    "qxcb",
    "qwindows",
    "qcocoa",
    "qoffscreen",
    "qxdgdesktopportal",
    "composeplatforminputcontextplugin",
    "ibusplatforminputcontextplugin",
    "qsvg",
    "qsvgicon",
    "qjpeg",
}

hiddenimports, found, datas = add_qt6_dependencies(__file__)
binaries = [
    (source, folder)
    for source, folder in found
    if "plugins" not in Path(folder).parts or Path(source).stem.removeprefix("lib") in PLUGINS
]
