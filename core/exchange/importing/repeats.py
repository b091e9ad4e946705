"""Names that a file repeats: different places, or later reports of one."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import count

from core.exchange.importing.foreign import Foreign
from core.exchange.importing.vocabulary import mentions
from core.incident.clock import DAY, minute_at
from core.incident.names import fold
from core.incident.records import Settings
from core.incident.tables import Cell

_DATE_AND_TIME = re.compile(r"(?:(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4}),?[ T]?)?(.*?)(?:Z|[+-]\d\d:?\d\d)?")
_MIDNIGHT = Settings(incident_time="00:00")


def distinct_names(names: Sequence[Cell], qualifiers: Sequence[str], taken: Sequence[Cell]) -> list[Cell]:
    """Repeats become "Name (qualifier)", and then "Name (2)". A name that is unique never changes."""
    used = {fold(name) for name in taken if isinstance(name, str)}
    repeats = Counter(fold(name) for name in names if isinstance(name, str))
    stems = [
        f"{name} ({qualifier})"
        if isinstance(name, str) and qualifier and (repeats[fold(name)] > 1 or fold(name) in used)
        else name
        for name, qualifier in zip(names, qualifiers, strict=True)
    ]
    reserved = {key for key, times in repeats.items() if times == 1}
    numbers: dict[str, count[int]] = defaultdict(lambda: count(2))
    distinct: list[Cell] = []
    for name, stem in zip(names, stems, strict=True):
        result = stem
        if isinstance(result, str):
            while fold(result) in used or (result != name and fold(result) in reserved):
                result = f"{stem} ({next(numbers[fold(str(stem))])})"
            used.add(fold(result))
        distinct.append(result)
    return distinct


def names_to_update(names: Sequence[Cell], qualifiers: Sequence[str], existing: Sequence[Cell]) -> list[Cell]:
    """The names that an earlier import gave these rows. Later reports of one known row share its name."""
    known = {fold(name) for name in existing if isinstance(name, str)}
    kinds: dict[str, set[str]] = defaultdict(set)
    for name, qualifier in zip(names, qualifiers, strict=True):
        kinds[fold(str(name))].add(fold(qualifier))
    result = distinct_names(names, qualifiers, ())
    for n, (name, qualifier) in enumerate(zip(names, qualifiers, strict=True)):
        if not isinstance(name, str) or (result[n] != name and fold(str(result[n])) in known):
            continue
        if qualifier and fold(f"{name} ({qualifier})") in known:
            result[n] = f"{name} ({qualifier})"
        elif fold(name) in known and len(kinds[fold(name)] - {""}) < 2:
            result[n] = name
    return result


def in_order_of_report(source: Foreign, rows: list[int], settings: Settings) -> list[int]:
    """Some rows of the file, the oldest first: by a column of times if there is one, or as they stand."""
    columns = [source.texts_at(n, rows) for n in source.columns if mentions("reported", source.meaning(n))]
    moments = [found for texts in columns if (found := _moments(texts, settings))]
    moments.sort(key=lambda found: found[0] <= DAY * 2)  # dates before times of day
    return [rows[n] for n in sorted(range(len(rows)), key=lambda n: [found[n] for found in moments])]


def _moments(texts: list[str], settings: Settings) -> list[float]:
    """Empty unless all are times. Reports are hours apart, which settles the order of day and month."""
    clock = settings if settings.incident_time else _MIDNIGHT
    readings = [
        [moment for text in texts if (moment := _moment(text, clock, day_first)) is not None]
        for day_first in (True, False)
    ]
    whole = [found for found in readings if len(found) == len(texts)]
    found = min(whole, key=lambda found: max(found) - min(found), default=[])
    if found and clock is _MIDNIGHT and min(found) + DAY / 2 < max(found) <= DAY:  # past midnight
        return [moment + DAY * (moment < DAY / 2) for moment in found]
    return found


def _moment(text: str, clock: Settings, day_first: bool) -> float | None:
    """Minutes from some origin."""
    match = _DATE_AND_TIME.fullmatch(text)
    if not match or not text:
        return None
    if not match[1]:
        return minute_at(clock, match[4])
    first, second, third = map(int, match.groups()[:3])
    if first <= 31:
        first, second, third = (third, second, first) if day_first else (third, first, second)
    try:
        days = datetime(first, second, third).toordinal()
    except ValueError:
        return None
    minute = minute_at(_MIDNIGHT, match[4]) if match[4] else 0
    return None if minute is None else days * DAY + minute
