"""A CTS's sheet: its staffing and its expected arrivals."""

from collections import defaultdict

import numpy as np

from core.plan import timeline
from core.plan.flows import FEWEST
from core.plan.people import whole, whole_series
from core.plan.timeline import Bar
from core.plan.wording import coordinates, isolated, listed, teams_text
from gui.printing.form import Form
from gui.printing.paper import Text, headings

_MOST_SENDERS = 3
_COLUMNS = {
    "Time": 2.4,
    "Teams": 0.85,
    "On red / on yellow": 1.25,
    "Red from sites": 1.15,
    "Yellow from sites": 1.2,
    "Red walk‑ins": 1.05,
    "Yellow walk‑ins": 1.05,
    "All": 0.75,
    "Most in any scenario": 1.35,
}


class CtsSheet(Form):
    def write(self, j: int) -> None:
        paper, plan, cts = self._paper, self._plan, self._plan.incident.ctss[j]
        self._open("CASUALTY TREATMENT STATION", cts.name)
        kind = "Existing" if cts.type == "existing" else "Temporary"
        opens = plan.arrays.is_open[:, j].sum(axis=0) > 0
        status = (
            "Not set up in this plan"
            if not plan.in_use[j]
            else "Closed throughout"
            if not opens.any()
            else ""
        )
        hours = ", ".join(self._span(start, end) for start, end, is_open in timeline.runs(opens) if is_open)
        paper.boxes(
            [("3. Type", kind), ("Open", status or hours), ("Latitude, longitude", coordinates(cts))],
            [0.6, 1.4, 2],
        )
        closes = (opens & ~plan.arrays.is_open[:, j]).any(axis=1)
        if closes.any() and not status:
            names = [
                scenario.name for scenario, shut in zip(plan.incident.scenarios, closes, strict=True) if shut
            ]
            paper.y += 4
            paper.paragraph(
                Text(f"Closed for some or all of that time in these scenarios: {listed(names)}.", 9), gap=0
            )
        paper.section("4. Staffing")
        self._staffing(j)
        paper.section("5. Teams and expected arrivals")
        self._arrivals(j)
        self._sign()

    def _staffing(self, j: int) -> None:
        paper, plan = self._paper, self._plan
        if plan.medical_teams[j].max() <= 0.001:
            paper.paragraph("No medical team works here in this plan.")
        elif plan.model == "published":
            paper.paragraph("The published model names no teams. Their number is in the table below.")
        else:
            together = defaultdict(list)
            bars = (
                (lane.name, bar)
                for lane in self._lanes.values()
                if lane.place_kind == "cts"
                for bar in lane.bars
            )
            here = [(name, bar) for name, bar in bars if bar.place == j and bar.activity == "work"]
            for name, bar in sorted(here, key=lambda item: (item[1].start, item[1].end)):
                team = plan.incident.team_rows[name]
                together[bar.start, bar.end, team.leader, team.contact].append(name)
            rows = [
                [
                    Text(self._span(start, end), 9),
                    Text(", ".join(map(isolated, names)), 9, bold=True),
                    Text(", ".join(map(isolated, filter(None, contact))), 9),
                ]
                for (start, end, *contact), names in together.items()
            ]
            paper.table(headings("Time", "Teams", "Leader and contact"), [1.3, 3, 1.7], rows, pad=1.5)

    def _arrivals(self, j: int) -> None:
        paper, plan, cts = self._paper, self._plan, self._plan.incident.ctss[j]
        if plan.model == "operational" and cts.waiting_red + cts.waiting_yellow:
            waiting = f"{whole(cts.waiting_red):,} red and {whole(cts.waiting_yellow):,} yellow"
            paper.paragraph(Text(f"Already waiting when the plan starts: {waiting}.", 9))
        streams = np.concatenate([plan.arrivals[:, j], plan.walk_ins[:, j]], axis=1)  # [scenario, 4, period]
        if streams.sum() < FEWEST and plan.medical_teams[j].max() <= 0.001:
            paper.paragraph("The plan brings nobody here.")
            return
        paper.table(
            headings(*_COLUMNS, figures_from=1), list(_COLUMNS.values()), self._rows(j, streams), pad=0.7
        )
        sent = self._dispatch.expected_flows[:, j].sum(axis=1)
        senders = [plan.incident.sites[i].name for i in np.argsort(-sent, kind="stable") if sent[i] >= 0.5]
        note = (
            "Averages over the scenarios. The split between red and yellow is what the plan's figures "
            "assume. It is not an order: triage is for the medical lead."
        )
        if senders:
            note += f" Casualties are sent from {listed(senders, _MOST_SENDERS)}."
        paper.y += 3
        paper.paragraph(Text(note, 8, muted=True), gap=0)

    def _rows(self, j: int, streams: np.ndarray) -> list[list[Text]]:
        """A row for each period, and one for the totals."""
        plan, rows = self._plan, []
        people, everyone = whole_series(timeline.expected(plan, streams)), streams.sum(axis=1)
        for t, (red, yellow) in enumerate(timeline.stream_split(plan, None)[j].T.tolist()):
            staff = Bar(t, t + 1, "work", teams=float(plan.medical_teams[j, t]), split=(red, yellow))
            split = "{:g} / {:g}".format(*timeline.split_in_tenths(staff)) if staff.teams else ""
            rows.append(
                [
                    self._span(t, t + 1),
                    teams_text(staff.teams),
                    split,
                    *_figures(people[:, t], everyone[:, t]),
                ]
            )
        rows.append(["Whole plan", "", "", *_figures(people.sum(axis=1), everyone.sum(axis=1))])
        return [[Text(text, 8.5, row is rows[-1], right=c > 0) for c, text in enumerate(row)] for row in rows]


def _figures(people: np.ndarray, by_scenario: np.ndarray) -> list[str]:
    total = int(people.sum())
    return [f"{n:,}" if n else "–" for n in (*people.tolist(), total, max(total, whole(by_scenario.max())))]
