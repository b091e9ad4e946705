"""Random small incidents that use every input, and quick plans for them."""

from hypothesis import strategies as st

from core.incident.arrays import resolve
from core.incident.records import Cts, CtsDetail, Incident, Link, Scenario, Settings, Site, SiteDetail, Team
from core.plan.orders import orders_from_routes
from core.plan.result import Order
from core.plan.rule_of_thumb import rule_routes
from core.solve.search import evaluate


def ruled(incident):
    """A valid plan in a moment: the rule of thumb's."""
    arrays = resolve(incident)
    sar, medical, in_use = rule_routes(arrays)
    return evaluate(incident, orders_from_routes(arrays, sar, medical), in_use=in_use)


def at_the_market(incident):
    """A poor plan for `two_sites`: 4 a period at the market give 4·(0.9 + 0.8 + 0.7) = 9.6 survivors."""
    return evaluate(
        incident, (Order("Rescue", "Market", "work", 0, 90), Order("Medics", "Hospital", "work", 0, 90))
    )


@st.composite
def incidents(draw):
    rng = draw(st.randoms(use_true_random=False))
    pick, between = rng.choice, rng.randint
    settings = Settings(
        start=pick([0, 45]),
        period=pick([10, 20, 30]),
        periods=between(3, 7),
        team_move=pick([0, 20, 30]),
        max_travel=60,
        max_temporary=pick([None, 1, 2]),
    )

    def minute():
        return between(0, round(settings.end) + 30)

    sites = [
        Site(f"S{i}", between(0, 60), pick([0, 7, 25, 40]), waiting_red=pick([0, 3]))
        for i in range(between(1, 3))
    ]
    ctss = [Cts("H", "existing", 6, 9, max_teams=pick([None, 1, 2]), waiting_yellow=pick([0, 5]))]
    ctss += [
        Cts(f"T{j}", "temporary", 5, 8, opens_at=pick([0, minute()]), max_teams=pick([None, 0, 1]))
        for j in range(between(0, 3))
    ]
    count = between(1, 3)
    scenarios = [
        Scenario(f"C{s}", 1 / count, pick([0.1, 0.5]), pick([1, 0.3, 1.7, 0]), pick([0, 0.1, 0.8]))
        for s in range(count)
    ]
    layers = [None, *(scenario.name for scenario in scenarios)]
    teams = [
        Team("Fire", "SAR", between(1, 3), at=pick([None, "S0"])),
        Team("Fire 1" if rng.random() < 0.5 else "Army", "SAR", 2, minute()),
        Team("Ward", "medical", between(0, 1), pick([0, minute()]), "H", True),
        Team("Medics", "medical", between(1, 3), at=pick([None, "H", ctss[-1].name])),
        *([Team("Van", "ambulance", between(1, 4))] if rng.random() < 0.5 else []),
    ]
    site_details = []
    for site in sites:
        if rng.random() < 0.4:
            site_details.append(
                SiteDetail(site.name, None, minute(), site.casualties + between(0, 20), pick([None, 0.7]))
            )
        if rng.random() < 0.4:
            name, people = pick(layers[1:]), between(0, 80)
            site_details += [
                SiteDetail(site.name, name, 0, people),
                SiteDetail(site.name, name, minute() + 1, people + 25),
            ]
    cts_details = {
        (row.cts, row.scenario, row.from_minute): row
        for row in (
            CtsDetail(
                pick(ctss).name,
                pick(layers),
                pick([0, minute()]),
                pick([None, True, False]),
                pick([None, 0, 4]),
                pick([None, 11]),
            )
            for _ in range(between(0, 5))
        )
    }
    return Incident(
        tuple(sites),
        tuple(ctss),
        tuple(teams),
        tuple(scenarios),
        tuple(
            Link(site.name, cts.name, travel=pick([2, 12, 28]))
            for site in sites
            for cts in ctss
            if rng.random() < 0.85
        ),
        tuple(site_details),
        tuple(cts_details.values()),
        settings=settings,
    )
