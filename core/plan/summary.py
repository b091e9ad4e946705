"""A plan in figures and sentences, the same for the window, the terminal, the workbook and the PDF."""

import math
import textwrap
from dataclasses import dataclass

import numpy as np

from core.incident.records import Cts, Incident, Site
from core.plan.people import Tally, tallies, whole
from core.plan.result import Plan
from core.plan.wording import counted, listed, percent, span, text_width

DISCLAIMER = "A planning aid that has not been validated in the field."
_ENDINGS = {
    "searching": "The search is still running.",
    "within_gap": "",
    "time_limit": "The search reached its time limit.",
    "stopped": "The search was stopped.",
    "settled": "The search ended when it found nothing better.",
}
STATUSES = tuple(_ENDINGS)


@dataclass(frozen=True)
class Figures:
    """One column of the table of scenarios."""

    heading: str
    meaning: str
    values: tuple[int | None, ...]  # by scenario, and then the expected value


@dataclass(frozen=True)
class Summary:
    title: str
    horizon: str
    expected: Tally
    scenarios: tuple[Tally, ...]
    row_names: tuple[str, ...]  # the scenarios, and then "Expected"
    probabilities: tuple[float | None, ...]
    columns: tuple[Figures, ...]
    quality: str
    warnings: tuple[str, ...]  # what the figures leave out in this plan
    notes: tuple[str, ...]  # what they mean

    def range_of(self, figure: str) -> str:
        """How one of a tally's figures varies over the scenarios."""
        people = [getattr(tally, figure) for tally in self.scenarios]
        if len(people) == 1:
            return "in the only scenario"
        if min(people) == max(people):
            return f"{people[0]:,} in every scenario"
        return f"{min(people):,} to {max(people):,} over {len(people)} scenarios"

    @property
    def fates(self) -> list[tuple[str, int]]:
        """The parts of the expected casualties."""
        tally = self.expected
        return [
            ("Red survivors", tally.red),
            ("Yellow survivors", tally.yellow),
            ("Treated, not expected to live", tally.lost),
            ("Left untreated", tally.untreated),
            ("Still trapped", tally.trapped),
            *([("Walk-ins turned away", tally.turned_away)] if tally.turned_away else []),
        ]

    @property
    def table(self) -> list[list[str]]:
        """The scenarios as text, under a row of headings."""
        columns = [
            ["Scenario", *self.row_names],
            ["Probability", *("" if p is None else percent(p) for p in self.probabilities)],
            *([c.heading, *("" if n is None else f"{n:,}" for n in c.values)] for c in self.columns),
        ]
        return [list(row) for row in zip(*columns, strict=True)]


def summarise(plan: Plan) -> Summary:
    incident, settings = plan.incident, plan.incident.settings
    expected, scenarios = tallies(plan)
    since = "" if settings.incident_time else " after the incident"
    return Summary(
        title=settings.name or "Unnamed incident",
        horizon=span(settings, settings.start, settings.end) + since,
        expected=expected,
        scenarios=scenarios,
        row_names=(*(scenario.name for scenario in incident.scenarios), "Expected"),
        probabilities=(*(scenario.probability for scenario in incident.scenarios), None),
        columns=_columns(plan, (*scenarios, expected)),
        quality=_quality(plan),
        warnings=_warnings(plan, expected, scenarios),
        notes=_notes(plan),
    )


def whole_regrets(plan: Plan) -> list[int] | None:
    """Each scenario's regret. While regrets are only upper limits they are rounded up."""
    if plan.regrets is None:
        return None
    return [whole(r) if plan.best_scores_exact else math.ceil(round(r, 4)) for r in plan.regrets.tolist()]


def resources(incident: Incident) -> str:
    """Such as "3 sites, 2 CTSs, 3 SAR teams and 1 medical team"."""
    teams = [row.type for row in incident.team_rows.values()]
    parts = [counted(len(incident.sites), "site"), counted(len(incident.ctss), "CTS")]
    parts += [counted(teams.count(kind), f"{kind} team") for kind in ("SAR", "medical")]
    return listed(parts + [counted(teams.count("ambulance"), "ambulance")] * ("ambulance" in teams))


