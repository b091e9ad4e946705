import pytest

from core.exchange.importing.foreign import Reading
from core.exchange.importing.recipe import Mode
from core.exchange.workbook import read_workbook
from core.incident.schema import CTSS, LINKS, ROAD_CLOSURES, SITES, TEAMS
from core.incident.tables import Document, InputError
from core.incident.validation import validate
from tests.exchange.lists import FAULTS, listed


@pytest.mark.parametrize(
    ("text", "people", "note"),
    [
        ("dead-as-casualties.csv", [2, 6, 0], 'not "Missing persons"'),
        ("fatal-as-casualties.csv", [12, 30], ""),
        ("Edificio;Fallecidos;Heridos leves;Heridos graves|Molino;9;40;12", [12], ""),
        ("Bâtiment;Victimes décédées;Victimes;Blessés|Moulin;9;21;12", [12], 'not "Victimes"'),
        ("Name,Casualties,Dead,Injured|Mill,21,9,12|Quay,32,2,30", [12, 30], 'not "Casualties"'),
        ("Name,Bodies trapped,Persons trapped alive|Mill,2,12", [12], ""),
        ("Name,Trapped,Rescued,Still trapped|Mill,12,4,8", [8], 'not "Trapped"'),
        ("Name,Victims|Mill,21", [21], "only the living"),
        ("Name,Dead and injured|Mill,21", [None], "The dead are never taken"),
        ("Site,Occupants,Floors|Mill,200,4", [None], 'Is it "Occupants" or "Floors"?'),
        ("Name,Injured (thousands)|North,1.2", [1.2], "in thousands"),
        ("survey-yes-no.csv", [12, 30, 7], ""),
        ("Bina;Enkaz altında kişi var mı?;Enkaz altındaki kişi sayısı|Okul;1;12|Han;0;0", [12, 0], ""),
        ("building,trapped_yn,trapped_count|Mill,1,12|Quay,1,30|Barn,0,0", [12, 30, 0], ""),
        ("Name,Trapped?|Mill,yes|Quay,no", [None, None], "A yes or no is no count"),
        ("Name,Trapped|Mill,1|Quay,1|Barn,0", [1, 1, 0], "nothing but 0 and 1"),
        ("injured-by-sex.csv", [24, 45], ""),
        ("Distrito,Heridos hombres,Heridos mujeres|Norte,10,14", [24], "is the sum of"),
        ("District,Injured_M,Injured_F,Injured_T|North,10,14,24", [24], ""),
        ("District,Injured 0-17,Injured 18-64,Injured 65+|North,1,10,14", [25], "is the sum of"),
        ("Name,Injured,|Mill,10,14|Quay,20,25", [10, 20], "only some people"),
        ("two-row-header.xlsx", [24, 45, 7], ""),
        ("Name,Dead,,Injured,|,Male,Female,Male,Female|Mill,1,2,10,14|Quay,3,4,20,25", [24, 45], "the sum"),
        ("Lugar,N1,N2|#adm3 +name,#affected +killed,#affected +trapped|Mill,3,12", [12], ""),
    ],
)
def test_who_is_counted(tmp_path, text, people, note):
    result = listed(tmp_path, text)
    assert (result.sheet, result["casualties"]) == (SITES, people)
    assert note in result.notes if note else not result.notes


