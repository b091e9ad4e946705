"""What the window holds: the incident being edited, its plan, and the work under way."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from core.control import Progress
from core.incident.map_file import in_folder
from core.incident.records import Incident
from core.incident.tables import Document, Problem
from core.incident.travel import awaits_map
from core.incident.validation import Verdict
from core.plan.result import Plan
from core.solve import search
from gui.tasks import Task
from gui.worker import Ending, Worker

_UNDO_STEPS = 500
_SECONDS_BETWEEN_PLANS = 0.75


class _Edit(QUndoCommand):
    def __init__(self, label: str, apply: Callable[[Document], None], before: Document, after: Document):
        super().__init__(label)
        self._apply, self._before, self._after = apply, before, after

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)


class Workspace(QObject):
    document_changed = Signal()
    opened = Signal()  # another incident has taken the place of the last
    settling = Signal()
    file_changed = Signal()  # `path` or `modified`
    plan_changed = Signal()
    solved = Signal(object)  # the Plan with which a solve ended
    stale_changed = Signal()
    busy_changed = Signal()
    scenario_changed = Signal()
    selection_changed = Signal()
    ticked = Signal()  # time has passed in the work under way
    blocked = Signal()  # a solve was asked for, but the incident has errors
    map_awaited = Signal()  # a solve was asked for, but the map is still to be read
    rechecked = Signal()  # `problems` and `incident` may have changed, though the document hasn't
    ended = Signal(str, object)  # some work's label and its Ending

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document()
        self.is_open = False  # whether there is an incident yet, be it an empty one
        self.path: Path | None = None
        self.plan: Plan | None = None
        self.stale = False
        self.scenario = 0
        self.selection: tuple[str, str] | None = None
        self.solving = False
        self.progress = Progress("")
        self.history = QUndoStack(self, undoLimit=_UNDO_STEPS)
        self.history.cleanChanged.connect(self.file_changed)
        self._verdict: Verdict | None = None
        self.activity = ""
        self._task: Task | None = None
        self._solve_next = False
        self._found: Plan | None = None  # the best so far of the solve under way
        self._show_after = 0.0

    # The incident

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def problems(self) -> list[Problem]:
        return self._reviewed().problems

    @property
    def incident(self) -> Incident | None:
        """The document as a checked incident, unless it has errors. It may await its map."""
        return None if self._reviewed().errors else self._reviewed().incident

    def _reviewed(self) -> Verdict:
        if self._verdict is None:
            # Without their letters in the file, cells are named by where they stand now.
            tables = {name: replace(table, letters=()) for name, table in self.document.tables.items()}
            self._verdict = Verdict(replace(self.document, tables=tables), wait=False)
        return self._verdict

    def recheck(self) -> None:
        """Take in the road times that have come from the map."""
        self._verdict = None
        self._update_stale()
        self.rechecked.emit()

    def settle(self) -> None:
        """Take in whatever is still being typed into a cell or a setting."""
        self.settling.emit()

    def edit(self, document: Document, label: str) -> None:
        """Change the incident, as one step that can be undone."""
        if document != self.document:
            self.history.push(_Edit(label, self._set_document, self.document, document))

    def adopt(
        self,
        document: Document,
        path: Path | None = None,
        plan: Plan | None = None,
        *,
        modified: bool | None = None,
    ) -> None:
        """Switch to another incident. Unless told otherwise, one that has no file counts as unsaved."""
        if self.busy:
            self.cancel()
            Worker.warm_up()
        self.document, self.path, self.plan, self.is_open = document, path, plan, True
        self._verdict = None
        self.scenario, self.selection = 0, None
        with QSignalBlocker(self.history):
            self.history.clear()
            if path is None if modified is None else modified:
                self.history.resetClean()
        self._update_stale()
        for signal in (
            self.opened,
            self.document_changed,
            self.file_changed,
            self.plan_changed,
            self.scenario_changed,
            self.selection_changed,
        ):
            signal.emit()

    def mark_saved(self, path: Path, saved: Document) -> None:
        """What was edited while the file was being written is still unsaved."""
        self.path = path
        if saved is self.document:
            self.history.setClean()
        else:
            self.history.resetClean()
        if self.document.folder != path.parent:
            self._set_document(self.document)
        self.file_changed.emit()

    def _set_document(self, document: Document) -> None:
        self.document, self.is_open = in_folder(document, self.path.parent) if self.path else document, True
        self._verdict = None
        self._update_stale()
        self.document_changed.emit()

    # The plan

    def show_plan(self, plan: Plan) -> None:
        """Make this the plan that the views show. The chosen scenario stays the one of that name."""
        chosen = self.plan.incident.scenarios[self.scenario].name if self.plan else None
        names = [scenario.name for scenario in plan.incident.scenarios]
        before, self.scenario = self.scenario, names.index(chosen) if chosen in names else 0
        self.plan, self.is_open = plan, True
        self._update_stale()
        self.plan_changed.emit()
        if self.scenario != before:
            self.scenario_changed.emit()

    def choose_scenario(self, index: int) -> None:
        if self.plan and index != self.scenario and 0 <= index < len(self.plan.incident.scenarios):
            self.scenario = index
            self.scenario_changed.emit()

    def select(self, kind: str | None, name: str | None = None) -> None:
        """Highlight a "site", "cts" or "team" in every view. With no name, highlight nothing."""
        selection = (kind, name) if kind and name else None
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def matches(self, plan: Plan) -> bool:
        """Whether the plan is for the incident as it stands."""
        return _same(plan.incident, self.incident)

    def _update_stale(self) -> None:
        stale = self.plan is not None and not self.matches(self.plan)
        if stale != self.stale:
            self.stale = stale
            self.stale_changed.emit()

    # Long work

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def elapsed(self) -> float:
        return self._task.elapsed if self._task else 0

    @property
    def stopping(self) -> bool:
        return self._task is not None and self._task.stopping

    def solve(self) -> None:
        """Solve the incident as it stands, from the last plan. Other work is stopped to make way."""
        if self.solving:
            return
        self.settle()
        incident = self.incident
        if incident is None:
            self.blocked.emit()
        elif awaits_map(incident):
            self.map_awaited.emit()
        elif self._task:
            self.stop()
            self._solve_next = True
        else:
            task = Task(self, search.solve, (incident, self.plan), time_limit=incident.settings.time_limit)
            task.ticked.connect(self._show_found)
            self.solving, self._show_after = True, 0
            self._start(task, "Solving", lambda ending: self._end_solve(task, ending))

    def run(
        self,
        label: str,
        function: Callable[..., Any],
        *args: Any,
        on_result: Callable[[Any], None],
        on_progress: Callable[[Progress], None] | None = None,
        **kwargs: Any,
    ) -> bool:
        """Run `function(*args, control=..., **kwargs)` in the worker, unless other work is under way.

        `on_result` is called whenever the function returns, after Stop too. `busy` is False by then.
        """
        if self.busy or self._solve_next:
            return False

        def on_ending(ending: Ending) -> None:
            if ending.kind == "result":
                on_result(ending.result)

        task = Task(self, function, args, kwargs)
        if on_progress:
            task.progressed.connect(lambda progress: on_progress(progress))
        self._start(task, label, on_ending)
        return True

    def stop(self) -> None:
        self._solve_next = False
        if self._task:
            self._task.stop()
            self.ticked.emit()

    def cancel(self) -> None:
        """End the work under way at once. Nothing more is heard of it."""
        self._solve_next = False
        if self._task:
            self._task.cancel()
            self._task, self.solving, self._found = None, False, None
            self.busy_changed.emit()

    def _start(self, task: Task, label: str, on_ending: Callable[[Ending], None]) -> None:
        self._task, self.activity, self.progress = task, label, Progress("")
        task.progressed.connect(self._note)
        task.ticked.connect(self.ticked)
        task.ended.connect(lambda ending: self._end(label, on_ending, ending))
        self.busy_changed.emit()

    def _note(self, progress: Progress) -> None:
        self.progress = progress
        if self.solving and progress.plan:
            self._found = progress.plan

    def _end(self, label: str, on_ending: Callable[[Ending], None], ending: Ending) -> None:
        self._task, self.solving = None, False
        Worker.warm_up()
        try:
            on_ending(ending)
        finally:
            self.busy_changed.emit()
            if self._solve_next:
                self._solve_next = False
                self.solve()
            self.ended.emit(label, ending)

    def _show_found(self) -> None:
        """Show the newest plan of the solve under way, but spend no more than a fifth of the time on it."""
        began = time.monotonic()
        if self._found and self._found is not self.plan and began >= self._show_after:
            self.show_plan(self._found)
            self._show_after = began + max(_SECONDS_BETWEEN_PLANS, 5 * (time.monotonic() - began))

    def _end_solve(self, task: Task, ending: Ending) -> None:
        plan, self._found = ending.result or self._found, None
        if plan is None:
            return
        if ending.kind != "result":
            timed_out = ending.kind == "interrupted" and not task.stopping
            plan = replace(plan, status="time_limit" if timed_out else "stopped", seconds=task.elapsed)
        self.show_plan(plan)
        self.solved.emit(plan)


def _same(planned: Incident, current: Incident | None) -> bool:
    """Whether two incidents differ in nothing but the order of their rows."""
    if current is None or awaits_map(current) or planned.settings != current.settings:
        return False
    tables = ((getattr(planned, key), getattr(current, key)) for key in Incident.__dataclass_fields__)
    return all(old == new or Counter(old) == Counter(new) for old, new in tables)
