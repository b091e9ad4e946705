"""Workbooks as they come."""

import random
import re
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl.styles import PatternFill

from core.exchange import files
from core.exchange.formats import spreadsheet
from core.exchange.workbook import read_workbook
from core.incident.limits import MOST_SCENARIOS
from core.incident.records import Link, Site
from core.incident.schema import SITES
from core.incident.tables import InputError
from core.incident.validation import checked, errors_in, validate
from tests.exchange.spreadsheets import clean_sheets, rewritten, saved, strict, workbook_of

SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return checked(read_workbook(saved(clean_sheets(), tmp_path_factory.mktemp("clean"))))


def errors(path):
    return [str(problem) for problem in errors_in(read_workbook(path))]


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_workbook(path)
    return str(raised.value)


def test_a_clean_workbook(clean):
    assert [site.name for site in clean.sites] == ["007", "NA", "1", "Çarşı مدرسه"]
    assert clean.sites[1] == Site("NA", 35.5, 20, 40.02, 29.02)
    assert clean.links[0] == Link("1", "Field", "Severe", 12.5)
    assert (clean.teams[1].stays, clean.settings.periods, clean.settings.period) == (True, 60, 30)


def shouted(rows):
    header = [f" {text.split(' (')[0].upper()}\u00a0" for text in rows[0]]
    return [
        header,
        *([c.upper() if c in ("existing", "medical", "yes") else c for c in row] for row in rows[1:]),
    ]


def as_text(mark, digits="0123456789"):
    table = str.maketrans("0123456789.", digits + mark)
    return lambda rows: [[c if isinstance(c, str) else str(c).translate(table) for c in row] for row in rows]


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: [["Report"], [rows[0][0], "as of noon"], [], *rows],
        lambda rows: [rows[0], [], rows[1], [" "], rows[0], *rows[2:]],
        lambda rows: [[None, *reversed(row)] for row in rows],
        shouted,
        as_text("."),
        as_text(","),
        as_text("٫", "۰۱۲۳۴۵۶۷۸۹"),
    ],
    ids=["titles", "blank rows", "other order", "case and units", "text", "commas", "Persian"],
)
def test_any_layout_gives_the_same_incident(clean, tmp_path, change):
    sheets = {f"{name.lower()} ": change(rows) for name, rows in reversed(clean_sheets().items())}
    assert checked(read_workbook(saved(sheets, tmp_path))) == clean


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "xls", "ods"])
def test_files_saved_by_libreoffice(clean, suffix):
    document = read_workbook(SAMPLES / f"untidy.{suffix}")
    assert checked(document) == clean
    assert str(document.findings[0]) == "Sites!A8: This Total row was skipped."
    assert document.own_sheets[0].rows == (("Radio", 7), ("Twice", 14))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_errors_are_never_blanks(suffix):
    found = errors(SAMPLES / f"faulty.{suffix}")
    starts = [
        'B2: Latitude is "#DIV/0!"',
        'D3: Casualties is "#N/A"',
        'A4: Site is "#DIV',
        'D5: Casualties is "20%"',
    ]
    assert all(error.startswith(f"Sites!{start}") for error, start in zip(found[:4], starts, strict=True))