@pytest.mark.parametrize(
    ("text", "people", "note"),
    [
        ("subtotals.csv", [12, 8, 30, 5], 'Skipped as totals: "North Total" (row 4)'),
        ("total-all.csv", [12, 30], "Skipped"),
        ("total-ja.csv", [12, 30], "Skipped"),
        ("Район;Раненые|Север;12|Юг;30|ИТОГО по области;42", [12, 30], "Skipped"),
        ("Name,Injured|Total,42|North,12|South,30", [12, 30], "Skipped"),
        ("Name,Injured|Mill,12|Quay,30|Total,45", [12, 30], "Skipped"),
        ("Name,Injured|Mill,12|Quay,8|Kuzey,20|Han,30|Okul,5|Güney,35|Herkes,55", [12, 8, 30, 5], "Skipped"),
        ("Area,Name,Injured|N,Mill,12|N,Quay,8|N Subtotal,,20|S,Barn,3|S Subtotal,,3", [12, 8, 3], "Skipped"),
        ("Name,Injured,lat,lon|Mill,10,38.1,27.1|Quay,20,38.2,27.1|Zbir,30,,", [10, 20], "Skipped"),
        (
            "Name,Injured|Mill,10|Quay,20|Barn,30",
            [10, 20, 30],
            "may be totals, which would count people twice",
        ),
        ("Name,Injured|Mill,12|Quay,8|Total Petrol Station,7", [12, 8, 7], "Kept"),
    ],
)
def test_totals_are_skipped_or_suspected(tmp_path, text, people, note):
    result = listed(tmp_path, text)
    assert result["casualties"] == people and note in result.notes


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("degrees-in-three-columns.csv", (38.4039, 27.1339)),
        ("Name,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW|Mill,41,6,0,N,80,39,0,W", (41.1, -80.65)),
        ("Name,Lat deg,Lon deg,Lat min,Lon min|Mill,-0,27,24,9", (-0.4, 27.15)),
        ("Name,Lat min,Lat deg,Lon min,Lon deg|Mill,24,38,9,27", (38.4, 27.15)),
        ("Name,Latitude,,Longitude,|,Deg,Min,Deg,Min|Mill,38,24,27,9|Quay,38,25,27,8", (38.4, 27.15)),
        ("longitude-first.csv", (38.41, 27.11)),
        ("Nombre;Coordenadas (longitud, latitud)|Molino;-70.66, -33.45", (-33.45, -70.66)),
        ("Name;LONLAT|Mill;27.11,38.41", (38.41, 27.11)),
        ("west-in-header.csv", (37.77, -122.41)),
        ("Nombre,Latitud Sur,Longitud Oeste|Molino,33.45,70.66", (-33.45, -70.66)),
        ("Name,Lat (negative for south),Lon (W = -)|Mill,38.4,27.1", (38.4, 27.1)),
        ("Name,Latitude,Longitude|,°S,°W|Mill,33.45,70.66", (-33.45, -70.66)),
        ("hemisphere-columns.csv", (-33.45, -70.66)),
        ("Name,N/S,Lat,E/W,Lon|Mill,South,33.45,West,70.66", (-33.45, -70.66)),
        ("Name,Lat,Lon,Hemisphere|Mill,33.45,70.66,SW", (-33.45, -70.66)),
        ("Name,Lat,Lon,Wind dir|Mill,33.45,70.66,SW", (33.45, 70.66)),
        ("degrees-minutes.csv", (39.2058, -121.0535)),
        ("geopoint.csv", (38.41, 27.11)),
        ("dms-in-one-column.csv", (38.4040, 27.1339)),
        ("west-as-o.csv", (19.4325, -99.1331)),
        ("Name;Breite;Länge|Mühle;48°08'N;11°34'O", (48.1333, 11.5667)),
        ("usng.csv", (37.7870, -122.4181)),
        ("Name,Easting,Northing,Zone|Mill,511230,4251000,35N", (38.4072, 27.1286)),
        ("a,b,c|#loc+name,#geo+lon,#geo+lat|Mill,27.1,38.4", (38.4, 27.1)),
    ],
)
def test_positions(tmp_path, text, point):
    assert listed(tmp_path, text).point == pytest.approx(point, abs=1e-4)


@pytest.mark.parametrize("text", ["utm.csv", "Name,UTM|Mill,511230 4251000"])
def test_utm_asks_for_the_zone(tmp_path, text):
    result = listed(tmp_path, text)
    assert result.point == (None, None) and "which zone?" in result.notes
    result = listed(tmp_path, text, reading=Reading(zone="35N"))
    assert result.point == pytest.approx((38.4072, 27.1286), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Name,Plus code|Mill,8GC9C466+22", 'no latitude and longitude were found in "Plus code"'),
        ("Name,Latitude,Longitude|Mill,3824.233,2708.033", "neither degrees nor UTM"),
        ("Nimi,Leveys,Pituus|Mylly,60.17,24.94", 'among "Leveys" and "Pituus"?'),
    ],
)
def test_positions_that_are_left_out_are_owned_up_to(tmp_path, text, note):
    result = listed(tmp_path, text)
    assert result.point == (None, None) and note in result.notes


