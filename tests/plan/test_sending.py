from core.plan.sending import Rides, capacities, sendings
from core.plan.wording import isolated
from tests.plans import FORMULA, KOREAN, MARKUP, PERSIAN, by_hand, rehearsed


def test_turns_are_words_and_groups_with_the_same_order_share_a_row():
    rows = [
        (site, row.casualties, row.time, *(text.replace("\xa0", " ") for text in (row.turns, row.fallback)))
        for site, rows in sendings(rehearsed()).items()
        for row in rows
    ]
    assert rows == [
        (
            FORMULA,
            "Red and yellow",
            "23:00 to 00:00 +1d",
            f"Two to Near (2 min*), then one to {KOREAN} (6 min)",
            f"{isolated(PERSIAN)} (1 min)",
        ),
        (MARKUP, "Red", "00:00 +1d to 01:00 +1d", f"All to {KOREAN} (5 min)", "Nearest open, staffed CTS"),
        (MARKUP, "Yellow", "23:00 to 01:00 +1d", "All to Near (5 min)", f"{KOREAN} (5 min)"),
    ]


def test_a_plan_with_no_such_orders_gets_them_from_its_flows():
    assert {cts for rows in sendings(by_hand()).values() for row in rows for cts in row.ctss} == {
        "Near",
        KOREAN,
    }


def test_a_transport_officer_is_told_of_staffed_ctss_alone():
    assert Rides(by_hand()).within_reach(FORMULA) == ["Near", KOREAN]
    assert [(c.time, c.teams, c.red) for c in capacities(by_hand(), 0)] == [("23:00 to 01:00 +1d", 1, 60)]
    assert list(capacities(by_hand(), 2)) == []
