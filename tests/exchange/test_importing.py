from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.exchange.importing.foreign import Reading
from core.exchange.importing.guess import guess_recipe
from core.exchange.importing.proposal import proposed
from core.exchange.importing.recipe import Filter, Match, Mode, imported
from core.exchange.importing.repeats import distinct_names
from core.exchange.importing.source import Source
from core.incident.names import fold
from core.incident.schema import CTSS, LINKS, SCENARIOS, SITES
from core.incident.tables import Document, InputError
from core.incident.validation import checked, errors_in, to_document
from tests.exchange.spreadsheets import saved
from tests.incidents import village

REPORT = """name,district,lat,lon,lightly injured,injured
Mill,North,40.01,29.0,90,75
Market,North,40.02,29.01,4,12.5
Market,South,40.03,29.02,0,0
"École, 007",South,40.04,29.03,7,3
"""
ROWS = [
    ("Mill", 40.01, 29, 75),
    ("Market (North)", 40.02, 29.01, 12.5),
    ("Market (South)", 40.03, 29.02, 0),
    ("École, 007", 40.04, 29.03, 3),
]


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8", **reading):
        (tmp_path / "list.csv").write_bytes(text.encode(encoding))
        return Source(tmp_path / "list.csv").table(Reading(**reading))

    return read


def run(source, document=None, **choices):
    document = document or Document()
    return imported(
        document, source, replace(guess_recipe(source, document, choices.get("sheet")), **choices)
    )


def notes(source, document):
    return "\n".join(proposed(document, source, guess_recipe(source, document)).notes)


def sites(outcome):
    return [row.cells[:4] for row in outcome.document[SITES].rows]


EUROPEAN = REPORT.replace(",", ";").replace(".", ",").replace("École;", "École,")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (REPORT, "utf-8"),
        (REPORT.replace("\n", "\r\n"), "utf-8-sig"),
        (REPORT.replace("\n", "\r"), "utf-16"),
        (REPORT, "utf-16-be"),
        (EUROPEAN, "cp1252"),
        ("sep=;\n" + EUROPEAN, "utf-8"),
        (EUROPEAN.replace(";", "\t"), "utf-8"),
        ("Situation report, noon\n\n" + REPORT + ",,,,,\nTotal,,,,101,90.5\n", "utf-8"),
    ],
)
def test_encoding_separator_header_and_columns_are_guessed(table, text, encoding):
    assert sites(run(table(text, encoding))) == ROWS


@pytest.mark.parametrize(
    ("header", "name", "encoding"),
    [
        ("ad;yaralı", "Kadıköy Bağcılar", "cp1254"),
        ("Название;Раненые", "Средняя школа", "cp1251"),
        ("Όνομα;Τραυματίες", "Σχολείο", "cp1253"),
        ("الاسم;الجرحى", "المدرسة", "cp1256"),
        ("기관명;부상자", "서울대학교", "cp949"),
        ("名称;受伤人数", "第一中学", "gbk"),
        ("名称;負傷者", "さくら小学校", "cp932"),
    ],
)
def test_code_pages_are_guessed_and_the_guess_is_owned_up_to(table, header, name, encoding):
    source = table(f"{header}\n{name};3\n", encoding)
    assert sites(run(source)) == [(name, None, None, 3)]
    assert "encoding" in notes(source, Document())


def test_every_guess_can_be_changed(table):
    source = table("a|b;c\n1|2;3\n", separator="|", header_row=0)
    assert (source.headers, len(source.body)) == (("Column A", "Column B"), 2)
    assert sites(run(table("name;injured\nMill;1.234\n")))[0][3] == "1.234"
    assert sites(run(table("name;injured\nMill;1.234\n"), decimal_mark=","))[0][3] == 1234


def test_a_file_without_a_header_keeps_its_first_row(table):
    assert len(table("Mill,40.01,29\nMarket,40.02,29\n").body) == 2


def test_a_stray_quote_or_separator_loses_no_row_and_shifts_no_number(table):
    outcome = run(table('name,injured,rescue rate\n"Mill,3,9\nMarket,12,5,9\n"Two\nlines",4,9\n'))
    assert outcome.document[SITES].values("name") == ['"Mill', "Market", "Two lines"]
    assert {error.row for error in errors_in(outcome.document) if error.sheet == "Sites"} == {1}


@pytest.mark.parametrize(
    ("columns", "document", "sure"),
    [
        ("X,Y\nA,29.0,40.0", Document(), False),
        ("X,Y\nA,40.0,29.0", to_document(village()), True),
        ("Koordinat X,Koordinat Y\nA,40.0,29.0", Document(), False),
        ('position\nA,"40.0, 29.0"', Document(), False),
        ("geometry\nA,POINT (29.0 40.0)", Document(), True),
    ],
)
def test_which_coordinate_is_the_latitude(table, columns, document, sure):
    source = table(f"name,{columns}\n")
    assert sites(run(source, document))[-1][:3] == ("A", 40, 29)
    assert ("which coordinate" not in notes(source, document)) == sure


