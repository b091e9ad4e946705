from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.decide.overrule import close_cts, keep_team
from core.incident.arrays import resolve
from core.incident.records import Team
from core.incident.roster import first_period
from core.incident.tables import InputError
from core.incident.validation import checked, to_document
from core.solve.search import solve
from tests.decide.cases import incidents
from tests.incidents import village, with_settings


def kept(incident, team, place):
    return checked(keep_team(to_document(incident), team, place))


def test_a_team_kept_elsewhere_has_to_get_there_and_then_stays():
    incident = kept(village(), "Fire 2", "007")
    assert incident.teams[:2] == (Team("Fire 1", "SAR", at="Mill"), Team("Fire 2", "SAR", 1, 30, "007", True))
    work = [(o.place, o.start_minute, o.end_minute) for o in solve(incident).orders if o.team == "Fire 2"]
    assert work == [("007", 30, 240)]


def test_a_team_kept_where_it_is_loses_no_time():
    assert kept(village(), "Fire 1", "Mill").teams[0] == Team("Fire 1", "SAR", 1, 0, "Mill", True)


def test_what_cannot_be_done_is_refused():
    with pytest.raises(InputError, match="published model"):
        kept(with_settings(village(), model="published"), "Army", "Mill")
    with pytest.raises(InputError, match="Max teams is 2"):
        kept(kept(village(), "Medics 1", "Clinic"), "Medics 2", "Clinic")
    with pytest.raises(InputError, match="before the plan ends"):
        kept(replace(village(), teams=(Team("Late", "SAR", available_from=200),)), "Late", "Mill")


@given(incidents(), st.data())
def test_a_closed_cts_is_closed_in_every_scenario_and_nothing_else_changes(incident, data):
    j = data.draw(st.integers(0, len(incident.ctss) - 1))
    minute = data.draw(st.sampled_from([0, 60, *(row.from_minute for row in incident.cts_details)]))
    document = close_cts(to_document(incident), incident.ctss[j].name, minute)
    before, after = resolve(incident), resolve(checked(document))
    before.is_open[:, j, first_period(incident.settings, minute) :] = False
    assert (after.is_open == before.is_open).all()
    assert (after.walk_ins == before.walk_ins).all()
    assert close_cts(document, incident.ctss[j].name, minute) == document
