from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.incident.arrays import resolve
from core.incident.cells import error_cell
from core.incident.limits import MOST_TEAMS
from core.incident.records import (
    CtsDetail,
    Link,
    RoadClosure,
    Scenario,
    SiteDetail,
    StandingOrder,
    SurvivalPoint,
    Team,
)
from core.incident.schema import CTSS, SCENARIOS, SHEETS, SITES, TEAMS
from core.incident.tables import RESCALE, Document, InputError
from core.incident.validation import apply_setting, checked, to_document, validate
from tests.incidents import two_sites, village, with_settings


def changed(sheet, row, document=None, **cells):
    document = document or to_document(village())
    rows = list(document[sheet].rows)
    rows[row] = document[sheet].changed_row(rows[row], **cells)
    return document.with_table(document[sheet].with_rows(rows))


STAYING = changed(TEAMS, 0, stays="yes")
BY_ROAD = to_document(with_settings(village(), team_travel="by road"))


def having(**tables):
    return to_document(replace(village(), **tables))


def only(document, severity):
    (problem,) = [problem for problem in validate(document) if problem.severity == severity]
    return problem


@pytest.mark.parametrize("incident", [two_sites(), village()])
def test_an_incident_survives_its_tables(incident):
    assert checked(to_document(incident)) == incident
    assert validate(to_document(incident)) == []


def test_blanks_take_their_defaults_and_blank_rows_are_ignored():
    document = changed(TEAMS, 0, count=None, available_from=None, stays=None)
    document = document.with_table(
        document[SITES].with_rows([document[SITES].new_row(), *document[SITES].rows])
    )
    incident = checked(document)
    assert incident.teams[0] == Team("Fire", "SAR", at="Mill")
    assert incident.sites == village().sites


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (changed(SITES, 1, casualties="many"), 'Sites!D3: Casualties is "many"; expected a number from 0'),
        (changed(SITES, 1, casualties=-1.0), "Sites!D3: Casualties is -1; expected"),
        (changed(SITES, 1, casualties=float("nan")), "Sites!D3: Casualties is nan"),
        (changed(SITES, 1, casualties=None), "Sites!D3: Casualties is blank"),
        (changed(SITES, 1, casualties="1,234"), "Write 1234 or 1.2340."),
        (changed(SITES, 1, latitude=error_cell("#REF!")), 'Sites!B3: Latitude is "#REF!"'),
        (changed(SITES, 1, longitude=None), "Sites!C3: Longitude is blank. Give both"),
        (changed(SITES, 2, name="MILL"), 'Sites!A4: "MILL" is repeated: it is already at A2'),
        (changed(SITES, 2, name="x" * 300), "Sites!A4: Site has 300 characters"),
        (changed(CTSS, 0, red_rate=0.0), "CTSs!F2: Red rate (per hour) is 0; expected a number from 0.001"),
        (changed(CTSS, 0, type="exsting"), 'expected existing or temporary. Did you mean "existing"?'),
        (changed(CTSS, 0, max_teams=0.0), 'Teams!E4: This makes 1 staying at "Clinic", whose Max teams is 0'),
        (changed(TEAMS, 1, latitude=40.0), "Teams!J3: Longitude is blank. Give both"),
        (changed(TEAMS, 1, available_until=30.0), "Teams!K3: This shift ends at minute 30, before it starts"),
        (
            changed(SITES, 0, STAYING, needs_heavy_gear="yes"),
            'Teams!E2: This team stays at "Mill", which needs',
        ),
        (changed(SITES, 0, STAYING, max_teams=1.0), 'Teams!E2: This makes 2 staying at "Mill"'),
        (changed(TEAMS, 0, count=1.5), "Teams!C2: Count is 1.5; expected a whole number"),
        (changed(TEAMS, 1, count=float(MOST_TEAMS)), "Teams!C3: This makes 10,002 teams"),
        (changed(TEAMS, 1, name="fire 1"), 'Teams!A3: This row and "Fire" both give a team named "fire 1"'),
        (
            changed(TEAMS, 0, at="Clinic"),
            'Teams!E2: At is "Clinic"; for a SAR team, expected a name from Sites',
        ),
        (changed(TEAMS, 0, at="7"), 'Did you mean "007"?'),
        (changed(TEAMS, 1, stays="yes"), "Teams!E3: At is blank, but Stays is yes"),
        (changed(SCENARIOS, 0, red_share=20.0), "For 20 percent, write 20%."),
        (changed(SCENARIOS, 0, survival_curve="moderat"), 'Did you mean "moderate"?'),
        (having(sites=()), "Sites: This table is empty or missing"),
        (
            having(links=(Link("Mil", "Field"),)),
            'Links!A2: Site is "Mil"; expected a name from Sites. Did you',
        ),
        (having(links=(Link("Mill", "Field"), Link("mill", "FIELD"))), "Links!A3: This row repeats the Site"),
        (to_document(village()).with_setting("Periods", 1000.0), "Settings!B7: Periods is 1000; expected"),
        (to_document(village()).with_setting("Perods", 9.0), 'no setting "Perods". Did you mean "Periods"?'),
        (to_document(village()).with_setting("Period (h)", 1.0), 'Did you mean "Period (min)"?'),
        (to_document(village()).with_setting("Format version", 3.0), "from a newer First Hours"),
        (changed(CTSS, 1, waiting_red=1.0).with_setting("Max temporary CTSs", 0.0), "CTSs is 0, but"),
        (changed(CTSS, 1, set_up="yes").with_setting("Max temporary CTSs", 0.0), "CTSs is 0, but"),
        (changed(TEAMS, 3, at="Field").with_setting("Max temporary CTSs", 0.0), "CTSs is 0, but"),
    ],
)
def test_a_fault_is_one_error_at_its_cell(document, expected):
    assert expected in str(only(document, "error"))
    with pytest.raises(InputError):
        checked(document)