def test_0_0_is_no_position(tmp_path):
    result = listed(tmp_path, "zero-zero.csv")
    assert result["latitude"] == [38.41, None, None, None, 38.42]
    assert "3 rows" in result.notes and "kilometres" not in result.problems


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("teams-clock.csv", [133, 613]),
        ("Team,Arrival time|Fire,0630|Medics,1430", [133, 613]),
        ("Team,Available from|Fire,6:30 AM|Medics,2:30 PM", [133, 613]),
        ("Ekip;Varış saati|AKUT;06:30|UMKE;14.30", [133, 613]),
        ("Team,ETA|Fire,06:30|Medics,1430", [133, 613]),
        ("teams-in-hours.csv", [120, 360]),
        ("Team,Count,Available from|,-,hours|Fire,1,2|Medics,2,6", [120, 360]),
        ("Equipo;Llegada (horas)|Bomberos;1,5|Cruz;6", [90, 360]),
        ("Team,Available from|Fire,2 h|Medics,45 min", [120, 45]),
    ],
)
def test_times(tmp_path, text, minutes):
    result = listed(tmp_path, text)
    assert (result.sheet, result["available_from"]) == (TEAMS, minutes)


def test_a_time_of_day_with_no_incident_time_gets_a_warning(tmp_path):
    assert "give Incident time" in listed(tmp_path, "teams-clock.csv", Document()).problems


@pytest.mark.parametrize(
    ("text", "sheet", "first"),
    [
        ("site-header.csv", SITES, {"name": "Old Mill", "casualties": 12}),
        ("SN,District,Injured|1,North,3|Total,,3|2,South,4|Total,,4", SITES, {"name": "North"}),
        ("survey-yes-no.csv", SITES, {"name": "Old Mill"}),
        ("county-as-name.csv", CTSS, {"name": "North Hospital", "free_beds": None}),
        ("Provider Name,County Name,Hospital Type|Mercy,Alder,Acute", CTSS, {"name": "Mercy"}),
        ("hxl-tags.csv", CTSS, {"name": "North Hospital"}),
        (
            "Hospital,Opens at (h),Total beds,Available beds|A,2,100,12",
            CTSS,
            {"opens_at": 120, "free_beds": 12},
        ),
        ("Name,Trapped,Needs heavy equipment,Max teams|Mill,12,Sí,2", SITES, {"needs_heavy_gear": "yes"}),
        ("Name,Trapped,Rescue rate (per day)|Mill,12,48", SITES, {"rescue_rate": 2}),
        (
            "Unit,Type,Shift end,Heavy gear,Lat,Lon|Fire,USAR,18:00,x,38.4,27.1",
            TEAMS,
            {"type": "SAR", "available_until": 823, "heavy_gear": "yes", "latitude": 38.4},
        ),
        ("Blocked road,Lat,Lon,Radius (km)|Quay,41.04,29.03,0.1", ROAD_CLOSURES, {"radius": 100}),
        ("Site,CTS,Travel time (s)|Mill,North,600", LINKS, {"travel": 10}),
    ],
)
def test_the_table_and_its_columns(tmp_path, text, sheet, first):
    result = listed(tmp_path, text)
    assert (result.sheet, {key: result[key][0] for key in first}) == (sheet, first)


@pytest.mark.parametrize(
    "text",
    [
        "log-repeats.csv",
        "Site,Trapped,Reported|Market,160,08:30|School,15,06:10|Market,40,06:00",
        "Site,Trapped,Time|Market,160,2027-02-07 01:00|School,15,|Market,40,2027-02-06 23:00",
        "Site,Trapped,Time|Market,160,02/01/2027 01:00|School,15,|Market,40,01/31/2027 23:00",
        "Site,Trapped|Market,40|School,15|MARKET,160",
    ],
)
def test_the_latest_report_wins(tmp_path, text):
    first = listed(tmp_path, "Site,Trapped|School,1|Market,2").outcome.document
    result = listed(tmp_path, text, first, mode=Mode.UPDATE_ONLY)
    assert result["casualties"] == [15, 160]
    assert "repeats" in result.notes and '"market"' in result.notes.lower() and not result.outcome.unmatched


def test_a_list_of_known_names_is_taken_for_an_update(tmp_path):
    first = listed(tmp_path, "Site,Trapped|School,1|Market,2").outcome.document
    assert listed(tmp_path, "log-repeats.csv", first)["casualties"] == [15, 160]


def test_what_a_spreadsheet_has_changed_is_said_or_undone():
    def messages(name):
        return "\n".join(problem.message for problem in validate(read_workbook(FAULTS / name)))

    assert '"2026-05-19" is a date' in messages("date-as-name.xlsx")
    assert '"2026-10-20": the spreadsheet made a date' in messages("vague-counts.xlsx")
    assert "155.160" in read_workbook(FAULTS / "contact-format.xlsx")[TEAMS].values("contact")


def test_a_text_too_long_for_a_cell_is_refused(tmp_path):
    with pytest.raises(InputError, match="a cell holds 32,767"):
        listed(tmp_path, "Team,Leader|Fire," + "a" * 32_768)
