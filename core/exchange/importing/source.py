"""Someone else's file, read as one table with a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import median

from core.exchange.files import read_file
from core.exchange.formats.delimited import guess_separator, read_rows
from core.exchange.formats.encodings import decoded, guess_encoding
from core.exchange.formats.grid import HEADER_ROWS, Grid, is_blank
from core.exchange.formats.spreadsheet import TEXT, kind_of, read_grids
from core.exchange.importing.vocabulary import known_headers
from core.exchange.layout import filled_rows, plain, unmerged
from core.incident.cells import SHIFTED, error_cell, text_of
from core.incident.names import column_named, tidy
from core.incident.numerals import decimal_marks, normalised, readings
from core.incident.schema import SHEETS
from core.incident.tables import InputError, column_letter

SAMPLE = 300  # rows from which guesses are made
_PAIR = re.compile(r"(?:POINT ?)?[(\[]? ?(-?\d+\.\d+)(?: ?[,;] ?| )(-?\d+\.\d+) ?[)\]]?", re.IGNORECASE)
_OUR_COLUMNS = tuple({column.header: column for sheet in SHEETS for column in sheet.columns}.values())


@dataclass(frozen=True)
class Reading:
    """How a file is read. Whatever is None is guessed."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None  # from 1; 0 if there is no header


@dataclass(frozen=True, eq=False)
class Foreign:
    """A table as its file has it."""

    title: str  # the file's and the sheet's name
    reading: Reading  # with the guesses filled in
    headers: tuple[str, ...]
    body: list[tuple[int, list[object]]]  # each row that isn't blank, with its line in the file
    garbled: bool = False  # some bytes are no text in this encoding

    def sample(self, position: int) -> list[object]:
        """A column's values from all through the table, without blanks."""
        rows = self.body[:: max(1, len(self.body) // SAMPLE)]
        return [raw for _, row in rows if not is_blank(raw := plain(row[position]))]

    def is_numeric(self, position: int) -> bool:
        sample = self.sample(position)
        return sum(map(is_number, sample)) > len(sample) / 2

    @cached_property
    def decimal_marks(self) -> set[str]:
        numeric = filter(self.is_numeric, range(len(self.headers)))
        return decimal_marks(raw for position in numeric for raw in self.sample(position))


class Source:
    """Raises InputError if the file is neither a workbook nor text."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._data = read_file(path)
        self.is_text = kind_of(self._data) == TEXT
        grids = [] if self.is_text else read_grids(path, self._data)
        self._grids = {grid.name: grid for grid in grids if filled_rows(grid.rows, 0)}
        if not self.is_text and not self._grids:
            raise InputError(f"{path.name} has nothing on any of its sheets.")

    @property
    def sheets(self) -> list[str]:
        return list(self._grids)

    def table(self, reading: Reading | None = None) -> Foreign:
        reading = reading or Reading()
        if self.is_text:
            return self._text_table(reading)
        grid = self._grids[reading.sheet] if reading.sheet else self._main_sheet()
        return _foreign(f"{self.path.stem} {grid.name}", replace(reading, sheet=grid.name), unmerged(grid))

    def _main_sheet(self) -> Grid:
        """The first that is more than a cover or a few notes."""
        grids = list(self._grids.values())
        return next((grid for grid in grids if grid.width > 2 and len(grid.rows) > 1), grids[0])

    def _text_table(self, reading: Reading) -> Foreign:
        encoding = reading.encoding or guess_encoding(self._data, known_words)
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
        table = _foreign(self.path.stem, Reading(None, encoding, separator, header_row), rows)
        return replace(table, garbled="\ufffd" in text)


def known_words(text: str) -> int:
    return known_headers(text.split())


def is_number(raw: object) -> bool:
    return isinstance(raw, float) or bool(readings(normalised(text_of(raw))))


def guess_header_row(rows: Sequence[list[object]]) -> int:
    """The first row that is about as wordy as any; 0 if that is like the rows under it."""
    top = [
        (line, [plain(raw) for raw in row if not is_blank(raw)])
        for line, row in filled_rows(rows[:HEADER_ROWS], 0)
    ]
    if not top:
        return 0
    usual = median(len(cells) for _, cells in top[len(top) // 2 :])
    top = [(line, cells) for line, cells in top if len(cells) > usual / 2]
    numbers = [sum(map(is_number, cells)) for _, cells in top]
    texts = [[text_of(raw) for raw in cells] for _, cells in top]
    known = [
        known_headers(row) + sum(bool(column_named(_OUR_COLUMNS, text)) for text in row) for row in texts
    ]
    scores = [len(set(row)) - 2 * n + 2 * k for row, n, k in zip(texts, numbers, known, strict=True)]
    chosen = next(n for n, score in enumerate(scores) if score >= min(max(scores), 0.75 * max(scores)))
    following = numbers[chosen + 1 : chosen + 6]
    if not known[chosen] and numbers[chosen] and numbers[chosen] >= median(following or [0]):
        return 0
    return top[chosen][0]


def _foreign(title: str, reading: Reading, rows: list[list[object]]) -> Foreign:
    line = guess_header_row(rows) if reading.header_row is None else reading.header_row
    width = len(rows[0]) if rows else 0
    named = rows[line - 1] if 0 < line <= len(rows) else [""] * width
    headers = [tidy(text_of(plain(raw))) or f"Column {column_letter(n)}" for n, raw in enumerate(named)]
    body = [(number, row) for number, row in filled_rows(rows, line) if row != named]
    table = Foreign(title, replace(reading, header_row=line), tuple(headers), body)
    for position in range(width):
        table = _with_pair_split(table, position)
    return table


def _with_pair_split(table: Foreign, position: int) -> Foreign:
    """A column such as "41.04, 28.99" also as two columns, at the end."""
    sample = table.sample(position)[:20]
    if sum(bool(_PAIR.fullmatch(text_of(raw).strip())) for raw in sample) <= len(sample) / 2:
        return table

    def halves(raw: object) -> tuple[object, ...]:
        match = _PAIR.fullmatch(text_of(plain(raw)).strip())
        return (float(match[1]), float(match[2])) if match else (raw, raw)

    # Well-known text has the longitude first; people, and web maps, the latitude.
    is_wkt = text_of(sample[0]).upper().startswith("POINT")
    names = ("Longitude", "Latitude") if is_wkt else ("Latitude", "Longitude")
    return replace(
        table,
        headers=(*table.headers, *(f"{name} in {table.headers[position]}" for name in names)),
        body=[(line, [*row, *halves(row[position])]) for line, row in table.body],
    )
