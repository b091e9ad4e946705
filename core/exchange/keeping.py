"""A workbook that is about to be written over is first copied to a name that nothing writes to."""

import glob
import time
from io import BytesIO
from itertools import count
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from core.exchange.files import save_errors, write_atomically
from core.exchange.formats.spreadsheet import kind_of
from core.exchange.formats.xlsx import sheet_parts
from core.exchange.sheets import AUTHOR
from core.incident.schema import SITES

_WORKBOOKS = (".xlsx", ".xls", ".ods", "xlsb", "encrypted", "damaged")


def keep_workbook(path: Path) -> Path | None:
    """Where the copy is, if `path` holds a workbook that may be someone's work. Raises SaveError."""
    with save_errors(path):
        data = path.read_bytes() if path.is_file() else b""
        if kind_of(data) not in _WORKBOOKS or _is_untouched_export(data):
            return None
        for kept in path.parent.glob(f"{glob.escape(path.stem)}.kept-*"):
            if kept.is_file() and kept.stat().st_size == len(data) and kept.read_bytes() == data:
                return kept
        stem = f"{path.stem}.kept-{time.strftime('%Y%m%d-%H%M%S')}"
        names = (path.with_name(f"{stem}{f'-{n}' * (n > 1)}{path.suffix}") for n in count(1))
        kept = next(name for name in names if not name.exists())
    write_atomically(kept, data)
    return kept


def _is_untouched_export(data: bytes) -> bool:
    """Results that First Hours wrote, and that nothing has saved since. Its incidents begin with Sites."""
    try:
        with ZipFile(BytesIO(data)) as archive:
            about, (first, _) = archive.read("docProps/core.xml"), next(sheet_parts(archive))
    except (BadZipFile, LookupError, SyntaxError, StopIteration, RuntimeError):
        return False
    ours = f">{AUTHOR}</dc:creator>".encode() in about and b"lastModifiedBy" not in about  # even a blank one
    return ours and first != SITES.name
