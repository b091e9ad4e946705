"""What limits survival and when, and what more help would gain."""

from collections.abc import Iterator
from functools import partial

from core.decide import limits
from core.decide.gains import Gains, measure_gains
from core.incident.clock import clock
from core.plan.result import Plan
from core.plan.wording import percent
from gui import theme
from gui.decisions.page import Page, bullets, cell, heading, heads, paragraph, table, title, why_empty
from gui.decisions.runs import Run, Runs
from gui.workspace import Workspace

_METHOD = (
    "Each gain is rehearsed with radio, with the other teams' orders unchanged, for help that is at hand "
    "when the plan starts. A new plan may gain more. Two kinds of help may gain more or less together."
)


class AdviceView(Page):
    def __init__(self, workspace: Workspace, runs: Runs) -> None:
        super().__init__("What to ask for")
        self._workspace, self._runs = workspace, runs
        self.estimate = theme.primary_button("Estimate the gains")
        self.estimate.clicked.connect(self._estimate)
        self.controls.addWidget(self.estimate)
        self.controls.addWidget(
            theme.quiet_label("of one more team or ambulance, and of a CTS that opens sooner")
        )
        self.controls.addStretch()
        runs.changed.connect(self.refresh)
        workspace.busy_changed.connect(self.refresh)

    def content(self) -> Iterator[str]:
        run = self._runs.current
        usable = run is not None and run.plan.model == "operational"
        self.estimate.setEnabled(bool(run and run.plan.rehearsal) and not self._workspace.busy)
        if run is None or not usable:
            yield why_empty(self._workspace)
            return
        by_scenario = limits.limits(run.plan)
        yield title(limits.headline(run.plan, by_scenario))
        yield bullets(limits.sentences(run.plan, by_scenario))
        yield heading("What more help would gain")
        if run.rehearsing:
            yield paragraph(run.rehearsing, quiet=True)
        else:
            yield from _gains(run.gains, self._workspace.busy)
        if len(by_scenario) > 1:
            yield heading("What limits survival in each scenario")
            rows = (
                [
                    cell(scenario.name),
                    cell(percent(scenario.probability), number=True),
                    cell(_story(run.plan, limits.spells(row))),
                ]
                for scenario, row in zip(run.plan.incident.scenarios, by_scenario, strict=True)
            )
            yield table([heads("Scenario", "Probability", "Limit"), *rows])

    def _estimate(self) -> None:
        if run := self._runs.current:
            self._workspace.run(
                "Estimating gains", measure_gains, run.plan, on_result=partial(self._show, run)
            )

    def _show(self, run: Run, gains: Gains) -> None:
        if gains.complete or (gains.gains and run.gains is None):
            run.gains = gains
            self.refresh()


def _gains(gains: Gains | None, busy: bool) -> Iterator[str]:
    if gains is None:
        yield paragraph("Not estimated yet." + " Press Estimate the gains." * (not busy), quiet=True)
        return
    ranked = sorted(gains.gains, key=lambda gain: -gain.clear)
    rows = ([cell(gain.request), cell(gain.text, bold=gain.clear > 0), cell(gain.how)] for gain in ranked)
    yield table([heads("Ask for", "Expected survivors gained", "How"), *rows])
    stopped = "" if gains.complete else "The estimate was stopped before it was complete. "
    yield paragraph(stopped + _METHOD, quiet=True)


def _story(plan: Plan, spells: list[limits.Spell]) -> str:
    settings = plan.incident.settings
    *earlier, last = spells
    parts = [
        f"{spell.limit.name.lower()} until {clock(settings, settings.minute(spell.end))}" for spell in earlier
    ]
    parts.append(f"then {last.limit.name.lower()}" if earlier else f"{last.limit.name.lower()} throughout")
    return ", ".join(parts).capitalize()
