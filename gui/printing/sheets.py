"""A sheet for each team, after the blocks of the ICS 204 assignment list, and one for each CTS."""

from collections import defaultdict
from datetime import datetime, timedelta

import numpy as np

from core.incident.arrays import GROUPS
from core.incident.clock import clock
from core.incident.records import Cts, Settings, Site, Team
from core.plan import timeline
from core.plan.dispatch import Destination, Dispatch
from core.plan.people import whole, whole_series
from core.plan.result import Plan
from core.plan.summary import Summary
from core.plan.timeline import Bar, Lane
from core.plan.wording import coordinates, counted, isolated, listed, period_span, span, teams_text
from gui.printing.paper import Cell, Paper, Text, headings

_KINDS = {"SAR": "search-and-rescue team", "medical": "medical team", "ambulance": "ambulance"}
_MOST_RUNS = 8
_MOST_SENDERS = 5


class Sheets:
    def __init__(self, paper: Paper, plan: Plan, summary: Summary) -> None:
        self._paper, self._plan, self._summary = paper, plan, summary
        self._settings, self._dispatch = plan.incident.settings, Dispatch(plan)
        self._lanes = {lane.name: lane for lane in timeline.team_lanes(plan) if lane.kind == "team"}
        self._staff: dict[int, list[tuple[str, Bar]]] = defaultdict(list)
        for lane in self._lanes.values():
            for bar in lane.bars:
                if lane.place_kind == "cts" and bar.activity == "work":
                    self._staff[bar.place].append((lane.name, bar))

    def _span(self, start: int, end: int) -> str:
        return span(self._settings, self._settings.minute(start), self._settings.minute(end))

    def _open(self, heading: str, subject: str) -> None:
        self._paper.begin(heading, subject)
        fields = [
            ("1. Incident name", self._summary.title),
            ("2. Operational period", operational_period(self._settings)),
        ]
        self._paper.boxes(fields, [1, 1])

    def _sign(self) -> None:
        paper = self._paper
        paper.need(74)
        paper.y = paper.area.bottom() - 68.5
        for verb in ("Prepared", "Approved"):
            paper.boxes(
                [(f"{verb} by (name and position)", ""), ("Signature", ""), ("Date and time", "")],
                [2, 1.4, 1],
            )

    def team(self, names: list[str], team: Team) -> None:
        """Ambulances of one row have the same orders, and may share a sheet."""
        paper = self._paper
        subject = names[0] if len(names) == 1 else f"{isolated(names[0])} to {isolated(names[-1])}"
        self._open("ASSIGNMENT LIST (after ICS 204)", subject)
        kind = _KINDS[team.type]
        resource = f"{isolated(subject)} ({kind})" if len(names) == 1 else counted(len(names), kind)
        fields = [
            ("3. Resource", resource),
            ("4. Leader", team.leader or ""),
            ("Contact", team.contact or ""),
        ]
        paper.boxes(fields, [2, 1, 1])
        if len(names) > 1:
            paper.row([Text(listed(names, most=60), 7.5)], [1], boxed=True)
        paper.section("5. Work assignments")
        if team.type == "ambulance":
            self._runs(team)
        else:
            lane = self._lanes[names[0]]
            self._assignments(lane, team)
            if team.type == "SAR":
                self._destinations(lane)
            else:
                paper.section("6. Casualties")
                paper.paragraph(
                    "Treat red and yellow casualties at the CTS. Its own sheet gives the expected arrivals."
                )
        paper.y += 8
        paper.boxes([("7. Special instructions", "")], [1], least=min(90, max(34, paper.room - 78)))
        self._sign()

    def _place(self, lane: Lane, bar: Bar) -> Site | Cts:
        incident = self._plan.incident
        return (incident.sites if lane.place_kind == "site" else incident.ctss)[bar.place]

    def _assignments(self, lane: Lane, team: Team) -> None:
        settings, rows = self._settings, []
        tasks = {"work": "Search and rescue" if team.type == "SAR" else "Treat casualties", "move": "Move to"}
        tasks |= {"idle": "Stand by", "absent": "Not yet available"}
        for bar in lane.bars:
            times = (clock(settings, settings.minute(period)) for period in (bar.start, bar.end))
            texts = (*times, tasks[bar.activity], bar.name)
            where = coordinates(self._place(lane, bar)) if bar.name else ""
            rows.append([*(Text(text, bold=bar.activity == "work") for text in texts), Text(where, 9)])
        names = headings("From", "Until", "Task", "Place", "Latitude, longitude")
        self._paper.table(names, [1.1, 1.1, 1.9, 3.3, 2.1], rows)
        if team.stays and team.at:
            self._paper.y += 3
            self._paper.paragraph(f"This team stays at {isolated(team.at)} throughout.")

    def _destinations(self, lane: Lane) -> None:
        paper, rows, doubtful = self._paper, [], False
        paper.section("6. Where to send casualties")
        for bar in (bar for bar in lane.bars if bar.activity == "work"):
            for route in self._dispatch.routes(bar.place, bar.start, bar.end):
                rows.append(
                    [
                        [Text(bar.name, 9), Text(self._span(route.start, route.end), 8)],
                        Text(" and ".join(GROUPS[g].upper() for g in route.groups), 9, bold=True),
                        self._destination(route.first, "No staffed CTS is within reach."),
                        self._destination(route.fallback, "No other staffed CTS is within reach."),
                    ]
                )
                doubtful |= any(bool(to and to.fails_in) for to in (route.first, route.fallback))
        if not rows:
            paper.paragraph("This team has no work in this plan.")
            return
        names = headings("From", "Casualties", "Send to", "Fallback if that road is blocked")
        paper.table(names, [2.2, 1.05, 3.2, 3.2], rows)
        paper.y += 3
        note = "“Send to” is where the plan sends most. The coordinator may redirect some to shorten a queue."
        if doubtful:
            note += " * Cut off, too far or closed in some scenarios: confirm before the first run."
        paper.paragraph(Text(note, 8, muted=True))

    def _destination(self, destination: Destination | None, otherwise: str) -> Cell:
        if destination is None:
            return Text(f"{otherwise} Call the coordinator.", 9)
        cts = self._plan.incident.ctss[destination.cts]
        details = filter(None, [f"About {max(1, whole(destination.minutes))} min", coordinates(cts)])
        name = isolated(cts.name) + (" *" if destination.fails_in else "")
        return [Text(name, 9, bold=True), Text(" · ".join(details), 8, muted=True)]

    def _runs(self, team: Team) -> None:
        paper, incident = self._paper, self._plan.incident
        since = clock(self._settings, max(self._settings.start, team.available_from))
        paper.paragraph(
            f"From {since}, carry casualties as the dispatcher directs. Ambulances have no fixed route."
        )
        paper.section("6. The busiest runs, for all ambulances together")
        sent = self._dispatch.expected_flows
        totals = sent.sum(axis=2)
        rows = []
        for i, j in zip(
            *np.unravel_index(np.argsort(-totals, axis=None)[:_MOST_RUNS], totals.shape), strict=True
        ):
            if totals[i, j] >= 0.5:
                ends = (
                    [Text(p.name, 9), Text(coordinates(p), 8, muted=True)]
                    for p in (incident.sites[i], incident.ctss[j])
                )
                rows.append([*ends, *(Text(f"{whole(people):,}", 9, right=True) for people in sent[i, j])])
        paper.table(
            headings("From site", "To CTS", "Red (expected)", "Yellow (expected)", figures_from=2),
            [3, 4, 1.1, 1.1],
            rows,
        )

    def cts(self, j: int) -> None:
        paper, plan, cts = self._paper, self._plan, self._plan.incident.ctss[j]
        self._open("CASUALTY TREATMENT STATION", cts.name)
        kind = "Existing" if cts.type == "existing" else "Temporary"
        opens = plan.arrays.is_open[:, j].any(axis=0)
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
        paper.section("5. Expected arrivals")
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
            for name, bar in sorted(self._staff[j], key=lambda item: (item[1].start, item[1].end)):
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
        most = streams.sum(axis=1)
        if most.sum(axis=1).max() < 0.5 and plan.medical_teams[j].max() <= 0.001:
            paper.paragraph("Nobody is expected.")
            return
        people = whole_series(timeline.expected(plan, streams))
        columns = np.vstack([people, people.sum(axis=0)])
        rows = []
        for t, counts in enumerate(columns.T.tolist()):
            peak = max(counts[-1], whole(most[:, t].max()))
            figures = (
                teams_text(plan.medical_teams[j, t]),
                *(f"{n:,}" if n else "–" for n in (*counts, peak)),
            )
            rows.append(
                [Text(period_span(self._settings, t), 8.5), *(Text(f, 8.5, right=True) for f in figures)]
            )
        totals = (*columns.sum(axis=1).tolist(), whole(most.sum(axis=1).max()))
        rows.append(
            [
                Text(text, 8.5, True, right=text != "Whole plan")
                for text in ("Whole plan", "", *(f"{n:,}" for n in totals))
            ]
        )
        names = (
            "Teams",
            "Red from sites",
            "Yellow from sites",
            "Red walk-ins",
            "Yellow walk-ins",
            "All",
            "Most in any scenario",
        )
        paper.table(
            headings("Time", *names, figures_from=1), [2.2, 0.8, 1, 1.2, 1.2, 1.2, 0.7, 1.3], rows, pad=1
        )
        sent = self._dispatch.expected_flows[:, j].sum(axis=1)
        senders = [plan.incident.sites[i].name for i in np.argsort(-sent, kind="stable") if sent[i] >= 0.5]
        note = "Averages over the scenarios, in whole people."
        paper.y += 3
        paper.paragraph(
            Text(
                note + (f" Most come from {listed(senders, _MOST_SENDERS)}." if senders else ""),
                8,
                muted=True,
            )
        )


def operational_period(settings: Settings) -> str:
    """With dates where the incident has one."""
    text = settings.incident_time or ""
    if " " not in text:
        return span(settings, settings.start, settings.end) + ("" if text else " after the incident")
    began = datetime.fromisoformat(text)
    return " to ".join(
        f"{began + timedelta(minutes=round(m)):%Y-%m-%d %H:%M}" for m in (settings.start, settings.end)
    )
