"""What the sheets share: the blocks at the head, the rows of "Send to", and the signatures at the foot."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from core.incident.clock import clock
from core.incident.records import Settings
from core.plan.result import Plan
from core.plan.sending import Sending, sendings
from core.plan.timeline import Lane, team_lanes
from core.plan.wording import span
from gui.printing.maps import PaperMaps
from gui.printing.paper import Cell, Paper, Text, headings

THIRDS = 1.6, 1.35, 1.05  # the widths of the boxes at the head
SIGNATURES = 38  # the height that they need


@dataclass(frozen=True, eq=False)
class Form:
    """One for all the sheets of a PDF."""

    paper: Paper
    plan: Plan
    title: str
    maps: PaperMaps

    @property
    def settings(self) -> Settings:
        return self.plan.incident.settings

    @cached_property
    def lanes(self) -> dict[str, Lane]:
        return {lane.name: lane for lane in team_lanes(self.plan) if lane.kind == "team"}

    @cached_property
    def sendings(self) -> dict[str, list[Sending]]:
        return sendings(self.plan)

    def clock(self, period: int) -> str:
        return clock(self.settings, self.settings.minute(period))

    def span(self, start: int, end: int) -> str:
        return span(self.settings, self.settings.minute(start), self.settings.minute(end))

    def open(self, heading: str, subject: str, third: tuple[str, str]) -> None:
        self.paper.begin(heading, subject)
        fields = [
            ("1. Incident name", self.title),
            ("2. Operational period", _operational_period(self.settings)),
        ]
        self.paper.boxes([*fields, third], THIRDS)

    def send_to_table(self, by_site: list[tuple[Cell, list[Sending]]]) -> None:
        """Each site's rows under its heading."""
        rows: list[list[Cell]] = []
        for heading, orders in by_site:
            rows.append([heading])
            rows += [
                [
                    Text(o.casualties, 8.5, bold=True),
                    Text(o.time, 8.5),
                    [Text(line, 8.5, bold=True) for line in o.lines],
                    Text(o.fallback, 8.5),
                ]
                for o in orders
            ]
        self.paper.table(
            headings("Casualties", "Time", "Send to", "Fallback"), [1.65, 1.45, 3.85, 2.7], rows, pad=1.5
        )

    def note(self, text: str) -> None:
        self.paper.y += 3
        self.paper.paragraph(Text(text, 8, muted=True), gap=0)

    def sign(self, number: int) -> None:
        paper = self.paper
        paper.need(SIGNATURES)
        paper.y = paper.area.bottom() - 34.5
        captions = f"{number}. Prepared by (name, position, signature)", "Approved by", "Date and time"
        paper.boxes([(caption, "") for caption in captions], [2, 1.6, 1])


def _operational_period(settings: Settings) -> str:
    """With dates where the incident has one."""
    text = settings.incident_time or ""
    if " " not in text:
        return span(settings, settings.start, settings.end) + ("" if text else " after the incident")
    began = datetime.fromisoformat(text)
    return " to ".join(
        f"{began + timedelta(minutes=round(m)):%Y-%m-%d %H:%M}" for m in (settings.start, settings.end)
    )