def test_all_errors_come_at_once_in_order():
    document = changed(SITES, 0, changed(TEAMS, 0, type="dogs"), casualties="?", rescue_rate=None)
    with pytest.raises(InputError) as raised:
        checked(document)
    assert [(p.sheet, p.row, p.column) for p in raised.value.problems] == [
        ("Sites", 0, 3),
        ("Sites", 0, 4),
        ("Teams", 0, 1),
    ]


def test_probabilities_may_be_rounded_but_must_add_up():
    thirds = tuple(Scenario(name, 0.333333, 0.2) for name in "abc")
    assert checked(having(scenarios=thirds)).scenarios == thirds
    assert only(having(scenarios=thirds[:2]), "error").remedy == RESCALE
    assert only(having(scenarios=(Scenario("a", 0, 0.2),)), "error").remedy == ""


def test_references_are_spelt_as_their_targets():
    document = having(
        links=(Link(" ÇARŞI", "clinic", "SEVERE"),),
        survival=(SurvivalPoint("Local", 0, 1, 1), SurvivalPoint("LOCAL", 60, 0, 0)),
    )
    document = changed(SCENARIOS, 0, changed(TEAMS, 0, document, at="mill"), survival_curve="local")
    incident = checked(document)
    assert incident.links == (Link("Çarşı", "Clinic", "Severe"),)
    assert incident.teams[0].at == "Mill"
    assert {point.curve for point in incident.survival} == {incident.scenarios[0].survival_curve} == {"Local"}


def test_a_site_and_a_cts_may_share_a_name():
    assert validate(changed(CTSS, 1, name="Mill")) == []


@pytest.mark.parametrize(
    ("details", "falling_row"),
    [
        ([SiteDetail("Mill", None, 0, 10), SiteDetail("Mill", None, 60, 20)], None),
        ([SiteDetail("Mill", None, 60, 59)], 0),
        ([SiteDetail("Mill", "Mild", 60, 40)], None),  # up from 60 × 0.6
        ([SiteDetail("Mill", "Severe", 60, 70)], 0),  # down from 60 × 1.2
        ([SiteDetail("Mill", "Severe", 120, 100), SiteDetail("Mill", None, 60, 90)], 0),
        ([SiteDetail("Mill", "Severe", 0, 5), SiteDetail("Mill", None, 60, 90)], None),
        (
            [SiteDetail("Mill", "Mild", 0, 50, based_on=60), SiteDetail("Mill", "Mild", 60, 40, based_on=60)],
            1,
        ),
    ],
)
def test_casualties_never_fall(details, falling_row):
    errors = [p.row for p in validate(having(site_details=tuple(details))) if p.severity == "error"]
    assert errors == ([] if falling_row is None else [falling_row])


