"""Telling what a file is from its content, and reading it or saying why not."""

import re
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from core.exchange.formats.grid import Grid
from core.exchange.formats.ods import read_ods
from core.exchange.formats.xlsx import read_xlsx
from core.incident.limits import MEGABYTE, MOST_UNPACKED_BYTES
from core.incident.tables import InputError

TEXT, MAP = "text", "map"
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SHAPEFILE = b"\0\0\x27\x0a"
_GEOJSON = re.compile(
    rb'"type"\s*:\s*"(Feature(Collection)?|(Multi)?(Point|LineString|Polygon)|GeometryCollection)"'
)
_SUFFIXES = {
    ".xlsx": (".xlsx", ".xlsm", ".xltx", ".xltm"),
    ".xls": (".xls", ".xlt"),
    ".ods": (".ods", ".ots"),
}
_SAVE_AS = "Open it in the program that made it, and save it as .xlsx."
_REFUSALS = {
    "encrypted": "is encrypted with a password. Open it in Excel, and save a copy without the password.",
    "damaged": "is damaged, perhaps by a copy that was cut short. Try another copy, or let Excel repair it.",
    "xlsb": f"is an Excel binary workbook (.xlsb). {_SAVE_AS}",
    "numbers": "is an Apple Numbers file. Export it from Numbers as an Excel workbook.",
    "document": "is a text document or a presentation, not a workbook.",
    "zip": "is a ZIP archive, not a workbook. Unpack it first.",
    "pdf": "is a PDF document, not a workbook.",
    "picture": "is a picture, not a workbook.",
    "markup": f"is a web page or XML file, not a workbook. {_SAVE_AS}",
    "json": "is a JSON file, such as a saved plan, not a workbook.",
    "lock": "is the lock file that Excel keeps beside an open workbook. Choose the name without ~$.",
    "binary": "is not a workbook, or is badly damaged.",
    MAP: "is a map file, not a workbook. To use its places, choose File > Import table in the window.",
    TEXT: "is a text file such as CSV, not a workbook. To use it, choose File > Import table in the window.",
}


def kind_of(data: bytes) -> str:
    """ ".xlsx", ".xls", ".ods", TEXT, MAP, or what else the content is."""
    if data.startswith(_ZIP):
        try:
            with ZipFile(BytesIO(data)) as archive:
                return _kind_of_archive(archive)
        except (BadZipFile, ValueError, NotImplementedError, EOFError):
            return "damaged"
    if data.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in data:
            return "encrypted"
        return "document" if "WordDocument".encode("utf-16-le") in data else ".xls"
    if data.startswith(b"%PDF"):
        return "pdf"
    if data.startswith((b"\x89PNG", b"\xff\xd8\xff", b"GIF8")):
        return "picture"
    start = data[:4096].removeprefix(b"\xef\xbb\xbf").lstrip()
    if data.startswith(_SHAPEFILE) or _is_map_text(data):
        return MAP
    if re.match(rb"(?i)<(\?xml|!doctype|html|table|meta|head)|MIME-Version:", start):
        return "markup"
    if re.match(rb'(\[\s*)?\{\s*"', start):
        return "json"
    if data.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")) or re.search(
        rb"(?s)([ -~]\0){4}", start[:40]
    ):
        return TEXT  # UTF-16 or UTF-32
    return TEXT if len(re.findall(rb"[\x00-\x08\x10-\x19]", start)) <= len(start) // 100 else "binary"


def _is_map_text(data: bytes) -> bool:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data[:100_000].decode("utf-16", "replace").encode()
    start = data[:4096].removeprefix(b"\xef\xbb\xbf").lstrip(b" \t\r\n\x1e")
    if start.startswith(b"<"):
        return re.search(rb"<(\w+:)?(kml|gpx|Placemark)[\s>]", start) is not None
    return re.match(rb'(\[\s*)?\{\s*"', start) is not None and _GEOJSON.search(data) is not None


def _kind_of_archive(archive: ZipFile) -> str:
    names = set(archive.namelist())
    if any(member.flag_bits & 1 for member in archive.infolist()) or "encrypted-package" in names:
        return "encrypted"
    if "xl/workbook.xml" in names:
        return ".xlsx"
    if "xl/workbook.bin" in names:
        return "xlsb"
    if {"mimetype", "content.xml"} <= names:
        with archive.open("mimetype") as member:
            return ".ods" if b"spreadsheet" in member.read(100) else "document"
    for folder, kind in (
        ("xl/", "damaged"),
        ("word/", "document"),
        ("ppt/", "document"),
        ("Index/", "numbers"),
    ):
        if any(name.startswith(folder) for name in names):
            return kind
    return (
        MAP if any(name.lower().endswith((".shp", ".kml", ".geojson", ".gpx")) for name in names) else "zip"
    )


def mislabelling(path: Path, data: bytes) -> str:
    """A sentence if a workbook's name ends as another format's does."""
    kind = kind_of(data)
    if path.suffix and path.suffix.lower() not in _SUFFIXES[kind]:
        return f"{path.name} is mislabelled: it is really an {kind} workbook, and was read as one."
    return ""


def read_grids(path: Path, data: bytes) -> list[Grid]:
    """Every sheet of a workbook. Raises InputError with the cause."""
    kind = kind_of(data)
    if kind not in _SUFFIXES:
        raise _refusal(path, "lock" if path.name.startswith("~$") else kind)
    try:
        if kind == ".xls":
            from core.exchange.formats.xls import read_xls  # few files need xlrd

            return read_xls(data)
        with ZipFile(BytesIO(data)) as archive:
            return _read_archive(path, data, archive, kind)
    except (InputError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # parsers fail in many ways, and a panic in Rust is no Exception
        raise _refusal(path, "encrypted" if "is encrypted" in str(error) else "damaged") from error


def check_unpacked_size(path: Path, archive: ZipFile) -> None:
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path.name} is too large: it unpacks to {unpacked / MEGABYTE:,.0f} MB, "
            f"and the limit is {MOST_UNPACKED_BYTES // MEGABYTE} MB."
        )


def _read_archive(path: Path, data: bytes, archive: ZipFile, kind: str) -> list[Grid]:
    check_unpacked_size(path, archive)
    if archive.testzip() is not None:
        raise _refusal(path, "damaged")
    if kind == ".xlsx":
        return read_xlsx(data, archive)
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise _refusal(path, "encrypted")
    return read_ods(archive)


def _refusal(path: Path, kind: str) -> InputError:
    named_as_workbook = any(path.suffix.lower() in suffixes for suffixes in _SUFFIXES.values())
    mislabelled = named_as_workbook and kind not in ("encrypted", "damaged", "lock", "binary")
    return InputError(f"{path.name} {'is mislabelled: it ' if mislabelled else ''}{_REFUSALS[kind]}")
