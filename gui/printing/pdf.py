"""The printed orders, as one PDF."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtGui import QTextLayout
from PySide6.QtWidgets import QApplication

from core.control import Control, Progress
from core.exchange.files import SaveError, write_atomically
from core.incident.names import Names
from core.incident.records import Incident
from core.incident.tables import InputError
from core.plan.result import Plan
from core.plan.summary import DISCLAIMER, summarise
from core.plan.wording import listed
from gui.headless import ensure_application
from gui.printing.briefing import briefing, gantt_charts, large_map
from gui.printing.cts_sheet import cts_sheet
from gui.printing.form import Form
from gui.printing.maps import PaperMaps
from gui.printing.paper import PAPERS, Paper
from gui.printing.team_sheet import team_sheet
from gui.printing.transport_sheet import transport_sheet


def write_orders_pdf(
    plan: Plan, path: Path, team: str | None = None, paper: str = "A4", *, control: Control | None = None
) -> list[str]:
    """Everything, or one team's sheet. Returns warnings for the user. Stop leaves the file as it was."""
    control, incident = control or Control(), plan.incident
    size = Names(PAPERS).find(paper)
    if size is None:
        raise InputError(f"The paper is “{paper}”, and must be {' or '.join(PAPERS)}.")
    team = None if team is None else _team_named(incident, team)
    ensure_application()
    if not has_fonts():
        raise SaveError(
            f"{Path(path).name} was not saved: this computer has no fonts, so its pages would have no words. "
            "Install one, such as DejaVu Sans or Noto Sans, and print again."
        )
    summary, maps = summarise(plan), PaperMaps(plan, control)
    footer = f"First Hours, printed {datetime.now():%Y-%m-%d %H:%M}. {DISCLAIMER}"
    pages = Paper(size, f"Orders: {summary.title}", footer)
    form = Form(pages, plan, summary.title, maps)
    parts: list[Callable[[], None]] = []
    if team is not None:
        parts.append(partial(team_sheet, form, [team], incident.team_rows[team]))
    else:
        parts += [partial(briefing, pages, plan, summary, maps), partial(large_map, pages, plan, maps)]
        parts.append(partial(gantt_charts, pages, plan, control))
        parts += [partial(transport_sheet, form)] * (plan.model == "operational")
        for row in incident.teams if plan.model == "operational" else ():
            groups = [row.names] if row.type == "ambulance" else [[name] for name in row.names]
            parts += [partial(team_sheet, form, names, row) for names in groups if names]
        parts += [partial(cts_sheet, form, j) for j in range(len(incident.ctss))]
    try:
        for done, part in enumerate(parts):
            control.check()
            control.report(Progress(f"Sheet {done + 1:,} of {len(parts):,}", done / len(parts)))
            part()
    finally:
        content = pages.finish()
    write_atomically(path, content)
    return [*_missing_fonts(incident), *maps.notes]


def _team_named(incident: Incident, name: str) -> str:
    """The team's own spelling. Raises InputError unless it is one that can be given a sheet."""
    if incident.settings.model != "operational":
        raise InputError("The published model gives no orders, so there is no sheet for one team.")
    names = Names(incident.team_rows)
    if found := names.find(name):
        return found
    nearest = names.nearest(name)
    raise InputError(f"There is no team named “{name}”." + (f" Did you mean “{nearest}”?" if nearest else ""))


def _missing_fonts(incident: Incident) -> list[str]:
    texts = [
        incident.settings.name,
        incident.settings.coordinator_contact,
        *(text for team in incident.teams for text in (team.leader, team.contact)),
    ]
    for rows in (incident.sites, incident.ctss, incident.teams, incident.scenarios):
        texts += [row.name for row in rows]
    if lacking := [
        text for text in dict.fromkeys(texts) if text and not text.isascii() and not _can_print(text)
    ]:
        return [
            f"This computer has no font for some letters of {listed(lacking, most=3)}, so they print "
            "as boxes. Install a font for that script, such as one of the Noto fonts, and print again."
        ]
    return []


def has_fonts() -> bool:
    """With none, Qt still lists some, and gives every letter the same glyph."""
    return len(set(_glyphs("abc"))) > 1


def _can_print(text: str) -> bool:
    return 0 not in _glyphs("".join(filter(str.isalnum, text)))


def _glyphs(text: str) -> list[int]:
    layout = QTextLayout(text, QApplication.font())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return [glyph for run in layout.glyphRuns() for glyph in run.glyphIndexes()]
