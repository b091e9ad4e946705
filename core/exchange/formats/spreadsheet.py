"""Telling what a file is from its content, and reading it or saying why not."""

from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from core.exchange.formats.grid import Grid
from core.exchange.formats.xlsx import read_xlsx

_ZIP = b"PK\x03\x04"


def read_grids(path: Path, data: bytes) -> list[Grid]:
    with ZipFile(BytesIO(data)) as archive:
        return read_xlsx(data, archive)
