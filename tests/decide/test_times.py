import pytest

from core.decide.times import read_minute
from core.incident.clock import clock
from core.incident.records import Settings
from core.incident.tables import InputError

EVENING = Settings(incident_time="2027-02-06 22:17", start=60)


@pytest.mark.parametrize(
    ("text", "minute"),
    [("23:47", 90), (" 0:17", 120), ("00:17 +1d", 120), ("+2:30", 150), ("+30:00", 1800), ("150", 150)],
)
def test_a_time_is_read_as_minutes_after_the_incident(text, minute):
    assert read_minute(EVENING, text) == minute


@pytest.mark.parametrize("settings", [EVENING, Settings()])
def test_every_clock_label_is_read_back(settings):
    minutes = list(range(60, 4000, 37))
    assert [read_minute(settings, clock(settings, minute)) for minute in minutes] == minutes


@pytest.mark.parametrize("text", ["", "soon", "25:00", "12:60", "nan", "1,5"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="is not a time"):
        read_minute(EVENING, text)


def test_a_time_of_day_needs_the_incident_time():
    with pytest.raises(InputError, match="no Incident time"):
        read_minute(Settings(), "14:30")


def test_a_half_typed_time_is_not_taken_for_minutes():
    with pytest.raises(InputError):
        read_minute(EVENING, "14", bare_minutes=False)


def test_a_time_of_day_without_its_colon_is_not_minutes():
    settings = Settings(incident_time="04:00")
    assert [read_minute(settings, text) for text in ("0930", "2:30 PM", "930")] == [330, 630, 930]