def test_too_many_combinations_are_refused_before_any_array_is_made():
    site, cts = village().sites[0], village().ctss[1]
    document = having(
        sites=tuple(replace(site, name=f"S{n}") for n in range(2600)),
        ctss=tuple(replace(cts, name=f"C{n}") for n in range(2000)),
        teams=(),
    )
    assert "2 scenarios × 2,600 sites × 2,000 CTSs is 10,400,000" in only(document, "error").message


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (
            changed(SCENARIOS, 1, road_damage=0.8),
            'Sites!A2: "Mill" reaches no CTS in "Severe". Its roads are',
        ),
        (
            changed(SITES, 0, latitude=None, longitude=None),
            "in any scenario. Give it and the CTSs coordinates",
        ),
        (changed(CTSS, 1, opens_at=240.0), 'CTSs!E3: "Field" never opens'),
        (having(cts_details=(CtsDetail("Field", open=False),)), "never opens: CTS details closes it"),
        (having(cts_details=(CtsDetail("Field", open=True),)), "CTS details!D2: This opens"),
        (changed(SITES, 0, latitude=29.0, longitude=40.01), "Sites!B2: Latitude and Longitude look swapped"),
        (changed(CTSS, 1, latitude=29.0, longitude=40.0), "CTSs!C3: Latitude and Longitude look swapped"),
        (changed(SITES, 0, latitude=1.0, longitude=2.0), "Sites!B2: This lies hundreds of kilometres"),
        (changed(SITES, 0, rescue_rate=0.0), "nobody can be rescued here"),
        (changed(TEAMS, 4, at="Nowhere"), "Teams!E6: Ambulances serve the whole incident"),
        (changed(TEAMS, 4, count=0.0), "With 0 ambulances"),
        (changed(TEAMS, 1, available_from=600.0), "Teams!D3: This is too late"),
        (changed(SITES, 0, needs_heavy_gear="yes"), 'Sites!H2: No team can work at "Mill": it needs heavy'),
        (changed(SITES, 0, max_teams=0.0), 'Sites!I2: No team can work at "Mill": its Max teams is 0'),
        (changed(TEAMS, 1, STAYING, count=0.0), 'No team can work at "007": every SAR team that could'),
        (changed(TEAMS, 1, available_until=60.0), "Teams!K3: No period of the plan starts during this shift"),
        (changed(TEAMS, 2, heavy_gear="yes"), "Teams!L4: Heavy gear counts for SAR teams alone"),
        (
            changed(CTSS, 1, BY_ROAD, latitude=None, longitude=None),
            "CTSs!C3: Teams move by road, but this has",
        ),
        (having(road_closures=(RoadClosure("Bridge", 40.01, 29.01),)), "Road closures!A2: Closures have no"),
        (having(teams=village().teams[:2]), "There is no medical team"),
        (having(teams=village().teams[2:]), "There is no SAR team"),
        (to_document(village()).with_setting("Prepared by", "Operations"), "this row is not used"),
    ],
)
def test_doubtful_input_warns_but_can_be_solved(document, expected):
    assert any(expected in str(problem) for problem in validate(document))
    assert {problem.severity for problem in validate(document)} == {"warning"}


def test_teams_that_stay_may_take_turns_at_a_place_with_room_for_one():
    early = Team("Early", "SAR", at="Mill", stays=True, available_until=120)
    late = Team("Late", "SAR", at="Mill", stays=True, available_from=120)
    document = changed(SITES, 0, having(teams=(early, late, *village().teams)), max_teams=1.0)
    assert validate(document) == []
    assert "2 staying" in only(changed(TEAMS, 0, document, available_until=121.0), "error").message


