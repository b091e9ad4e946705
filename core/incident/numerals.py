"""Numbers written as text, in any script and with either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from core.incident.names import plain_digits, tidy

_SIGNS = str.maketrans("−–’٬٪،", "--''%,")
_ARABIC_DECIMAL = "٫"
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW-]?) ?{_PART} ?(?:[°º] ?(?:{_PART} ?['′] ?(?:{_PART} ?(?:["″”]|''))?)?)? ?"""
    r"(?P<after>[NSEW]?)"
)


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


def degrees_in(text: str, hemispheres: str) -> float | None:
    """An angle such as 41°02'54"N or 28.99 E. `hemispheres` is "NS" or "EW", the positive one first."""
    match = _ANGLE.fullmatch(text.upper())
    if not match or (text[-1].isdigit() and not match["before"]):
        return None
    signs = match["before"] + match["after"]
    if len(signs) > 1 or signs not in hemispheres + "-":
        return None
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    if max(minutes, seconds) >= 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if signs in ("-", hemispheres[1]) else 1)
