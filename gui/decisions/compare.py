"""The plan beside no plan and beside an earlier run, with what changed."""

from collections.abc import Iterator

from PySide6.QtWidgets import QComboBox, QPushButton

from core.decide.changes import changed_orders, standing_orders
from core.decide.comparison import cost
from core.decide.differences import differences
from core.plan.outlook import WAY_NAMES, in_brief, verdict, ways
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.summary import summarise
from core.plan.wording import counted, listed
from gui.decisions.page import Page, bullets, cell, heading, paragraph, table, title, why_empty
from gui.decisions.runs import Run, Runs
from gui.labels import plain_label
from gui.workspace import Workspace

_COLUMNS = (
    "Orders\nalone",
    "Orders\nwith radio",
    "No plan,\nno radio",
    "No plan,\nwith radio",
    "Model's\nideal",
)
_NOTE = (
    "Expected survivors come from rehearsing each plan on the same days. No plan is a competent coordinator "
    "without these orders. The model's ideal is not to be expected."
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
        plans = {f"This plan ({run.name.lower()})": run.plan} | ({other.name: other.plan} if other else {})
        yield title(run.rehearsing or verdict(run.plan))
        yield _side_by_side(plans)
        if other is not None:
            yield heading(f"What changed from {other.name.lower()} to this plan")
            yield bullets(_what_changed(other.plan, run.plan))
            yield heading("All runs of this incident")
            yield self._history()
        if run.plan.model == "operational":
            yield paragraph(_NOTE, quiet=True)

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
        rows = [
            [
                cell("Run", head=True),
                *(cell(text, head=True, number=True) for text in _COLUMNS),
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
            rows.append(
                [
                    cell(f"{run.name}, {run.time:%H:%M}", bold=run is self._runs.current, wrap=False),
                    *_cells(_overall(run.plan)),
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
    return f"{run.name}, solved at {run.time:%H:%M}: {in_brief(run.plan)}"


def _side_by_side(plans: dict[str, Plan]) -> str:
    """A row for each scenario of either plan, under the row for them all."""
    figures = [_by_scenario(plan) for plan in plans.values()]
    names = dict.fromkeys(name for rows in figures for name in rows)
    rows = [
        [cell("", head=True), *(cell(name, head=True, span=len(_COLUMNS), edge=True) for name in plans)],
        [
            cell("Scenario", head=True),
            *(cell(c, head=True, number=True, edge=c == _COLUMNS[0]) for _ in plans for c in _COLUMNS),
        ],
    ]
    for name in names:
        cells = (text for each in figures for text in _cells(each.get(name), bold=name is None))
        rows.append([cell(name or "All scenarios", bold=name is None), *cells])
    return table(rows)


def _by_scenario(plan: Plan) -> dict[str | None, tuple[int | None, ...]]:
    """The figures of _COLUMNS. Those over all scenarios are under None, and come first."""
    summary = summarise(plan)
    ideal = summary.ideal_table.columns[0].values
    rehearsed = (
        [c.values for c in summary.rehearsed.columns]
        if summary.rehearsed
        else [(None,) * len(ideal)] * len(WAY_NAMES)
    )
    *each, _ = zip(*rehearsed, ideal, strict=True)
    return {None: _overall(plan)} | {
        s.name: row for s, row in zip(plan.incident.scenarios, each, strict=True)
    }


def _overall(plan: Plan) -> tuple[int | None, ...]:
    rehearsed = (
        [whole(way.expected) for way in ways(plan.rehearsal).values()]
        if plan.rehearsal
        else [None] * len(WAY_NAMES)
    )
    return *rehearsed, whole(plan.expected_survivors)


def _cells(figures: tuple[int | None, ...] | None, *, bold: bool = False) -> list[str]:
    texts = ["–" if people is None else f"{people:,}" for people in figures or (None,) * len(_COLUMNS)]
    *rehearsed, ideal = texts
    return [
        *(cell(text, number=True, bold=bold, edge=n == 0) for n, text in enumerate(rehearsed)),
        cell(ideal, number=True, quiet=True),
    ]


def _what_changed(old: Plan, new: Plan) -> list[str]:
    found = cost(old, new).splitlines()
    if old.model == new.model == "operational" and old.orders:
        teams = [change.team for change in changed_orders(new, standing_orders(old))]
        found.append(
            f"Other orders for {counted(len(teams), 'team')}: {listed(teams)}."
            if teams
            else "The orders are the same."
        )
    return found + (differences(old.incident, new.incident) or ["The inputs are the same."])
