"""The task that is being edited, and where it goes. The rules are in `varioport.editing`."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache

from varioport import Dataset, Kind, Route, Waypoint
from varioport.editing import TaskEditor
from varioport.findings import Finding, Message, Text, Verdict
from varioport_plugins.ui.serializers import MapLayer, layer_of
from varioport_plugins.ui.state.sources import OpenSource
from varioport_plugins.ui.state.transfer import DatasetTransfer, SharedState

JOB = "task"
KINDS = (Kind.WAYPOINTS, Kind.ROUTES)


class TaskState:
    """It lives in the server, so an unsaved task survives a reload."""

    def __init__(self, shared: SharedState) -> None:
        self._sources, self._preferences = shared.open_sources, shared.preferences
        self.editor = TaskEditor()
        self.transfer = _TaskTransfer(shared, self)
        self.with_all_waypoints = False
        self.moving: Waypoint | None = None  # the waypoint that can be dragged on the map
        self.view = 0  # counts up when the map should show everything anew
        self._chosen_offset: int | None = None
        self._offered: tuple[OpenSource, ...] = ()
        self._reading_findings: list[Finding] = []
        self._layers: dict[Kind, tuple[object, MapLayer]] = {}

    @property
    def offset_minutes(self) -> int:
        """The time zone of the task board. Until one is chosen, it is the page's."""
        if self._chosen_offset is not None:
            return self._chosen_offset
        local = datetime.now().astimezone().utcoffset()
        return 0 if self._preferences.utc or not local else local // timedelta(minutes=1)

    @offset_minutes.setter
    def offset_minutes(self, minutes: int) -> None:
        self._chosen_offset = minutes

    @property
    def utc_offset(self) -> timedelta:
        return timedelta(minutes=self.offset_minutes)

    @property
    def leg_lengths(self) -> tuple[float, ...]:
        """The optimised way to each point after the first."""
        return _leg_lengths(self.editor.task)

    def tasks_to_open(self) -> list[tuple[OpenSource, Route]]:
        """All routes of the open files, and the tasks that their flights declare."""
        return [
            (source, route)
            for source in self._sources.all
            for route in (*source.dataset.routes, *(each.task for each in source.dataset.tracks))
            if route
        ]

    def open(self, source: OpenSource, route: Route) -> None:
        """What was doubtful when its file was read stays in the verdict."""
        self.editor.open(route)
        self._reading_findings = [each for each in source.verdict.findings if each.needs_attention]
        self.view += 1

    def clear(self) -> None:
        self.editor.open(Route("Task", ()))
        self._reading_findings = []

    def poll(self) -> None:
        """Follow the ticked files. An empty editor opens the only task of a new one."""
        ticked = self._sources.ticked(JOB, *KINDS)
        if ticked == self._offered:
            return
        before, self._offered = self._offered, ticked
        kept = {waypoint for source in ticked for waypoint in source.dataset.waypoints}
        gone = (w for source in before for w in source.dataset.waypoints if w not in kept)
        self.editor.withdraw(gone)
        for source in (each for each in ticked if each not in before):
            self.editor.offer(source.dataset.waypoints)
            if len(source.dataset.routes) == 1 and not self.editor.task.points:
                self.open(source, source.dataset.routes[0])
        self.view += 1

    def content(self) -> tuple[str, Dataset] | None:
        """The name and the data to send, if there are any."""
        task = self.editor.task
        dataset = self.editor.dataset(all_waypoints=self.with_all_waypoints)
        is_ready = len(task.points) > 1 or (not task.points and dataset)
        return (task.name if task.points else "Waypoints", dataset) if is_ready else None

    def verdict(self) -> Verdict:
        if not self.editor.task.points:
            return Verdict()
        return Verdict([*self._reading_findings, *self.editor.check().findings])

    def layer(self, kind: Kind) -> MapLayer:
        """The same object for as long as its content is the same, since a new one is redrawn."""
        items = self.editor.waypoints if kind is Kind.WAYPOINTS else (self.editor.task,)
        if kind not in self._layers or self._layers[kind][0] != items:
            self._layers[kind] = (items, layer_of(Dataset().with_items(kind, items)))
        return self._layers[kind][1]


class _TaskTransfer(DatasetTransfer):
    """Whatever is wrong with the task is part of the verdict of each job that sends it."""

    def __init__(self, shared: SharedState, state: TaskState) -> None:
        super().__init__(shared, JOB, state.content)
        self.format_name, self.target = "xctsk", "qr"
        self._state = state
        self._judged: dict[tuple[OpenSource, ...], tuple[OpenSource, ...]] = {}

    @property
    def sources(self) -> tuple[OpenSource, ...]:
        if (plain := super().sources) not in self._judged:
            judged = tuple(replace(each, verdict=self._state.verdict()) for each in plain)
            self._judged = {plain: judged}
        return self._judged[plain]

    @property
    def missing(self) -> Text:
        return super().missing if self.sources else Message("Add at least two points to the task.")


@lru_cache(maxsize=1)
def _leg_lengths(task: Route) -> tuple[float, ...]:
    return tuple(leg.shortest for leg in TaskEditor(task).legs())
