"""The Sync screen: the same waypoints and routes on two sides, with a choice for each conflict."""

from functools import partial
from pathlib import Path

from varioport import Dataset, Difference, Kind, Waypoint
from varioport.findings import Length, Message, Outcome, Text
from varioport_plugins.ui.labels import control
from varioport_plugins.ui.serializers import layer_of
from varioport_plugins.ui.state.sync import SyncComparison, SyncState
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import verdict_box
from varioport_plugins.ui.widgets.map_view import Highlight, Scene, StyledLayer, highlight
from varioport_plugins.ui.widgets.picker import browse, instrument_field
from varioport_plugins.ui.widgets.primitives import (
    action,
    bind,
    bind_attribute,
    box,
    button,
    card,
    checkbox,
    controls,
    heading,
    hint,
    live,
    on_change,
    on_refresh,
    paged_list,
    plain_button,
    strong,
    switcher,
    tag,
    text_field,
    titled,
)
from varioport_plugins.ui.widgets.results import forecast, results, when_computed
from varioport_plugins.ui.widgets.sources import stray_files, takes_files_for

_TONES = {"add": "good", "update": "caution", "remove": "bad"}
_HEADLINES = {
    Outcome.DONE: Message("The sides are compared"),
    Outcome.ATTENTION: Message("Read this before you sync"),
    Outcome.FAILED: Message("The sides cannot be compared"),
}


def draw(work: Workspace) -> None:
    sync = work.sync
    on_refresh(sync.poll)
    on_change(lambda: sync.comparison.current, lambda: highlight(None))
    with controls():
        _side(work, "a", Message("Side A"))
        _side(work, "b", Message("Side B"))
        with card(Message("Options")) as head:
            with head:
                button(Message("Compare again"), "refresh", work.connection.refresh)
            one_cable = checkbox(Message("I have one cable for both instruments"))
            bind_attribute(one_cable, sync, "one_cable")
            bind_attribute(checkbox(control("track-changes")), sync, "track_changes")
            bind_attribute(text_field(control("route")).props("debounce=600"), sync, "route")
            hint(Message("If one side holds a single route, name the other side's route here."))
        takes_files_for("sync")
        is_a_copy = Message("A dropped file is only a copy. Choose it with “Use a file”.")
        stray_files(work.open_sources, "sync", lambda _: is_a_copy)
    action(
        lambda: Message("Sync now"),
        "sync_alt",
        sync.run,
        missing=lambda: sync.missing,
        is_busy=lambda: work.jobs.cable.jobs,
    )
    with results(work.jobs, partial(_outlook, sync), connections=sync.connections_in_use):

        @when_computed(sync.comparison, "", bare=True)
        def _(comparison: SyncComparison | None) -> None:
            if comparison:
                _differences(sync, comparison)


def _side(work: Workspace, side: str, title: Text) -> None:
    sync, files = work.sync, work.sync.files

    def take(path: Path) -> None:
        files[side] = path

    def pick() -> None:
        browse(Message("A file to keep in sync"), work.preferences.folder, take, files=True)

    with card(title) as head:
        with head:
            button(Message("Use a file"), "description", pick)

        @live(lambda: (files.get(side), side == "b" and sync.one_cable))
        def _() -> None:
            if side == "b" and sync.one_cable:
                with box("line instrument"):
                    hint(Message("The other instrument. The page tells you when to swap them."))
            elif path := files.get(side):
                with box("line instrument"):
                    titled(path.name, path.parent)
                    button(Message("Use an instrument"), None, lambda: files.pop(side, None))
            else:
                instrument_field(work, sync.connections[side])


def _outlook(sync: SyncState) -> None:
    @live(lambda: (bool(sync.request), sync.one_cable))
    def _() -> None:
        if sync.request:
            forecast(sync.comparison, _HEADLINES, Message("Comparing"), _summary)
            return
        caption = Message("Each side gets the waypoints and routes that it lacks.")
        with verdict_box("plain", Message("Sync two instruments or files"), caption):
            pass


def _summary(comparison: SyncComparison) -> None:
    if not comparison.differences:
        strong(Message("Both sides have the same waypoints and routes."))
    for side, name in comparison.names.items():
        if count := sum(row.side == side for row in comparison.differences):
            strong(
                Message(
                    ("{count} change on {name}", "{count} changes on {name}"),
                    count=count,
                    name=name,
                )
            )


def _differences(sync: SyncState, comparison: SyncComparison) -> None:
    names = comparison.names
    keep = {side: Message("Keep {side}", side=side.upper()) for side in names}
    choices = {"a": keep["a"], "": Message("Leave both"), "b": keep["b"]}

    written = {(row.kind, row.name) for row in comparison.differences if row.side}

    def draw(row: Difference) -> None:
        with box("entry selects" if row.side else "entry selects conflict"):
            with plain_button("selector grow", partial(_show, row, names)):
                titled(row.name, row.particulars)
            if row.side:
                tag(_action_on(row.action, row.side.upper()), _TONES[row.action])
            else:
                decide = partial(sync.decide, row)
                # A route cannot stay behind when one of its waypoints moves.
                is_written = row not in comparison.settled and (row.kind, row.name) in written
                ways = choices | ({"": Message("Only follow its waypoints")} if is_written else {})
                bind(switcher(ways), lambda: sync.decided.get(row, ""), decide)

    conflicts = [*comparison.settled, *(row for row in comparison.differences if not row.side)]
    conflicts = list({(row.kind, row.name): row for row in conflicts}.values())
    conflicts.sort(key=lambda row: (row.kind is Kind.ROUTES, row.name))
    changes = [row for row in comparison.differences if row.side]
    for title, rows in ((Message("Conflicts"), conflicts), (Message("Changes"), changes)):
        if rows:
            heading(title)
            with box("rows differences"):
                paged_list(rows.copy, draw)


def _action_on(action: str, side: str) -> Message:
    if action == "add":
        return Message("New on {side}", side=side)
    if action == "update":
        return Message("Changed on {side}", side=side)
    return Message("Removed from {side}", side=side)


def _show(row: Difference, names: dict[str, Text]) -> None:
    """Each side's version on the map, labelled with the side's name."""
    items = {side: item for side, item in (("a", row.a), ("b", row.b)) if item}
    places = [
        (item.position, Message("{name}: {value}", name=side.upper(), value=names[side]))
        for side, item in items.items()
        if isinstance(item, Waypoint)
    ]
    apart = row.distance is not None and Message("{distance} apart", distance=Length(row.distance))
    routes = None if places else layer_of(Dataset.of(items.values()))
    highlight(Highlight(routes, places, apart or ""))


def scene(work: Workspace) -> Scene | None:
    comparison = work.sync.comparison.latest
    return Scene([StyledLayer(comparison.layer)]) if comparison and comparison.differences else None
