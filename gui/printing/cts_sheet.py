"""A CTS's sheet: its staffing, who sends to it, and its arrivals."""

from collections import defaultdict

import numpy as np

from core.plan import timeline
from core.plan.flows import FEWEST
from core.plan.people import whole, whole_series
from core.plan.timeline import Bar
from core.plan.wording import coordinates, isolated, listed, place_facts, teams_text
from gui.printing.form import THIRDS, Form
from gui.printing.paper import Text, headings

_MOST_SENDERS = 8
_COLUMNS = {
    "Time": 2.3,
    "Teams": 0.85,
    "Red / yellow in the model": 1.45,
    "Red from sites": 1.15,
    "Yellow from sites": 1.2,
    "Red walk‑ins": 1.05,
    "Yellow walk‑ins": 1.05,
    "All": 0.75,
    "In the worst scenario": 1.35,
}


def cts_sheet(form: Form, j: int) -> None:
    paper, plan, cts = form.paper, form.plan, form.plan.incident.ctss[j]
    form.open("CASUALTY TREATMENT STATION", cts.name, ("3. Type", cts.type.capitalize()))
    opens = plan.arrays.is_open[:, j].sum(axis=0) > 0
    status = (
        "Not set up in this plan" if not plan.in_use[j] else "Closed throughout" if not opens.any() else ""
    )
    hours = ", ".join(form.span(start, end) for start, end, is_open in timeline.runs(opens) if is_open)
    fields = [("Open", status or hours), ("Latitude, longitude", coordinates(cts))]
    paper.boxes([*fields, ("Coordinator contact", form.settings.coordinator_contact or "")], THIRDS)
    facts = place_facts(cts) if plan.model == "operational" else []
    closes = (opens & ~plan.arrays.is_open[:, j]).any(axis=1)
    if closes.any() and not status:
        names = [s.name for s, shut in zip(plan.incident.scenarios, closes, strict=True) if shut]
        facts.append(f"Closed for some or all of that time in these scenarios: {listed(names)}")
    if facts:
        paper.y += 4
        paper.paragraph(Text(". ".join(facts) + ".", 9), gap=0)
    paper.section("4. Staffing")
    _staffing(form, j)
    paper.section(
        "5. Expected arrivals" if plan.rehearsal else "5. Arrivals in the model's ideal, not rehearsed"
    )
    _arrivals(form, j)
    form.sign(6)


def _staffing(form: Form, j: int) -> None:
    paper, plan = form.paper, form.plan
    if plan.medical_teams[j].max() <= 0.001:
        paper.paragraph("No medical team works here in this plan.")
    elif plan.model == "published":
        paper.paragraph("The published model names no teams. Their number is in the table below.")
    else:
        together = defaultdict(list)
        bars = (
            (lane.name, bar) for lane in form.lanes.values() if lane.place_kind == "cts" for bar in lane.bars
        )
        here = [(name, bar) for name, bar in bars if bar.place == j and bar.activity == "work"]
        for name, bar in sorted(here, key=lambda item: (item[1].start, item[1].end)):
            team = plan.incident.team_rows[name]
            together[bar.start, bar.end, team.leader, team.contact].append(name)
        rows = [
            [
                Text(form.span(start, end), 9),
                Text(", ".join(map(isolated, names)), 9, bold=True),
                Text(", ".join(map(isolated, filter(None, contact))), 9),
            ]
            for (start, end, *contact), names in together.items()
        ]
        paper.table(headings("Time", "Teams", "Leader and contact"), [1.3, 3, 1.7], rows, pad=1.5)


def _arrivals(form: Form, j: int) -> None:
    paper, plan, cts = form.paper, form.plan, form.plan.incident.ctss[j]
    facts = _senders(form, cts.name)
    if plan.model == "operational" and cts.waiting_red + cts.waiting_yellow:
        waiting = f"{whole(cts.waiting_red):,} red and {whole(cts.waiting_yellow):,} yellow"
        facts.append(f"Already waiting when the plan starts: {waiting}.")
    if facts:
        paper.paragraph(Text(" ".join(facts), 8.5))
    carried = plan.rehearsal.arrivals if plan.rehearsal else plan.arrivals
    streams = np.concatenate([carried[:, j], plan.walk_ins[:, j]], axis=1)  # [scenario, 4, period]
    if streams.sum() < FEWEST and plan.medical_teams[j].max() <= 0.001:
        paper.paragraph("The plan brings nobody here.")
        return
    paper.table(
        headings(*_COLUMNS, figures_from=1), list(_COLUMNS.values()), _rows(form, j, streams), pad=0.5
    )
    source = (
        "Averages of the rehearsed days, with ambulances following their sheets"
        if plan.rehearsal
        else "Averages over the scenarios"
    )
    form.note(f"{source}. The teams' split is the model's, not an order: triage is for the medical lead.")


def _senders(form: Form, cts: str) -> list[str]:
    """Sentences on the sites whose "Send to" names the CTS."""
    in_turn = [site for site, rows in form.sendings.items() if any(cts in row.order.shares for row in rows)]
    fallback = [
        site
        for site, rows in form.sendings.items()
        if site not in in_turn and any(row.order.fallback == cts for row in rows)
    ]
    return [
        f"{words} {listed(sites, _MOST_SENDERS)}."
        for words, sites in (("Casualties are sent here from", in_turn), ("It is the fallback for", fallback))
        if sites
    ]


def _rows(form: Form, j: int, streams: np.ndarray) -> list[list[Text]]:
    """A row for each period, and one for the totals."""
    plan, rows = form.plan, []
    people, everyone = whole_series(timeline.expected(plan, streams)), streams.sum(axis=1)
    for t, (red, yellow) in enumerate(timeline.stream_split(plan, None)[j].T.tolist()):
        staff = Bar(t, t + 1, "work", teams=float(plan.medical_teams[j, t]), split=(red, yellow))
        split = "{:g} / {:g}".format(*timeline.split_in_tenths(staff)) if staff.teams else ""
        rows.append(
            [form.span(t, t + 1), teams_text(staff.teams), split, *_figures(people[:, t], everyone[:, t])]
        )
    rows.append(["Whole plan", "", "", *_figures(people.sum(axis=1), everyone.sum(axis=1))])
    return [[Text(text, 8.5, row is rows[-1], right=c > 0) for c, text in enumerate(row)] for row in rows]


def _figures(people: np.ndarray, by_scenario: np.ndarray) -> list[str]:
    total = int(people.sum())
    return [f"{n:,}" if n else "–" for n in (*people.tolist(), total, max(total, whole(by_scenario.max())))]
