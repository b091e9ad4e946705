"""The check finds each kind of fault in a plan that was sound."""

from dataclasses import replace

import numpy as np
import pytest

from core.incident.records import CtsDetail, Link
from core.plan.verify import InvalidPlan, verified, violations
from core.solve.search import solve
from tests.incidents import village, with_settings


@pytest.fixture(scope="module")
def plan():
    return solve(village())


def under(plan, settings=None, **tables):
    return replace(plan, incident=with_settings(replace(plan.incident, **tables), **(settings or {})))


def with_rows(plan, table, name, **cells):
    rows = getattr(plan.incident, table)
    return under(
        plan, **{table: tuple(replace(row, **cells) if name in (row.name, None) else row for row in rows)}
    )


def with_outcome(plan, **parts):
    return replace(plan, outcomes=(replace(plan.outcomes[0], **parts), *plan.outcomes[1:]))


FAULTS = {
    "other SAR teams than the orders": lambda p: replace(p, sar_teams=p.sar_teams + 1),
    "without the time to get there": lambda p: under(p, {"team_move": 31}),
    "Fire 1 starts at": lambda p: with_rows(p, "teams", "Fire", at=None),
    "when it is not free": lambda p: with_rows(p, "teams", "Army", available_from=90),
    "where it must stay": lambda p: replace(p, orders=tuple(o for o in p.orders if o.team != "Ward")),
    "can't be ordered": lambda p: replace(p, orders=(replace(p.orders[0], place="Clinic"), *p.orders[1:])),
    "doesn't fit": lambda p: replace(p, orders=(replace(p.orders[0], end_minute=999), *p.orders[1:])),
    "more teams than it has room": lambda p: with_rows(p, "ctss", "Clinic", max_teams=1),
    "the limit is 0": lambda p: under(p, {"max_temporary": 0}),
    "not counted as in use": lambda p: replace(p, in_use=np.array([True, False])),
    "blocked or too long": lambda p: under(p, links=(Link("Mill", "Clinic", damage=1),)),
    "find it closed": lambda p: under(p, cts_details=(CtsDetail("Clinic", open=False),)),
    "more ambulances": lambda p: under(p, {"patients_per_ambulance": 0.1}),
    "frees more than its teams can": lambda p: with_rows(p, "sites", "Mill", rescue_rate=1),
    "frees more than are trapped": lambda p: with_rows(p, "sites", "Mill", casualties=1),
    "sends more than were rescued": lambda p: with_outcome(p, rescued=p.outcomes[0].rescued / 2),
    "treats more than have come": lambda p: with_rows(p, "ctss", "Clinic", waiting_yellow=0),
    "treats more than its teams can": lambda p: with_rows(p, "ctss", None, yellow_rate=1),
    "negative or not a number": lambda p: with_outcome(p, treated=p.outcomes[0].treated * np.nan),
    "not the size": lambda p: replace(p, outcomes=p.outcomes[:1]),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(plan, words):
    assert violations(plan) == []
    broken = FAULTS[words](plan)
    assert words in " ".join(violations(broken))
    with pytest.raises(InvalidPlan):
        verified(broken)


def test_the_published_rules_are_checked():
    plan = solve(with_settings(village(), model="published"))
    assert "more than its share" in " ".join(violations(replace(plan, sar_teams=plan.sar_teams + 1)))
    assert "those available" in " ".join(violations(with_rows(plan, "teams", "Medics", count=3)))
    assert "keeps the rescued waiting" in " ".join(
        violations(with_outcome(plan, rescued=plan.outcomes[0].rescued + 1))
    )
