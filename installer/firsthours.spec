# PyInstaller's description of the frozen application. installer/build.py runs it.

import sys
from pathlib import Path

from installer import linux, notices
from installer.build import ICON, UNUSED_SCIPY
from installer.prepare import ROOT

WINDOWS, LINUX = sys.platform == "win32", sys.platform == "linux"


def files(folder, target):
    return [
        (path, Path(target, path.parent.relative_to(ROOT / folder)))
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and path.suffix not in (".py", ".pyc")
    ]


analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    binaries=[(path, ".") for path in linux.extra_libraries()] if LINUX else [],
    datas=files("resources", "resources") + files("docs", "resources/manual"),
    hiddenimports=[
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for package in ("core", "gui")
        for path in (ROOT / package).rglob("*.py")
    ],
    hookspath=[str(ROOT / "installer" / "hooks")],
    # Libraries import these only if they are there. Readline is under the GPL, and nothing here needs TLS.
    excludes=[
        "PySide6.QtNetwork",
        "PySide6.QtUiTools",
        "_hashlib",
        "_ssl",
        "curses",
        "pkg_resources",
        "readline",
        "requests",  # osmium's, for downloading maps
        "setuptools",
        "sqlite3",
        "tkinter",
        *UNUSED_SCIPY,
    ],
)
# The application is in English alone, and the file systems of USB sticks hold no links. Nothing is drawn
# with OpenGL, so Windows doesn't need Mesa's software renderer, which comes with no licence notice.
contents = [
    (name, source, kind)
    for name, source, kind in analysis.binaries + analysis.datas
    if "translations" not in Path(name).parts
    and Path(name).name.lower() != "opengl32sw.dll"
    and not (LINUX and kind == "SYMLINK")
]
archive = PYZ(analysis.pure)
programs = {"firsthours": True, "First Hours": False} if WINDOWS else {"firsthours": True}
folder = COLLECT(
    *(
        EXE(
            archive,
            analysis.scripts,
            exclude_binaries=True,
            name=name,
            console=console,
            icon=str(ICON) if WINDOWS else None,
        )
        for name, console in programs.items()
    ),
    contents,
    name="firsthours",
)
notices.write(
    Path(folder.name), [Path(source) for _, source, _ in contents + analysis.pure + analysis.scripts if source]
)
