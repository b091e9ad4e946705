"""A table as someone else's file has it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.exchange.formats.grid import is_blank
from core.exchange.layout import plain
from core.incident.cells import read_cells, text_of
from core.incident.names import tidy
from core.incident.numerals import decimal_marks, normalised, readings
from core.incident.review import quoted
from core.incident.schema import Column, Kind
from core.plan.wording import listed

SAMPLE = 300  # rows from which guesses are made
ANY_NUMBER = Column("", "", Kind.NUMBER, "", factor=True)


@dataclass(frozen=True)
class Reading:
    """How a file is read. Whatever is None is guessed."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None  # from 1, and the lowest if there are several; 0 if there is no header
    zone: str | None = None  # the UTM zone of coordinates in metres


@dataclass(frozen=True)
class Made:
    """A column that was worked out from the file's own."""

    role: str  # "latitude", "longitude", "metres" or "sum"
    parts: tuple[int, ...]
    doubt: str = ""  # to be said if it is used


@dataclass(frozen=True, eq=False)
class Foreign:
    title: str  # the file's and the sheet's name
    reading: Reading  # with the guesses filled in
    headers: tuple[str, ...]
    body: list[tuple[int, list[object]]]  # each row that isn't blank, with its line in the file
    notes: tuple[str, ...] = ()  # from reading it
    tags: Mapping[int, str] = field(default_factory=dict)  # what a column's HXL tag says, in words
    made: Mapping[int, Made] = field(default_factory=dict)

    @property
    def columns(self) -> range:
        return range(len(self.headers))

    def meaning(self, position: int) -> str:
        """All that the file says of a column."""
        return f"{self.headers[position]} {self.tags.get(position, '')}".strip()

    def named(self, positions: Iterable[int]) -> str:
        """Some columns' headers, to put in a sentence."""
        return listed([quoted(self.headers[position]) for position in positions])

    def either(self, positions: Iterable[int]) -> str:
        *others, last = positions
        return " or ".join(filter(None, [", ".join(self.named([n]) for n in others[:6]), self.named([last])]))

    def raws(self, position: int) -> list[object]:
        return [plain(row[position]) for _, row in self.body]

    def texts(self, position: int) -> list[str]:
        return self.texts_at(position, range(len(self.body)))

    def texts_at(self, position: int, rows: Iterable[int]) -> list[str]:
        return [tidy(text_of(plain(self.body[row][1][position]))) for row in rows]

    def numbers(self, position: int, mark: str = "") -> list[float | None]:
        cells = read_cells(ANY_NUMBER, self.raws(position), self.decimal_marks, mark)
        return [cell if isinstance(cell, float) else None for cell in cells]

    def sample(self, position: int) -> list[object]:
        """A column's values from all through the table, without blanks."""
        if position not in self._samples:
            filled = [raw for raw in self.raws(position) if not is_blank(raw)]
            self._samples[position] = filled[:: max(1, len(filled) // SAMPLE)]
        return self._samples[position]

    def sampled_numbers(self, position: int, column: Column = ANY_NUMBER) -> list[float]:
        """Empty unless at least half of the sample are numbers."""
        cells = read_cells(column, self.sample(position), ".")
        numbers = [cell for cell in cells if isinstance(cell, float)]
        return numbers if len(numbers) >= len(cells) / 2 else []

    def is_unnamed(self, position: int) -> bool:
        return re.fullmatch(r"Column [A-Z]+|\W+", self.headers[position]) is not None

    def is_numeric(self, position: int) -> bool:
        sample = self.sample(position)
        return sum(map(is_number, sample)) > len(sample) / 2

    def with_column(self, header: str, values: Sequence[object], made: Made) -> "Foreign":
        body = [(line, [*row, value]) for (line, row), value in zip(self.body, values, strict=True)]
        return replace(
            self, headers=(*self.headers, header), body=body, made={**self.made, len(self.headers): made}
        )

    @cached_property
    def decimal_marks(self) -> set[str]:
        numeric = filter(self.is_numeric, self.columns)
        return decimal_marks(raw for position in numeric for raw in self.sample(position))

    @cached_property
    def _samples(self) -> dict[int, list[object]]:
        return {}


def is_number(raw: object) -> bool:
    return isinstance(raw, float) or bool(readings(normalised(text_of(raw))))
