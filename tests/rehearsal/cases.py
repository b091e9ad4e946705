"""Incidents and days in which every time can be worked out by hand."""

from dataclasses import replace

import numpy as np

from core.incident.arrays import resolve
from core.incident.records import Cts, Incident, Link, Scenario, Settings, Site, SurvivalPoint, Team
from core.rehearsal.field import Day, Field

MEDICS = Team("Medics", "medical")


def field_of(sites=None, ctss=None, teams=(), rides=None, red_share=0, links=(), settings=None, **tables):
    """Four hours, moves of 30 minutes, and everyone who is treated survives. `rides` is by CTS."""
    sites, ctss = sites or [Site("A", 0, 6)], ctss or [Cts("X", "existing", 6, 6)]
    rides = rides or [10] * len(ctss)
    roads = [Link(s.name, c.name, travel=ride) for s in sites for c, ride in zip(ctss, rides, strict=True)]
    incident = Incident(
        tuple(sites),
        tuple(ctss),
        tuple(teams),
        (Scenario("Only", 1, red_share, survival_curve="Flat"),),
        links=(*roads, *links),
        survival=(SurvivalPoint("Flat", 0, 1, 1),),
        settings=replace(
            Settings(periods=8, team_move=30, max_travel=60, report_error=0), **(settings or {})
        ),
        **tables,
    )
    return Field.of(resolve(incident))


def even_day(field):
    """Exactly the reported people, each of whom takes exactly the mean time. Nobody walks in."""
    arrays = field.arrays
    trapped, waiting = arrays.casualties[0].astype(int), arrays.site_waiting.astype(int)
    count = trapped[:, -1].sum()
    return Day(
        scenario=0,
        trapped=trapped,
        first=trapped[:, -1].cumsum() - trapped[:, -1],
        effort=[1.0] * count,
        redness=np.full(count, 0.5),
        waiting=waiting,
        care=np.ones(count + waiting.sum()),
        walk_ins=[[[(0.0, 1.0)] * int(n) for n in queues] for queues in arrays.cts_waiting],
    )


def go_on():
    """In the place of `Control.check`."""
