import pytest

from core.exchange.workbook import read_workbook, write_workbook
from core.incident import edits
from core.incident.clock import plainly
from core.incident.doubts import TIMES_OF_DAY
from core.incident.schema import SITES, TEAMS
from core.incident.tables import Document
from core.incident.validation import checked, validate
from tests.exchange.lists import FAULTS

FROM = TEAMS.columns[TEAMS.index("available_from")]


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        *(
            (text, 133)
            for text in ("06:30", "6:30", "0630", "6:30 am", "06h30", "6.30 Uhr", "６：３０", "6時30分")
        ),
        ("2:30 PM", 613),
        ("02:00", 1303),
        ("06:30 +1d", 1573),
        ("2027-02-07 06:30", 1573),
        ("07/02/2027 06:30", 1573),
        ("90", 90),
        ("+1:30", 90),
        ("1.5 hours", 90),
        ("1 h 30 min", 90),
        ("1:30", "1:30"),  # either 90 minutes or tomorrow, so it gets a warning
        ("1h30", "1h30"),
        ("14 h", "14 h"),
    ],
)
def test_what_is_typed_where_minutes_are_asked(text, cell):
    assert edits.typed(Document().with_setting("Incident time", "2027-02-06 04:17"), FROM, [text]) == [cell]


def test_a_saved_workbook_keeps_its_meaning_until_it_is_mended(tmp_path):
    write_workbook(read_workbook(FAULTS / "plan-starts-clock.xlsx"), tmp_path / "again.xlsx")
    for path in (FAULTS / "plan-starts-clock.xlsx", tmp_path / "again.xlsx"):
        document = read_workbook(path)
        assert checked(document).settings.start == 870
        doubts = [problem for problem in validate(document) if problem.remedy == TIMES_OF_DAY]
        assert checked(edits.mended(document, doubts)).settings.start == 90


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("clock-0930.xlsx", "0930 counts as 930 minutes"),
        ("clock-no-incident-time.xlsx", "give Incident time"),
    ],
)
def test_doubtful_times_get_a_warning(name, warning):
    problems = validate(read_workbook(FAULTS / name))
    assert any(warning in problem.message and problem.severity == "warning" for problem in problems)


def test_a_time_of_day_is_spelt_plainly():
    assert [plainly(text) for text in ("2:30 PM", "0930", "930", "+2:30")] == [
        "14:30",
        "09:30",
        "930",
        "+2:30",
    ]


def test_pasted_thousands_are_as_doubtful_as_imported_ones():
    casualties = SITES.columns[SITES.index("casualties")]
    assert edits.typed(Document(), casualties, ["1.250", "830"]) == ["1.250", 830]
    assert edits.typed(Document(), casualties, ["1.250"], mark=".") == [1.25]
