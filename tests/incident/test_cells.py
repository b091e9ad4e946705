from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from core.incident.cells import Padded, Percent, format_cell, parse_cell, parse_cells, read_cells
from core.incident.schema import SETTING_COLUMNS, SHEETS
from core.incident.tables import Unreadable

COLUMNS = {column.key: column for sheet in SHEETS for column in sheet.columns + SETTING_COLUMNS}
COLUMNS["name"] = SHEETS[0].columns[0]


@pytest.mark.parametrize(
    ("key", "raw", "expected"),
    [
        ("casualties", " 12\u00a0", 12),
        ("casualties", "0,2", 0.2),
        ("casualties", "1 234,5", 1234.5),
        ("casualties", "1.234,5", 1234.5),
        ("casualties", "1,234.5", 1234.5),
        ("casualties", "1'234", 1234),
        ("casualties", "1,23,456", 123456),
        ("casualties", "1e3", 1000),
        ("casualties", "۱۲٫۵", 12.5),
        ("casualties", "١٢٫٣٤٥", 12.345),
        ("casualties", "١٬٢٣٤", 1234),
        ("casualties", "１２", 12),
        ("casualties", "\u200f−3", -3),
        ("rescue_rate", "1.234", 1.234),
        ("count", "1,234", 1234),
        ("red_share", "0,125", 0.125),
        ("red_share", "20%", 0.2),
        ("red_share", "%20", 0.2),
        ("red_share", "۲۰٪", 0.2),
        ("red_share", "12,3 %", 0.123),
        ("red_share", Percent(0.2), 0.2),
        ("casualty_factor", "120%", 1.2),
        ("latitude", "41,048", 41.048),
        ("latitude", "41°30'36\"N", 41.51),
        ("longitude", "70.5 W", -70.5),
        ("opens_at", "1:30", 90),
        ("opens_at", "45 min", 45),
        ("opens_at", time(1, 30, 30), 90.5),
        ("opens_at", timedelta(days=1, hours=1), 1500),
        ("opens_at", datetime(1900, 1, 1, 1), 1500),
        ("opens_at", datetime(1904, 1, 2, 1), 1500),
        ("time_limit", time(0, 2), 120),
        ("name", 1.0, "1"),
        ("name", Padded(7, 3), "007"),
        ("name", " Old\u00a0 Mill\u200b", "Old Mill"),
        ("name", "=1+1", "=1+1"),
        ("name", "  ", None),
        ("type", " sar", "SAR"),
        ("type", "MEDİCAL", "medical"),
        ("stays", True, "yes"),
        ("stays", "No ", "no"),
        ("incident_time", "4:17 pm", "16:17"),
        ("incident_time", datetime(2027, 2, 6, 4, 17, 5), "2027-02-06 04:17"),
    ],
)
def test_what_is_understood(key, raw, expected):
    assert parse_cell(COLUMNS[key], raw) == expected


@pytest.mark.parametrize(
    ("key", "raw", "text"),
    [
        *(
            ("casualties", text, text)
            for text in (
                "1,234",
                "1.250",
                "about 40",
                "12 5",
                "1.2.3",
                "10²",
                "nan",
                "inf",
                "1e999",
                "1_0",
                "-",
                "20%",
                "1:30",
            )
        ),
        ("casualties", True, "TRUE"),
        ("casualties", Percent(0.2), "20%"),
        ("casualties", time(1, 30), "01:30"),
        ("opens_at", date(2027, 2, 6), "2027-02-06"),
        ("opens_at", "14 h", "14 h"),
        ("latitude", "29 E", "29 E"),
        ("incident_time", "06/02/2027 04:17", "06/02/2027 04:17"),
    ],
)
def test_anything_else_stays_text(key, raw, text):
    assert parse_cell(COLUMNS[key], raw) == text


def test_cells_settle_each_others_decimal_mark():
    column = COLUMNS["casualties"]
    assert parse_cells(column, ["1,234", "0,5", "1.234"]) == [1.234, 0.5, 1234]
    assert parse_cells(column, ["1,234", "0.5"]) == [1234, 0.5]
    assert parse_cells(column, ["1,234", "0.5", "0,5"]) == ["1,234", 0.5, 0.5]


def test_in_a_file_a_point_is_as_ambiguous_as_a_comma():
    assert read_cells(COLUMNS["rescue_rate"], ["1.234", 7.5]) == ["1.234", 7.5]
    assert read_cells(COLUMNS["rescue_rate"], ["1.234"], elsewhere=".") == [1.234]


def test_other_columns_never_make_a_head_count_a_fraction():
    assert read_cells(COLUMNS["casualties"], ["1,234"], elsewhere=",") == ["1,234"]
    assert read_cells(COLUMNS["casualties"], ["1,234"], elsewhere=".") == [1234]


def test_a_pasted_error_is_unreadable_even_as_a_name():
    cell = parse_cell(COLUMNS["name"], "#REF!")
    assert isinstance(cell, Unreadable)
    assert format_cell(COLUMNS["name"], cell) == "#REF!"


def test_own_columns_keep_what_was_typed():
    assert parse_cells(None, ["12", "007", "+90 555", "1,5", ""]) == [12, "007", "+90 555", "1,5", None]


@given(
    st.floats(allow_nan=False, allow_infinity=False),
    st.sampled_from(["casualties", "latitude", "count", "gap"]),
)
@example(1.234, "casualties")
@example(1.234, "count")
@example(95.125, "latitude")
@example(0.1 + 0.2, "gap")
def test_a_number_reads_back_from_its_text(value, key):
    assert parse_cells(COLUMNS[key], [format_cell(COLUMNS[key], value)], ".") == [value]
