"""Minutes after the incident as people read them, and times of day as people write them."""

import re
from contextlib import suppress
from datetime import date, datetime

from core.incident.numerals import normalised
from core.incident.records import Settings
from core.incident.schema import Column

DAY = 24 * 60
_MOMENTS = ("start", "opens_at", "available_from", "available_until", "from_minute", "until_minute")
_NEAR_DAYS = 7  # a date further from the incident is a slip, or has its day and month the other way round
_HALVES = {"午前": "a", "上午": "a", "오전": "a", "午後": "p", "下午": "p", "오후": "p"}
_TIME = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4}),?[ t])?"
    rf"(?P<half_first>{'|'.join(_HALVES)})? ?"
    r"(?P<hour>\d\d?)(?:(?P<by>[:.h]| h |[時时点시] ?|)(?P<minute>[0-5]\d)(?::[0-5]\d(?:\.\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|hrs?\.?|hs|hours|uhr|[分분]))?"
    r"(?: ?\+ ?(?P<days>\d{1,3}) ?d)?"
)


def incident_minute_of_day(settings: Settings) -> int | None:
    """When the incident happened, in minutes after midnight."""
    if not settings.incident_time:
        return None
    moment = datetime.strptime(settings.incident_time.split()[-1], "%H:%M")
    return moment.hour * 60 + moment.minute


def clock(settings: Settings, minute: float) -> str:
    """Such as "14:30", or "02:00 +1d" past midnight. With no incident time, "+2:30" since the incident."""
    origin = incident_minute_of_day(settings)
    if origin is None:
        return "+{}:{:02}".format(*divmod(round(minute), 60))
    day, rest = divmod(origin + round(minute), DAY)
    return "{:02}:{:02}".format(*divmod(rest, 60)) + (f" +{day}d" if day else "")


def is_moment(column: Column | None) -> bool:
    """Whether a column's minutes say when something happens, rather than how long it takes."""
    return column is not None and column.key in _MOMENTS


def looks_like_time(text: str) -> bool:
    """Whether it may be a time of day, such as 14:30, 2:30 PM, 0930 or 14h30. 1430 alone is a number."""
    return _time_in(text) is not None


def plainly(text: str) -> str:
    """A time of day such as 2:30 PM or 0930 as 14:30 or 09:30. Any other text stays, as does a dated time."""
    time = _time_in(text)
    if time is None or time[1]["date"] or time[1]["days"]:
        return text
    return "{:02}:{:02}".format(*divmod(time[0] % DAY, 60))


def minute_at(settings: Settings, text: str) -> float | None:
    """The minutes from the incident to a time of day, or None if the text or the settings don't give them.

    With no date or "+1d" it is the first such time after the incident, or, in a plan that starts much
    later, the one nearest to that start.
    """
    time, origin = _time_in(text), incident_minute_of_day(settings)
    if time is None or origin is None:
        return None
    of_day, match = time
    if not match["date"] and not match["days"]:
        earliest = max(0, round(settings.start) - DAY // 2)
        return float(earliest + (of_day - origin - earliest) % DAY)
    days = _days_to(match["date"], str(settings.incident_time)) if match["date"] else int(match["days"])
    return None if days is None else float(days * DAY + of_day - origin)


def evident_minute(settings: Settings, text: str) -> float | None:
    """As `minute_at`, but None for what may as well be a length of time: 12.50, or 1:30 for tomorrow."""
    minute, text = minute_at(settings, text), normalised(text)
    if minute is None or re.fullmatch(r"[1-9]\d?\.\d\d", text):
        return None
    return None if re.fullmatch(r"\d(:| ?h ?)\d\d", text) and minute > settings.start + DAY / 2 else minute


def _time_in(text: str) -> tuple[int, re.Match[str]] | None:
    """The minutes after midnight, and the parts of the text."""
    match = _TIME.fullmatch(normalised(text).lower())
    if not match:
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    if half := match["half"] or _HALVES.get(match["half_first"]):
        return ((hour % 12 + 12 * (half == "p")) * 60 + minute, match) if hour <= 12 else None
    if match["minute"] is None:
        is_time = match["word"] == "uhr"
    elif match["by"] == ".":  # 1.25 h and 0.50 are numbers
        is_time = match["word"] == "uhr" or (match["word"] is None and match["hour"] != "0")
    elif match["by"] == "":
        is_time = len(match["hour"]) == 2 and bool(match["word"] or match["hour"][0] == "0")
    else:
        is_time = True
    return (hour * 60 + minute, match) if is_time and hour * 60 + minute <= DAY else None


def _days_to(written: str, incident_time: str) -> int | None:
    """From the incident's date. Day and month are in whichever order gives a day near it."""
    if " " not in incident_time:
        return None
    first, second, third = parts = [int(part) for part in re.split(r"[-/.]", written)]
    year = third + 2000 * (third < 100)
    days = set()
    for order in [parts] if first > 31 else [[year, second, first], [year, first, second]]:
        with suppress(ValueError):
            days.add((date(*order) - date.fromisoformat(incident_time.split()[0])).days)
    return next((day for day in days if abs(day) <= _NEAR_DAYS), None)
