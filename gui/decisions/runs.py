"""The finished plans of the open incident. One that comes without a rehearsal is given one."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from PySide6.QtCore import QObject, Signal

from core.decide.gains import Gains
from core.incident.tables import Document
from core.plan.rehearsed import Variation
from core.plan.result import Plan
from core.rehearsal.rehearse import rehearse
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
    failure: str = ""  # why it could not be rehearsed
    gains: Gains | None = None
    variations: list[Variation] = field(default_factory=list)
    changes: list[str] | None = None  # in the inputs since the run before, once they have been listed

    @property
    def name(self) -> str:
        return f"Run {self.number}"

    @property
    def rehearsing(self) -> str:
        """How the rehearsal stands, if one is lacking."""
        if self.plan.model != "operational" or self.plan.rehearsal is not None:
            return ""
        return self.failure or "Rehearsing the orders now…"

    @property
    def stopped_short(self) -> bool:
        """Of the variations, of which the other triage order is the last."""
        return bool(self.variations) and not self.variations[-1].triage


class Runs(QObject):
    """A rehearsal has a worker of its own, and gives way to a solve. The plan on show comes first."""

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
        run = next((run for run in self.all if run.plan.outcomes is plan.outcomes), None)
        if run is None:
            document = self._solved_from if workspace.stale else workspace.document
            run = Run(self.all[-1].number + 1 if self.all else 1, datetime.now(), plan, document)
            self.all = [*self.all[1 - _MOST_RUNS :], run]
        self._solved_from = None
        if run is not self.current or run.plan is not plan:
            run.plan = plan
            self._choose(run)

    def _choose(self, run: Run | None) -> None:
        if self._task is not None:
            self._task.cancel()
        self.current, self._task = run, None
        lacking = (other for other in (run, *reversed(self.all)) if other and other.rehearsing)
        if run is not None and (due := next((other for other in lacking if not other.failure), None)):
            self._task = Task(self, rehearse, (due.plan,), pool="side")
            self._task.ended.connect(partial(self._take_rehearsal, due))
        self.changed.emit()

    def _take_rehearsal(self, run: Run, ending: Ending) -> None:
        self._task, plan, played = None, run.plan, ending.result
        if played is None or played.rehearsal is None:
            cause = ending.message or "The incident has too many casualties to play one by one."
            run.failure = f"The orders could not be rehearsed. {cause}"
        else:
            run.plan = replace(plan, send_to=played.send_to, rehearsal=played.rehearsal, resolved=plan.arrays)
            if run is self.current:
                self._workspace.show_plan(run.plan)
        self._choose(self.current)
        if ending.kind == "failed":
            self.failed.emit(ending.message, ending.details)
