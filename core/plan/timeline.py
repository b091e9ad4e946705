"""The rows and bars of the two Gantt charts, for the window, the workbook and the PDF to draw."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from core.incident.clock import incident_minute_of_day
from core.incident.records import Cts, Settings, Site
from core.incident.roster import Roster
from core.plan.result import Order, Plan
from core.plan.wording import isolated, place_facts, teams_text

_Value = TypeVar("_Value")
_DIGITS = 3  # of a team
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)  # minutes between clock labels
PAUSES = {"idle": "Stand by", "free": "As directed", "absent": "Not yet available", "off": "Shift over"}
SPLIT = "The red and yellow split is the model's average over the scenarios, and is not an order."
AS_PLANNED = "A SAR team goes on sooner if its site is clear, and reports when its list is done."


class Bar(NamedTuple):
    start: int  # periods
    end: int
    activity: str  # "work", "move", "closed", or one of PAUSES
    place: int = -1  # an index into the sites or the CTSs
    name: str = ""  # of that place
    teams: float = 0  # by place only
    split: tuple[float, float] | None = None  # at a CTS, the teams busy with red and with yellow
    drive: float = 0  # of a move, in minutes on undamaged roads


@dataclass(frozen=True)
class Lane:
    """One row of a chart."""

    name: str
    kind: str  # "team", "site", "cts" or "heading"
    place_kind: str = ""  # of its bars: "site" or "cts"
    bars: tuple[Bar, ...] = ()
    note: str = ""  # beside its name: its gear, room or beds

    def bar_at(self, period: float) -> Bar | None:
        return next((bar for bar in self.bars if bar.start <= period < bar.end), None)

    def code(self, bar: Bar) -> str:
        return place_code(self.place_kind, bar.place)


def place_code(kind: str, index: int) -> str:
    """Such as "S12", the twelfth site. It stands for a name on paper where the name would not fit."""
    return f"{kind[0].upper()}{index + 1}"


def place_of(plan: Plan, lane: Lane, bar: Bar) -> Site | Cts:
    return (plan.incident.sites if lane.place_kind == "site" else plan.incident.ctss)[bar.place]


def clock_ticks(settings: Settings, low: float, high: float, most: float) -> list[float]:
    """At most so many minutes between two minutes, at round times on the clock."""
    wanted = (high - low) / max(1, most)
    step = next((step for step in _STEPS if step >= wanted), 1440 * math.ceil(wanted / 1440))
    origin = incident_minute_of_day(settings) or 0
    first, last = math.ceil((low + origin) / step - 1e-9), math.floor((high + origin) / step + 1e-9)
    return [n * step - origin for n in range(first, last + 1)]


def runs(values: Iterable[_Value]) -> Iterator[tuple[int, int, _Value]]:
    """The start, the end and the value of each stretch of equal values."""
    start = 0
    for value, same in itertools.groupby(values):
        end = start + len(list(same))
        yield start, end, value
        start = end


def team_lanes(plan: Plan) -> list[Lane]:
    """Every SAR and medical team, with its time accounted for from start to end."""
    if plan.model != "operational":
        return []
    orders, lanes = defaultdict(list), []
    for order in sorted(plan.orders, key=lambda order: order.start_minute):
        orders[order.team].append(order)
    for heading, kind, roster in (
        ("SAR teams", "site", plan.arrays.sar),
        ("Medical teams", "cts", plan.arrays.medical),
    ):
        if roster.names:
            lanes.append(Lane(heading, "heading"))
        number = {name: p for p, name in enumerate(roster.places)}
        for k, name in enumerate(roster.names):
            gear = "heavy gear" * plan.incident.team_rows[name].heavy_gear
            lanes.append(Lane(name, "team", kind, _team_bars(plan, roster, k, orders[name], number), gear))
    return lanes


def _team_bars(
    plan: Plan, roster: Roster, k: int, orders: list[Order], number: dict[str, int]
) -> tuple[Bar, ...]:
    settings, free, origin = plan.incident.settings, int(roster.first[k]), int(roster.origin[k])
    bars, between = [Bar(0, free, "absent")], "free" if roster is plan.arrays.sar else "idle"
    for order in orders:
        start = round((order.start_minute - settings.start) / settings.period)
        end = round((order.end_minute - settings.start) / settings.period)
        place = number[order.place]
        drive = float(roster.drive[origin, place]) if order.activity == "move" else 0
        bars += [Bar(free, start, between), Bar(start, end, order.activity, place, order.place, drive=drive)]
        free, origin = end, place
    last = max(free, int(roster.last[k]))
    bars += [Bar(free, last, between), Bar(last, settings.periods, "off")]
    return tuple(bar for bar in bars if bar.start < bar.end)


def stream_split(plan: Plan, scenario: int | None) -> np.ndarray:
    """[cts, group, period] the teams given to red and to yellow in a scenario, or on average for None."""
    if plan.stream_teams is not None:
        return plan.stream_teams
    treated = expected(plan, plan.treated) if scenario is None else plan.treated[scenario]
    return treated / plan.arrays.treatment_rate[:, :, None]


def expected(plan: Plan, by_scenario: np.ndarray) -> np.ndarray:
    """The average over an array's first axis, weighted by the scenarios' probabilities."""
    return np.tensordot(plan.arrays.probability, by_scenario, axes=1)


def place_lanes(plan: Plan, scenario: int | None) -> list[Lane]:
    """Every site and CTS. With no scenario the split is the average, and closed means closed in all."""
    arrays = plan.arrays
    lanes = [Lane("Sites: SAR teams at work", "heading"), *_site_lanes(plan)]
    lanes.append(Lane("CTSs: medical teams at work", "heading"))
    is_open = arrays.is_open.any(axis=0) if scenario is None else arrays.is_open[scenario]
    closed = (~(is_open & plan.in_use[:, None])).tolist()
    teams = plan.medical_teams.round(_DIGITS).tolist()
    split = stream_split(plan, scenario).round(_DIGITS).tolist()
    for j, name in enumerate(arrays.medical.places):
        bars = (
            Bar(start, end, "closed" if shut else "work", j, name, count, None if shut else (red, yellow))
            for start, end, (shut, count, red, yellow) in runs(
                zip(closed[j], teams[j], *split[j], strict=True)
            )
            if shut or count > 0
        )
        lanes.append(Lane(name, "cts", "cts", tuple(bars), _limits(plan, plan.incident.ctss[j])))
    return lanes


def _site_lanes(plan: Plan) -> Iterator[Lane]:
    for i, (site, counts) in enumerate(
        zip(plan.incident.sites, plan.sar_teams.round(_DIGITS).tolist(), strict=True)
    ):
        bars = (
            Bar(start, end, "work", i, site.name, count) for start, end, count in runs(counts) if count > 0
        )
        yield Lane(site.name, "site", "site", tuple(bars), _limits(plan, site))


def _limits(plan: Plan, place: Site | Cts) -> str:
    """In brief. The published model knows none."""
    facts = place_facts(place) if plan.model == "operational" else ()
    return ", ".join(
        f.lower().removeprefix("needs ").removesuffix(" teams").removesuffix(" team") for f in facts
    )


def staffed(lanes: Iterable[Lane]) -> list[Lane]:
    """Without the places where no team ever works."""
    return with_headings(
        [lane for lane in lanes if lane.kind == "heading" or any(b.teams for b in lane.bars)]
    )


def with_headings(lanes: list[Lane]) -> list[Lane]:
    """Without the headings that have nothing under them."""
    following = [*lanes[1:], Lane("", "heading")][: len(lanes)]
    return [a for a, b in zip(lanes, following, strict=True) if not a.kind == b.kind == "heading"]


def describe(lane: Lane, bar: Bar) -> str:
    """What a bar means, in a few words."""
    if lane.kind == "team":
        place = isolated(bar.name)
        drive = f": {drive_text(bar)}" if bar.drive else ""
        return {
            "work": f"{'Search and rescue' if lane.place_kind == 'site' else 'Treat casualties'} at {place}",
            "move": f"Move to {place}{drive}",
            **PAUSES,
        }[bar.activity]
    count = teams_text(bar.teams)
    teams = f"{count} {'SAR' if lane.kind == 'site' else 'medical'} team{'' if count == '1' else 's'}"
    if bar.activity == "closed":
        return f"Closed or not set up, with {teams}" if bar.teams else "Closed or not set up"
    if bar.split is None:
        return teams
    red, yellow, spare = split_in_tenths(bar)
    return f"{teams}: {red:g} on red, {yellow:g} on yellow" + (f", {spare:g} spare" if spare else "")


def drive_text(bar: Bar) -> str:
    return f"a drive of {max(1, round(bar.drive))} min on clear roads"


def split_in_tenths(bar: Bar) -> list[float]:
    """The teams on red, on yellow and spare, rounded so that they add up to the teams."""
    red, yellow = bar.split or (0, 0)
    marks = [round(min(mark, bar.teams), 1) for mark in (0, red, red + yellow, bar.teams)]
    return [round(b - a, 1) for a, b in itertools.pairwise(marks)]


def teams_at(lanes: Iterable[Lane], kind: str, place: int, period: int) -> list[str]:
    """Of these team lanes, the names of those at work at a place."""
    bars = ((lane.name, lane.bar_at(period)) for lane in lanes if lane.place_kind == kind)
    return [name for name, bar in bars if bar and bar.activity == "work" and bar.place == place]
