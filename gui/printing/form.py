"""What the sheets for teams and for CTSs share: the blocks at the head, and the signatures at the foot."""

from datetime import datetime, timedelta

from core.incident.records import Settings
from core.plan.dispatch import Dispatch
from core.plan.result import Plan
from core.plan.timeline import Lane
from core.plan.wording import span
from gui.printing.paper import Paper

SIGNATURES = 74  # the height that they need


class Form:
    def __init__(self, paper: Paper, plan: Plan, dispatch: Dispatch, lanes: list[Lane], title: str) -> None:
        self._paper, self._plan, self._dispatch, self._title = paper, plan, dispatch, title
        self._lanes = {lane.name: lane for lane in lanes if lane.kind == "team"}
        self._settings = plan.incident.settings

    def _span(self, start: int, end: int) -> str:
        return span(self._settings, self._settings.minute(start), self._settings.minute(end))

    def _open(self, heading: str, subject: str) -> None:
        self._paper.begin(heading, subject)
        fields = [
            ("1. Incident name", self._title),
            ("2. Operational period", _operational_period(self._settings)),
        ]
        self._paper.boxes(fields, [1, 1])

    def _sign(self) -> None:
        paper = self._paper
        paper.need(SIGNATURES)
        paper.y = paper.area.bottom() - 68.5
        for verb in ("Prepared", "Approved"):
            paper.boxes(
                [(f"{verb} by (name and position)", ""), ("Signature", ""), ("Date and time", "")],
                [2, 1.4, 1],
            )


def _operational_period(settings: Settings) -> str:
    """With dates where the incident has one."""
    text = settings.incident_time or ""
    if " " not in text:
        return span(settings, settings.start, settings.end) + ("" if text else " after the incident")
    began = datetime.fromisoformat(text)
    return " to ".join(
        f"{began + timedelta(minutes=round(m)):%Y-%m-%d %H:%M}" for m in (settings.start, settings.end)
    )
