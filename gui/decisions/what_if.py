"""Whether the orders still beat no plan if the incident's rates, curves or reports are wrong."""

from collections.abc import Iterator
from functools import partial

from core.decide.comparison import robustness, triage_finding
from core.plan.outlook import WAY_NAMES, gains
from core.plan.people import whole
from core.plan.rehearsed import Rehearsal, Variation
from core.rehearsal.what_if import what_if
from gui import theme
from gui.decisions.page import Page, cell, heading, paragraph, table, title, why_empty
from gui.decisions.runs import Run, Runs
from gui.workspace import Workspace

QUESTION = "What if my figures are wrong?"
_WHY = (
    "The rates, the survival curves and the reports are guesses. This plays the same orders through days on "
    "which one of them is wrong, beside a coordinator who has a radio and no plan."
)
_METHOD = (
    "Figures are expected survivors. A difference within the rehearsal's margin of error counts as level. "
    "Faster rescue can lower them where treatment is the limit, as more red patients go ahead of yellow ones."
)


class WhatIfView(Page):
    def __init__(self, workspace: Workspace, runs: Runs) -> None:
        super().__init__(QUESTION)
        self._workspace, self._runs = workspace, runs
        self.start = theme.primary_button("Try other figures")
        self.start.clicked.connect(self._start)
        self.controls.addWidget(self.start)
        self.controls.addWidget(theme.quiet_label("for rescue, treatment, survival and the reports"))
        self.controls.addStretch()
        runs.changed.connect(self.refresh)
        workspace.busy_changed.connect(self.refresh)

    def content(self) -> Iterator[str]:
        run = self._runs.current
        rehearsal = run.plan.rehearsal if run else None
        self.start.setEnabled(rehearsal is not None and not self._workspace.busy)
        if run is None or run.plan.model != "operational":
            yield why_empty(self._workspace)
            return
        yield title(QUESTION)
        yield paragraph(_WHY)
        if rehearsal is None:
            yield paragraph(run.rehearsing, quiet=True)
            return
        figures = [variation for variation in run.variations if not variation.triage]
        if figures:
            yield heading(robustness(figures))
        yield _table([Variation("The figures are as entered", rehearsal), *figures])
        if run.stopped_short:
            yield paragraph("It was stopped before every variation was tried.")
        for variation in (variation for variation in run.variations if variation.triage):
            yield heading("For the medical lead")
            yield paragraph(triage_finding(rehearsal, variation))
            yield _table([variation])
        yield paragraph(_METHOD, quiet=True)

    def _start(self) -> None:
        if run := self._runs.current:
            self._workspace.run("Trying other figures", what_if, run.plan, on_result=partial(self._show, run))

    def _show(self, run: Run, variations: list[Variation]) -> None:
        whole_ones = [variation for variation in variations if variation.rehearsal.complete]
        if len(whole_ones) >= len(run.variations):
            run.variations = whole_ones
            self._runs.changed.emit()


def _table(variations: list[Variation]) -> str:
    ours = (cell(WAY_NAMES[way], head=True, span=2, edge=True) for way in ("orders_only", "with_radio"))
    top = [cell("If", head=True), cell(WAY_NAMES["no_plan_with_radio"], head=True, number=True), *ours]
    return table([top, *([cell(variation.name), *_cells(variation.rehearsal)] for variation in variations)])


def _cells(rehearsal: Rehearsal) -> Iterator[str]:
    yield cell(f"{whole(rehearsal.no_plan_with_radio.expected):,}", number=True)
    for gain in gains(rehearsal):
        yield cell(f"{whole(gain.ours):,}", number=True, edge=True)
        words = {1: f"Beat it: {gain}", 0: "Level with it", -1: f"Lose to it: {gain}"}[gain.sign]
        yield cell(words, bold=gain.sign < 0, loss=gain.sign < 0, wrap=False)
