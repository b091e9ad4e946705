from dataclasses import replace

from core.decide.changes import OrderChange, changed_orders, changes_text
from core.decide.differences import differences
from core.incident.records import CtsDetail, StandingOrder, Team
from core.plan.result import Order
from core.solve.search import evaluate
from tests.incidents import two_sites, village, with_settings

TOLD = (StandingOrder("Rescue", "School", 0, 90), StandingOrder("Medics", "Hospital", 0, 90))


def test_those_whose_orders_differ_are_listed_with_the_time_to_tell_them():
    teams = (Team("Rescue", "SAR", at="School"), Team("Medics", "medical", at="Hospital"), Team("New", "SAR"))
    told = (*TOLD, StandingOrder("Gone", "Market", 60, 90))
    incident = with_settings(replace(two_sites(), teams=teams, standing_orders=told), team_move=30, periods=4)
    orders = (
        Order("Rescue", "School", "work", 0, 30),
        Order("Rescue", "Market", "move", 30, 60),
        Order("Rescue", "Market", "work", 60, 120),
        Order("Medics", "Hospital", "work", 0, 120),  # only stays on for longer
        Order("New", "Market", "move", 0, 30),
        Order("New", "Market", "work", 30, 120),
    )
    plan = evaluate(incident, orders)
    assert changed_orders(plan) == [
        OrderChange("New", 0, ("No orders",), ("Market, +0:30 to +2:00",)),
        OrderChange("Rescue", 30, ("School, +0:30 to +1:30",), ("Market, +1:00 to +2:00",)),
        OrderChange("Gone", 60, ("Market, +1:00 to +1:30",), ("No longer in Teams",)),
    ]
    assert changes_text(plan).startswith("3 teams have new orders.\n  New, from +0:00\n")
    assert "“Send to” is made afresh" in changes_text(plan).splitlines()[-1]
    assert changes_text(evaluate(replace(incident, standing_orders=()), orders)) == ""


def test_differences_name_the_row_and_both_values():
    old = village()
    new = replace(
        with_settings(old, max_temporary=1),
        sites=(old.sites[2], replace(old.sites[0], casualties=61.5)),
        teams=(
            Team("Fire 1", "SAR", at="Mill"),
            Team("Fire 2", "SAR", at="Mill", stays=True),
            *old.teams[1:],
            Team("Navy", "medical", 4),
        ),
        cts_details=(CtsDetail("Clinic", None, 60, False),),
    )
    assert differences(old, new) == [
        "Max temporary CTSs blank → 1",
        "Sites, Mill: Casualties 60 → 61.5",
        "Sites, Çarşı: removed",
        "Teams, Fire 2: Stays no → yes",
        "Teams, Navy: added (Type medical, Count 4)",
        "CTS details, Clinic, minute 60: added (Open no)",
    ]
