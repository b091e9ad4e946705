import json
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import shapefile

from core.exchange.formats import spreadsheet
from core.exchange.importing.foreign import Reading
from core.exchange.workbook import read_workbook
from core.incident.tables import InputError
from tests.exchange.lists import FAULTS, Imported

MILL = pytest.approx((38.41, 27.11), abs=1e-5)
IN_UTM = (509_603.4, 4_251_312.5)
SQUARE = [[27.1, 38.4], [27.1, 38.42], [27.12, 38.42], [27.12, 38.4], [27.1, 38.4]]
WGS_84 = 'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]]]'
UTM_35 = f'PROJCS["WGS_1984_UTM_Zone_35N",{WGS_84},PROJECTION["Transverse_Mercator"],UNIT["Meter",1]]'
ED_50 = UTM_35.replace("WGS_1984", "European_1950")


@pytest.fixture
def read(tmp_path):
    def imported(name, data, **reading):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return Imported(tmp_path / name, reading=Reading(**reading))

    return imported


def geojson(kind, coordinates, crs=None):
    feature = {
        "type": "Feature",
        "properties": {"name": "Mill", "report": {"dead": 3, "trapped": 12}},
        "geometry": {"type": kind, "coordinates": coordinates},
    }
    system = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **system, "features": [feature]})


def zipped(members):
    data = BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def shapes(point, encoding="utf-8", **more):
    parts = {end: BytesIO() for end in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("ADI", "C")
        writer.field("YARALI", "N")
        writer.point(*point)
        writer.record("Kadıköy Çarşısı", 12)
    members = {end: part.getvalue() for end, part in parts.items()} | more
    return zipped({f"layers/sites.{end}": content for end, content in members.items() if content})


@pytest.mark.parametrize("suffix", ["geojson", "kml", "gpx"])
def test_a_point(suffix):
    result = Imported(FAULTS / f"sites.{suffix}")
    assert (result["name"], result.point) == (["Old Mill"], MILL)
    with pytest.raises(InputError, match="Import table"):
        read_workbook(FAULTS / f"sites.{suffix}")


@pytest.mark.parametrize(
    ("kind", "coordinates", "crs"),
    [
        ("Point", [27.11, 38.41, 90], "urn:ogc:def:crs:OGC:1.3:CRS84"),
        ("Point", IN_UTM, "urn:ogc:def:crs:EPSG::32635"),
        ("Point", [3_017_871.4, 4_637_508.9], "EPSG:3857"),
        ("MultiPoint", [[27.1, 38.4], [27.12, 38.42]], None),
        ("LineString", [[27.1, 38.41], [27.101, 38.41], [27.12, 38.41]], None),
        ("Polygon", [[SQUARE[0], [27.1, 38.401], *SQUARE[1:]]], None),
        ("MultiPolygon", [[SQUARE]], None),
    ],
)
def test_shapes_and_their_attributes(read, kind, coordinates, crs):
    result = read("a.json", geojson(kind, coordinates, crs))
    assert (result["name"], result.point, result["casualties"]) == (["Mill"], MILL, [12])
    assert ("centres" in result.notes) == (kind != "Point")


def test_an_area_across_180_degrees(read):
    ring = [[179.9, -17], [-179.7, -17], [-179.7, -16.8], [179.9, -16.8], [179.9, -17]]
    assert read("a.geojson", geojson("Polygon", [ring])).point == pytest.approx((-16.9, -179.9))


@pytest.mark.parametrize(
    "attributes",
    [
        '<ExtendedData><Data name="Trapped"><value>12</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="Trapped">12</SimpleData></SchemaData></ExtendedData>',
        "<description><![CDATA[<table><tr><td>Trapped</td><td>12</td></tr></table>]]></description>",
    ],
)
def test_a_kmz(read, attributes):
    ring = " ".join(f"{x},{y},0" for x, y in SQUARE)
    kml = (
        f"<kml><Document><Folder><name>North</name><Placemark><name>Mill</name>{attributes}<Polygon>"
        f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs>"
        "</Polygon></Placemark></Folder></Document></kml>"
    )
    result = read("a.kmz", zipped({"doc.kml": kml, "files/icon.png": "x"}))
    assert (result["name"], result.point, result["casualties"]) == (["Mill"], MILL, [12])


@pytest.mark.parametrize(
    ("point", "options"),
    [
        ((27.11, 38.41), {"prj": WGS_84}),
        ((27.11, 38.41), {"encoding": "cp1254"}),
        (IN_UTM, {"prj": UTM_35, "encoding": "cp1254", "cpg": "1254"}),
    ],
)
def test_a_zipped_shapefile(read, point, options):
    result = read("a.zip", shapes(point, **options))
    assert (result["name"], result.point, result["casualties"]) == (["Kadıköy Çarşısı"], MILL, [12])


def test_coordinates_that_cannot_be_converted_are_left_out_with_the_cause(read):
    for name, data, cause in (
        ("a.zip", shapes(IN_UTM, prj=ED_50), "European_1950_UTM_Zone_35N, which First Hours can't convert"),
        ("a.json", geojson("Point", [652_000, 6_862_000], "EPSG:2154"), "EPSG:2154"),
        ("a.json", geojson("Point", [None, None]), "no position, or a damaged one: 1"),
        ("a.zip", shapes(IN_UTM), "which zone?"),
    ):
        result = read(name, data)
        assert result.point == (None, None) and cause in result.notes and result["casualties"] == [12]
    assert read("a.zip", shapes(IN_UTM), zone="35N").point == MILL


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.geojson", geojson("Point", [1, 2])[:-9], "damaged"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "no points or shapes"),
        ("a.geojson", '{"type": "Point", "coordinates": ' + "[" * 9999 + "]" * 9999 + "}", "nested"),
        ("a.kml", "<kml>" + "<Folder>" * 9999, "nested"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>', "entities"),
        ("a.kml", "<kml><NetworkLink/></kml>", "links to a map online"),
        ("a.gpx", '<gpx><wpt lat="1">', "damaged"),
        ("a.zip", shapes((1, 2), dbf=b""), "lacks its .dbf"),
        ("a.zip", shapes((1, 2), shp=b"junk" * 40), "damaged"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "zip",
)
def test_refusals_name_the_cause(read, name, data, cause):
    with pytest.raises(InputError, match=cause):
        read(name, data)


def test_an_archive_is_not_unpacked_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="too large"):
        read("a.kmz", zipped({"doc.kml": " " * 1001}))
