"""Which of a file's columns counts the people to be rescued: never the dead, a part, or a yes or no."""

import math
import re
from collections.abc import Collection
from itertools import product

from core.exchange.importing.foreign import Foreign, Made
from core.exchange.importing.vocabulary import mentions, mentions_any, words_of
from core.incident.names import hints_at_total, is_header_of
from core.incident.schema import SITES

_COLUMN = SITES.columns[SITES.index("casualties")]
_TIERS = ("trapped", "serious", "injured", "victims")  # the last may count the dead too
_NONE = "No column clearly counts the trapped or seriously injured."
_AGE = r"(?:0|[1-9]\d?)"
_AGES = re.compile(
    rf"(?<![\d:/.-])(?:{_AGE} ?[-–_] ?{_AGE}|{_AGE} ?(?:\+|plus|and over|or over)"
    rf"|(?:under|over|[<>≤≥]) ?{_AGE})(?![\d:/.-])",
    re.IGNORECASE,
)


def guess_casualties(source: Foreign, used: Collection[int] = ()) -> int | None:
    candidates = [n for n in _candidates(source) if n not in used]
    wholes = [n for n in candidates if not _is_part(source, n)]
    return next(iter(wholes), None)


def with_sum(source: Foreign) -> Foreign:
    """With one more column, if the best count is given only by sex or by age."""
    candidates = _candidates(source)
    best = [n for n in candidates if _tier(source, n) == _tier(source, candidates[0])]
    if not all(_is_part(source, n) for n in best):
        return source
    parts = sorted(n for n in best if not mentions("among them", source.meaning(n)))
    by_sex = [n for n in parts if mentions("by sex", source.meaning(n))]
    if by_sex and len(parts) - len(by_sex) > 1:  # the same people again, by age
        parts = by_sex
    if len(parts) < 2:
        return source
    sums: list[object] = []
    for row in zip(*(zip(source.texts(n), source.numbers(n), strict=True) for n in parts), strict=True):
        is_sound = any(text for text, _ in row) and all(
            number is not None or not text for text, number in row
        )
        sums.append(
            sum(n or 0.0 for _, n in row) if is_sound else " + ".join(text for text, _ in row if text)
        )
    doubt = (
        f"Casualties is the sum of {source.named(parts)}: check that they count everyone, and nobody twice."
    )
    header = " + ".join(source.headers[n] for n in parts)
    return source.with_column(header, sums, Made("sum", tuple(parts), doubt))


def casualty_doubts(source: Foreign, chosen: int | None, used: Collection[int]) -> list[str]:
    unused = [n for n in source.columns if n not in used and n not in source.made and source.sample(n)]
    if chosen is None:
        return _why_none(source, unused)
    found = [doubt] if (doubt := _doubt(source, chosen)) else []
    rivals = [
        n
        for n in unused
        if mentions_any(source.meaning(n), *_TIERS, "missing")
        and source.sampled_numbers(n)
        and not mentions_any(source.meaning(n), "dead", "not casualties")
        and not (_is_question(source, n) or _is_flag(source, n))
    ]
    if rivals and not _adds_up(source, chosen, rivals):
        found.append(
            f"Casualties is taken from {source.named([chosen])}, not {source.either(rivals)}: check it."
        )
    return found


def _why_none(source: Foreign, unused: list[int]) -> list[str]:
    dead = [n for n in unused if mentions("dead", source.meaning(n))]
    worded = [n for n in unused if n not in dead and _tier(source, n) is not None]
    answers = [n for n in worded if _is_question(source, n) or not _has_counts(source, n)]
    numeric = [n for n in unused if n not in (*dead, *answers) and source.sampled_numbers(n)]
    numeric = [n for n in numeric if not re.search(r"[.,]\d", "".join(source.texts(n)))] or numeric
    reasons = [f" The dead are never taken: {source.named(dead)}."] if dead else []
    reasons += [f" A yes or no is no count: {source.named(answers)}."] if answers else []
    reasons += [f" Is it {source.either(numeric)}?"] if numeric else []
    return ["".join([_NONE, *reasons])] if reasons else []


