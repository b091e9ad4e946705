"""Small random incidents that use every input of the operational model."""

import random
from dataclasses import replace

from hypothesis import strategies as st

from core.incident.records import Cts, CtsDetail, Incident, Link, Scenario, Settings, Site, SiteDetail, Team


def random_small(seed, most_sites=3, most_periods=5):
    rng = random.Random(seed)
    pick, count = rng.choice, rng.randint
    sites = [
        Site(
            f"S{i}",
            pick([0, 3, 12, 40, 150]),
            pick([0, 6, 20, 20, 45]),
            40 + rng.random() / 25,
            29 + rng.random() / 25,
            pick([0, 0, 2]),
            pick([0, 0, 5]),
        )
        for i in range(count(1, most_sites))
    ]
    ctss = [
        Cts(
            f"C{j}",
            pick(["existing", "temporary"]),
            pick([5, 20]),
            pick([8, 30]),
            40 + rng.random() / 25,
            29 + rng.random() / 25,
            pick([0, 0, 40]),
            pick([None, None, 0, 1, 2]),
            pick([0, 0, 0, 3]),
        )
        for j in range(count(1, 3))
    ]
    teams = []
    for k in range(count(0, 3)):
        at = pick([None, pick(sites).name])
        teams.append(
            Team(f"Dig{k}", "SAR", count(1, 2), pick([0, 0, 45, 100]), at, bool(at) and rng.random() < 0.3)
        )
    for k in range(count(0, 3)):
        at = pick([None, pick(ctss)])
        stays = k == 0 and at is not None and at.max_teams != 0 and rng.random() < 0.5
        teams.append(
            Team(
                f"Med{k}",
                "medical",
                1 if stays else count(1, 2),
                pick([0, 0, 45, 100]),
                at and at.name,
                stays,
            )
        )
    if rng.random() < 0.5:
        teams.append(Team("Van", "ambulance", count(0, 3), pick([0, 30])))
    scenarios = [
        Scenario(
            f"W{s}",
            p,
            pick([0, 0.2, 0.5, 1]),
            pick([0, 0.5, 1, 1, 2]),
            pick([0, 0.2, 0.5, 0.9]),
            pick(["optimistic", "moderate"]),
        )
        for s, p in enumerate(pick([[1], [0.7, 0.3], [0.5, 0.5, 0], [0.2, 0.3, 0.5]]))
    ]

    def anywhere():
        return pick([None, pick(scenarios).name])

    busy = {team.at for team in teams} | {cts.name for cts in ctss if cts.waiting_red}
    set_up = sum(cts.type == "temporary" and cts.name in busy for cts in ctss)
    return Incident(
        tuple(sites),
        tuple(ctss),
        tuple(teams),
        tuple(scenarios),
        links=(Link(pick(sites).name, pick(ctss).name, anywhere(), pick([None, 0, 20]), pick([None, 0, 1])),),
        site_details=(
            SiteDetail(pick(sites).name, anywhere(), 60, None, rng.random()),
            SiteDetail(pick(sites).name, pick(scenarios).name, 50, pick([None, 400])),
        ),
        cts_details=(
            CtsDetail(pick(ctss).name, None, 0, None, pick([0, 6]), pick([0, 15])),
            CtsDetail(pick(ctss).name, anywhere(), pick([30, 70]), pick([None, False])),
        ),
        settings=Settings(
            start=pick([0, 0, 25]),
            period=pick([20, 30]),
            periods=count(1, most_periods),
            team_move=pick([0, 20, 45]),
            max_temporary=pick([None, set_up, set_up + 1]),
            regret_weight=pick([0, 0.5, 3]),
            fairness_weight=pick([0, 0.5, 1]),
        ),
    )


def with_real_teams(incident, seed):
    """The same incident with some or all of the rules of format 2."""
    rng = random.Random(seed)
    pick, staying_at = rng.choice, [team.at for team in incident.teams if team.stays for _ in team.names]
    sites = tuple(
        replace(
            site,
            needs_heavy_gear=site.name not in staying_at and rng.random() < 0.3,
            max_teams=pick([None, None, *(staying_at.count(site.name) + more for more in (0, 1, 1, 2))]),
            **pick([{}, {}, {}, {"longitude": site.longitude + 0.05}, {"latitude": None, "longitude": None}]),
        )
        for site in incident.sites
    )
    teams = tuple(
        replace(
            team,
            heavy_gear=team.type == "SAR" and rng.random() < 0.5,
            available_until=pick([None, None, team.available_from + pick([10, 50, 90])]),
            **pick([{}, {"latitude": 40 + rng.random() / 20, "longitude": 29 + rng.random() / 20}]),
        )
        for team in incident.teams
    )
    settings = replace(
        incident.settings, team_travel=pick(["fixed", "by road", "by road"]), team_move=pick([0, 10, 15])
    )
    ctss = tuple(replace(cts, free_beds=pick([None, None, 0, 6, 25])) for cts in incident.ctss)
    return replace(incident, sites=sites, ctss=ctss, teams=teams, settings=settings)


def random_real(seed, most_sites=4, most_periods=7):
    return with_real_teams(random_small(seed, most_sites, most_periods), seed)


_SEEDS = st.integers(0, 10**6)
real_incidents = _SEEDS.map(random_real)
small_incidents = _SEEDS.map(random_small) | real_incidents
