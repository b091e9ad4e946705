"""What to ask for: the survivors gained by one more team or ambulance, more beds or an earlier opening.

Each gain is rehearsed, with radio and with every other order as it is, on the same days as the plan without
the help. Where there are several ways to use the help, the best is chosen on other days than those.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from core.control import Control, Interrupted, Progress
from core.decide.extra_team import extra_routes
from core.decide.limits import no_bed_left
from core.incident.arrays import resolve
from core.incident.clock import clock
from core.incident.records import Incident, Team
from core.incident.roster import NOWHERE, first_period, stints
from core.plan.orders import orders_from_routes, routes_from_orders
from core.plan.result import Order, Plan
from core.plan.wording import counted, isolated, listed
from core.rehearsal.field import CHOOSING, REPORTED
from core.rehearsal.paired import SameDays
from core.rehearsal.tally import Played, expected_of, gain_of

_TRIES = 3  # routes for an extra team, and CTSs to open sooner
_HOUR, _BEDS = 60, 10
_CHOOSING_SECONDS, _REPORTED_SECONDS = 1.5, 10  # of a whole rehearsal, which plays each day in six ways
_SMALLEST = 0.05  # survivors: anything less would print as 0.0
_NEW_TEAM = "Extra team"
_BACKFIRES = "On its own it only lengthens the queues, and those with better chances wait longer."


@dataclass(frozen=True)
class Gain:
    request: str
    how: str  # how the help is used, or why the request doesn't apply
    survivors: float | None = None  # None if the request doesn't apply
    margin: float = 0

    @property
    def clear(self) -> float:
        """The gain or loss if it is beyond the margin of error, or else 0."""
        return self.survivors if self.survivors and abs(self.survivors) > max(self.margin, _SMALLEST) else 0

    @property
    def text(self) -> str:
        if self.survivors is None:
            return "Doesn't apply"
        if self.clear < 0:
            return f"None ({-self.clear:.1f} fewer)"
        margin = max(self.margin, 2 * _SMALLEST)
        if self.clear:
            return f"+{self.clear:.1f} ± {margin:.1f}"
        return f"No clear gain (under {max(self.survivors, 0) + margin:.1f})"


@dataclass(frozen=True)
class Gains:
    gains: tuple[Gain, ...]
    complete: bool  # False if it was stopped


@dataclass(frozen=True)
class _Candidate:
    request: str
    incident: Incident
    orders: tuple[Order, ...]
    how: str


@dataclass(frozen=True)
class _Option:
    request: str
    candidates: list[_Candidate] = field(default_factory=list)
    why_not: str = ""


def measure_gains(plan: Plan, *, control: Control) -> Gains:
    """Stop gives those that were measured by then."""
    choosing = SameDays.of(plan.arrays, CHOOSING, _CHOOSING_SECONDS, control.check)
    reported = SameDays.of(plan.arrays, REPORTED, _REPORTED_SECONDS, control.check)

    def played(days: SameDays, candidate: _Candidate) -> Played:
        return days.play(resolve(candidate.incident), candidate.orders)

    gains = []
    with suppress(Interrupted):
        control.report(Progress("Rehearsing the plan as it is", 0))
        before, kinds = reported.play(plan.arrays, plan.orders), list(options(plan))
        for n, option in enumerate(kinds):
            control.report(Progress(option.request, (n + 1) / (len(kinds) + 1)))
            if not option.candidates:
                gains.append(Gain(option.request, option.why_not))
                continue
            best = option.candidates[0]
            if len(option.candidates) > 1:
                best = max(option.candidates, key=lambda candidate: expected_of(played(choosing, candidate)))
            gain = Gain(best.request, best.how, *gain_of(before, played(reported, best)))
            gains.append(replace(gain, how=_BACKFIRES) if gain.clear < 0 else gain)
        return Gains(tuple(gains), complete=True)
    return Gains(tuple(gains), complete=False)


def options(plan: Plan) -> Iterator[_Option]:
    """Each kind of help, with a few ways to use it that leave the other teams' orders as they are."""
    yield _more_teams(plan, "SAR")
    if any(site.needs_heavy_gear for site in plan.incident.sites):
        yield _more_teams(plan, "SAR", heavy_gear=True)
    yield _more_teams(plan, "medical")
    yield _more_ambulances(plan)
    yield _sooner(plan)
    if np.isfinite(plan.arrays.beds).any():
        yield _more_beds(plan)


def _with_team(plan: Plan, kind: str, heavy_gear: bool = False) -> Incident:
    name, taken = _NEW_TEAM, {*plan.incident.team_rows, *(team.name for team in plan.incident.teams)}
    while name in taken:
        name += "+"
    return replace(plan.incident, teams=(*plan.incident.teams, Team(name, kind, heavy_gear=heavy_gear)))


