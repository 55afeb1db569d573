"""The task that is being edited, and where it goes. The rules are in `varioport.editing`."""

from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Literal

from varioport import Dataset, Kind, Position, Route, Waypoint
from varioport.editing import TaskEditor, parse_local_times
from varioport.findings import Finding, Message, Text, Verdict
from varioport.model import Role
from varioport.toolkit.clocks import time_zone_at
from varioport.toolkit.zones import implied_direction
from varioport_plugins.ui.serializers import MapLayer, layer_of
from varioport_plugins.ui.state.sources import HANDED_TASK, OpenSource
from varioport_plugins.ui.state.transfer import DatasetTransfer, SharedState

JOB = "task"
KINDS = (Kind.WAYPOINTS, Kind.ROUTES)


class TaskState:
    """It lives in the server, so an unsaved task survives a reload."""

    def __init__(self, shared: SharedState) -> None:
        self._sources = shared.open_sources
        self.editor = TaskEditor()
        self.transfer = _TaskTransfer(shared, self)
        self.with_all_waypoints = False
        self.moving: Waypoint | None = None  # the waypoint that can be dragged on the map
        self.dragged_to: Position | None = None  # until the move is saved or cancelled
        self.insert_at: int | None = None
        self.view = 0  # counts up when the map should show everything anew
        self._chosen_offset: int | None = None
        self._offered: tuple[OpenSource, ...] = ()
        self._seen: set[OpenSource] = set()
        self._taken_out: dict[OpenSource, set[Waypoint]] = {}  # deleted or changed in the editor
        self._opened: Route | None = None
        self._reading_findings: list[Finding] = []
        self._layers: dict[Kind, tuple[object, MapLayer]] = {}

    @property
    def offset_minutes(self) -> int:
        """The time zone of the task board. Until one is chosen, it is that of the task's place."""
        if self._chosen_offset is not None:
            return self._chosen_offset
        first = next(iter(self.editor.task.waypoints or self.editor.waypoints), None)
        offset = (
            datetime.now().astimezone(time_zone_at(first.position) if first else None).utcoffset()
        )
        return offset // timedelta(minutes=1) if offset else 0

    @offset_minutes.setter
    def offset_minutes(self, minutes: int) -> None:
        self._chosen_offset = minutes

    @property
    def utc_offset(self) -> timedelta:
        return timedelta(minutes=self.offset_minutes)

    def typed_times(self, text: str) -> tuple[time, ...]:
        """The zone stays from now on, or a time would change as the first point is added."""
        self._chosen_offset = self.offset_minutes
        return parse_local_times(text, self.utc_offset)

    @property
    def start_direction(self) -> Literal["enter", "exit"]:
        """The one that the course implies, until the user states one."""
        task = self.editor.task
        roles = [point.role for point in task.points]
        if task.start_direction or Role.START not in roles:
            return task.start_direction or "exit"
        return implied_direction(task, roles.index(Role.START))

    def add_point(self, waypoint: Waypoint) -> None:
        index, self.insert_at = self.insert_at, None
        is_there = index is not None and index < len(self.editor.task.points)
        self.editor.add_point(waypoint, index if is_there else None)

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
        self._opened, self._chosen_offset = route, None
        self._reading_findings = [each for each in source.verdict.findings if each.needs_attention]
        self.view += 1

    def clear(self) -> None:
        self.editor.open(Route("Task", ()))
        self._chosen_offset = None
        self._reading_findings = []

    def poll(self) -> None:
        """Follow the ticked files, and open the only task of a new one."""
        ticked = tuple(each for each in self._sources.ticked(JOB, *KINDS) if not each.fixed_key)
        if ticked == self._offered:
            return
        before, self._offered = self._offered, ticked
        kept = {waypoint for source in ticked for waypoint in source.dataset.waypoints}
        held = {(each.name, each.position) for each in self.editor.waypoints}
        for source in (each for each in before if each not in ticked):
            own = source.dataset.waypoints
            self._taken_out[source] = {w for w in own if (w.name, w.position) not in held}
            self.editor.withdraw(set(own) - kept - self._taken_out[source])
        for source in (each for each in ticked if each not in before):
            out = self._taken_out.get(source, ())
            self.editor.offer(each for each in source.dataset.waypoints if each not in out)
            if self._brings_the_task(source):
                self.open(source, source.dataset.routes[0])
        self._seen = {each for each in (*self._seen, *ticked) if each in self._sources.all}
        self.view += 1

    def _brings_the_task(self, source: OpenSource) -> bool:
        """A file that may be opened only for its waypoints does not replace the user's work."""
        routes, task = source.dataset.routes, self.editor.task
        if len(routes) != 1 or (task.points and source in self._seen):
            return False
        has_more = len(source.dataset.waypoints) > len(routes[0].points)
        return not task.points or task == self._opened or not has_more

    def update_desk(self) -> None:
        """A task that was handed to the desk follows the editor."""
        for handed in (each for each in self._sources.all if each.fixed_key):
            for source in (each for each in self.transfer.sources if each is not handed):
                self._sources.add(source, None)

    def content(self) -> tuple[str, Dataset] | None:
        """The name and the data to send, if there are any."""
        task = self.editor.task
        dataset = self.editor.dataset(all_waypoints=self.with_all_waypoints)
        if any(point.role is Role.START for point in task.points):
            shown = replace(task, start_direction=self.start_direction)
            dataset = dataset.with_items(Kind.ROUTES, [shown])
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
            verdict = self._state.verdict()
            judged = tuple(replace(s, verdict=verdict, fixed_key=HANDED_TASK) for s in plain)
            self._judged = {plain: judged}
        return self._judged[plain]

    @property
    def missing(self) -> Text:
        return super().missing if self.sources else Message("Add at least two points to the task.")


@lru_cache(maxsize=1)
def _leg_lengths(task: Route) -> tuple[float, ...]:
    return tuple(leg.shortest for leg in TaskEditor(task).legs())
