import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.incident import edits
from core.incident.records import CtsDetail, Link, SiteDetail, StandingOrder
from core.incident.schema import CTSS, LINKS, SCENARIOS, SITES, STANDING_ORDERS, SURVIVAL, TEAMS
from core.incident.tables import Document
from core.incident.validation import checked, to_document, validate
from tests.incidents import two_sites, village


@pytest.fixture
def document():
    return to_document(
        replace(
            village(),
            links=(Link("Mill", "Clinic", "Severe", damage=0.9), Link("007", "Field", travel=4)),
            site_details=(SiteDetail("Mill", "Severe", 60, 100),),
            cts_details=(CtsDetail("Clinic", "Severe", 60, False),),
            standing_orders=(StandingOrder("Fire 2", "Mill", 0, 60), StandingOrder("Ward", "Clinic", 0, 60)),
        )
    )


def texts(document):
    return [cell for table in document.tables.values() for row in table.rows for cell in row.cells]


@pytest.mark.parametrize(
    ("sheet", "row", "old"), [(SITES, 0, "Mill"), (CTSS, 0, "Clinic"), (SCENARIOS, 1, "Severe")]
)
def test_a_rename_reaches_every_reference(document, sheet, row, old):
    renamed = edits.with_texts(document, sheet, {(row, 0): "New"})
    assert texts(document).count(old) >= 4
    assert texts(renamed) == ["New" if cell == old else cell for cell in texts(document)]


def test_a_rename_finds_references_in_another_letter_case(document):
    document = edits.with_texts(document, LINKS, {(0, 0): "MILL"})
    assert edits.with_texts(document, SITES, {(0, 0): "Barn"})[LINKS].values("site") == ["Barn", "007"]


def test_a_site_and_a_cts_of_one_name_are_renamed_apart(document):
    document = edits.with_texts(edits.with_texts(document, CTSS, {(0, 0): "Mill"}), SITES, {(0, 0): "Barn"})
    assert document[TEAMS].values("at") == ["Barn", None, "Mill", None, None]
    assert document[STANDING_ORDERS].values("place") == ["Barn", "Mill"]


def test_renaming_a_team_keeps_the_numbers_in_its_orders(document):
    assert (
        edits.with_texts(document, TEAMS, {(0, 0): "Brigade"})[STANDING_ORDERS].values("team")[0]
        == "Brigade 2"
    )


def test_a_curve_is_renamed_once_its_last_point_is():
    document = edits.with_texts(to_document(two_sites()), SURVIVAL, {(0, 0): "Ours"})
    assert document[SCENARIOS].values("survival_curve") == ["Steps"]
    assert edits.with_texts(document, SURVIVAL, {(1, 0): "Ours"})[SCENARIOS].values("survival_curve") == [
        "Ours"
    ]


@pytest.mark.parametrize(
    "change",
    [{(0, 0): "007"}, {(0, 0): ""}, {(0, 0): "007", (2, 0): "Mill"}, {(0, 0): "Elsewhere", (0, 1): "41.5"}],
    ids=["a name in use", "no name", "a swap", "another place pasted over it"],
)
def test_references_stay_where_a_change_is_no_rename(document, change):
    assert edits.with_texts(document, SITES, change)[LINKS] == document[LINKS]


def test_mending_a_repeated_name_leaves_the_references_to_the_first(document):
    document = edits.with_texts(document, SITES, {(3, 0): "Mill"})
    assert edits.with_texts(document, SITES, {(3, 0): "Mill annex"})[LINKS] == document[LINKS]


def test_removing_a_site_with_its_dependants_leaves_a_valid_incident(document):
    table = edits.without_rows(document[SITES], [0])
    dependants = edits.dependants(document, table)
    assert [sheet.name for sheet in dependants] == ["Teams", "Links", "Site details", "Standing orders"]
    incident = checked(edits.without_dependants(document, dependants).with_table(table))
    assert [link.site for link in incident.links] == ["007"]
    assert (incident.teams[0].name, incident.teams[0].at) == ("Fire", None)


def test_duplicates_get_names_of_their_own(document):
    table = edits.with_duplicates(edits.with_duplicates(document[SITES], [0]), [0, 1])
    assert table.values("name")[:4] == ["Mill", "Mill (2)", "Mill (3)", "Mill (4)"]
    assert table.values("casualties")[:4] == [60] * 4


def test_sorting_is_natural_and_keeps_blanks_last():
    names = ["Site 10", "", "zoo", "Çarşı", "site 2"]
    cells = {(n, 0): name for n, name in enumerate(names)}
    table = edits.with_texts(Document(), SITES, cells)[SITES]
    assert edits.sorted_by(table, 0).values("name") == ["Çarşı", "site 2", "Site 10", "zoo", None]
    assert edits.sorted_by(table, 0, descending=True).values("name") == [
        "zoo",
        "Site 10",
        "site 2",
        "Çarşı",
        None,
    ]


def test_the_drop_down_for_at_follows_the_type_of_team(document):
    at = TEAMS.index("at")
    assert edits.options(document, TEAMS, 0, at) == ["Mill", "Çarşı", "007"]
    assert edits.options(document, TEAMS, 2, at) == ["Clinic", "Field"]
    assert edits.options(document, TEAMS, 0, TEAMS.index("count")) == []


@given(st.lists(st.floats(0.001, 100), min_size=1, max_size=12))
def test_rescaled_probabilities_add_up_to_one_in_the_same_proportions(weights):
    document = edits.with_cells(Document(), SCENARIOS, {(n, 1): weight for n, weight in enumerate(weights)})
    shares = edits.with_rescaled_probabilities(document)[SCENARIOS].values("probability")
    assert math.fsum(shares) == pytest.approx(1, abs=1e-12)
    assert shares == pytest.approx([weight / sum(weights) for weight in weights], abs=1e-8)


def test_the_six_scenarios_are_the_papers():
    document = to_document(village())
    document = document.with_table(edits.paper_scenarios(document[SCENARIOS]))
    assert not [problem for problem in validate(document) if problem.severity == "error"]
    assert document[SCENARIOS].values("probability") == [0.25, 0.25, 0.15, 0.15, 0.1, 0.1]
    assert document[SCENARIOS].values("red_share") == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
    assert document[SCENARIOS].values("casualty_factor") == [0.5, 0.75, 1, 1.33, 1.83, 2.5]
