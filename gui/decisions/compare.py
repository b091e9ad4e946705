"""The plan beside the rule of thumb and beside an earlier run, with what changed."""

from collections.abc import Iterator

from PySide6.QtWidgets import QComboBox, QPushButton

from core.decide.changes import changed_orders, standing_orders
from core.decide.comparison import Line, lines
from core.decide.differences import differences
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.wording import counted, listed
from gui.decisions.page import Page, bullets, cell, heading, paragraph, table, title, why_empty
from gui.decisions.runs import Run, Runs
from gui.labels import plain_label
from gui.workspace import Workspace

_RULE = (
    "The rule of thumb sends SAR teams in proportion to the expected casualties and moves them on as sites "
    "clear, and medical teams in proportion to the expected load. It is scored by the same model, with the "
    "best use of ambulances and medical teams."
)
_REGRET = (
    "Regret is how far a plan's score falls short of a plan made knowing that scenario. "
    "In the Expected row it is the worst over the scenarios."
)


class CompareView(Page):
    def __init__(self, workspace: Workspace, runs: Runs) -> None:
        super().__init__("Comparison")
        self._workspace, self._runs = workspace, runs
        self._others: list[Run] = []
        self._shown: Run | None = None
        self.earlier = QComboBox(placeholderText="No other run yet")
        self.earlier.setAccessibleName("The run to compare with")
        self.earlier.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.earlier.currentIndexChanged.connect(self.refresh)
        self.restore = QPushButton("Go back to that run")
        self.restore.setToolTip("Bring back its inputs and its plan. Undo brings back the present inputs.")
        self.restore.clicked.connect(self._go_back)
        for widget in (plain_label("Compare with"), self.earlier, self.restore):
            self.controls.addWidget(widget)
        self.controls.addStretch()
        runs.changed.connect(self.refresh)

    def content(self) -> Iterator[str]:
        run = self._runs.current
        other = self._other(run)
        self.earlier.setEnabled(other is not None)
        self.restore.setEnabled(other is not None and other.document is not None)
        if run is None:
            yield why_empty(self._workspace)
            return
        plans = {f"This plan ({run.name.lower()})": run.plan}
        plans |= {"Rule of thumb": run.rule} if run.rule else {}
        plans |= {other.name: other.plan} if other else {}
        yield title(run.verdict)
        yield _side_by_side(plans)
        if other is not None:
            yield heading(f"What changed from {other.name.lower()} to this plan")
            yield bullets(_what_changed(other.plan, run.plan))
            yield heading("All runs of this incident")
            yield self._history()
        if run.plan.model == "operational":
            yield paragraph(f"{_RULE} {_REGRET}", quiet=True)

    def _other(self, run: Run | None) -> Run | None:
        """The run that is chosen for comparison. A new plan is set beside the one before it."""
        if run is not self._shown:
            self._shown = run
            self._others = [other for other in reversed(self._runs.all) if run and other is not run]
            self.earlier.clear()
            self.earlier.addItems([_label(other) for other in self._others])
            self.earlier.setCurrentIndex(0)
        return self._others[self.earlier.currentIndex()] if self._others else None

    def _history(self) -> str:
        numbers = ("Expected survivors", "Rule of thumb")
        rows = [
            [
                cell("Run", head=True),
                *(cell(text, head=True, number=True) for text in numbers),
                cell("Changed from the run before", head=True),
            ]
        ]
        for run in reversed(self._runs.all):
            if run.changes is None:
                before = self._runs.before(run)
                run.changes = (
                    differences(before.plan.incident, run.plan.incident) or ["No input"] if before else []
                )
            more = f" (and {len(run.changes) - 1:,} more)" if len(run.changes) > 1 else ""
            figures = (f"{whole(plan.expected_survivors):,}" if plan else "" for plan in (run.plan, run.rule))
            rows.append(
                [
                    cell(f"{run.name}, {run.time:%H:%M}", bold=run is self._runs.current, wrap=False),
                    *(cell(text, number=True) for text in figures),
                    cell("".join(run.changes[:1]) + more),
                ]
            )
        return table(rows)

    def _go_back(self) -> None:
        run = self._other(self._runs.current)
        if run is not None and run.document is not None:
            self._workspace.settle()
            self._workspace.edit(run.document, f"Go back to {run.name.lower()}")
            self._workspace.show_plan(run.plan)


def _label(run: Run) -> str:
    return f"{run.name}, solved at {run.time:%H:%M}: {whole(run.plan.expected_survivors):,} survivors"


def _side_by_side(plans: dict[str, Plan]) -> str:
    figures = [lines(plan) for plan in plans.values()]
    names = dict.fromkeys(name for _, scenarios in figures for name in scenarios)
    columns = ("Survivors", "Red", "Yellow", "Regret")
    rows = [
        [cell("", head=True), *(cell(name, head=True, span=len(columns), edge=True) for name in plans)],
        [
            cell("Scenario", head=True),
            *(cell(c, head=True, number=True, edge=c == columns[0]) for _ in plans for c in columns),
        ],
    ]
    for name in names:
        rows.append([cell(name), *(text for _, scenarios in figures for text in _cells(scenarios.get(name)))])
    rows.append(
        [cell("Expected", bold=True), *(text for line, _ in figures for text in _cells(line, bold=True))]
    )
    return table(rows)


def _cells(line: Line | None, *, bold: bool = False) -> list[str]:
    texts = ["–"] * 4
    if line is not None:
        texts[:3] = (f"{people:,}" for people in (line.tally.survivors, line.tally.red, line.tally.yellow))
        if line.regret is not None:
            texts[3] = f"{'worst ' * bold}{'' if line.exact else '≤ '}{line.regret:,}"
    return [cell(text, number=True, bold=bold, edge=n == 0) for n, text in enumerate(texts)]


def _what_changed(old: Plan, new: Plan) -> list[str]:
    gain = whole(new.expected_survivors) - whole(old.expected_survivors)
    found = [f"Expected survivors: {gain:+,}." if gain else "The expected survivors are the same."]
    if old.model == new.model == "operational" and old.orders:
        teams = [change.team for change in changed_orders(new, standing_orders(old))]
        found.append(
            f"Other orders for {counted(len(teams), 'team')}: {listed(teams)}."
            if teams
            else "The orders are the same."
        )
    return found + (differences(old.incident, new.incident) or ["The inputs are the same."])
