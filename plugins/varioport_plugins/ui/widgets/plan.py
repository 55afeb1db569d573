"""What an upload would do to the instrument: in short, item by item, and on the map."""

from collections.abc import Sequence
from functools import partial

from nicegui import ui

from varioport import Airspace, Kind, Route
from varioport.findings import Length, Message
from varioport.instrument import Action, Change, Gauge
from varioport.model import Item, Role, RoutePoint, Zone
from varioport.toolkit.zones import shortest_legs, zone_text
from varioport_plugins.ui.labels import count_of_kind
from varioport_plugins.ui.serializers import has_zones, limits
from varioport_plugins.ui.state.requests import UploadPreview
from varioport_plugins.ui.state.transfer import Transfer
from varioport_plugins.ui.widgets.findings import table
from varioport_plugins.ui.widgets.map_view import Scene, StyledLayer, highlight_items
from varioport_plugins.ui.widgets.primitives import (
    bind_key,
    box,
    figures,
    folded,
    heading,
    hint,
    named,
    paged_list,
    plain_button,
    switcher,
    tab_wording,
    tag,
    text,
    tick,
    titled,
    tr,
)

ROLES = {
    Role.TAKEOFF: Message("Take-off"),
    Role.START: Message("Start of the speed section"),
    Role.TURN: Message("Turnpoint"),
    Role.END_OF_SPEED: Message("End of the speed section"),
    Role.GOAL: Message("Goal"),
    Role.LANDING: Message("Landing"),
}

ACTION_TAGS = {
    Action.ADD: (Message("New"), "good"),
    Action.UPDATE: (Message("Changed"), "caution"),
    Action.REMOVE: (Message("Removed"), "bad"),
    Action.KEEP: (Message("Already there"), ""),
}
_UNTICKED = (Message("Unticked"), "caution")
_STAYS = (Message("Unticked, but stays"), "caution")
_NEARLY_FULL = 0.9
_ROWS = 60


def task_view(route: Route, *, is_open: bool = False) -> None:
    """Its length, and folded below it its points and times."""
    name = route.name or Message("Task")
    length = Length(sum(leg.shortest for leg in shortest_legs(route)) if route.points else 0)
    if has_zones(route):
        title = Message("{name}: {length} optimised", name=name, length=length)
    else:
        title = Message("{name}: {length}", name=name, length=length)
    with folded(title, is_open=is_open):
        headings = [Message("Point"), Message("Role"), Message("Zone")]
        rows = [
            (_cells(number, point), partial(highlight_items, [point.waypoint]))
            for number, point in enumerate(route.points, 1)
        ]
        table(list(map(tr, headings)), rows, page=30)
        times = {Message("Start gates"): route.gates, Message("Deadline"): route.deadline}
        figures({label: value for label, value in times.items() if value})


def _cells(number: int, point: RoutePoint) -> list[str]:
    zone = zone_text(point.zone or Zone(point.radius)) if point.radius else ""
    return [f"{number}. {point.waypoint.name}", tr(point.role and ROLES[point.role]), tr(zone)]


def gauges(memory: Sequence[Gauge]) -> None:
    """How full the instrument's memory is."""
    with box("pair gauges"):
        for gauge in memory:
            with box("caution" if gauge.used > _NEARLY_FULL * (gauge.capacity or 1e9) else ""):
                hint(gauge)
                if gauge.capacity:
                    share = gauge.used / gauge.capacity
                    bar = ui.linear_progress(share, show_value=False, size="6px", color=None)
                    named(bar.props("rounded instant-feedback"), gauge)


def plan_summary(transfer: Transfer, preview: UploadPreview) -> None:
    """The questions that planning asked, and how many items each action concerns."""
    for question in preview.questions:
        with box("part"):
            text(question.text)
            answers = switcher(dict(enumerate(question.choices)))
            answers.classes("stacked" if len(question.choices) > 2 else "")
            bind_key(answers, transfer.answers, question.text, question.default)
    for action, (label, _) in ACTION_TAGS.items():
        changes = preview.plan.doing(action)
        counts = {kind: sum(each.kind is kind for each in changes) for kind in Kind}
        if items := [count_of_kind(count, kind) for kind, count in counts.items() if count]:
            text(Message("{name}: {value}", name=label, value=items), "strong")


def plan_details(transfer: Transfer, preview: UploadPreview) -> None:
    """Each item as the instrument will show it. An airspace can be unticked here."""
    # Airspace that was made on the way, as from a task, has no item that could be unticked.
    opened = {id(each) for source in transfer.sources for each in source.dataset.airspaces}
    # A driver need not say what a change stands for. Its name then finds it on the map.
    held: dict[str, list[Item]] = {}
    for kind in preview.held.dataset.kinds:
        for item in preview.held.dataset.items(kind):
            held.setdefault(item.name, []).append(item)

    def draw(row: Change | Airspace) -> None:
        items = row.sources if isinstance(row, Change) else [row]
        with box("entry selects"):
            if (ids := set(map(id, items))) and ids <= opened:
                tick(row.name, transfer.unticked, ids, if_absent=True)
            with _selector(items or held.get(row.name, ())):
                _change(row) if isinstance(row, Change) else titled(row.name, limits(row))
            if isinstance(row, Change):
                tag(*ACTION_TAGS[row.action])
            else:
                tag(*_STAYS if row in preview.staying else _UNTICKED)

    planned = {id(each) for change in preview.plan.changes for each in change.sources}
    unticked = (each for each in preview.unticked.airspaces if id(each) not in planned)
    rows: list[Change | Airspace] = [*preview.plan.changes, *unticked]
    rows.sort(key=_place_in_list)
    heading(Message("What it will hold"))
    gauges(preview.plan.memory)
    with box("rows changes"):
        paged_list(lambda: rows, draw, _ROWS)


def _place_in_list(row: Change | Airspace) -> str:
    """Airspace comes last, by its published name, so that a row stays where it was unticked."""
    if isinstance(row, Airspace):
        return row.name.casefold()
    return row.sources[0].name.casefold() if row.kind is Kind.AIRSPACES and row.sources else ""


def _selector(items: Sequence[Item]) -> ui.element:
    return plain_button("selector grow", partial(highlight_items, items)) if items else box("grow")


def _change(change: Change) -> None:
    with box("line wrap names"):
        ui.label(change.name).classes("mono strong")
        ui.label(str(change.facts.get("remark", ""))).classes("mono remark")
    if change.kind is Kind.AIRSPACES and change.sources:
        hint(", ".join(dict.fromkeys(each.name for each in change.sources)))
    else:
        facts = [value for name, value in change.facts.items() if name != "remark"]
        if facts:
            hint(" · ".join(map(tab_wording().render, facts)))


def plan_scene(transfer: Transfer, preview: UploadPreview, *, framed: bool) -> Scene:
    """The ring is a promise, so it is not drawn for an outdated plan or after a failed upload."""
    is_current = transfer.preview.value is preview and not transfer.has_failed
    ring, coverage = preview.ring if is_current else None, preview.plan.coverage
    legend: list[tuple[str, object]] = []
    if preview.held.dataset.airspaces:
        legend.append(("held", Message("After the upload")))
    if preview.missing.dataset.airspaces:
        legend.append(("missing", Message("Left out")))
    if ring and coverage:
        words = Message(
            "Complete within {radius}, from these files",
            radius=Length(coverage.radius),
        )
        legend.append(("ring", words))
    layers = [
        StyledLayer(preview.missing.layer, "missing", False),
        StyledLayer(preview.held.layer, "held", framed),
    ]
    return Scene(layers, ring=ring, uncovered=preview.uncovered, legend=legend)
