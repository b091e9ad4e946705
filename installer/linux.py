"""Packages the frozen folder for Linux."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import resources
from core import DISCLAIMER, VERSION
from installer import notices

# PyInstaller leaves these to the system for the sake of OpenGL drivers, which First Hours never loads.
# With them inside, a machine with no network lacks nothing.
_EXTRA_LIBRARIES = ("libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1")
_GLIBC = re.compile(r"(ld-linux.*|lib(c|m|mvec|dl|pthread|rt|util|resolv)\.so\.\d)")

# No Recommends: apt would try to fetch them, and with no network it would install nothing.
_CONTROL = """\
Package: firsthours
Version: {version}
Architecture: {architecture}
Maintainer: First Hours project
Installed-Size: {kibibytes}
Depends: libc6 (>= {glibc}), fontconfig-config, libx11-data, xkb-data
Suggests: fonts-noto-core, fonts-noto-cjk
Section: science
Priority: optional
Description: plans rescue and treatment after a mass casualty incident
 Plans where search-and-rescue teams dig, where the injured go, and where
 medical teams work in the first hours. It needs no network.
 .
 {disclaimer}
"""
_MENU_ENTRY = """\
[Desktop Entry]
Type=Application
Name=First Hours
Comment=Plan rescue and treatment after a mass casualty incident
Exec=firsthours %f
Icon=firsthours
Terminal=false
Categories=Office;
Keywords=earthquake;emergency;rescue;triage;
StartupWMClass=firsthours
"""


def _output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def extra_libraries() -> list[str]:
    from PyInstaller.depend.bindepend import resolve_library_path

    paths = {name: resolve_library_path(name) for name in _EXTRA_LIBRARIES}
    if missing := [name for name, path in paths.items() if path is None]:
        raise SystemExit(f"The build needs {', '.join(missing)}.")
    return list(paths.values())


def glibc_needed(frozen: Path) -> str:
    """The oldest glibc that will do. Needing any other library from the system fails the build."""
    binaries = [path for path in frozen.rglob("*") if path.is_file() and _is_elf(path)]
    headers = _output("objdump", "--private-headers", *binaries)
    needed = set(re.findall(r"^\s+NEEDED\s+(\S+)", headers, re.MULTILINE)) - {path.name for path in binaries}
    if missing := sorted(name for name in needed if not _GLIBC.fullmatch(name)):
        raise SystemExit(f"The frozen application lacks {', '.join(missing)}.")
    return f"2.{max(map(int, re.findall(r'GLIBC_2[.]([0-9]+)', headers)))}"


def _is_elf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def build_deb(frozen: Path, out: Path) -> Path:
    architecture = _output("dpkg", "--print-architecture").strip()
    package = out / f"firsthours_{VERSION}_{architecture}.deb"
    with tempfile.TemporaryDirectory(dir=out) as temporary:
        root = Path(temporary)

        def place(name: str) -> Path:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            return root / name

        shutil.copytree(frozen, place("usr/lib/firsthours"))
        place("usr/bin/firsthours").symlink_to("../lib/firsthours/firsthours")
        place("usr/share/applications/firsthours.desktop").write_text(_MENU_ENTRY, encoding="utf-8")
        shutil.copyfile(resources.ICON, place("usr/share/icons/hicolor/scalable/apps/firsthours.svg"))
        shutil.copyfile(frozen / notices.FILE_NAME, place("usr/share/doc/firsthours/copyright"))
        control = _CONTROL.format(
            version=VERSION,
            architecture=architecture,
            kibibytes=sum(path.lstat().st_size for path in root.rglob("*")) // 1024,
            glibc=glibc_needed(frozen),
            disclaimer=DISCLAIMER,
        )
        place("DEBIAN/control").write_text(control, encoding="utf-8")
        _output("chmod", "-R", "u=rwX,go=rX", root)  # whatever the builder's umask
        _output("dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", root, package)
    return package
