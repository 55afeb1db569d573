"""The Transfer screen: copies a selection from any files or instruments to any other."""

from functools import partial

from varioport import Airspace, Kind, Route, Waypoint
from varioport.findings import Height, Message, count_of
from varioport.model import Item
from varioport_plugins.ui.labels import KINDS, control
from varioport_plugins.ui.serializers import limits
from varioport_plugins.ui.state.requests import MappedDataset, filled_in
from varioport_plugins.ui.state.transfer import Transfer
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.destination import (
    destination_card,
    transfer_action,
    transfer_results,
)
from varioport_plugins.ui.widgets.findings import offer_options
from varioport_plugins.ui.widgets.map_view import Scene, StyledLayer, overview
from varioport_plugins.ui.widgets.options import filter_options, option_fields
from varioport_plugins.ui.widgets.plan import plan_scene, task_view
from varioport_plugins.ui.widgets.primitives import (
    bind_attribute,
    bind_text,
    box,
    button,
    card,
    controls,
    dialog,
    enabled_if,
    hint,
    icon_button,
    live,
    main_button,
    on_refresh,
    paged_list,
    select,
    text_field,
    tick,
    titled,
    tr,
)
from varioport_plugins.ui.widgets.results import when_computed
from varioport_plugins.ui.widgets.sources import open_buttons, source_list

_MOST_TASKS = 5


def draw(work: Workspace) -> None:
    live(lambda: work.transfer)(partial(_draw, work))  # another tab can switch the job


def _draw(work: Workspace) -> None:
    transfer = work.transfer
    is_sending = transfer.job == "send"
    work.open_sources.claim(transfer.job, [Kind.WAYPOINTS, Kind.ROUTES] if is_sending else [*Kind])
    with controls():
        with card(Message("From"), 1) as head:
            with head:
                open_buttons(work, transfer.job, download="get waypoints")
            empty = Message("Open files or a folder, read an instrument, or drop files here.")
            source_list(work.open_sources, transfer.job, list(Kind), empty)
        with card(control("only"), 2) as head:
            with head:
                filters = button("", "filter_alt", partial(_filters, transfer))
                bind_text(filters, partial(_filters_label, transfer))
            for kind in Kind:
                _kind(transfer, kind)
        destination_card(work, transfer, 3, ["instrument", "file", "folder", "qr"])
    transfer_action(transfer)
    opens_filters = partial(_filters, transfer)
    offer_options(transfer.setter)
    offer_options(lambda option: opens_filters if option.scope == "filter" else None)
    with transfer_results(transfer):

        @when_computed(transfer.selected, "", bare=True)
        def _(selected: MappedDataset | None) -> None:
            routes = selected.dataset.routes if selected else ()
            for route in routes[:_MOST_TASKS]:
                task_view(route, is_open=len(routes) == 1)


def _filters_label(transfer: Transfer) -> Message:
    count = len(filled_in(transfer.filters)) + bool(transfer.as_kind)
    name = Message("Filters")
    return Message("{name} ({number})", name=name, number=count) if count else name


def _filters(transfer: Transfer) -> None:
    with dialog(Message("Filters")) as opened:
        kinds = {"": Message("Leave as it is")} | {kind.value: KINDS[kind] for kind in Kind}
        bind_attribute(select(kinds, control("as")), transfer, "as_kind")
        option_fields(filter_options(), transfer.filters)
        main_button(Message("Close"), None, opened.close)


def _items(transfer: Transfer, kind: Kind) -> list[Item]:
    return [each for source in transfer.sources for each in source.dataset.items(kind)]


def _kind(transfer: Transfer, kind: Kind) -> None:
    """Every kind always has its row, so that a file that arrives moves nothing."""

    def count() -> int:
        return sum(len(source.dataset.items(kind)) for source in transfer.sources)

    with box("line kind"):
        ticked = tick(KINDS[kind], transfer.unticked_kinds, [kind], if_absent=True)
        ticked.classes("grow").set_text(tr(KINDS[kind]))
        on_refresh(lambda: ticked.set_enabled(count() > 0))
        bind_text(hint(""), count)
        name = Message("Pick from: {kind}", kind=KINDS[kind])
        enabled_if(icon_button(name, "checklist", partial(_pick, transfer, kind)), count)


def _about(item: Item) -> object:
    if isinstance(item, Waypoint):
        return None if item.elevation is None else Height(item.elevation)
    if isinstance(item, Route):
        return Message(("{count} point", "{count} points"), count=len(item.points))
    return limits(item) if isinstance(item, Airspace) else count_of(len(item), "fixes")


def _pick(transfer: Transfer, kind: Kind) -> None:
    items = _items(transfer, kind)

    def found() -> list[Item]:
        typed = search.value.strip().casefold()
        return [each for each in items if typed in each.name.casefold()] if typed else items

    def draw(item: Item) -> None:
        with box("entry"):
            tick(item.name, transfer.unticked, [id(item)], if_absent=True)
            titled(item.name, _about(item))

    with dialog(KINDS[kind]) as opened:
        search = text_field(Message("Search")).props("autofocus")
        with box("pair"):
            unticked = transfer.unticked
            button(
                Message("Tick these"), None, lambda: unticked.difference_update(map(id, found()))
            )
            button(Message("Untick these"), None, lambda: unticked.update(map(id, found())))
        with box("rows").style("height: 42dvh"):
            paged_list(found, draw)
        main_button(Message("Close"), None, opened.close)


def scene(work: Workspace) -> Scene | None:
    transfer = work.transfer
    selected, preview = transfer.selected.latest, transfer.preview.latest
    if preview and (preview.held.dataset.airspaces or preview.missing.dataset):
        return plan_scene(transfer, preview, framed=True)
    if selected:
        return Scene([StyledLayer(selected.layer)], uncovered=selected.uncovered)
    return Scene(overview(transfer.sources, transfer.kinds)) if transfer.sources else None
