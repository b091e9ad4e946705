"""A file's column as cells of one of ours: in our unit, in our words, and with times of day in minutes."""

import re

from core.exchange.importing.foreign import Foreign, is_number
from core.exchange.importing.vocabulary import is_only, mentions, words_of
from core.exchange.layout import column_cells, plain
from core.incident.cells import Formatted, Padded, text_of
from core.incident.clock import DAY, clock, is_moment, looks_like_time, minute_at
from core.incident.names import split_header
from core.incident.records import Settings
from core.incident.review import quoted
from core.incident.schema import Column, Kind
from core.incident.tables import Cell

_MINUTES_IN = {"minutes": 1, "hours": 60, "days": DAY, "seconds": 1 / 60}
_HOURLY = {"min": 60, "minute": 60, "permin": 60, "perminute": 60, "day": 1 / 24, "perday": 1 / 24}
_METRES_IN = {"km": 1000, "ft": 0.3048, "feet": 0.3048}
_WORDS_FIRST = ("ambulance", "temporary")  # a rescue ambulance is an ambulance, a field hospital temporary


def unit_factor(column: Column, header: str) -> float:
    """What a number under this header is multiplied by, to be in the column's own unit."""
    unit = split_header(header)[1] or "".join(words_of(header).split()[-1:])
    if column.kind is Kind.MINUTES:
        return next((factor for name, factor in _MINUTES_IN.items() if mentions(name, header)), 1)
    if column.kind is Kind.SHARE and "%" in header:
        return 0.01
    if column.header.endswith("(per hour)"):
        return _HOURLY.get(unit, 1)
    return _METRES_IN.get(unit, 1) if column.header.endswith("(m)") else 1


def in_our_words(column: Column, cell: Cell) -> Cell:
    """A choice, or a yes or no, that is given in other words."""
    if not isinstance(cell, str) or cell in column.choices:
        return cell
    if column.kind is Kind.YES_NO:
        return next((answer for answer in ("yes", "no") if is_only(answer, cell)), cell)
    meant = [choice for choice in column.choices if column.kind is Kind.CHOICE and mentions(choice, cell)]
    meant = [choice for choice in meant if choice in _WORDS_FIRST] or meant
    return meant[0] if len(meant) == 1 else cell


def read_values(
    source: Foreign, position: int, column: Column, mark: str, settings: Settings
) -> tuple[list[Cell], list[str]]:
    """The cells for all of the file's rows, and notes on how they were read."""
    raws, header = [row[position] for _, row in source.body], source.headers[position]
    factor, notes = unit_factor(column, header), []
    if column.kind is Kind.NAME:
        raws = [raw.text if isinstance(raw, Formatted) and "E" not in raw.text else raw for raw in raws]
    elif is_moment(column) and _has_bare_times(source, position, factor):
        raws = [_as_time(plain(raw)) for raw in raws]
        factor = 1
    cells = column_cells(column, raws, source.decimal_marks, mark, settings)
    texts = [text_of(plain(raw)) for raw in raws]
    if factor != 1:
        numbers = [_is_bare(plain(raw), cell) for raw, cell in zip(raws, cells, strict=True)]
        cells = [
            round(cell * factor, 9) if is_bare and isinstance(cell, float) else cell
            for cell, is_bare in zip(cells, numbers, strict=True)
        ]
        if any(numbers) and column.kind is not Kind.SHARE:
            n = numbers.index(True)
            notes.append(
                f"{quoted(header)} is converted to {column.header}: {texts[n]} becomes {text_of(cells[n])}."
            )
    if is_moment(column):
        notes += _time_notes(header, texts, cells, settings)
    elif column.kind in (Kind.CHOICE, Kind.YES_NO):
        ours = {cell: word for cell in dict.fromkeys(cells) if (word := in_our_words(column, cell)) != cell}
        cells = [ours.get(cell, cell) for cell in cells]
        if ours:
            pairs = ", ".join(f"{quoted(theirs)} as {word}" for theirs, word in list(ours.items())[:6])
            notes.append(f"{column.header} takes {pairs}{', and so on' * (len(ours) > 6)}.")
    return cells, notes


def _is_bare(raw: object, cell: Cell) -> bool:
    """Whether it is a number with no unit of its own."""
    return (
        isinstance(cell, float) and not isinstance(raw, Padded) and is_number(raw) and "%" not in text_of(raw)
    )


def _has_bare_times(source: Foreign, position: int, factor: float) -> bool:
    """Whether 1430 or 14.30 stands for 14:30 here: beside 0930 or 06:30, or as too many hours."""
    texts = [text_of(raw).strip() for raw in source.sample(position)]
    bare = [text for text in texts if is_number(text)]
    if not bare or not all(_as_time(text) != text for text in bare):
        return False
    is_said = factor == 60 or re.search(r"(?i)hh.?mm", source.headers[position]) is not None
    is_said = is_said and all(map(str.isdigit, bare)) and any(len(text) == 4 for text in bare)
    is_among_times = all(len(text) > 3 for text in bare) and any(":" in text for text in texts)
    return is_said or is_among_times or any(re.match(r"0\d", text) for text in bare)


def _as_time(raw: object) -> object:
    match = re.fullmatch(r"([01]?\d|2[0-4])\.?([0-5]\d)", text_of(raw).strip())
    return f"{match[1]:0>2}:{match[2]}" if match else raw


def _time_notes(header: str, texts: list[str], cells: list[Cell], settings: Settings) -> list[str]:
    times = {
        text: cell
        for text, cell in zip(texts, cells, strict=True)
        if isinstance(cell, float) and looks_like_time(text) and cell == minute_at(settings, text)
    }
    if not times:
        return []
    text = max(times, key=times.__getitem__)
    shown, start = clock(settings, times[text]), clock(settings, 0)
    latest = f"{text} is minute {times[text]:g}" + f" ({shown})" * ("+" in shown)
    zone = " Check that Incident time is in UTC too." if re.search(r"UTC|GMT|[Zz]ulu", header) else ""
    return [f"{quoted(header)} has times of day, counted from the incident at {start}: {latest}.{zone}"]
