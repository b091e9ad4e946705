"""Matching names and headers as people write them: in any letter case, spacing and script."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache

from core.incident.schema import Column

# Control codes, zero-width spaces, direction marks and soft hyphens. Joiners stay: Persian words need them.
_INVISIBLE = re.compile(
    r"[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u061c\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
)
_LOOKALIKES = str.maketrans("ıيك’‘–—", "iیک''--", "\u200c\u200d")
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|[\s,_]+(min|mins|minutes|per[\s_]hour))")
_UNITS = {
    "min": ("mins", "minute", "minutes", "inminutes"),
    "perhour": ("h", "hr", "hour", "perh", "perhr", "1h", "peopleperhour", "patientsperhour"),
    "s": ("sec", "secs", "seconds"),
    "kmh": ("kph", "kmph", "kmhr", "kmperhour"),
    # Remarks that leave a column's meaning as it is.
    "": ("people", "persons", "deg", "degrees", "n", "e", "0", "01", "0to1", "yesno", "optional", "required",
         "published", "forclocklabels"),
}  # fmt: skip
_UNIT_OF = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings}
_TOTALS = re.compile(
    r"(grand |sub-? ?|genel |ara )?"
    r"(totals?|totale|totaal|sum|summe|suma|gesamt|toplam|jumlah|итого|всего|разом|σύνολο|"
    r"جمع|جمع کل|مجموع|المجموع|الإجمالي|合计|总计|合計|합계|총계)( general| général| \(.*\))? ?[:.]?"
)
_IN_TOTALS = re.compile(
    r"\b((sub|sous|grand)?-?tota(l|ls|le|ux|al|lt)|sum|summe|zwischensumme|(ins)?gesamt\w*|suma|soma|toplam[ıi]?"
    r"|jumlah|razem|ogółem|celkem|spolu|ukupno|összesen|yhteensä|tổng|итого|всего|всього|усього|разом|общо"
    r"|kaikki|hepsi|gjithsej|kokku|kopā|iš viso|skupaj|samtals|i alt|jumla|kabuuan|cəmi|jami|укупно|вкупно"
    r"|барлығы|ընդամենը|სულ|ድምር|মোট|کل"
    r"|σύνολο|σύνολα|all|overall|todos|todas|tous|toutes|tutti|alle|tüm|semua|ensemble"
    r"|جمع|مجموع|المجموع|الإجمالي|إجمالي|סה.כ|계|전체)\b|[計计]$|[合小総总總][計计]|[합소총]계|รวม|कुल|जम्मा"
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d{{4}}-\d\d-\d\d( 00:00(:00)?)?|\d\d?-{_MONTH}(-\d+)?|{_MONTH}-\d\d|\d\d?([/.])\d\d?\6(19|20)\d\d"
)


def tidy(text: str) -> str:
    """Without invisible marks, and with single plain spaces between words only."""
    return " ".join(_INVISIBLE.sub("", text).split())


@lru_cache(maxsize=65536)
def fold(name: str) -> str:
    """What two spellings of one name have in common. Names with the same fold are repeats."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold().replace("i\u0307", "i")


def plain_digits(text: str) -> str:
    """With the digits of any script as 0 to 9."""
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def loosely(name: str) -> str:
    """Its fold, with letters and digits that keyboards confuse made alike."""
    return plain_digits(fold(name)).translate(_LOOKALIKES)


def squeezed(text: str) -> str:
    """Only its letters and digits, for matching the format's own words."""
    return "".join(filter(str.isalnum, loosely(text)))


def is_total(name: str) -> bool:
    return _TOTALS.fullmatch(fold(name)) is not None


def hints_at_total(name: str) -> bool:
    """Such as "North total" or "All districts". A real place may be called so too."""
    return _IN_TOTALS.search(fold(name)) is not None or is_total(name)


def looks_like_date(text: str) -> bool:
    """As a spreadsheet shows or exports one."""
    return len(text) < 20 and _DATE.fullmatch(text.lower()) is not None


class Names:
    """The names that a reference may take."""

    def __init__(self, names: Iterable[object]) -> None:
        self._folded: dict[str, str] = {}
        for name in names:
            if isinstance(name, str):
                self._folded.setdefault(fold(name), name)
        self._found: dict[str, str | None] = {name: name for name in self._folded.values()}

    def __len__(self) -> int:
        return len(self._folded)

    def find(self, reference: str) -> str | None:
        """The name's own spelling, or None if there is no such name."""
        if reference not in self._found:
            self._found[reference] = self._folded.get(fold(reference)) or self._lookalikes.get(
                loosely(reference)
            )
        return self._found[reference]

    @cached_property
    def _lookalikes(self) -> dict[str, str | None]:
        """None where two names are too alike to choose between."""
        alike: dict[str, str | None] = {}
        for name in self._folded.values():
            key = loosely(name)
            alike[key] = None if key in alike else name
        return alike

    def nearest(self, reference: str, cutoff: float = 0.6) -> str | None:
        """The name that was probably meant."""
        wanted = fold(reference)
        padded = [key for key in self._folded if key.lstrip("0") == wanted.lstrip("0")]
        close = padded or difflib.get_close_matches(wanted, self._folded, 1, cutoff)
        close = close or [key for key in self._folded if len(wanted) > 2 and key.startswith(wanted + " ")]
        return self._folded[close[0]] if close else None


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """A header's words and its unit, both squeezed: ("opensat", "min")."""
    text = fold(header).strip(" *:")
    match = _WITH_UNIT.fullmatch(text)
    words, unit = (match[1], match[2] or match[3] or "") if match else (text, "")
    if "%" in text:
        return squeezed(words), "%"
    return squeezed(words), squeezed(unit)


def is_header_of(column: Column, header: str) -> bool:
    """Whether a header names this column. Its unit may be left out, but not be another one."""
    words, unit = split_header(header)
    own_words, own_unit = split_header(column.header)
    if words != own_words:
        return not unit and words == own_words + own_unit
    return unit == own_unit or _UNIT_OF.get(unit, unit) in ("", own_unit)


def column_named(columns: Iterable[Column], header: object) -> Column | None:
    return next((c for c in columns if isinstance(header, str) and is_header_of(c, header)), None)
