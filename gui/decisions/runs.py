"""The finished plans of the open incident, each with its rule of thumb."""

from dataclasses import dataclass
from datetime import datetime

from PySide6.QtCore import QObject, Signal

from core.decide.comparison import verdict
from core.decide.gains import Gains
from core.decide.rule_of_thumb import rule_of_thumb
from core.incident.tables import Document
from core.plan.result import Plan
from gui.tasks import Task
from gui.worker import Ending
from gui.workspace import Workspace

_MOST_RUNS = 20


@dataclass(eq=False)
class Run:
    number: int
    time: datetime
    plan: Plan
    document: Document | None  # that the plan was made from, where it is known
    rule: Plan | None = None
    failure: str = ""  # why there is no rule
    gains: Gains | None = None
    changes: list[str] | None = None  # in the inputs since the run before, once they have been listed

    @property
    def name(self) -> str:
        return f"Run {self.number}"

    @property
    def verdict(self) -> str:
        if self.plan.model != "operational":
            return "The rule of thumb is set beside plans of the operational model only."
        if self.rule is not None:
            return verdict(self.plan, self.rule)
        return self.failure or "Working out the rule of thumb…"


class Runs(QObject):
    """The rule of thumb is scored in a worker of its own, and gives way to a solve."""

    changed = Signal()
    failed = Signal(str, str)  # an unexpected error and its details

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.all: list[Run] = []
        self.current: Run | None = None  # None while a solve is under way
        self._workspace = workspace
        self._solved_from: Document | None = None
        self._task: Task | None = None
        workspace.opened.connect(self._forget)
        workspace.plan_changed.connect(self._follow)
        workspace.busy_changed.connect(self._follow)

    def before(self, run: Run) -> Run | None:
        return next((other for other in reversed(self.all) if other.number < run.number), None)

    def _forget(self) -> None:
        self.all, self._solved_from = [], None
        self._choose(None)

    def _follow(self) -> None:
        workspace, plan = self._workspace, self._workspace.plan
        if workspace.solving:
            self._solved_from = self._solved_from or workspace.document
        if plan is None or workspace.solving:
            return self._choose(None)
        run = next((run for run in self.all if run.plan is plan), None)
        if run is None:
            document = self._solved_from if workspace.stale else workspace.document
            run = Run(self.all[-1].number + 1 if self.all else 1, datetime.now(), plan, document)
            self.all = [*self.all[1 - _MOST_RUNS :], run]
        self._solved_from = None
        if run is not self.current:
            self._choose(run)

    def _choose(self, run: Run | None) -> None:
        if self._task is not None:
            self._task.cancel()
        self.current, self._task = run, None
        if run is not None and run.rule is None and run.plan.model == "operational":
            self._task = Task(self, rule_of_thumb, (run.plan,), pool="side")
            self._task.ended.connect(self._take_rule)
        self.changed.emit()

    def _take_rule(self, ending: Ending) -> None:
        assert self.current is not None
        self._task = None
        if ending.kind == "result":
            self.current.rule = ending.result
        else:
            self.current.failure = f"The rule of thumb could not be scored. {ending.message}"
        self.changed.emit()
        if ending.kind == "failed":
            self.failed.emit(ending.message, ending.details)
