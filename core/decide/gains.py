"""What to ask for: the survivors gained by one more team or ambulance, more beds or an earlier opening.

Two solves differ by up to their gaps even for the same incident, which is often more than one team adds.
So each gain is first measured in a pair of evaluations that leave every other order as it is. That much
can surely be had. A solve then looks for more, and whatever the plan itself may be short of the best
possible is taken off what it finds.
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
from core.solve.search import evaluate, solve

_TRIES = 3  # routes for an extra team, and CTSs to open sooner
_HOUR, _BEDS = 60, 10
_PREFERENCES = 0.001  # the share of the objective that the solver may spend on tidy orders
_SMALLEST = 0.05  # survivors: anything less would print as 0.0
_WIDEST_GAP = 0.05
_NEW_TEAM = "Extra team"


@dataclass(frozen=True)
class Gain:
    request: str
    how: str  # how the sure gain is had, or why the request doesn't apply
    sure: float | None = None  # expected survivors; None if the request doesn't apply
    noise: float = 0
    replanned: float | None = None  # with all orders planned afresh, where that is clearly more
    plan: Plan | None = None  # that gives the sure gain

    @property
    def best(self) -> float:
        """The largest gain that stands out from the noise, or 0."""
        return self.replanned or (self.sure if self.sure and self.sure > self.noise else 0)

    @property
    def text(self) -> str:
        if self.sure is None:
            return "Doesn't apply"
        if self.sure < -self.noise and not self.replanned:
            return "None"
        if self.replanned is None:
            return f"+{self.sure:.1f}" if self.best else "Within the solver's noise"
        unchanged = f"+{self.sure:.1f}" if self.sure > self.noise else "no clear gain"
        return f"At least +{self.replanned:.1f} with a new plan; {unchanged} without"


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
    """The gains with the other orders unchanged. Stop gives those that were measured by then."""

    def scored(incident: Incident, orders: tuple[Order, ...]) -> Plan:
        return evaluate(incident, orders, in_use=plan.in_use, control=control.part())

    gains = []
    with suppress(Interrupted):
        control.report(Progress("Scoring the plan as it is", 0))
        base = scored(plan.incident, plan.orders).expected_survivors
        noise = max(_SMALLEST, _PREFERENCES * base)
        kinds = list(options(plan))
        for n, option in enumerate(kinds):
            control.report(Progress(option.request, (n + 1) / (len(kinds) + 1)))
            if not option.candidates:
                gains.append(Gain(option.request, option.why_not))
                continue
            tried = (
                (scored(candidate.incident, candidate.orders), candidate) for candidate in option.candidates
            )
            best, candidate = max(tried, key=lambda pair: pair[0].expected_survivors)
            gains.append(
                Gain(candidate.request, candidate.how, best.expected_survivors - base, noise, plan=best)
            )
        return Gains(tuple(gains), complete=True)
    return Gains(tuple(gains), complete=False)


def is_worth_replanning(plan: Plan) -> bool:
    """Far from its bound, nothing tells a gain from what the plan could have reached anyway."""
    return plan.gap is not None and plan.gap <= _WIDEST_GAP


def replan_gains(plan: Plan, measured: Gains, *, control: Control) -> Gains:
    """Adds what new plans gain. The solves share the incident's time limit, and Stop skips the rest."""
    assert plan.bound is not None
    shortfall, gains = max(0, plan.bound - plan.objective), []
    for n, gain in enumerate(measured.gains):
        if gain.plan is not None and gain.sure is not None and not control.must_end():
            control.report(Progress(gain.request, n / len(measured.gains)))
            limit = control.part().limited_to(plan.incident.settings.time_limit / len(measured.gains))
            more = solve(gain.plan.incident, gain.plan, control=limit, rehearse=False).expected_survivors
            total = gain.sure + more - gain.plan.expected_survivors - shortfall
            if total > max(0, gain.sure) + gain.noise:
                gain = replace(gain, replanned=total)
        gains.append(replace(gain, plan=None))
    return replace(measured, gains=tuple(gains))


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
    idle = "No site has work for it." if kind == "SAR" else "No CTS in use has both room and work for it."
    return _Option(request, candidates or [_Candidate(request, incident, plan.orders, idle)])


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
