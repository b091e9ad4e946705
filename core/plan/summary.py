"""A plan in figures and sentences, the same for the window, the terminal, the workbook and the PDF."""

import math
import textwrap
from dataclasses import dataclass

import numpy as np

from core.incident.records import Cts, Incident, Scenario, Site
from core.plan import outlook
from core.plan.people import Tally, tallies, whole
from core.plan.rehearsed import Rehearsal
from core.plan.result import Plan
from core.plan.wording import counted, listed, percent, span, text_width

DISCLAIMER = "A planning aid that has not been validated in the field."
IDEAL = "The model's ideal"
FAILED = "The search failed before its end, and this is the last plan that it had checked."
_ENDINGS = {
    "searching": "The search is still running.",
    "within_gap": "",
    "time_limit": "The search reached its time limit.",
    "stopped": "",
    "settled": "The search ended when it found nothing better.",
}
STATUSES = tuple(_ENDINGS)
_WIDTH = 100  # of a terminal


@dataclass(frozen=True)
class Figures:
    """One column of a table of scenarios."""

    heading: str
    meaning: str
    values: tuple[int | None, ...]  # by scenario, and then over all of them


@dataclass(frozen=True)
class ScenarioTable:
    scenarios: tuple[Scenario, ...]
    last_row: str  # its name
    columns: tuple[Figures, ...]

    @property
    def row_names(self) -> list[str]:
        return [*(scenario.name for scenario in self.scenarios), self.last_row]

    @property
    def text(self) -> list[list[str]]:
        """Under a row of headings."""
        columns = [
            ["Scenario", *self.row_names],
            ["Probability", *(percent(scenario.probability) for scenario in self.scenarios), ""],
            *([c.heading, *("" if n is None else f"{n:,}" for n in c.values)] for c in self.columns),
        ]
        return [list(row) for row in zip(*columns, strict=True)]


@dataclass(frozen=True)
class Card:
    """One figure for large type."""

    caption: str
    figure: str
    remarks: tuple[str, ...]
    is_ideal: bool = False


@dataclass(frozen=True)
class Summary:
    title: str
    horizon: str
    heading: str  # of the cards
    cards: tuple[Card, ...]
    verdict: str
    warnings: tuple[str, ...]  # what weakens the figures of this plan
    rehearsed: ScenarioTable | None
    ideal: Tally
    ideal_table: ScenarioTable
    ideal_note: str  # why it is not to be expected
    notes: tuple[str, ...]  # what the figures mean

    @property
    def fates(self) -> list[tuple[str, int]]:
        """The parts of the casualties, in the model."""
        tally = self.ideal
        return [
            ("Red survivors", tally.red),
            ("Yellow survivors", tally.yellow),
            ("Treated, but lost", tally.lost),
            ("Left untreated", tally.untreated),
            ("Still trapped", tally.trapped),
            *([("Walk-ins turned away", tally.turned_away)] if tally.turned_away else []),
        ]


def summarise(plan: Plan) -> Summary:
    settings, scenarios = plan.incident.settings, plan.incident.scenarios
    ideal, each = tallies(plan)
    since = "" if settings.incident_time else " after the incident"
    return Summary(
        title=settings.name or "Unnamed incident",
        horizon=span(settings, settings.start, settings.end) + since,
        heading="Expected survivors" if plan.model == "operational" else "Survivors in the model",
        cards=(*_expected_cards(plan), Card(IDEAL, f"{ideal.survivors:,}", ("Not to be expected",), True)),
        verdict=outlook.verdict(plan),
        warnings=_warnings(plan, ideal, each),
        rehearsed=_rehearsed_table(scenarios, plan.rehearsal) if plan.rehearsal else None,
        ideal=ideal,
        ideal_table=ScenarioTable(scenarios, "Average", _ideal_columns(plan, (*each, ideal))),
        ideal_note=_ideal_note(plan),
        notes=_notes(plan),
    )


def _ideal_note(plan: Plan) -> str:
    if plan.rehearsal and plan.expected_survivors < plan.rehearsal.with_radio.expected:
        return "The model keeps a team at a clear site until its time is up, so it undervalues these orders."
    return "The model is kinder than the day: it knows the scenario, and no time is lost to chance."


def _expected_cards(plan: Plan) -> list[Card]:
    rehearsal, shown = plan.rehearsal, ("orders_only", "with_radio", "no_plan_with_radio")
    if rehearsal is None:
        cards = [Card(outlook.WAY_NAMES[way], "–", ("Not rehearsed",)) for way in shown]
        return cards if plan.model == "operational" else []
    without = f"{whole(rehearsal.no_plan.expected):,} without radio"
    remarks = "Everyone follows their sheet", "An officer sends each ambulance", without
    ways = outlook.ways(rehearsal)
    return [
        Card(outlook.WAY_NAMES[way], f"{whole(ways[way].expected):,}", (outlook.day_range(ways[way]), remark))
        for way, remark in zip(shown, remarks, strict=True)
    ]


