"""The licence notices of whatever a frozen build holds, worked out from its files."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

FILE_NAME = "THIRD-PARTY-NOTICES.txt"
_TEXTS = Path(__file__).parent / "licences"
_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_SYSTEM_LIBRARY = re.compile(r"(/usr)?/lib(64)?/.*\.so\b")
_QT = ("pyside6_essentials", "shiboken6")  # their wheels carry no licence text

_INTRODUCTION = """\
First Hours includes the software below, each part under its own licence.

Qt and Qt for Python (PySide6, Shiboken6), version {qt}, are copyright The Qt Company Ltd. and other
contributors. They are used unchanged under the GNU Lesser General Public License, version 3, whose text
follows with that of the GNU General Public License on which it builds. They are shared libraries in
_internal/PySide6 and _internal/shiboken6: you may replace them with your own versions, and reverse
engineer First Hours to debug such changes. The same goes for every other library here under an LGPL.

Their source:          https://download.qt.io/official_releases/qt/
                       https://download.qt.io/official_releases/QtForPython/
What Qt itself holds:  https://doc.qt.io/qt-6/licenses-used-in-qt.html
Portions of this software are copyright The FreeType Project (www.freetype.org), and it is based in part
on the work of the Independent JPEG Group.
Grid references are read by mgrs, which holds GEOTRANS. The credit that its makers ask for:
The product was developed using GEOTRANS, a product of the National Geospatial-Intelligence Agency (NGA)
and U.S. Army Engineering Research and Development Center.
The source of a system library is its distribution's source package of the version given below.
"""

Notice = tuple[str, str]  # a title and its text


def write(folder: Path, sources: Iterable[Path]) -> None:
    """`sources` are the files that went into the frozen folder."""
    paths = {Path(os.path.normpath(source)) for source in sources}
    notices = [
        *((path.stem, _read(path)) for path in sorted(_TEXTS.glob("*.txt"))),
        _python(),
        *python_packages(paths),
        *system_packages(paths),
    ]
    sections = (f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text.strip()}\n" for title, text in notices)
    introduction = _INTRODUCTION.format(qt=metadata.version(_QT[0]))
    (folder / FILE_NAME).write_text("\n".join([introduction, *sections]), encoding="utf-8")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _python() -> Notice:
    places = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    licence = next(path for place in places if (path := place / "LICENSE.txt").exists())
    return f"Python {platform.python_version()}", _read(licence)


def python_packages(paths: set[Path]) -> Iterator[Notice]:
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        files = {file: Path(os.path.normpath(file.locate())) for file in package.files or ()}
        if paths.isdisjoint(files.values()) or package.name.lower() in ("firsthours", *_QT):
            continue
        texts = [
            f"--- {file} ---\n{_read(path)}"
            for file, path in files.items()
            if _LICENCE.search(str(file)) and path.suffix not in (".py", ".pyc")
        ]
        if not texts:
            raise SystemExit(f"{package.name} would be shipped, but it has no licence text.")
        yield f"{package.name} {package.version}", "\n".join(texts)


def system_packages(paths: set[Path]) -> Iterator[Notice]:
    libraries = sorted(path.resolve() for path in paths if _SYSTEM_LIBRARY.match(path.as_posix()))
    if not libraries:
        return
    if not shutil.which("dpkg-query"):
        names = "\n".join(library.name for library in libraries)
        yield "System libraries, under the licences that their distribution gives", names
        return
    patterns = [f"*/{library.parent.name}/{library.name}" for library in libraries]  # /lib may be /usr/lib
    owners = {line.split(":")[0] for line in _dpkg_query("--search", *patterns).splitlines()}
    common: set[str] = set()
    for package in sorted(owner for owner in owners if " " not in owner):  # the others are diversions
        text = _read(Path("/usr/share/doc", package, "copyright"))
        common |= set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text))
        version = _dpkg_query("--show", "--showformat=${Version}\n", package).splitlines()[0]
        yield f"{package} {version}", text
    yield from ((name, _read(Path(name))) for name in sorted(common) if Path(name).exists())


def _dpkg_query(*arguments: str) -> str:
    return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True, check=True).stdout
