import pytest

from core.incident import edits
from core.incident.positions import angle_in, position_in
from core.incident.schema import SITES, TEAMS
from core.incident.tables import Document
from core.incident.validation import to_document
from tests.incidents import village


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        *(
            (text, 39.20575)
            for text in ("N39 12.345", "39°12.345N", "39 12.345", "3912.345N", "39° 12,345' K")
        ),
        *(
            (text, 39.205556)
            for text in (
                "39 12 20 N",
                "39:12:20",
                "39-12-20N",
                "391220N",
                "39d12m20s",
                "39º 12´ 20´´ Norte",
                "39 deg 12' 20\" North",
                "北緯39度12分20秒",
                "북위 39도 12분 20초",
                "39°12′20″ с. ш.",
                "۳۹°۱۲'۲۰\" شمالی",
            )
        ),
        *(
            (text, -7.5)
            for text in ("7.5 S", "S 7,5°", "7°30' LS", "-7 30 0", "07d30m00sS", "-7.5 S", "7°30's")
        ),
        ("-0°30'", -0.5),
        ("0.5 S", -0.5),
        ("Lat: 38.41", 38.41),
        *(
            (text, None)
            for text in ("39 12", "39 61 0", "39.5 12 N", "29 E", "-39 N", "N 39 S", "12-05-20", "5'", "N")
        ),
    ],
)
def test_a_latitude(text, degrees):
    assert angle_in(text, "latitude") == pytest.approx(degrees, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "o_sign", "degrees"),
    [
        ("W121 03.210", 0, -121.0535),
        ("-121:03:12", 0, -121.053333),
        ("1210312W", 0, -121.053333),
        ("27°30' D", 0, 27.5),
        ("106°48' BT", 0, 106.8),
        ("99°07'59\"O", 0, -99.133056),
        ("8°30' O", 0, None),
        ("8°30' O", 1, 8.5),
        ("8°30' O", -1, -8.5),
    ],
)
def test_a_longitude(text, o_sign, degrees):
    assert angle_in(text, "longitude", o_sign) == pytest.approx(degrees, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        *(
            (text, (38.41, 27.11))
            for text in (
                "38.41, 27.11",
                "(38.41;27.11)",
                "38.41 27.11",
                "38,41 27,11",
                "38,41, 27,11",
                "38,41,27,11",
                "38.41 / 27.11",
                "38.41 27.11 12.0 5.0",
                "27.11E 38.41N",
                "N38 24.6 E27 06.6",
                "38°24'36\"N, 27°06'36\"E",
                "38 24 36 N 27 6 36 E",
                "382436N0270636E",
                "lon=27.11 lat=38.41",
                "POINT Z (27.11 38.41 4)",
                '{"type": "Point", "coordinates": [27.11, 38.41]}',
                "geo:38.41,27.11;u=30",
                "https://maps.example/place/Mill/@38.5,27.2,17z/data=!3d38.41!4d27.11",
                "https://maps.example/?q=38.41%2C27.11",
            )
        ),
        ("-33.45 -70.66", (-33.45, -70.66)),
        ("-122.41, 37.77", (37.77, -122.41)),
        ("10S EG 5123 8234", (37.78703, -122.41812)),
        ("10seg51238234", (37.78703, -122.41812)),
        ("35S 511230 4251000", (38.40716, 27.12862)),
        ("35N 511230mE 4251000mN", (38.40716, 27.12862)),
        ("19S 345000 6297000", (-33.45523, -70.66777)),
        ("19H 345000 6297000", (-33.45523, -70.66777)),
        *(
            (text, None)
            for text in (
                "38,41",
                "38.41",
                "39 12.345",
                "39 12 20",
                "10T EG 5123 8234",
                "10S EG 512 82345",
                "35T 511230 4251000",
                "511230 4251000",
                "95.5, 99.5",
                "12 Mill St",
                "10-20",
                "3/4",
                "geo:.,.",
            )
        ),
    ],
)
def test_a_whole_position(text, point):
    assert position_in(text) == pytest.approx(point, abs=2e-5)


@pytest.mark.parametrize("sheet", [SITES, TEAMS])
@pytest.mark.parametrize("axis", ["latitude", "longitude"])
def test_a_position_typed_into_either_cell_fills_both(sheet, axis):
    table = edits.with_texts(to_document(village()), sheet, {(0, sheet.index(axis)): "38.41 27.11 12.0 5.0"})[
        sheet
    ]
    assert (table.values("latitude")[0], table.values("longitude")[0]) == (38.41, 27.11)


def test_a_position_pasted_beside_another_value_displaces_nothing():
    row = edits.with_texts(Document(), SITES, {(0, 1): "38.41, 27.11", (0, 2): "12"})[SITES].rows[0]
    assert row.cells[1:3] == ("38.41, 27.11", 12)


def test_the_other_places_say_what_o_means():
    assert (
        edits.with_texts(to_document(village()), SITES, {(0, 2): "29°30' O"})[SITES].rows[0].cells[2] == 29.5
    )
