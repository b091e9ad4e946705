"""Minutes after the incident as people read them."""

from datetime import datetime

from core.incident.records import Settings

_DAY = 24 * 60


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
    day, rest = divmod(origin + round(minute), _DAY)
    return "{:02}:{:02}".format(*divmod(rest, 60)) + (f" +{day}d" if day else "")