def _rehearsed_table(scenarios: tuple[Scenario, ...], rehearsal: Rehearsal) -> ScenarioTable:
    """A scenario with no probability is not played."""
    columns = []
    for way, survivors in outlook.ways(rehearsal).items():
        totals = zip(scenarios, survivors.by_period.sum(axis=(1, 2)).tolist(), strict=True)
        values = (
            *(whole(total) if s.probability else None for s, total in totals),
            whole(survivors.expected),
        )
        columns.append(Figures(outlook.WAY_NAMES[way], outlook.WAY_MEANINGS[way], values))
    return ScenarioTable(scenarios, "Expected", tuple(columns))


def regret_column(plan: Plan) -> Figures | None:
    """While regrets are only upper limits they are rounded up."""
    if plan.regrets is None:
        return None
    exact = plan.best_scores_exact
    regrets = (whole(r) if exact else math.ceil(round(r, 4)) for r in plan.regrets.tolist())
    meaning = "The model's score lost against a plan that knew the scenario and could divide its teams."
    return Figures("Regret" if exact else "Regret at most", meaning, (*regrets, None))


def resources(incident: Incident) -> str:
    """Such as "3 sites, 2 CTSs, 3 SAR teams and 1 medical team"."""
    teams = [row.type for row in incident.team_rows.values()]
    parts = [counted(len(incident.sites), "site"), counted(len(incident.ctss), "CTS")]
    parts += [counted(teams.count(kind), f"{kind} team") for kind in ("SAR", "medical")]
    return listed(parts + [counted(teams.count("ambulance"), "ambulance")] * ("ambulance" in teams))


def _ideal_columns(plan: Plan, rows: tuple[Tally, ...]) -> tuple[Figures, ...]:
    fields = [
        ("survivors", "Ideal survivors", "Treated and living, in the model: red + yellow."),
        ("red", "Red", "Survivors among red (immediate) patients."),
        ("yellow", "Yellow", "Survivors among yellow (delayed) patients."),
        ("treated", "Treated", "Everyone treated, the survivors included."),
        ("untreated", "Untreated", "Out of the rubble, but still waiting at a site or CTS at the end."),
        ("trapped", "Trapped", "Still under the rubble at the end."),
    ]
    if any(row.turned_away for row in rows):
        fields.append(("turned_away", "Turned away", "Walk-ins who find their CTS closed or not set up."))
    parts = " + ".join(heading.lower() for _, heading, _ in fields[3:])
    fields.append(("casualties", "Casualties", f"Everyone: {parts}."))
    columns = [Figures(name, meaning, tuple(getattr(r, key) for r in rows)) for key, name, meaning in fields]
    if plan.withheld is not None:
        withheld = (*plan.withheld.tolist(), float(plan.arrays.probability @ plan.withheld))
        meaning = "Further survivors that the same teams could reach without the model's two penalties."
        columns.append(Figures("Withheld", meaning, tuple(map(whole, withheld))))
    return tuple(columns)


def quality(plan: Plan) -> str:
    settings = plan.incident.settings
    tuned = plan.rehearsal and settings.tune_teams and plan.status != "stopped"
    if tuned and (plan.gap is None or plan.gap > settings.gap):
        return "Teams' orders are chosen for their expected survivors, not for the model's own score."
    if plan.gap is None:
        return "How far the plan is from the model's best is not known."
    if plan.gap == 0:
        return "By the model's own score, the plan is proven to be the best possible."
    tenths = max(1, math.ceil(round(plan.gap * 1000, 9)))
    return f"By the model's own score, the plan is at most {tenths / 10:g}% from the best possible."


def _warnings(plan: Plan, ideal: Tally, scenarios: tuple[Tally, ...]) -> tuple[str, ...]:
    incident, warnings = plan.incident, outlook.caveats(plan)
    if plan.failure:
        warnings.insert(0, f"{FAILED} {plan.failure}")
    elif plan.status == "stopped":
        warnings.insert(0, "The search was stopped, so a better plan may be found.")
    warnings += _sites_left_out(plan)
    if most := max(tally.turned_away for tally in scenarios):
        worst = f", and up to {most:,} in one scenario" if most > ideal.turned_away else ""
        warnings.append(
            f"Walk-ins who find a CTS closed or not set up: {ideal.turned_away:,} on average{worst}. "
            "The plan neither treats them nor sends them elsewhere."
        )
    if plan.model == "published":
        if ignored := _ignored_inputs(incident):
            warnings.append(
                f"The published model ignored these inputs: {listed(ignored, most=len(ignored))}."
            )
        if plan.withheld is not None and (most := whole(plan.withheld.max())):
            warnings.append(
                "The model's two penalties withhold treatment. Without them the same teams could save "
                f"{whole(plan.arrays.probability @ plan.withheld):,} more on average, "
                f"and up to {most:,} in one scenario."
            )
    return tuple(warnings)


