"""What an incident's size decides. Each limit keeps one of a solve's tables within a few gigabytes."""

from core.incident.arrays import Arrays
from core.incident.tables import InputError

THOROUGH_GAP = 5e-3  # a tighter Gap asks for a longer search, and for more exact routes in the model
LIMITS = {
    "sites and CTSs": 3000,
    "possible flows (usable links × periods × 2 groups, over all scenarios)": 12_000_000,
    "places × periods × scenarios": 400_000,
    "places × periods × periods × scenarios": 40_000_000,
    "places × periods × teams": 60_000_000,
}


def _flows(arrays: Arrays) -> int:
    return int(arrays.usable.sum()) * arrays.periods * 2


def draft_seconds(arrays: Arrays) -> float:
    """Roughly how long a laptop takes to make the first plan a good one."""
    return 1.5 + 1e-5 * _flows(arrays)


def refuse_if_too_large(arrays: Arrays) -> None:
    scenarios, sites, ctss = arrays.usable.shape
    places, periods, teams = sites + ctss, arrays.periods, len(arrays.sar.names) + len(arrays.medical.names)
    cells = places * periods
    sizes = places, _flows(arrays), cells * scenarios, cells * periods * scenarios, cells * teams
    for size, (what, most) in zip(sizes, LIMITS.items(), strict=True):
        if size > most:
            raise InputError(
                f"This incident is too large to solve: it has {size:,} {what}, and the limit is {most:,}. "
                "Split it by district, merge small sites, lower Max travel (min), or use fewer periods."
            )
