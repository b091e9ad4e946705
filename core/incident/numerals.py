"""Numbers written as text, in any script and with either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from core.incident.names import plain_digits, tidy

_SIGNS = str.maketrans("−–’٬٪،", "--''%,")
_ARABIC_DECIMAL = "٫"
_FORMAT_PART = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|.')


def _pattern(mark: str, groupers: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<by>[{groupers}])\d{{3}}(?:(?P=by)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if "," in groupers else ""
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}]?\d)(?P<whole>{thousands}{lakhs}|\d*)"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<power>[eE][+-]?\d{{1,3}})?"
    )


_PATTERNS = {".": _pattern("." + _ARABIC_DECIMAL, ", '"), ",": _pattern("," + _ARABIC_DECIMAL, ". '")}


def normalised(text: str) -> str:
    """With plain digits, signs and spaces."""
    if text.isascii():
        return " ".join(text.split())
    # Only wide forms are narrowed: full compatibility folding would turn 10² into 102.
    narrow = (unicodedata.normalize("NFKC", c) if "\uff00" < c < "\uff5f" else c for c in tidy(text))
    return plain_digits("".join(narrow)).translate(_SIGNS)


def split_percent(text: str) -> tuple[str, bool]:
    """The text without its percent sign, which Turkish and Persian put first."""
    bare = text.removesuffix("%") if text.endswith("%") else text.removeprefix("%")
    return bare.strip(), bare != text


def readings(text: str) -> dict[str, float]:
    """What normalised text is worth under each decimal mark that it can be read with."""
    bare, percent = split_percent(text)
    found = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(bare):
            whole = re.sub(r"\D", "", match["whole"])
            digits = f"{match['sign']}0{whole}.{match['fraction'] or 0}{match['power'] or ''}"
            value = float(Decimal(digits).scaleb(-2)) if percent else float(digits)
            if math.isfinite(value):
                found[mark] = value + 0.0  # no negative zero
    return found


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some of these texts can only be read with."""
    marks: set[str] = set()
    for cell in set(cells):
        if isinstance(cell, str) and len(found := readings(normalised(cell))) == 1:
            marks.update(found)
    return marks


def number_text(value: float) -> str:
    """The shortest text that reads back as this very number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def as_formatted(value: float, code: str) -> str:
    """The number much as a spreadsheet shows it under a format such as 0.000 or 000-000-0000."""
    sections = code.split(";")
    while len(sections) > 1 and (limit := re.search(r"\[<=?(\d+)\]", sections[0])) and value > int(limit[1]):
        del sections[0]
    parts = [part for part in _FORMAT_PART.findall(sections[0]) if part[0] not in "[_*"]
    point = parts.index(".") if "." in parts else len(parts)
    places = [n for n, part in enumerate(parts) if part in "0#?"]
    if not places or value < 0:
        return number_text(value)
    decimals = [parts[n] for n in places if n > point]
    if "E" in parts:
        return f"{value:.{max(0, parts.index('E') - point - 1)}E}"
    whole, _, fraction = f"{value:{',' * (',' in parts)}.{len(decimals)}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")
    shown = ["" if part == "," else part.removeprefix("\\").strip('"') for part in parts]
    for n in reversed(places):
        if n > point:
            shown[n] = fraction if n == places[-1] else ""
        else:  # digits fill the places from the right, and the first place takes the rest
            digits = whole if n == places[0] else whole[-1:]
            whole, shown[n] = whole[:-1], digits or "0" * (parts[n] == "0")
    return "".join(shown).strip()