def _sites_left_out(plan: Plan) -> list[str]:
    """The largest first."""
    sites = zip(plan.incident.sites, plan.sar_teams.sum(axis=1), strict=True)
    left = sorted((s for s, teams in sites if s.casualties >= 1 and not teams), key=lambda s: -s.casualties)
    if not left or plan.model != "operational" or plan.status == "searching":
        return []
    trapped = whole(sum(site.casualties for site in left))
    return [
        f"On no team's list: {listed([site.name for site in left])}, with {trapped:,} reported trapped. "
        "A team goes there only once its own list is done."
    ]


def _ignored_inputs(incident: Incident) -> list[str]:
    """What is set in the incident and has no part in the published model."""
    places: tuple[Site | Cts, ...] = (*incident.sites, *incident.ctss)
    is_set = {
        "At": any(team.at for team in incident.teams),
        "Stays": any(team.stays for team in incident.teams),
        "Max teams": any(place.max_teams is not None for place in places),
        "Waiting red": any(place.waiting_red for place in places),
        "Waiting yellow": any(place.waiting_yellow for place in places),
        "ambulances": any(team.type == "ambulance" for team in incident.teams),
        "Team move": incident.settings.team_move > 0,
        "Max temporary CTSs": incident.settings.max_temporary is not None,
        "Standing orders": bool(incident.standing_orders),
        "Team travel": incident.settings.team_travel != "fixed",
        "teams' bases": any(team.latitude is not None for team in incident.teams),
        "Available until": any(team.available_until is not None for team in incident.teams),
        "Needs heavy gear": any(site.needs_heavy_gear for site in incident.sites),
        "Free beds": any(cts.free_beds is not None for cts in incident.ctss),
    }
    return [name for name, given in is_set.items() if given]


def _curves_assumed(incident: Incident) -> str:
    own = {point.curve for point in incident.survival}
    curves = [
        f"“{curve}” ({'from the Survival sheet' if curve in own else 'built in'})"
        for curve in dict.fromkeys(scenario.survival_curve for scenario in incident.scenarios)
    ]
    subject = "curve assumed is" if len(curves) == 1 else "curves assumed are"
    return f"The survival {subject} {listed(curves)}: an assumption for a medical lead to confirm or replace."


def _notes(plan: Plan) -> tuple[str, ...]:
    notes = [
        "Survivors are the people treated, each weighted by their chance of survival at the time of "
        "treatment. Anyone still trapped or untreated when the plan ends counts as none.",
        _curves_assumed(plan.incident),
        f"{_ENDINGS[plan.status]} {quality(plan)}".strip(),
    ]
    if rehearsal := plan.rehearsal:
        notes.insert(
            0,
            f"Expected survivors are the average of {counted(rehearsal.days, 'day')} played "
            f"through patient by patient, {plan.incident.settings.triage_order}, and are good to within "
            f"{max(1, whole(outlook.margin(rehearsal))):,} if the incident's figures are right. "
            "With radio, a transport officer sends each ambulance. No plan is a competent coordinator "
            "without these orders, on the same days.",
        )
    return tuple(notes)


def summary_text(plan: Plan) -> str:
    """The summary for a terminal."""
    summary = summarise(plan)
    blocks = [[f"{summary.title}, {summary.horizon}"]]
    if plan.rehearsal:
        ways = outlook.ways(plan.rehearsal)
        figures = _aligned([[outlook.WAY_NAMES[way], f"{whole(s.expected):,}"] for way, s in ways.items()])
        ranges = map(outlook.day_range, ways.values())
        blocks.append([summary.heading, *(f"  {a}  ({b})" for a, b in zip(figures, ranges, strict=True))])
    blocks += [textwrap.wrap(text, _WIDTH) for text in (summary.verdict, *summary.warnings)]
    if summary.rehearsed and len(summary.rehearsed.scenarios) > 1:
        blocks.append(_aligned(summary.rehearsed.text))
    ideal = f"{IDEAL}, not to be expected: {counted(summary.ideal.survivors, 'survivor')}"
    blocks += [[ideal, summary.ideal_note], _aligned(summary.ideal_table.text)]
    blocks.append(textwrap.wrap(" ".join((*summary.notes, DISCLAIMER)), _WIDTH))
    return "\n\n".join(map("\n".join, blocks))


def _aligned(rows: list[list[str]]) -> list[str]:
    """Names to the left and figures to the right, allowing for wide and combining letters."""
    rows = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = np.array([[text_width(cell) for cell in row] for row in rows])
    return [
        "  ".join(
            " " * gap + cell if column else cell + " " * gap
            for column, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        ).rstrip()
        for row, gaps in zip(rows, (widths.max(axis=0) - widths).tolist(), strict=True)
    ]