def test_the_published_model_names_each_later_input_that_it_ignores():
    settings = {
        "team_travel": "by road",
        "triage_order": "yellow first",
        "report_error": 0,
        "tune_teams": True,
    }
    document = to_document(with_settings(village(), model="published", **settings))
    document = changed(SITES, 1, document, needs_heavy_gear="yes", max_teams=0.0)
    document = changed(CTSS, 1, document, free_beds=0.0)
    document = changed(
        TEAMS, 1, document, latitude=40.0, longitude=29.0, available_until=90.0, heavy_gear="yes"
    )
    cells = {f"{p.sheet}!{p.cell}" for p in validate(document) if "published model" in p.message}
    assert cells >= {"Sites!H3", "Sites!I3", "CTSs!L3", "Teams!I3", "Teams!K3", "Teams!L3"}
    assert sum(cell.startswith("Settings") for cell in cells) == len(settings)


def test_an_impossible_latitude_may_be_a_longitude():
    assert "swapped" in only(changed(SITES, 0, latitude=126.9, longitude=37.5), "warning").message


def test_the_published_model_names_what_it_ignores():
    document = to_document(with_settings(village(), model="published", team_move=45, max_temporary=1))
    text = "\n".join(map(str, validate(document)))
    for ignored in (
        "ignores At",
        "Stays",
        "Max teams",
        "Waiting red",
        "ambulances",
        "Team move",
        "Max temporary",
    ):
        assert ignored in text
    assert validate(to_document(with_settings(two_sites(), model="published"))) == []


def test_stale_standing_orders_are_left_out_with_a_warning():
    orders = [("fire 2", "mill"), ("Fire 3", "Mill"), ("Army", "Clinic"), ("Ward", "Gone"), ("Van 1", "Mill")]
    document = having(standing_orders=tuple(StandingOrder(*order, 0, 60) for order in orders))
    assert [(p.severity, p.row) for p in validate(document)] == [("warning", row) for row in (1, 2, 3, 4)]
    assert checked(document).standing_orders == (StandingOrder("Fire 2", "Mill", 0, 60),)


def test_apply_setting():
    document = apply_setting(apply_setting(to_document(village()), " time LIMIT = 2,5"), "Incident name=a=b")
    assert checked(document).settings == replace(village().settings, time_limit=2.5, name="a=b")
    for wrong, expected in (("Gap", "Setting=value"), ("Gpa=1", 'mean "Gap"'), ("Periods=0", "from 1 to")):
        with pytest.raises(InputError, match=expected):
            apply_setting(Document(), wrong)


_FULL = having(
    links=(Link("Mill", "Field", "Mild", 5),),
    site_details=(SiteDetail("Mill", None, 60, 90), SiteDetail("Mill", "Severe", 90, 120, based_on=60)),
    cts_details=(CtsDetail("Field", "Mild", 90, True, 1, 2),),
    survival=(SurvivalPoint("Local", 0, 1, 1),),
    road_closures=(RoadClosure("Bridge", 40, 29),),
    standing_orders=(StandingOrder("Army", "Mill", 90, 120),),
)
_ANY_CELL = st.one_of(
    st.sampled_from([None, 0.0, 1.0, 30.0, "Mill", "Field", "Mild", "yes", "medical", error_cell("#N/A")]),
    st.floats(),
    st.text(max_size=4),
)


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.sampled_from(SHEETS), st.integers(0, 99), st.integers(0, 99), _ANY_CELL), max_size=3
    )
)
def test_any_cells_give_problems_or_an_incident_that_resolves(changes):
    document = _FULL
    for sheet, row, column, cell in changes:
        key = sheet.columns[column % len(sheet.columns)].key
        document = changed(sheet, row % len(document[sheet].rows), document, **{key: cell})
    if all(problem.severity == "warning" for problem in validate(document)):
        casualties = resolve(checked(document)).casualties
        assert (casualties[:, :, 1:] >= casualties[:, :, :-1] - 1e-6).all()
