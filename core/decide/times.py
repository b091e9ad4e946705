"""A time as the coordinator gives it, turned into minutes after the incident."""

import re

from core.incident.clock import incident_minute_of_day, plainly
from core.incident.records import Settings
from core.incident.tables import InputError

_DAY = 24 * 60
_TIME = re.compile(r"(?P<since>\+)?\s*(?P<hours>\d{1,5}):(?P<minutes>\d\d)(?:\s*\+(?P<days>\d{1,4})\s*d)?")
_MINUTES = re.compile(r"-?\d{1,9}(?:\.\d+)?")


def read_minute(settings: Settings, text: str, *, bare_minutes: bool = True) -> float:
    """A time as `clock` writes it ("14:30", "02:00 +1d", "+2:30"), or a bare number of minutes.

    A time of day with no day is the first such time from the start of the plan.
    """
    text = plainly(text.strip())
    if bare_minutes and _MINUTES.fullmatch(text):
        return float(text)
    time = _TIME.fullmatch(text)
    if not time or int(time["minutes"]) > 59 or (int(time["hours"]) > 23 and not time["since"]):
        since = "+2:30, or 150 minutes as 150" if bare_minutes else "+2:30"
        raise InputError(
            f"“{text}” is not a time. Give a time of day (14:30) or the time since the incident ({since})."
        )
    minute = int(time["days"] or 0) * _DAY + int(time["hours"]) * 60 + int(time["minutes"])
    if time["since"]:
        return minute
    origin = incident_minute_of_day(settings)
    if origin is None:
        raise InputError(
            f"The settings give no Incident time, so {text} has no meaning as a time of day. "
            "Give the time since the incident, such as +2:30."
        )
    if time["days"]:
        return minute - origin
    return round(settings.start) + (minute - origin - round(settings.start)) % _DAY
