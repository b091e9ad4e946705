"""What a typed, pasted or stored value means in its column, and how it is shown."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from core.incident.clock import is_moment
from core.incident.names import fold, squeezed, tidy
from core.incident.numerals import (
    as_formatted,
    decimal_marks,
    normalised,
    number_text,
    readings,
    split_percent,
)
from core.incident.positions import AXES, angle_in
from core.incident.schema import Column, Kind
from core.incident.tables import Cell, Typed, Unreadable

NUMERIC = frozenset((Kind.NUMBER, Kind.WHOLE, Kind.SHARE, Kind.MINUTES))
NO_VALUE = "#NO VALUE!"
MERGED = "#MERGED!"
SHIFTED = "#SHIFTED!"

_REASONS = {
    NO_VALUE: "this formula has no saved value. Open the file in Excel and save it, or type the value",
    MERGED: "this cell is merged with the one above. Give each row its own number of people",
    SHIFTED: "its line in the file had more values than the header, so they may be in the wrong columns",
}
_SPREADSHEET_ERROR = re.compile(
    r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|FIELD!|BLOCKED!|CONNECT!|BUSY!|UNKNOWN!"
    r"|GETTING_DATA|ERROR!( .*)?)|Err:\d{3}"
)
_YES_NO = dict.fromkeys(("yes", "y", "true", "1"), "yes") | dict.fromkeys(("no", "n", "false", "0"), "no")
_DURATION = re.compile(r"\+?(\d{1,5}(?=:)|\d)(?::| ?h ?)([0-5]\d)(?::([0-5]\d))?")
_HOURS = re.compile(
    r"\+?((?:0|[1-9]\d?)(?:[.,]\d\d?)?) ?(h|hrs?|hours?)\.?(?: ?([0-5]?\d) ?m(?:ins?|inutes?)?)?",
    re.IGNORECASE,
)
_MINUTES_UNIT = re.compile(r"(?<=\d) ?min(s|utes?)?\.?$", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:(\d{4})[-/.](\d\d?)[-/.](\d\d?)[ T])?(\d\d?):(\d\d)(?::[0-5]\d(?:\.\d+)?)? ?([ap]m)?", re.IGNORECASE
)
_EXCEL_EPOCH, _MAC_EPOCH = datetime(1899, 12, 31), datetime(1904, 1, 1)


@dataclass(frozen=True)
class Percent:
    """A number that a spreadsheet shows as a percentage: 0.2 for 20%."""

    value: float


@dataclass(frozen=True)
class Padded:
    """A whole number that a spreadsheet shows with leading zeros: 7 for 007."""

    value: float
    digits: int


class Formatted(float):
    """A number that a spreadsheet shows in a format of its own, such as the radio channel 155.160."""

    code = ""  # the format, if the file doesn't give the text itself
    given_text = ""

    @property
    def text(self) -> str:
        return self.given_text or as_formatted(self, self.code)


def unreadable(text: str) -> Unreadable | None:
    """The fault that this text stands for, if any. Such a cell is saved and copied as its text."""
    for code, reason in _REASONS.items():
        if text.startswith(code):
            return Unreadable(text, reason)
    if _SPREADSHEET_ERROR.fullmatch(text):
        return Unreadable(text, "the spreadsheet shows an error here. Mend its formula, or type the value")
    return None


def error_cell(shown: str) -> Unreadable:
    """A cell that its file marks as an error, in whatever words."""
    return unreadable(shown) or error_cell(tidy(f"#ERROR! {shown}"))


def format_cell(column: Column | None, cell: Cell) -> str:
    """Text that keeps every digit, and that `parse_cells` reads back, given a point as its mark."""
    return text_of(cell)


def text_of(raw: object) -> str:
    """Any value that a spreadsheet can hold, much as the spreadsheet shows it."""
    match raw:
        case None:
            return ""
        case str():
            return str(raw)
        case bool():
            return str(raw).upper()
        case float() | int():
            return number_text(raw)
        case Unreadable():
            return raw.text
        case Percent():
            return f"{raw.value * 100:.15g}%"
        case Padded():
            return number_text(raw.value).zfill(raw.digits)
        case datetime():
            return raw.isoformat(" ", "seconds").removesuffix(":00")
        case time():
            return raw.isoformat("seconds").removesuffix(":00")
        case timedelta():
            minutes, seconds = divmod(round(abs(raw.total_seconds())), 60)
            sign = "-" if raw < timedelta() else ""
            return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
    return str(raw)


def parse_cell(column: Column | None, raw: object) -> Cell:
    """Typed or pasted text. What isn't understood stays text, for validation to report."""
    return parse_cells(column, [raw])[0]


