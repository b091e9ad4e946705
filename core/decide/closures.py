"""What closing or reopening roads does to an incident, before it is solved again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from core.incident.arrays import Arrays, resolve
from core.incident.records import Cts, Incident, Site
from core.plan.wording import counted, listed

_NOTICEABLE = 0.5  # minutes
_NAMES = 3


@dataclass(frozen=True)
class Effects:
    cut_off: dict[str, list[str]]  # names, by how they are newly cut off
    travel: str  # sentences on the rides and the teams' moves

    def text(self, most_names: int) -> str:
        who = (f"{how}: {listed(names, most_names)}." for how, names in self.cut_off.items())
        return (
            f"{' '.join(who)}\n{self.travel}" if self.cut_off else f"Nobody is newly cut off. {self.travel}"
        )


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


def closure_effects(before: Incident, after: Incident) -> Effects:
    old, new = resolve(before), resolve(after)
    return Effects(dict(_newly_cut_off(old, new)), " ".join([*_rides(old, new), *_moves(old, new)]))


def cut_off(arrays: Arrays, scenario: int | None = None) -> dict[int, str]:
    """The sites that are cut off in a scenario, or in all of them, by their numbers and with how."""
    usable = arrays.usable if scenario is None else arrays.usable[[scenario]]
    ways = {
        f"No CTS is within reach{'' if scenario is None else ' in this scenario'}.": ~usable.any(axis=(0, 2)),
        "No SAR team that can work here can get here.": _unreached(arrays),
    }
    holds = np.column_stack(list(ways.values()))
    return {
        site: " ".join(compress(ways, holds[site])) for site in np.flatnonzero(holds.any(axis=1)).tolist()
    }


def _newly_cut_off(old: Arrays, new: Arrays) -> Iterator[tuple[str, list[str]]]:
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
                yield f"Cut off from {others}{when}", _names(places, chosen)
    if (unreached := _unreached(new) & ~_unreached(old)).any():
        needs_gear = all(site.needs_heavy_gear for site in compress(new.incident.sites, unreached))
        yield (
            f"Cut off from every SAR team{' with heavy gear' * needs_gear}",
            _names(new.incident.sites, unreached),
        )


def _unreached(arrays: Arrays) -> np.ndarray:
    """[site] there are teams that could work there, but no road leads there from any of them."""
    sar = arrays.sar
    return np.asarray(sar.fits.any(axis=0) & ~(np.isfinite(sar.drive[sar.origin]) & sar.fits).any(axis=0))


def _names(places: Sequence[Site | Cts], chosen: np.ndarray) -> list[str]:
    return [place.name for place in compress(places, chosen)]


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