def prefixed(name, xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=") if "sheets/" in name else xml


def unaddressed(name, xml):
    return re.sub(r' r="\w+"', "", xml) if "sheets/" in name else xml


@pytest.mark.parametrize(
    "dialect", [strict, prefixed, unaddressed, lambda _, xml: xml.replace("A1:E5", "A1:A1")]
)
def test_xml_dialects(clean, tmp_path, dialect):
    assert checked(read_workbook(rewritten(saved(clean_sheets(), tmp_path), dialect))) == clean
    sheets = clean_sheets()
    sheets["Sites"][2][1:4] = "#REF!", 29.0, "=30+5"
    found = errors(rewritten(saved(sheets, tmp_path), dialect))
    assert [error[:8] for error in found] == ["Sites!B3", "Sites!D3"]
    assert "=30+5" in found[1] and "no saved value" in found[1]


def test_a_zero_in_place_of_a_formulas_value_is_no_value(tmp_path):
    sheets = clean_sheets()
    sheets["Sites"][1][3] = "=30+5"
    path = rewritten(saved(sheets, tmp_path), lambda _, xml: re.sub("<v ?/>|<v></v>", "<v>0</v>", xml))
    assert "no saved value" in errors(path)[0]


def test_a_styled_last_row_is_nothing_but_a_value_there_is_refused(clean, tmp_path):
    workbook = workbook_of(clean_sheets())
    workbook["Sites"]["XFD1048576"].fill = PatternFill("solid", fgColor="FFFFFF00")
    assert checked(read_workbook(saved(workbook, tmp_path))) == clean
    workbook["Sites"]["XFD1048576"] = "x"
    assert refusal(saved(workbook, tmp_path)).startswith("Sites!XFD1048576: This value lies past the limit")


@pytest.mark.parametrize(
    ("sheet", "total"),
    [
        ("Sites", ["TOTAL:", None, None, 1263.5, 60]),
        ("Sites", ["Toplam", None, None, "=SUM(D2:D5)", "=SUM(E2:E5)"]),
        ("Sites", [None, "Total", None, 1000]),
        ("Teams", ["Total", None, 3]),
        ("Scenarios", ["Total", 1]),
        ("Links", ["Total", None, None, 19.5]),
    ],
)
def test_a_total_row_is_skipped_with_a_notice(clean, tmp_path, sheet, total):
    sheets = clean_sheets()
    sheets[sheet].append(total)
    document = read_workbook(saved(sheets, tmp_path))
    assert checked(document) == clean
    assert [(notice.sheet, notice.cell) for notice in document.findings] == [
        (sheet, f"A{len(sheets[sheet])}")
    ]


def test_a_place_called_total_is_kept(tmp_path):
    sheets = clean_sheets()
    sheets["Sites"].append(["Total", 40.0, 29.0, 9, 12])
    sheets["Links"].append(["Total", "Field", None, 3])
    incident = checked(read_workbook(saved(sheets, tmp_path)))
    assert incident.sites[-1].name == incident.links[-1].site == "Total"


def test_problems_name_the_cell_where_the_file_has_it(tmp_path):
    sheets = clean_sheets()
    sheets["Sites"][2][3] = "1,234"
    sheets["Sites"] = [["Title"], [], *(row[::-1] for row in sheets["Sites"])]
    sheets["CTSs"] = [row[:-1] for row in sheets["CTSs"]]
    ambiguous, missing = errors(saved(sheets, tmp_path))
    assert ambiguous.startswith('Sites!B5: Casualties is "1,234", which is ambiguous')
    assert missing.startswith("CTSs: The column Yellow rate (per hour) is missing")


def test_people_in_a_merged_cell_are_not_counted_twice(tmp_path):
    workbook = workbook_of(clean_sheets())
    workbook["Sites"].merge_cells("D2:D3")
    (error,) = errors(saved(workbook, tmp_path))
    assert error.startswith("Sites!D3") and "merged" in error


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Opens at (h)", ("error", "another unit")),
        ("Opens at (minutes)", None),
        ("opens_at_min", None),
        ("Open at", ("warning", "Is it meant to be Opens at (min)?")),
    ],
)
def test_a_header_that_is_nearly_ours_is_never_silently_ignored(tmp_path, header, expected):
    sheets = clean_sheets()
    sheets["CTSs"][0][4] = header
    document = read_workbook(saved(sheets, tmp_path))
    if expected:
        (problem,) = validate(document)
        assert problem.severity == expected[0] and expected[1] in problem.message
    else:
        assert checked(document).ctss[1].opens_at == 90


@pytest.mark.parametrize("header", [[], ["Setting", "Wert"], ["Parameter", "Value"]])
def test_settings_under_any_header(clean, tmp_path, header):
    sheets = clean_sheets()
    sheets["Settings"][0] = header
    assert checked(read_workbook(saved(sheets, tmp_path))) == clean


def test_a_remark_in_an_own_header_is_no_unit(tmp_path):
    sheets = clean_sheets()
    sheets["Teams"][0].append("Contact (night)")
    sheets["Teams"][1].append("Channel 4")
    assert errors(saved(sheets, tmp_path)) == []