def _more_teams(plan: Plan, kind: str, heavy_gear: bool = False) -> _Option:
    request, incident = (
        f"One more {kind} team" + " with heavy gear" * heavy_gear,
        _with_team(plan, kind, heavy_gear),
    )
    arrays = resolve(incident)
    sar, medical = routes_from_orders(arrays, plan.orders)
    roster, routes = (arrays.sar, sar) if kind == "SAR" else (arrays.medical, medical)
    candidates = []
    for route in extra_routes(plan, arrays, kind, _TRIES):
        routes[-1] = route
        (place, first, _), *others = stints(route)
        start = clock(arrays.settings, arrays.settings.minute(first))
        how = f"Send it to {isolated(roster.places[place])}, to start at {start}"
        how += f", and then to {listed([roster.places[p] for p, _, _ in others], 2)}." if others else "."
        candidates.append(_Candidate(request, incident, orders_from_routes(arrays, sar, medical), how))
    if kind == "SAR":
        how = "Send it wherever it can free people soonest."
        candidates.append(_Candidate(request, incident, plan.orders, how))
    return _Option(request, candidates, "No CTS in use has both room and work for it.")


def _more_ambulances(plan: Plan) -> _Option:
    request = "One more ambulance"
    if plan.arrays.ambulances is None:
        return _Option(
            request, why_not="Teams lists no ambulances, so the plan takes transport as unlimited."
        )
    return _Option(
        request, [_Candidate(request, _with_team(plan, "ambulance"), plan.orders, "No team's orders change.")]
    )


def _more_beds(plan: Plan) -> _Option:
    ctss, candidates = plan.incident.ctss, []
    for j in np.argsort(-(plan.arrays.probability @ no_bed_left(plan)[:, :, -1]), kind="stable")[
        :_TRIES
    ].tolist():
        if (beds := ctss[j].free_beds) is not None:
            incident = replace(
                plan.incident, ctss=(*ctss[:j], replace(ctss[j], free_beds=beds + _BEDS), *ctss[j + 1 :])
            )
            request = f"{_BEDS} more beds at {isolated(ctss[j].name)}"
            candidates.append(_Candidate(request, incident, plan.orders, "No team's orders change."))
    return _Option(f"{_BEDS} more beds", candidates, "No CTS runs out of beds.")


def _sooner(plan: Plan) -> _Option:
    settings, ctss = plan.incident.settings, plan.incident.ctss
    late = [j for j, cts in enumerate(ctss) if cts.opens_at > settings.start]
    in_use = sorted((j for j in late if plan.in_use[j]), key=lambda j: -plan.treated[:, j].sum())
    candidates = [candidate for j in (in_use or late)[:_TRIES] for candidate in _opened_sooner(plan, j)]
    return _Option("Open a CTS an hour sooner", candidates, "Every CTS is open when the plan starts.")


def _opened_sooner(plan: Plan, j: int) -> Iterator[_Candidate]:
    """With the orders as they are, and with one or all of the teams that come for its opening come sooner."""
    settings, ctss = plan.incident.settings, plan.incident.ctss
    cts = replace(ctss[j], opens_at=max(settings.start, ctss[j].opens_at - _HOUR))
    incident = replace(plan.incident, ctss=(*ctss[:j], cts, *ctss[j + 1 :]))
    sooner, later = (clock(settings, station.opens_at) for station in (cts, ctss[j]))
    request = f"Open {isolated(cts.name)} at {sooner}, not {later}"
    yield _Candidate(request, incident, plan.orders, "No team's orders change.")

    arrays = resolve(incident)
    sar, medical = routes_from_orders(arrays, plan.orders)
    opens, opened = first_period(settings, cts.opens_at), first_period(settings, ctss[j].opens_at)
    if opened == arrays.periods:
        return
    brought: list[_Candidate] = []
    for k in np.flatnonzero((medical[:, opened] == j) & ~arrays.medical.stays).tolist():
        wanted = medical.copy()
        wanted[k, opens:opened] = j
        # It leaves its last place in time to be there at the opening, if it can be.
        for place, start, end in stints(wanted[k, :opens]):
            if place != j:
                wanted[k, max(start, opens - arrays.medical.move[place, j]) : end] = NOWHERE
        possible = arrays.medical.feasible(wanted, arrays.medical.room)
        if (possible[k] == j).sum() > (medical[k] == j).sum() and (
            np.delete(possible != medical, k, axis=0).sum() == 0
        ):
            medical = possible
            how = f"Bring {counted(len(brought) + 1, 'medical team')} there sooner."
            brought.append(_Candidate(request, incident, orders_from_routes(arrays, sar, medical), how))
    yield from brought[:1] + brought[1:][-1:]
