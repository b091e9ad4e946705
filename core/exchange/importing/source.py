"""Someone else's file, read as one table with a header."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from core.exchange.files import read_file
from core.exchange.formats.delimited import guess_separator, read_rows
from core.exchange.formats.encodings import decoded, guess_encoding
from core.exchange.formats.grid import Grid, Merge, is_blank
from core.exchange.formats.map_files import Layer, read_layers
from core.exchange.formats.spreadsheet import MAP, TEXT, kind_of, read_grids
from core.exchange.importing.casualties import with_sum
from core.exchange.importing.coordinates import with_positions
from core.exchange.importing.foreign import Foreign, Reading
from core.exchange.importing.header import guess_header_row, headers_at, tags_in
from core.exchange.importing.vocabulary import familiar_words
from core.exchange.layout import filled_rows, unmerged
from core.incident.cells import SHIFTED, error_cell
from core.incident.review import quoted
from core.incident.tables import InputError, column_letter
from core.plan.wording import listed

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
MAP_SUFFIXES = (".geojson", ".kml", ".kmz", ".gpx", ".shp", ".zip")


class Source:
    """Raises InputError if the file is not a workbook, a map file or text."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._data = read_file(path)
        kind = kind_of(self._data)
        self.is_text, self.is_map = kind == TEXT, kind == MAP
        read = read_layers if self.is_map else read_grids
        grids = [] if self.is_text else read(path, self._data)
        self._grids: dict[str, Grid] = {}
        for grid in grids:
            if filled_rows(grid.rows, 0):
                self._grids[grid.name + "'" * (grid.name in self._grids)] = grid
        if not self.is_text and not self._grids:
            raise InputError(f"{path.name} has nothing on any of its sheets.")

    @property
    def sheets(self) -> list[str]:
        return list(self._grids)

    def table(self, reading: Reading | None = None) -> Foreign:
        reading = reading or Reading()
        table = self._text_table(reading) if self.is_text else self._sheet_table(reading)
        return with_sum(with_positions(table))

    def _sheet_table(self, reading: Reading) -> Foreign:
        name = reading.sheet or self._main_sheet()
        if name not in self._grids:
            sheets = listed([quoted(sheet) for sheet in self.sheets], 20)
            raise InputError(f"{self.path.name} has no sheet {quoted(name)}. It has {sheets}.")
        grid, title = self._grids[name], f"{self.path.stem} {name}"
        if not isinstance(grid, Layer):
            return _foreign(title, replace(reading, sheet=name, encoding=None), unmerged(grid), grid.merges)
        if grid.encoding and reading.encoding not in (None, grid.encoding):
            grid = read_layers(self.path, self._data, reading.encoding)[self.sheets.index(name)]
        table = _foreign(title, replace(reading, sheet=name, encoding=grid.encoding, header_row=1), grid.rows)
        garbled = any("\ufffd" in raw for row in grid.rows for raw in row if isinstance(raw, str))
        return replace(table, notes=(*grid.notes, *_encoding_notes(grid.encoding, garbled)))

    def _main_sheet(self) -> str:
        """The first that is more than a cover or a few notes."""
        tables = (name for name, grid in self._grids.items() if grid.width > 2 and len(grid.rows) > 1)
        return next(tables, self.sheets[0])

    def _text_table(self, reading: Reading) -> Foreign:
        encoding = reading.encoding or guess_encoding(self._data, familiar_words)
        text = decoded(self._data, encoding)
        separator = reading.separator or guess_separator(text)
        ragged = read_rows(self.path.name, text, separator)
        width = max(map(len, ragged), default=0)
        rows: list[list[object]] = [[*row, *[""] * (width - len(row))] for row in ragged]
        header_row = guess_header_row(rows) if reading.header_row is None else reading.header_row
        if 0 < header_row <= len(rows):
            named = len(ragged[header_row - 1])
            for row in rows[header_row:]:
                if not all(map(is_blank, row[named:])):  # an unquoted separator has pushed its cells along
                    row[1:] = [raw if is_blank(raw) else error_cell(f"{SHIFTED} {raw}") for raw in row[1:]]
        table = _foreign(self.path.stem, Reading(None, encoding, separator, header_row, reading.zone), rows)
        return replace(table, notes=_encoding_notes(encoding, "\ufffd" in text))


def _encoding_notes(encoding: str | None, garbled: bool) -> tuple[str, ...]:
    if garbled:
        return ("Some letters can't be read and show as \ufffd. Try another encoding.",)
    if encoding and not encoding.startswith("utf"):
        return (
            f"The file doesn't state its encoding, and is read as {encoding}: check that names look right.",
        )
    return ()


def _foreign(title: str, reading: Reading, rows: list[list[object]], merges: Iterable[Merge] = ()) -> Foreign:
    line = guess_header_row(rows) if reading.header_row is None else reading.header_row
    headers = [text or f"Column {column_letter(n)}" for n, text in enumerate(headers_at(rows, line, merges))]
    named = rows[line - 1] if 0 < line <= len(rows) else []
    body = [(number, row) for number, row in filled_rows(rows, line) if row != named]
    tags = tags_in(body[0][1]) if body else {}
    return Foreign(
        title,
        replace(reading, header_row=line),
        tuple(headers),
        body[bool(tags) :],
        tags=tags or tags_in(named),
    )
