"""A team's sheet, after the blocks of the ICS 204 assignment list."""

import numpy as np

from core.incident.arrays import GROUPS
from core.incident.clock import clock
from core.incident.records import Cts, Site, Team
from core.plan.dispatch import Destination
from core.plan.people import whole
from core.plan.timeline import Bar, Lane
from core.plan.wording import coordinates, counted, isolated, listed
from gui.printing.form import SIGNATURES, Form
from gui.printing.paper import Cell, Text, headings

_KINDS = {"SAR": "search-and-rescue team", "medical": "medical team", "ambulance": "ambulance"}
_MOST_RUNS = 8


class TeamSheet(Form):
    def write(self, names: list[str], team: Team) -> None:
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
                    "The CTS's own sheet gives its expected arrivals and the planned red and yellow split."
                )
        paper.y += 8
        spare = paper.room - SIGNATURES
        if not 0 <= spare < 36:  # an empty box is not worth another page
            paper.boxes([("7. Special instructions", "")], [1], least=min(90, max(34, spare - 1)))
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
        paper, doubtful = self._paper, False
        rows: list[list[Cell]] = []
        paper.section("6. Where to send casualties")
        for bar in (bar for bar in lane.bars if bar.activity == "work"):
            rows.append([Text(f"From {isolated(bar.name)}", 9, bold=True)])
            for route in self._dispatch.routes(bar.place, bar.start, bar.end):
                rows.append(
                    [
                        Text(" and ".join(GROUPS[g].upper() for g in route.groups), 9, bold=True),
                        Text(self._span(route.start, route.end), 9),
                        self._destination(route.first, "No staffed CTS is within reach."),
                        self._destination(route.fallback, "No other staffed CTS is within reach."),
                    ]
                )
                doubtful |= any(bool(to and to.fails_in) for to in (route.first, route.fallback))
        if not rows:
            paper.paragraph("This team has no work in this plan.")
            return
        names = headings("Casualties", "Time", "Send to", "Fallback if that road is blocked")
        paper.table(names, [1.05, 2.0, 3.3, 3.3], rows)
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
        rows: list[list[Cell]] = []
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