def parse_cells(column: Column | None, raws: Iterable[object], mark: str = "") -> list[Cell]:
    """A pasted column. Its cells settle each other's decimal mark, unless `mark` is known to be it.

    Failing that a point is one, except where 1.250 is more likely to be thousands: of people, or minutes.
    """
    raws = list(raws)
    if column is None:
        return [_typed_in_own_column(raw) for raw in raws]
    if mark or column.people or is_moment(column) or decimal_marks(raws):
        return read_cells(column, raws, mark=mark)
    return [read_cell(column, raw, "." if "." in text_of(raw) else "") for raw in raws]


def read_cells(
    column: Column, raws: Collection[object], elsewhere: Collection[str] = (), mark: str = ""
) -> list[Cell]:
    """A column of a file. `elsewhere` has the decimal marks of the rest of it; `mark` is the user's word."""
    numeric = column.kind in NUMERIC
    marks = mark or (decimal_marks(raws) if numeric else "")
    texts = {
        text: read_cell(column, text, marks, elsewhere) for text in {raw for raw in raws if type(raw) is str}
    }
    return [
        texts[raw] if type(raw) is str else raw if numeric and type(raw) is float else read_cell(column, raw)
        for raw in raws
    ]


def read_cell(
    column: Column, raw: object, marks: Collection[str] = (), elsewhere: Collection[str] = ()
) -> Cell:
    """One value. Text such as 1,234 stays text unless the column or a known decimal mark settles it."""
    if raw is None or isinstance(raw, Unreadable):
        return raw
    text = tidy(raw.text if isinstance(raw, Formatted) and column.kind is Kind.TEXT else text_of(raw))
    if not text:
        return None
    if fault := unreadable(text):
        return fault
    understood: Cell
    if column.kind in NUMERIC:
        understood = (
            _number_in_text(column, normalised(text), marks, elsewhere)
            if isinstance(raw, str) or (isinstance(raw, time | timedelta) and column.key in AXES)
            else _number(column, raw)
        )
    elif column.kind is Kind.CLOCK:
        understood = _clock(text)
    elif column.kind is Kind.YES_NO:
        understood = _YES_NO.get(normalised(fold(text)))
    elif column.kind is Kind.CHOICE:
        understood = next((choice for choice in column.choices if squeezed(choice) == squeezed(text)), None)
    else:
        understood = raw.strip() if column.kind is Kind.TEXT and isinstance(raw, str) else text
    return text if understood is None else understood


def own_cell(raw: object) -> Cell:
    """A value of a file, in a column or sheet of the user's own."""
    if raw is None or isinstance(raw, str):
        return (unreadable(raw) or raw) if raw else None
    if isinstance(raw, Unreadable):
        return raw
    if isinstance(raw, float | int) and not isinstance(raw, bool):
        return float(raw)
    cell = Typed(text_of(raw))
    cell.value = raw
    return cell


def in_range(column: Column, value: float) -> bool:
    lowest = -1e300 if column.minimum is None else column.minimum
    highest = 1e300 if column.maximum is None else column.maximum
    return (
        lowest <= value <= highest
        and not (column.above_minimum and value == lowest)
        and (column.kind is not Kind.WHOLE or abs(value - round(value)) < 1e-9)
    )


