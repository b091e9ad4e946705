"""Keeps the street map up with the incident, in a worker of its own, so that nothing has to wait for it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from core.control import Progress
from core.incident.map_file import map_path
from core.incident.places import places_in
from core.incident.records import Incident
from core.incident.travel import awaits_map, journeys_of, map_source
from core.plan.geography import Leg, Routes
from core.roads.atlas import Atlas
from core.roads.source import MapSource
from core.roads.streets import MapError
from core.roads.times import RoadTimes
from gui.shell.interface import Shell
from gui.tasks import Task
from gui.views.map import jobs
from gui.worker import Ending

_POOL = "map"
_PAUSE = 300  # milliseconds after an edit
_MOST_ROUTES = 20_000


class MapReader(QObject):
    drawing_changed = Signal()  # `atlas` or `routes`
    state_changed = Signal()
    caught_up = Signal()  # the workspace's incident, if it has one, has its road times

    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self.source: MapSource | None = None
        self.atlas: Atlas | None = None
        self.failure = ""  # why the map can't be used
        self.stopped = False
        self.progress: Progress | None = None  # of work that the user waits for
        self.solves_next = False
        self._drawn: MapSource | None = None  # the atlas's
        self._prepared: MapSource | None = None
        self._routes: dict[Leg, Any] = {}
        self._legs: set[Leg] | None = None  # None until the map is first looked at
        self._task: Task | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._follow)
        self._workspace.document_changed.connect(self._pause.start)
        self._workspace.opened.connect(self._start_afresh)
        self._workspace.map_awaited.connect(self._solve_when_read)

    @property
    def routes(self) -> Routes | None:
        """None if there are no streets to follow."""
        return self._routes if self.source and not self.failure and not self.stopped else None

    @property
    def busy(self) -> bool:
        return self._task is not None or self._pause.isActive()

    def want(self, legs: set[Leg]) -> None:
        """The streets are to be drawn, with these routes."""
        self._legs = legs
        self._follow()

    def stop(self) -> None:
        self._cancel()
        self.stopped, self.solves_next = True, False
        self.state_changed.emit()
        self.drawing_changed.emit()

    def retry(self) -> None:
        self.failure, self.stopped = "", False
        self._workspace.recheck()
        self._follow()
        self.drawing_changed.emit()

    def _start_afresh(self) -> None:
        self.solves_next, self._legs = False, None
        self._turn_to(None)
        self._follow()

    def _solve_when_read(self) -> None:
        self.solves_next = True
        self.retry()

    def _follow(self) -> None:
        """Start whichever work is due: the streets to draw, the road times, and then the routes."""
        self._pause.stop()
        self._find_source()
        source, workspace = self.source, self._workspace
        incident = workspace.incident if source else None
        if source and not (self._task or self.failure or self.stopped):
            if self._legs is not None and self._drawn != source:
                self._start(jobs.read_atlas, (source,), self._take_atlas)
            elif incident and awaits_map(incident):
                self._start(jobs.find_times, (source, journeys_of(incident)), self._take_times)
            elif self._legs and (legs := self._legs - self._routes.keys()):
                self._start(jobs.trace_routes, (source, legs), self._take_routes)
            elif incident and self._drawn == source != self._prepared:
                self._prepared = source
                self._start(jobs.prepare, (source,), lambda _: None)
        if self.failure and self.solves_next:
            self.solves_next = False
            self._window.show_error(self.failure)
        self.state_changed.emit()
        if not (incident and awaits_map(incident)):
            self._point_plan_at(incident)
            self.caught_up.emit()
            if self.solves_next:
                self.solves_next = False
                QTimer.singleShot(0, self, workspace.solve)

    def _point_plan_at(self, incident: Incident | None) -> None:
        """A plan whose map has been found in another place is printed with it."""
        plan = self._workspace.plan
        if (
            plan
            and incident == plan.incident
            and incident.settings.map_file != plan.incident.settings.map_file
        ):
            QTimer.singleShot(0, self, lambda: self._workspace.show_plan(replace(plan, incident=incident)))

    def _find_source(self) -> None:
        workspace = self._workspace
        if (file := map_path(workspace.document)) is None:
            return self._turn_to(None)
        try:
            if (incident := workspace.incident) and incident.settings.map_file:
                source = map_source(incident)
            else:
                places = places_in(workspace.document)
                source = MapSource.around(file, [p.point for p in places if p.point and p.kind != "closure"])
        except MapError as error:
            return self._turn_to(None, str(error))
        if source != self.source:
            self._turn_to(source)

    def _turn_to(self, source: MapSource | None, failure: str = "") -> None:
        """Another area of the same extract stays on show until the new one has been read."""
        self._cancel()
        if not (source and self._drawn and source.extract == self._drawn.extract):
            self.atlas = self._drawn = None
        changed = (source, failure) != (self.source, self.failure)
        self.source, self.failure, self.stopped, self._routes = source, failure, False, {}
        if changed:
            QTimer.singleShot(0, self, self.drawing_changed.emit)

    def _start(self, job: Callable[..., Any], args: tuple, take: Callable[[Any], None]) -> None:
        self._task = Task(self, job, args, pool=_POOL)
        self._task.ended.connect(lambda ending: self._end(ending, take))
        if job in (jobs.read_atlas, jobs.find_times):
            self.progress = Progress(f"Reading {args[0].extract.path.name}")
            self._task.progressed.connect(self._note)

    def _note(self, progress: Progress) -> None:
        self.progress = progress
        self.state_changed.emit()

    def _cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = self.progress = None

    def _end(self, ending: Ending, take: Callable[[Any], None]) -> None:
        self._task = self.progress = None
        if ending.kind == "result":
            take(ending.result)
        else:
            self.failure = ending.message
            if ending.kind == "failed":
                self._window.failed.emit(ending.message, ending.details)
        self._follow()
        self.drawing_changed.emit()

    def _take_atlas(self, atlas: Atlas) -> None:
        self.atlas, self._drawn = atlas, self.source

    def _take_times(self, tables: tuple[RoadTimes, ...]) -> None:
        assert self.source
        self.source.remember(tables)
        self._workspace.recheck()

    def _take_routes(self, routes: Routes) -> None:
        if len(self._routes) > _MOST_ROUTES:
            self._routes = {leg: route for leg, route in self._routes.items() if leg in (self._legs or ())}
        self._routes.update(routes)
