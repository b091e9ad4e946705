from core.incident.records import Settings
from core.plan import timeline
from core.plan.flows import flow_table
from core.plan.timeline import Bar
from tests.plans import FORMULA, KOREAN, MARKUP, by_hand, real_teams


def test_a_teams_whole_time_is_accounted_for():
    lanes = {
        lane.name: [(b.start, b.end, b.activity, b.name) for b in lane.bars]
        for lane in timeline.team_lanes(by_hand())
    }
    assert list(lanes) == ["SAR teams", "İtfaiye", "Medical teams", "Staff", "Ward", "Reserve"]
    assert lanes["İtfaiye"] == [(0, 2, "work", FORMULA), (2, 3, "move", MARKUP), (3, 4, "work", MARKUP)]
    assert lanes["Reserve"] == [(0, 2, "absent", ""), (2, 4, "idle", "")]


def test_the_end_of_a_shift_is_not_idle_and_a_move_has_its_own_drive():
    lanes = {lane.name: lane for lane in timeline.team_lanes(real_teams())}
    assert [timeline.describe(lanes["Dogs"], bar) for bar in lanes["Dogs"].bars] == [
        "As directed",
        "Shift over",
    ]
    assert lanes["Dogs"].bars[1].start == 3
    move = lanes["İtfaiye"].bars[1]
    assert timeline.describe(lanes["İtfaiye"], move) == f"Move to {MARKUP}: a drive of 7 min on clear roads"


def test_a_places_lane_notes_its_gear_room_and_beds():
    notes = {lane.name: lane.note for lane in timeline.place_lanes(real_teams(), 0) if lane.note}
    assert notes == {MARKUP: "heavy gear, room for 2", "Near": "40 free beds"}


def test_the_split_follows_the_scenario():
    calm, rough, mean = (
        {lane.name: lane for lane in timeline.place_lanes(by_hand(), s)} for s in (0, 1, None)
    )
    assert [lanes["Near"].bars[0].split for lanes in (calm, rough, mean)] == [
        (0.067, 0.267),
        (0, 0),
        (0.05, 0.2),
    ]
    assert [bar.activity for bar in calm["Shut"].bars] == ["closed"]
    staffed = [lane.name for lane in timeline.staffed(calm.values()) if lane.kind != "heading"]
    assert staffed == [FORMULA, MARKUP, "Near", KOREAN]


def test_the_split_adds_up_to_the_teams():
    assert timeline.split_in_tenths(Bar(0, 1, "work", teams=1, split=(0.349, 0.349))) == [0.3, 0.4, 0.3]


def test_clock_labels_fall_on_round_times():
    assert timeline.clock_ticks(Settings(incident_time="04:17"), 0, 240, 4) == [43, 103, 163, 223]


def test_flows_by_site_group_and_period():
    flows = flow_table(by_hand(), 0)
    assert list(zip(flows.site, flows.group, flows.cts, strict=True)) == [
        (0, 0, 0),
        (0, 1, 0),
        (1, 0, 0),
        (1, 1, 0),
    ]
    assert flows.people.tolist() == [[2, 1, 0, 0], [8, 4, 0, 0], [0, 0, 0, 1], [0, 0, 0, 3]]
    assert flow_table(by_hand(), 1).cts.tolist() == [1, 1]
