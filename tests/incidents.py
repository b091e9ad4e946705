"""Small incidents for tests."""

from dataclasses import replace

from core.incident.records import Cts, Incident, Link, Scenario, Settings, Site, SurvivalPoint, Team


def with_settings(incident, **settings):
    return replace(incident, settings=replace(incident.settings, **settings))


def two_sites():
    """Two periods at the school and one at the market give 10·0.9 + 5·0.8 + 4·0.7 = 15.8 survivors."""
    return Incident(
        sites=(Site("School", 15, 20), Site("Market", 100, 8)),
        ctss=(Cts("Hospital", "existing", 20, 20),),
        teams=(Team("Rescue", "SAR"), Team("Medics", "medical")),
        scenarios=(Scenario("Only", 1, 0.2, survival_curve="Steps"),),
        links=(Link("School", "Hospital", travel=5), Link("Market", "Hospital", travel=5)),
        survival=(SurvivalPoint("Steps", 15, 0.5, 1), SurvivalPoint("Steps", 75, 0.3, 0.8)),
        settings=Settings(periods=3, team_move=0, fairness_weight=0, regret_weight=0),
    )


def village():
    """Three sites with coordinates, two scenarios and every type of team. It solves in a moment."""
    return Incident(
        sites=(
            Site("Mill", 60, 16, 40.010, 29.000, waiting_red=2),
            Site("Çarşı", 35, 20, 40.020, 29.020),
            Site("007", 20, 12, 40.000, 29.030),
        ),
        ctss=(
            Cts("Clinic", "existing", 10, 16, 40.012, 29.012, max_teams=2, waiting_yellow=3),
            Cts("Field", "temporary", 8, 12, 40.003, 29.024, opens_at=60),
        ),
        teams=(
            Team("Fire", "SAR", 2, at="Mill"),
            Team("Army", "SAR", available_from=60),
            Team("Ward", "medical", at="Clinic", stays=True),
            Team("Medics", "medical", 2),
            Team("Van", "ambulance", 3),
        ),
        scenarios=(Scenario("Mild", 0.6, 0.2, 0.6, 0.1), Scenario("Severe", 0.4, 0.4, 1.2, 0.4)),
        settings=Settings(name="Village", incident_time="04:15", periods=8),
    )