def expectation(column: Column) -> str:
    """What a column takes, to follow the word "expected"."""
    if column.kind in NUMERIC:
        noun = {Kind.WHOLE: "a whole number", Kind.MINUTES: "minutes"}.get(column.kind, "a number")
        if column.maximum is None:
            return f"{noun} from {column.minimum:g} up"
        if column.above_minimum:
            return f"{noun} above {column.minimum:g} and at most {column.maximum:,.0f}"
        span = f"{noun} from {column.minimum:g} to {column.maximum:,.0f}"
        return f"{span} (0% to 100%)" if column.kind is Kind.SHARE else span
    if column.kind is Kind.REFERENCE:
        return ", ".join([*column.choices, ""]).replace(", ", " or ") + (
            f"a name from {' or '.join(column.refers_to)}"
        )
    if column.kind is Kind.CHOICE:
        return f"{', '.join(column.choices[:-1])} or {column.choices[-1]}"
    return {
        Kind.YES_NO: "yes or no",
        Kind.CLOCK: "a time such as 04:17, or 2027-02-06 04:17",
        Kind.NAME: "a name",
    }.get(column.kind, "text")


def is_clock(text: str) -> bool:
    return _clock(text) == text


def _typed_in_own_column(raw: object) -> Cell:
    if isinstance(raw, str):
        number = readings(raw).get(".")
        if number is not None and number_text(number) == raw:  # so 007 and +90 stay as typed
            return number
    return own_cell(raw)


def _takes_percent(column: Column) -> bool:
    return column.kind is Kind.SHARE or column.factor


def _number(column: Column, raw: object) -> float | None:
    if isinstance(raw, float | int) and not isinstance(raw, bool):
        return float(raw)
    if isinstance(raw, Padded) or (isinstance(raw, Percent) and _takes_percent(column)):
        return raw.value
    if isinstance(raw, time):
        raw = datetime.combine(_EXCEL_EPOCH, raw)
    if isinstance(raw, date) and raw.year in (1899, 1900, 1904):  # 24 hours or more in a time format
        epoch = _MAC_EPOCH if raw.year == 1904 else _EXCEL_EPOCH
        raw = (raw if isinstance(raw, datetime) else datetime.combine(raw, time())) - epoch
    if isinstance(raw, timedelta):
        seconds = round(raw.total_seconds(), 2)
        if column.kind is Kind.MINUTES:
            return seconds / 60
        if column.header.endswith("(s)"):
            return seconds
    return None


def _number_in_text(
    column: Column, text: str, marks: Collection[str], elsewhere: Collection[str]
) -> float | None:
    if column.kind is Kind.MINUTES:
        if match := _DURATION.fullmatch(text):
            return int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60
        if match := _HOURS.fullmatch(text):
            hours = float(match[1].replace(",", "."))
            # 14 h is 14:00 in French, and 14 hrs in Spanish.
            may_be_clock = is_moment(column) and 6 < hours < 24 and len(match[2]) < 4
            return None if may_be_clock else round(hours * 60 + int(match[3] or 0), 6)
        text = _MINUTES_UNIT.sub("", text)
    if split_percent(text)[1] and not _takes_percent(column):
        return None
    found = readings(text)
    if not found and column.key in AXES:
        return angle_in(text, column.key)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), None)
    possible = [value for value in found.values() if in_range(column, value)]
    if len(possible) == 1 and (column.kind is not Kind.WHOLE or len(marks) != 1):
        return possible[0]
    if len(marks) == 1:
        return found[next(iter(marks))]
    if not marks and len(elsewhere) == 1:
        value = found[next(iter(elsewhere))]
        return None if column.people and value == min(found.values()) else value
    return None


def _clock(text: str) -> str | None:
    match = _CLOCK.fullmatch(normalised(text))
    if not match:
        return None
    year, month, day, hour, minute = (int(part or 1) for part in match.groups()[:5])
    if match[6]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (match[6].lower() == "pm")
    try:
        moment = datetime(year, month, day, hour, minute)
    except ValueError:
        return None
    return moment.isoformat(" ", "minutes") if match[1] else f"{moment:%H:%M}"
