"""What closing or reopening roads does to an incident, before it is solved again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.incident.arrays import Arrays, resolve
from core.incident.records import Cts, Incident, Site
from core.plan.wording import counted, listed

_NOTICEABLE = 0.5  # minutes
_NAMES = 3


def differ_in_closures(before: Incident, after: Incident) -> bool:
    """Whether they differ in their closures, and in nothing else."""
    same = replace(before, road_closures=after.road_closures, road_times=after.road_times) == after
    return same and bool(after.settings.map_file) and set(before.road_closures) != set(after.road_closures)


def closure_change(before: Incident, after: Incident) -> str:
    """Such as "Closed North Bridge"."""
    old, new = ({row.name for row in incident.road_closures} for incident in (before, after))
    changed = {row.name for row in set(before.road_closures) ^ set(after.road_closures)} & old & new
    parts = (("closed", new - old), ("reopened", old - new), ("changed", changed))
    text = ", and ".join(f"{verb} {listed(sorted(names), _NAMES)}" for verb, names in parts if names)
    return text[:1].upper() + text[1:]


def closure_effects(before: Incident, after: Incident) -> list[str]:
    """Sentences on who is cut off, and on the rides and the teams' moves."""
    old, new = resolve(before), resolve(after)
    return [
        *(list(_cut_off(old, new)) or ["No site or CTS is newly cut off."]),
        *_rides(old, new),
        *_moves(old, new),
    ]


def _cut_off(old: Arrays, new: Arrays) -> Iterator[str]:
    was, now = (arrays.usable & np.expand_dims(arrays.is_open.any(axis=2), 1) for arrays in (old, new))
    sides: tuple[tuple[int, Sequence[Site | Cts], str], ...] = (
        (2, new.incident.sites, "every CTS"),
        (1, new.incident.ctss, "every site"),
    )
    for axis, places, others in sides:
        lost = np.asarray(was.any(axis=axis) & ~now.any(axis=axis)).any(axis=0)
        always = ~now.any(axis=(0, axis))
        for chosen, when in ((lost & always, ""), (lost & ~always, " in some scenarios")):
            if chosen.any():
                yield f"Cut off from {others}{when}: {_names(places, chosen)}."
    unreached = ~_reached(new) & _reached(old)
    if unreached.any():
        yield f"No SAR team that can work there can get to {_names(new.incident.sites, unreached)}."


def _reached(arrays: Arrays) -> np.ndarray:
    """[site]"""
    return (np.isfinite(arrays.sar.drive[arrays.sar.origin]) & arrays.sar.fits).any(axis=0)


def _names(places: Sequence[Site | Cts], chosen: np.ndarray) -> str:
    return listed([places[number].name for number in np.flatnonzero(chosen).tolist()], _NAMES)


def _rides(old: Arrays, new: Arrays) -> Iterator[str]:
    """A ride counts once, in however many scenarios it changes."""
    kept = old.usable & new.usable
    change = np.subtract(new.travel, old.travel, out=np.zeros(kept.shape), where=kept)
    kinds = {
        "lost": old.usable & ~new.usable,
        "longer": change > _NOTICEABLE,
        "shorter": change < -_NOTICEABLE,
        "possible again": new.usable & ~old.usable,
    }
    counts = {what: int(changed.any(axis=0).sum()) for what, changed in kinds.items()}
    parts = [f"{number:,} {what}" for what, number in counts.items() if number]
    rides = counted(int((old.usable | new.usable).any(axis=0).sum()), "ride")
    yield f"Of {rides} to a CTS: {', '.join(parts)}." if parts else "No ride to a CTS changes."


def _moves(old: Arrays, new: Arrays) -> Iterator[str]:
    if new.settings.team_travel != "by road" and new.settings.model == "operational":
        yield "Teams' moves ignore closures, since Team travel is fixed."
    lost = (np.isfinite(old.sar.drive) & np.isinf(new.sar.drive))[new.sar.origin].any(axis=1)
    if lost.any():
        yield f"{counted(int(lost.sum()), 'SAR team')} can no longer reach some sites."
