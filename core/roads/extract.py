"""An OpenStreetMap file, taken a piece at a time.

osmium is given bytes, never the path: on Windows it can't open one with letters outside the code page, and
it would fetch one that looks like an address. Pieces also let the reading report its progress and stop.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from core.roads.streets import MapError

MEGABYTE = 1_000_000
MOST_BYTES = 500 * MEGABYTE
_SMALL_BYTES = {"pbf": 5 * MEGABYTE, "osm": 50 * MEGABYTE}  # about one city
_PIECE_BYTES, _XML_PIECE_BYTES = 300_000, 3 * MEGABYTE
_ROOT = re.compile(rb"""<osm(\s("[^"]*"|'[^']*'|[^>"'])*)?>""")
_MOST_BLOCK_BYTES = 32 * 2**20  # by the format's rules
SMALLER = (
    "Cut out the area around the incident, with osmium extract or at extract.bbbike.org, and choose that."
)


@dataclass(frozen=True)
class Extract:
    path: Path
    format: str  # osmium's name for it
    size: int
    changed: int  # the time of its last change, in nanoseconds

    @classmethod
    def at(cls, path: Path) -> "Extract":
        """Raises MapError unless it starts like an extract, and is of a size that can be read."""
        try:
            if not path.is_file():
                raise MapError(f"The map {path} was not found.")
            status = path.stat()
            with open(path, "rb") as file:
                head = file.read(4096)
        except (OSError, ValueError) as error:
            raise MapError(f"The map {path} can't be read: {getattr(error, 'strerror', error)}.") from None
        if not head:
            raise MapError(f"The map {path.name} is empty (0 bytes). Its copy or download may have failed.")
        if status.st_size > MOST_BYTES:
            sizes = f"{status.st_size / MEGABYTE:,.0f} MB, and the limit is {MOST_BYTES // MEGABYTE} MB"
            raise MapError(f"The map {path.name} is too large: it has {sizes}. {SMALLER}")
        if b"OSMHeader" in head[:40]:
            return cls(path, "pbf", status.st_size, status.st_mtime_ns)
        if re.search(rb"<osm[\s>]", head):
            return cls(path, "osm", status.st_size, status.st_mtime_ns)
        packed = head.startswith((b"PK", b"BZh", b"\x1f\x8b", b"\xfd7zXZ"))
        advice = "It is compressed: unpack it first." if packed else "Choose an .osm.pbf or .osm file."
        raise MapError(f"{path.name} is not an OpenStreetMap extract. {advice}")

    @property
    def is_small(self) -> bool:
        return self.size <= _SMALL_BYTES[self.format]

    def damaged(self, cause: object) -> MapError:
        return MapError(f"The map {self.path.name} is damaged ({cause}). Copy or download it again.")

    def pieces(self) -> Iterator[tuple[bytes, float]]:
        """Parts that are each a file in their own right, with the share of the whole that is read by then."""
        with open(self.path, "rb") as file:
            if self.format == "osm":
                yield from self._xml_pieces(file)
                return
            header = self._block(file)
            while file.tell() < self.size:
                blocks, end = [header], min(file.tell() + _PIECE_BYTES, self.size)
                while file.tell() < end:
                    blocks.append(self._block(file))
                yield b"".join(blocks), file.tell() / self.size

    def _xml_pieces(self, file: BinaryIO) -> Iterator[tuple[bytes, float]]:
        """Cut between objects, each with the file's own opening."""
        opening, data = b"", b""
        while more := file.read(_XML_PIECE_BYTES):
            data += more
            if file.tell() >= self.size:
                break
            cut = max(data.rfind(tag, -len(more)) for tag in (b"<node ", b"<way ", b"<relation "))
            in_comment = data.rfind(b"<!--", 0, cut) > data.rfind(b"-->", 0, cut)
            if (root := _ROOT.search(opening or data)) and cut > root.end() and not in_comment:
                yield _with_positive_ids(opening + data[:cut] + b"</osm>"), file.tell() / self.size
                opening, data = opening or data[: root.end()], data[cut:]
        yield _with_positive_ids(opening + data), 1

    def _block(self, file: BinaryIO) -> bytes:
        """A block is the length of its label, a label that gives the length of its data, and the data."""
        start = self._bytes(file, 4)
        label = self._bytes(file, int.from_bytes(start))
        return start + label + self._bytes(file, _data_length(label))

    def _bytes(self, file: BinaryIO, count: int) -> bytes:
        if not 0 < count <= _MOST_BLOCK_BYTES:
            raise self.damaged("part of it is garbled")
        if len(data := file.read(count)) < count:
            raise self.damaged("it is cut short")
        return data


def _data_length(label: bytes) -> int:
    """Field 3 of a protocol buffer whose other fields are strings; 0 if it has none."""
    at = 0
    while number := re.compile(rb"(?s).([\x80-\xff]{0,9}[\x00-\x7f])").match(label, at):
        value = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(number[1]))
        if label[at] == 3 << 3:
            return value
        at = min(number.end() + value, len(label))
    return 0


def _with_positive_ids(xml: bytes) -> bytes:
    """What is new in an editor has negative ids, whose positions osmium doesn't keep."""
    return re.sub(
        rb"""=(?:(?<= id=)|(?<= ref=))(["'])-(\d{1,12})\1""", lambda m: b'="%d"' % (2**40 + int(m[2])), xml
    )