def test_a_sheet_with_a_cover_and_someone_elses_types(tmp_path):
    rows = [["Hospitals"], ["type", "title", "lng", "lat"], ["Public", "North Hospital", 114.8, 30.8]]
    source = Source(saved({"Cover": [["Health office"]], "List": rows}, tmp_path)).table()
    assert run(source).document[CTSS].rows[0].cells[:4] == ("North Hospital", "existing", 30.8, 114.8)


def test_our_own_headers_choose_the_table(table):
    outcome = run(table("Site,CTS,Travel\nmill,FIELD,0:12\n"), to_document(village()))
    assert outcome.document[LINKS].rows[0].cells[:4] == ("Mill", "Field", None, 12)
    outcome = run(table("Scenario,Probability (%),Red share\nOnly,100,20%\n"))
    assert outcome.document[SCENARIOS].rows[0].cells[:4] == ("Only", 1, None, 0.2)


@pytest.mark.parametrize(
    ("filters", "names"),
    [
        ([Filter(1, Match.IS, "north")], ["Mill", "Market"]),
        ([Filter(0, Match.IS, "Mill"), Filter(0, Match.IS, "école, 007")], ["Mill", "École, 007"]),
        ([Filter(1, Match.IS_NOT, "North"), Filter(5, Match.AT_LEAST, "0,5")], ["École, 007"]),
        ([Filter(0, Match.CONTAINS, "m"), Filter(5, Match.AT_MOST, "0")], ["Market"]),
        ([Filter(0, Match.LACKS, "ark"), Filter(2, Match.FILLED)], ["Mill", "École, 007"]),
    ],
)
def test_filters(table, filters, names):
    assert run(table(REPORT), filters=tuple(filters)).document[SITES].values("name") == names


@pytest.mark.parametrize(
    ("mode", "count", "mill", "summary"),
    [
        (Mode.ADD, 7, (60, 16), "4 added, 3 of them renamed"),
        (Mode.REPLACE, 4, (75, 9), "3 removed"),
        (Mode.UPDATE, 6, (75, 16), "3 added, 1 updated"),
        (Mode.UPDATE_ONLY, 3, (75, 16), "3 left out"),
    ],
)
def test_add_replace_and_update(table, mode, count, mill, summary):
    outcome = run(table(REPORT), to_document(village()), mode=mode, constants={"rescue_rate": "9"})
    result = checked(outcome.document).sites
    assert (len(result), result[0].name, (result[0].casualties, result[0].rescue_rate)) == (
        count,
        "Mill",
        mill,
    )
    assert summary in outcome.summary()


def test_a_later_report_updates_the_same_rows(table):
    first = run(table(REPORT)).document
    outcome = run(table("name,district,injured\nMARKET,South,8\nMill,North,\n"), first, mode=Mode.UPDATE)
    assert sites(outcome) == [*ROWS[:2], ("Market (South)", 40.03, 29.02, 8), ROWS[3]]
    assert run(table(REPORT), first, mode=Mode.UPDATE).document == first


def test_other_columns_can_come_along(table):
    result = run(table(REPORT), to_document(village()), keep_other_columns=True).document[SITES]
    assert result.extra_headers == ("district", "lightly injured")
    assert [result.rows[n].cells[-2:] for n in (0, 3)] == [(None, None), ("North", "90")]


def test_too_many_rows_are_refused(table):
    with pytest.raises(InputError, match="the limit is 200"):
        run(table("Scenario,Probability\n" + "a,1\n" * 201))


_NAMES = st.sampled_from(["a", "A", "a (2)", "a (x)", "a (x) (2)", "b"])


@given(st.lists(st.tuples(_NAMES, st.sampled_from(["", "x"]))), st.lists(_NAMES, max_size=2))
def test_names_become_distinct_and_unique_ones_stay(rows, taken):
    names = [name for name, _ in rows]
    result = distinct_names(names, [qualifier for _, qualifier in rows], taken)
    assert len({*map(fold, result)} - {*map(fold, taken)}) == len(rows)
    everything = [*map(fold, names + taken)]
    assert all(new == old for new, old in zip(result, names, strict=True) if everything.count(fold(old)) == 1)


@pytest.mark.parametrize(
    ("file", "sheet", "count", "row", "expected"),
    [
        ("deprem-senaryosu-analiz-sonuclar.csv", SITES, 959, 1, {"name": "HEYBELİADA"}),
        (
            "itfaiye-istasyon-konumlar.2025.xlsx",
            SITES,
            136,
            0,
            {"latitude": 41.048385, "longitude": 28.990542},
        ),
        (
            "seoul-emergency-rooms.csv",
            CTSS,
            67,
            0,
            {"name": "가톨릭대학교여의도성모병원", "latitude": 37.518272},
        ),
        ("izmir-toplanma-alanlari.csv", CTSS, 1643, 0, {"type": "temporary"}),
        ("wuhan-hospitals.xlsx", CTSS, 92, 0, {"type": "existing", "latitude": 30.837821}),
    ],
)
def test_public_files_need_no_choices(shared, file, sheet, count, row, expected):
    result = run(Source(shared / "data" / "imports" / file).table()).document[sheet]
    assert len(result.rows) == len({fold(name) for name in result.values("name")}) == count
    assert {key: result.values(key)[row] for key in expected} == pytest.approx(expected, abs=1e-6)
    if file.startswith("deprem"):
        assert sum(result.values("casualties")) == 8090