def _doubt(source: Foreign, chosen: int) -> str:
    meaning, header = source.meaning(chosen), source.named([chosen])
    if mentions("dead", meaning):
        return f"{header} seems to count the dead. Casualties are the living who are still trapped."
    if _is_part(source, chosen):
        return f"{header} seems to count only some of the people."
    if _is_flag(source, chosen):
        return f"{header} has nothing but 0 and 1. Check that it is a count, not a yes or no."
    if mentions("scaled", meaning):
        return f"{header} may be in thousands, or a rate. Its numbers are taken as people."
    if (beside := chosen + 1) in source.columns and source.is_unnamed(beside) and source.is_numeric(beside):
        return f"{header} may head the column beside it too, and then this one counts only some people."
    has_dead = any(mentions("dead", source.meaning(n)) for n in source.columns)
    is_ours = is_header_of(_COLUMN, source.headers[chosen])
    if _tier(source, chosen) == len(_TIERS) - 1 and (has_dead or not is_ours):
        return f"Check that {header} counts only the living who are still trapped."
    return ""


def speaks_of_casualties(source: Foreign) -> bool:
    return any(mentions_any(source.meaning(n), *_TIERS, "dead", "missing") for n in source.columns)


def _tier(source: Foreign, position: int) -> int | None:
    meaning = source.meaning(position)
    tier = next((n for n, topic in enumerate(_TIERS) if mentions(topic, meaning)), None)
    return min(tier, 1) if tier and mentions("grave", meaning) else tier


def _candidates(source: Foreign) -> list[int]:
    """The best first."""
    worded = [n for n in source.columns if _tier(source, n) is not None]
    dead = [n for n in source.columns if mentions("dead", source.meaning(n))]
    found = [
        n
        for n in worded
        if n not in dead
        and not mentions_any(source.meaning(n), "not casualties", "missing", "latitude", "longitude")
        and "%" not in source.headers[n]
        and (_has_counts(source, n) or is_header_of(_COLUMN, source.headers[n]))
        and not _is_question(source, n)
    ]
    found = [n for n in found if not any(_adds_up(source, n, pair) for pair in product(dead[:5], found[:5]))]

    def demerit(position: int) -> tuple[object, ...]:
        header = source.headers[position]
        peers = [n for n in found if n != position and _tier(source, n) == _tier(source, position)]
        return (
            _is_flag(source, position),
            mentions("scaled", header),
            not is_header_of(_COLUMN, header),
            _tier(source, position),
            not mentions("still", header),
            not (len(peers) > 1 and _adds_up(source, position, peers)),
            not hints_at_total(words_of(header)),
            not mentions("how many", header),
            len(words_of(header).split()),
        )

    return sorted(found, key=demerit)


def _has_counts(source: Foreign, position: int) -> bool:
    """Rough ones too, such as "10-20" or "about 30", which come along to be mended."""
    sample = [text for text in source.texts(position)[:300] if text]
    counts = [
        text for text in sample if re.fullmatch(r"\D{0,12}\d[\d\W]{0,9}\D{0,12}", text) and ":" not in text
    ]
    return bool(source.sampled_numbers(position)) or len(counts) >= max(1, len(sample) / 3)


def _is_flag(source: Foreign, position: int) -> bool:
    numbers = source.sampled_numbers(position)
    return len(numbers) > 2 and set(numbers) <= {0, 1}


def _is_question(source: Foreign, position: int) -> bool:
    """One that is answered by yes or no, in a survey's code."""
    header = source.headers[position]
    asks = re.search(r"[?？؟]|y/n|yes/no|1 ?= ?y", header.lower()) or mentions("question", header)
    codes = {"0", "1", "2", "9", "88", "98", "99"}
    numbers = {text for text in source.texts(position) if re.search(r"\d", text)}
    return bool(asks) and not mentions("how many", header) and numbers <= codes


def _is_part(source: Foreign, position: int) -> bool:
    meaning = source.meaning(position)
    is_part = mentions_any(meaning, "by sex", "by age", "among them") or _AGES.search(meaning) is not None
    return is_part and position not in source.made


def _adds_up(source: Foreign, whole: int, parts: Collection[int]) -> bool:
    """Whether a column is the sum of some others, each of which counts someone."""
    if whole in parts or len(parts) > 12:
        return False
    columns = [source.numbers(n) for n in parts]
    return all(map(any, columns)) and all(
        math.isclose(total or 0, sum(number or 0 for number in row))
        for total, *row in zip(source.numbers(whole), *columns, strict=True)
    )
