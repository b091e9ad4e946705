"""Packages the frozen folder for Windows."""

import os
import shutil
import struct
import subprocess
from pathlib import Path

import resources
from core import VERSION

_ICON_SIZES = (16, 24, 32, 48, 64, 256)


def find_makensis() -> str | None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    return shutil.which("makensis") or shutil.which("makensis", path=usual)


def write_icon(path: Path) -> None:
    """An .ico file is a table of sizes followed by a PNG for each."""
    from PySide6.QtCore import QBuffer, Qt
    from PySide6.QtGui import QImage, QImageWriter, QPainter
    from PySide6.QtSvg import QSvgRenderer

    table, pictures = struct.pack("<3H", 0, 1, len(_ICON_SIZES)), b""
    for size in _ICON_SIZES:
        image, buffer = QImage(size, size, QImage.Format.Format_ARGB32), QBuffer()
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            QSvgRenderer(str(resources.ICON)).render(painter)
        QImageWriter(buffer, b"png").write(image)
        png, offset = bytes(buffer.data().data()), 6 + 16 * len(_ICON_SIZES) + len(pictures)
        table += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(png), offset)
        pictures += png
    path.write_bytes(table + pictures)


def build_installer(frozen: Path, icon: Path, out: Path) -> Path:
    makensis = find_makensis()
    if makensis is None:
        raise SystemExit("The installer needs NSIS. Install it with `winget install NSIS.NSIS`.")
    installer = out / f"firsthours-{VERSION}-windows-setup.exe"
    values = {"VERSION": VERSION, "FROZEN": frozen, "ICON": icon, "OUT": installer}
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run([makensis, "-V2", "-WX", *defines, Path(__file__).with_name("firsthours.nsi")], check=True)
    return installer
