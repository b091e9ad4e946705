import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.exchange.plan_json import plan_from_json, plan_to_json, read_plan_json, write_plan_json
from core.incident.tables import InputError
from core.plan.sending import sendings
from core.plan.summary import summary_text
from tests.plans import FORMULA, KOREAN, MARKUP, PERSIAN, UNUSUAL, by_hand, real_teams, rehearsed, solved


def test_the_keys_of_the_result():
    result = plan_to_json(by_hand())
    assert (result["format"], result["model"], result["status"], result["bound"]) == (
        1,
        "operational",
        "time_limit",
        14,
    )
    assert result["expected_survivors"] == pytest.approx(0.75 * 15.58 + 0.25 * 12.3)
    assert json.dumps(result["sar_teams"][FORMULA]) == "[1, 1, 0, 0]"
    assert result["medical_teams"][KOREAN] == [1, 1, 1, 1]
    assert result["orders"][1] == {
        "team": "İtfaiye",
        "place": MARKUP,
        "activity": "move",
        "start_minute": 60,
        "end_minute": 90,
    }
    rough = {"survivors": 12.3, "red_survivors": 1.5, "yellow_survivors": 10.8, "rescued": 19, "treated": 15}
    rough |= {"untreated": 4, "trapped": 96, "turned_away": 3, "score": by_hand().scores[1], "best_score": 14}
    assert result["scenarios"]["Rough"] == pytest.approx(rough)


def test_send_to_and_the_rehearsal():
    result = plan_to_json(rehearsed())
    assert result["rehearsal"] == {
        "orders_only": 12,
        "with_radio": 14,
        "no_plan": 8,
        "no_plan_with_radio": 10,
    }
    assert result["send_to"][0] == {
        "site": FORMULA,
        "group": "red",
        "start_minute": 0,
        "end_minute": 60,
        "shares": {"Near": 2 / 3, KOREAN: 1 / 3},
        "fallback": PERSIAN,
    }
    assert plan_from_json(result).send_to == rehearsed().send_to


def test_a_plan_that_was_not_rehearsed_still_has_the_send_to_that_its_sheets_print():
    result = plan_to_json(by_hand())
    assert result["rehearsal"] is None
    assert sendings(plan_from_json(result)) == sendings(by_hand()) != {}


def test_a_plan_for_real_teams_has_an_incident_of_format_2_so_that_an_older_release_refuses_it():
    result = plan_to_json(real_teams())
    assert (result["format"], result["incident"]["format"]) == (1, 2)
    assert plan_from_json(result).incident == real_teams().incident


def test_the_published_result_has_streams_and_no_orders():
    result = plan_to_json(solved("published"))
    streams = zip(result["red_teams"]["Clinic"], result["yellow_teams"]["Clinic"], strict=True)
    assert [red + yellow for red, yellow in streams] == pytest.approx(result["medical_teams"]["Clinic"])
    assert "orders" not in result
    assert result["scenarios"]["Mild"]["withheld"] >= 0


@pytest.mark.parametrize("name", ["by hand", *UNUSUAL])
def test_a_saved_plan_reopens_whole(name, tmp_path):
    plan = (
        replace(rehearsed(complete=False), failure="Memory ran out.") if name == "by hand" else solved(name)
    )
    write_plan_json(plan, tmp_path / "plan.json")
    reopened = read_plan_json(tmp_path / "plan.json")
    assert (reopened.incident, reopened.orders) == (plan.incident, plan.orders)
    assert plan_to_json(reopened) == plan_to_json(plan)
    assert summary_text(reopened) == summary_text(plan)


def changed(path, value):
    data = part = plan_to_json(rehearsed())
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (["format"], 2, "newer First Hours"),
        (["format"], "one", "not a known version"),
        (["expected_survivors"], 99, "“expected_survivors” doesn't follow"),
        (["bound"], 1, "“bound” lies below"),
        (["sar_teams", FORMULA], [1, 1], "“sar_teams” doesn't hold"),
        (["sar_teams", FORMULA, 0], 1.5, "fractions of a team"),
        (["orders", 0, "team"], "Nobody", "Nobody"),
        (["orders", 1, "end_minute"], 120, "breaks the rules"),
        (["outcomes", 1, "flows", "cts", 0], 0, "blocked"),
        (["outcomes", 0, "flows", "site", 0], -1, "“site” that its incident lacks"),
        (["outcomes", 0, "treated", 0, 0, 0], 25, "treats more"),
        (["outcomes", 0, "rescued", 0, 0], float("nan"), "“rescued” doesn't hold"),
        (["send_to", 0, "fallback"], "Nowhere", "“send_to” has an order for"),
        (["send_to", 0, "group"], "yellow", "two orders at once"),
        (["send_to", 0, "shares", "Near"], 0.5, "can't be taken in turns"),
        (["rehearsal", "with_radio"], 99, "doesn't agree with its details"),
        (["rehearsal_details", "arrivals"], [], "“arrivals” doesn't hold"),
        (["incident"], {}, "incident in the saved plan"),
    ],
)
def test_a_changed_plan_is_refused_with_the_cause(path, value, said):
    with pytest.raises(InputError, match=said):
        plan_from_json(changed(path, value))


@settings(max_examples=150)
@given(st.data())
def test_no_damage_gives_any_other_error_or_other_figures(data):
    path, part = [], plan_to_json(rehearsed())
    while isinstance(part, dict | list) and part and (not path or data.draw(st.integers(0, 4))):
        path.append(data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part)))))
        part = part[path[-1]]
    value = data.draw(st.sampled_from([None, "x", -3, 1e300, 10**400, True, [], {}, [[1], 2], [None]]))
    try:
        plan = plan_from_json(changed(path, value))
    except InputError as error:
        assert str(error).strip()
    else:
        assert plan.expected_survivors == pytest.approx(by_hand().expected_survivors)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b'{\n  "format": 1,\n  "model": "oper', "cut short"),
        (b"PK\x03\x04\xff", "not a plan"),
        (b"", "empty"),
        (b"[1, 2]", "not a plan"),
        (b"[" * 100_000, "not a plan"),
        (None, "not found"),
    ],
    ids=range(6),
)
def test_a_file_that_is_no_plan_is_named_with_the_cause(content, said, tmp_path):
    if content is not None:
        (tmp_path / "plan.json").write_bytes(content)
    with pytest.raises(InputError, match=f"plan.json.*{said}"):
        read_plan_json(tmp_path / "plan.json")
