"""The files that a command writes: a wrong name is refused before the work, and no workbook is lost."""

import sys
from collections.abc import Mapping
from pathlib import Path

from core.exchange.keeping import keep_workbook
from core.incident.tables import InputError

# A name that ends otherwise misleads no program, so it is taken as it is.
_KNOWN_SUFFIXES = (
    ".xlsx", ".xls", ".xlsm", ".xlsb", ".xltx", ".xltm", ".ods", ".csv", ".tsv", ".json", ".geojson", ".kml",
    ".kmz", ".gpx", ".pdf", ".png", ".jpg", ".doc", ".docx", ".html", ".zip", ".osm", ".pbf",
)  # fmt: skip


def check_output(
    flag: str, path: Path, suffixes: str | tuple[str, ...], taken: Mapping[Path, str] = {}
) -> None:
    """Raises InputError. `taken` says what each file is that must not be written over."""
    for other, what in taken.items():
        if path.samefile(other) if path.exists() and other.exists() else path.resolve() == other.resolve():
            raise InputError(f"{flag}: {path} would overwrite {what}. Choose another name.")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{flag}: {path} must be a file in a folder that exists.")
    suffixes = (suffixes,) if isinstance(suffixes, str) else suffixes
    if path.suffix.lower() in {*_KNOWN_SUFFIXES} - {*suffixes}:
        kinds = " or ".join(suffixes)
        raise InputError(f"{flag}: this writes {kinds}, not {path.suffix}. Name it {path.stem}{suffixes[0]}.")


def make_way(path: Path) -> None:
    """To be called just before writing. Raises SaveError if a workbook that is there can't be kept."""
    if kept := keep_workbook(path):
        print(f"The workbook that was at {path} is kept as {kept.name}.", file=sys.stderr)
