"""The largest incident that a solve takes on. Each limit keeps one of its tables within a few gigabytes."""

from core.incident.arrays import Arrays
from core.incident.tables import InputError

LIMITS = {
    "sites and CTSs": 3000,
    "possible flows (usable links × periods × 2 groups, over all scenarios)": 12_000_000,
    "places × periods × scenarios": 400_000,
    "places × periods × periods × scenarios": 40_000_000,
    "places × periods × teams": 60_000_000,
}


def refuse_if_too_large(arrays: Arrays) -> None:
    scenarios, sites, ctss = arrays.usable.shape
    places, periods, teams = sites + ctss, arrays.periods, len(arrays.sar.names) + len(arrays.medical.names)
    flows, cells = int(arrays.usable.sum()) * periods * 2, places * periods
    sizes = places, flows, cells * scenarios, cells * periods * scenarios, cells * teams
    for size, (what, most) in zip(sizes, LIMITS.items(), strict=True):
        if size > most:
            raise InputError(
                f"This incident is too large to solve: it has {size:,} {what}, and the limit is {most:,}. "
                "Split it by district, merge small sites, lower Max travel (min), or use fewer periods."
            )