def _columns(plan: Plan, rows: tuple[Tally, ...]) -> tuple[Figures, ...]:
    fields = [
        ("survivors", "Survivors", "Treated and expected to live: red + yellow."),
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
    if (regrets := whole_regrets(plan)) is not None:
        heading = "Regret" if plan.best_scores_exact else "Regret at most"
        meaning = "The score lost against an ideal plan that knew the scenario and could divide its teams."
        columns.append(Figures(heading, meaning, (*regrets, None)))
    if plan.withheld is not None:
        withheld = (*plan.withheld.tolist(), float(plan.arrays.probability @ plan.withheld))
        meaning = "Further survivors that the same teams could reach without the model's two penalties."
        columns.append(Figures("Withheld", meaning, tuple(map(whole, withheld))))
    return tuple(columns)


def _quality(plan: Plan) -> str:
    if plan.gap is None:
        distance = "How far the plan's score is from the best possible is not known."
    elif plan.gap == 0:
        distance = "The plan's score is proven to be the best possible."
    else:
        tenths = max(1, math.ceil(round(plan.gap * 1000, 9)))
        distance = f"The plan's score is at most {tenths / 10:g}% from the best possible."
    return f"{_ENDINGS[plan.status]} {distance}".strip()


def _warnings(plan: Plan, expected: Tally, scenarios: tuple[Tally, ...]) -> tuple[str, ...]:
    incident, warnings = plan.incident, []
    if most := max(tally.turned_away for tally in scenarios):
        worst = f", and up to {most:,} in one scenario" if most > expected.turned_away else ""
        warnings.append(
            f"Walk-ins who find a CTS closed or not set up: {expected.turned_away:,} expected{worst}. "
            "The model neither treats them nor sends them elsewhere."
        )
    if plan.model == "published":
        warnings.append("This is the published model: its teams are fractions, so it gives no orders.")
        if ignored := _ignored_inputs(incident):
            warnings.append(f"It ignored these inputs: {listed(ignored, most=len(ignored))}.")
        if plan.withheld is not None and (most := whole(plan.withheld.max())):
            warnings.append(
                "Its two penalties withhold treatment. Without them the same teams could save "
                f"{whole(plan.arrays.probability @ plan.withheld):,} more on average, "
                f"and up to {most:,} in one scenario."
            )
    return tuple(warnings)


def _ignored_inputs(incident: Incident) -> list[str]:
    """What is set in the incident and has no part in the published model."""
    places: tuple[Site | Cts, ...] = (*incident.sites, *incident.ctss)
    is_set = {
        "At": any(team.at for team in incident.teams),
        "Stays": any(team.stays for team in incident.teams),
        "Max teams": any(cts.max_teams is not None for cts in incident.ctss),
        "Waiting red": any(place.waiting_red for place in places),
        "Waiting yellow": any(place.waiting_yellow for place in places),
        "ambulances": any(team.type == "ambulance" for team in incident.teams),
        "Team move": incident.settings.team_move > 0,
        "Max temporary CTSs": incident.settings.max_temporary is not None,
        "Standing orders": bool(incident.standing_orders),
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
    if plan.model == "published":
        score = "less penalties for their variance between scenarios and for treating too few red patients."
    else:
        score = (
            "less penalties for unfairness to red patients and for the largest regret. Regret is how far "
            "the plan falls short of an ideal one that knew the scenario and could divide its teams."
        )
    return (
        "Survivors are the people treated, each weighted by their chance of survival at the time of "
        "treatment. Anyone still trapped or untreated when the plan ends counts as none. "
        "Expected figures are averages over the scenarios, weighted by probability.",
        _curves_assumed(plan.incident),
        f"The plan's score is its expected survivors, {score}",
    )


def summary_text(plan: Plan) -> str:
    """The summary for a terminal."""
    summary = summarise(plan)
    expected = summary.expected
    fates = [*summary.fates, ("All casualties", expected.casualties)]
    lines = [
        f"{summary.title}, {summary.horizon}",
        "",
        f"Expected survivors: {expected.survivors:,} ({summary.range_of('survivors')})",
        *(f"  {line}" for line in _aligned([[fate, f"{people:,}"] for fate, people in fates])),
        "",
        *_aligned(summary.table),
    ]
    for paragraph in (summary.quality, *summary.warnings, " ".join((*summary.notes, DISCLAIMER))):
        lines += ["", textwrap.fill(paragraph, 100)]
    return "\n".join(lines)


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
