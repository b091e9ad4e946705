"""For each constraint, an incident whose optimum it decides, and that optimum worked out by hand."""

from dataclasses import replace

from core.incident.records import (
    Cts,
    CtsDetail,
    Incident,
    Link,
    Scenario,
    Settings,
    Site,
    SiteDetail,
    SurvivalPoint,
    Team,
)
from tests.incidents import with_settings


def incident(settings=None, **tables):
    """Two hours of one team that frees 10 an hour, half of them red. Red survive at 0.5 and yellow at 1."""
    base = Incident(
        sites=(Site("A", 100, 10),),
        ctss=(Cts("H", "existing", 100, 100),),
        teams=(Team("Dig", "SAR"), Team("Med", "medical")),
        scenarios=(Scenario("S", 1, 0.5, survival_curve="Flat"),),
        survival=(SurvivalPoint("Flat", 0, 0.5, 1),),
        settings=Settings(
            period=60,
            periods=2,
            team_move=0,
            fairness_weight=0,
            regret_weight=0,
            variance_weight=0,
            quota_weight=0,
        ),
    )
    base = with_settings(replace(base, **tables), **(settings or {}))
    return replace(
        base, links=base.links or tuple(Link(s.name, c.name, travel=5) for s in base.sites for c in base.ctss)
    )


PUBLISHED = {"model": "published"}
SLOW = (Cts("H", "existing", 4, 6),)
TWO_MEDICS = Team("Dig", "SAR"), Team("Med", "medical", 2)
ONE_OF_TWO_TENTS = incident(
    {"max_temporary": 1},
    ctss=tuple(Cts(name, "temporary", 2, 2, max_teams=1) for name in "HK"),
    teams=TWO_MEDICS,
)
EITHER_SITE = {
    "sites": (Site("A", 0, 10), Site("B", 0, 6)),
    "scenarios": (Scenario("a", 0.5, 0, survival_curve="Flat"), Scenario("b", 0.5, 0, survival_curve="Flat")),
    "site_details": (SiteDetail("A", "a", casualties=100), SiteDetail("B", "b", casualties=100)),
}
# Scenarios of 10 and 20 survivors: holding the second to 10 + d gives 10 + d/2 − λ·d²/4, best at d = 1/λ.
UNEVEN = incident(
    {**PUBLISHED, "variance_weight": 0.5},
    sites=(Site("A", 10, 10),),
    scenarios=(
        Scenario("a", 0.5, 0, 1, survival_curve="Flat"),
        Scenario("b", 0.5, 0, 2, survival_curve="Flat"),
    ),
)
# The team frees all 10 at A in the first hour, and spends the second on the road to B.
FAR_APART = incident(
    {"team_travel": "by road", "periods": 3},
    sites=(Site("A", 10, 10, 40, 29), Site("B", 100, 4, 40.1, 29)),
    teams=(Team("Dig", "SAR", latitude=40, longitude=29), Team("Med", "medical")),
)
CASES = {
    "teams_at_work": (
        incident(
            sites=tuple(Site(name, 100, 10, needs_heavy_gear=True) for name in "AB"),
            teams=(Team("Dig", "SAR", heavy_gear=True), Team("Light", "SAR"), Team("Med", "medical")),
        ),
        15,
    ),
    "spell_balance": (FAR_APART, 0.75 * (10 + 4)),
    "free_balance": (FAR_APART, 0.75 * (10 + 4)),
    "free_beds": (incident(ctss=(Cts("H", "existing", 100, 100, free_beds=12),)), 10 + 0.5 * 2),
    "beginning": (
        incident(
            {"team_move": 60},
            sites=FAR_APART.sites,
            teams=(Team("Dig", "SAR", at="A"), Team("Med", "medical", at="H")),
        ),
        7.5,
    ),
    "headcount": (incident(sites=(Site("A", 100, 10), Site("B", 100, 10))), 15),
    "room_for_teams": (ONE_OF_TWO_TENTS, 4),
    "temporary_limit": (ONE_OF_TWO_TENTS, 4),
    "rescue_capacity": (incident(), 15),
    "rescued_once": (
        incident(sites=(Site("A", 4, 10),), site_details=(SiteDetail("A", None, 60, 16),)),
        0.75 * (4 + 10),
    ),
    "site_balance": (incident(sites=(Site("A", 100, 10, waiting_red=4, waiting_yellow=1),)), 15 + 2 + 1),
    # 2 patients × 60 minutes ÷ 40 minutes there and back, yellow first
    "ambulance_time": (
        incident(
            teams=(Team("Dig", "SAR"), Team("Med", "medical"), Team("Van", "ambulance")),
            links=(Link("A", "H", travel=20),),
        ),
        6,
    ),
    "cts_balance": (
        incident(
            ctss=(Cts("H", "existing", 100, 100, waiting_red=2),),
            cts_details=(CtsDetail("H", yellow_walk_ins=3),),
        ),
        15 + 1 + 6,
    ),
    "treatment_capacity": (incident(ctss=SLOW), 2 * (5 + 0.5 * 4 / 6)),
    "fairness": (incident({"fairness_weight": 1}), 15 - (0.5 * 10 - 0.5 * 5)),
    # One period at each site: scores of 10 and 6, against bests of 20 and 12
    "worst_regret": (incident({"regret_weight": 2}, **EITHER_SITE), 8 - 2 * 10),
    "proportional_sar": (
        incident(PUBLISHED, sites=(Site("A", 100, 10), Site("B", 300, 2))),
        0.75 * 2 * (2.5 + 1.5),
    ),
    "medical_total": (incident(PUBLISHED, ctss=SLOW), 2 * (5 + 0.5 * 4 / 6)),
    "stream_capacity": (incident(PUBLISHED, ctss=(Cts("H", "existing", 3, 3),)), 6),
    "yellow_quota": (
        incident({**PUBLISHED, "quota_weight": 10}, ctss=(Cts("H", "existing", 4, 4),)),
        0.75 * 8,
    ),
    "survivor_count": (UNEVEN, 10.5),
    "deviating": (UNEVEN, 10.5),
    "variance_tangent": (UNEVEN, 10.5),
}