def test_two_columns_of_one_name_must_agree(tmp_path):
    sheets = clean_sheets()
    for row, value in zip(sheets["Sites"], ["casualties", 1200, 36], strict=False):
        row.append(value)
    assert errors(saved(sheets, tmp_path))[0].startswith("Sites!F3: There are two Casualties columns")


def test_sheets_that_look_meant_for_us_are_pointed_out(tmp_path):
    sheets = clean_sheets() | {
        "Site detials": [["Site"]],
        "Site": [["Site", "Casualties"]],
        "Survival": [["x"]],
    }
    document = read_workbook(saved(sheets, tmp_path))
    assert {finding.sheet for finding in document.findings} == {"Site detials", "Site", "Survival"}
    assert len(document.own_sheets) == 3 and len(document[SITES].rows) == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"Site,Casualties\nMill,3\n", "mislabelled: it is a text file"),
        ("Site\tCasualties\n".encode("utf-16"), "text file"),
        (b"<html><table>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (b'{"format": 1}', "JSON"),
        (bytes(range(256)), "not a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ((SAMPLES / "untidy.xlsx").read_bytes()[:5000], "damaged"),
        ((SAMPLES / "untidy.xls").read_bytes()[:5000], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cant_be_read_gets_its_cause(tmp_path, content, cause):
    (tmp_path / "a.xlsx").write_bytes(content)
    assert cause in refusal(tmp_path / "a.xlsx")


def test_other_causes(tmp_path):
    assert "not found" in refusal(tmp_path / "absent.xlsx")
    assert "folder" in refusal(tmp_path)
    assert "not an incident workbook" in refusal(saved({"Budget": [["Item"]]}, tmp_path))
    newer = clean_sheets() | {"Settings": [["Format version", 3]]}
    assert refusal(saved(newer, tmp_path)).startswith("Settings!B1: This workbook is in format 3")
    cut = rewritten(saved(clean_sheets(), tmp_path), lambda name, xml: xml[:900] if "sheet1" in name else xml)
    assert "damaged" in refusal(cut)
    with ZipFile(tmp_path / "letter.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "")
    assert "text document" in refusal(tmp_path / "letter.xlsx")


def test_a_workbook_under_another_formats_name_is_read_and_says_so(clean, tmp_path):
    (tmp_path / "a.xlsx").write_bytes((SAMPLES / "untidy.ods").read_bytes())
    document = read_workbook(tmp_path / "a.xlsx")
    assert checked(document) == clean
    assert "really an .ods workbook" in document.findings[-1].message


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_damage_never_changes_a_value(clean, tmp_path, suffix):
    chance, path = random.Random(1), tmp_path / f"a.{suffix}"
    for _ in range(40):
        data = bytearray((SAMPLES / f"untidy.{suffix}").read_bytes())
        data[chance.randrange(len(data))] ^= 0xFF
        path.write_bytes(data)
        try:
            document = read_workbook(path)
        except InputError:
            continue
        assert checked(document) == clean


def test_limits(tmp_path, monkeypatch):
    sheets = clean_sheets()
    sheets["Scenarios"][1:] = [[f"S{n}", 0, 1, 0] for n in range(MOST_SCENARIOS + 5)]
    path = saved(sheets, tmp_path)
    with pytest.raises(InputError, match="Scenarios!A202: Scenarios has 205 rows; the limit is 200"):
        checked(read_workbook(path))
    monkeypatch.setattr(spreadsheet, "MOST_UNPACKED_BYTES", 1000)
    assert "it unpacks to" in refusal(path)
    monkeypatch.setattr(files, "MOST_FILE_BYTES", 1000)
    assert "too large: the limit" in refusal(path)


def test_reading_and_checking_import_nothing_slow():
    script = (
        "import sys; from core.exchange.workbook import read_workbook;"
        "from core.incident.validation import checked; checked(read_workbook(sys.argv[1]));"
        "print({'openpyxl', 'pandas', 'scipy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, str(SAMPLES / "untidy.xlsx")]
    assert subprocess.check_output(command, cwd=SAMPLES.parents[2], text=True).strip() == "set()"


def test_the_reference_cases_are_valid(shared):
    paths = sorted((shared / "cases").glob("*.xlsx"))
    assert paths and all(checked(read_workbook(path)).sites for path in paths)
