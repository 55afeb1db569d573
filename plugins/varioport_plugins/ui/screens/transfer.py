"""From anything, choose what, to anything."""

from functools import partial

from nicegui import ui

import varioport
from varioport import Airspace, Kind, Route, Waypoint
from varioport.model import Item
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.outcome import NOUNS, tally
from varioport_plugins.ui.jobs.wording import control, sentence
from varioport_plugins.ui.serializers.layers import limits
from varioport_plugins.ui.state.preview import Drawn
from varioport_plugins.ui.state.transfer import QR_FORMAT, Transfer
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.chart import Scene, Shown, overview
from varioport_plugins.ui.widgets.destination import TARGETS, destination, go_button
from varioport_plugins.ui.widgets.live import live, to_field
from varioport_plugins.ui.widgets.notices import answered
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.plan import plan_scene
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    button,
    card,
    hint,
    main_button,
    more,
    select,
    sheet,
    tick,
)
from varioport_plugins.ui.widgets.sources import openers, source_list
from varioport_plugins.ui.widgets.tasks import task_view

_MOST_TASKS = 5


def draw(work: Workspace) -> None:
    transfer, library = work.transfer, work.library
    has_codes = any(each.name == QR_FORMAT for each in varioport.formats())
    with box("scroll"):
        with card("From", 1):
            empty = "Open files or a folder, or read an instrument. You can drop files here too."
            source_list(library, lambda: library.sources, empty, transfer.unticked)
            openers(work)
        with card(control("only"), 2):
            _what(transfer)
        destination(work, transfer, 3, TARGETS | ({"phone": "QR code"} if has_codes else {}))
    go_button(work, transfer)


def _what(transfer: Transfer) -> None:
    @live(lambda: transfer.sources)
    def _() -> None:
        if not transfer.sources:
            hint("Waypoints, tasks, airspace or flights: whatever the sources hold.")
        for kind in Kind:
            if items := [
                each for source in transfer.sources for each in source.dataset.items(kind)
            ]:
                _kind(transfer, kind, items)

    with more("Filters"):
        kinds = {"": "Leave as it is"} | {kind.value: sentence(NOUNS[kind][1]) for kind in Kind}
        to_field(select(kinds, control("as")), transfer, "as_kind")
        option_fields((o for each in varioport.filters() for o in each.options), transfer.filters)

    @answered(transfer.selected, "Selecting")
    def _(selected: Drawn) -> None:
        hint(f"Chosen: {tally(selected.dataset)}.").classes("chosen")
        for route in selected.dataset.routes[:_MOST_TASKS]:
            task_view(route)


def _kind(transfer: Transfer, kind: Kind, items: list[Item]) -> None:
    with box("line"):
        plural = NOUNS[kind][1]
        ticked = tick(sentence(plural), transfer.unticked_kinds, [kind], if_absent=True)
        ticked.classes("grow").set_text(counted(len(items), *NOUNS[kind]))
        if len(items) > 1:
            pick = button("Pick", "checklist", partial(_pick, transfer, kind, items))
            pick.props["aria-label"] = f"Pick {plural}"


def _about(item: Item) -> str:
    if isinstance(item, Waypoint):
        return "" if item.elevation is None else f"{item.elevation:.0f} m"
    if isinstance(item, Route):
        return counted(len(item.points), "point")
    return limits(item) if isinstance(item, Airspace) else counted(len(item), "fix", "fixes")


def _pick(transfer: Transfer, kind: Kind, items: list[Item]) -> None:
    def take() -> None:
        ticked = {id(items[row["id"]]) for row in table.selected}
        transfer.unticked.update(map(id, items))
        transfer.unticked.difference_update(ticked)
        dialog.close()

    rows = [{"id": n, "name": item.name, "about": _about(item)} for n, item in enumerate(items)]
    columns = [
        {"name": key, "field": key, "label": label, "align": "left"}
        for key, label in (("name", "Name"), ("about", ""))
    ]
    with sheet(f"Pick {NOUNS[kind][1]}") as dialog:
        search = ui.input("Search").props(FIELD)
        table = ui.table(rows=rows, columns=columns, selection="multiple")
        table.props("dense flat bordered virtual-scroll wrap-cells color=primary").style(
            "height: 50dvh"
        )
        table.selected = [
            row for row, item in zip(rows, items, strict=True) if id(item) not in transfer.unticked
        ]
        search.bind_value_to(table, "filter")
        main_button("Use the ticked", None, take)


def scene(work: Workspace) -> Scene:
    transfer = work.transfer
    selected, preview = transfer.selected.latest, transfer.preview.latest
    if preview and (preview.held.dataset.airspaces or preview.missing.dataset):
        return plan_scene(preview, framed=True)
    return Scene(
        [Shown(selected.layer)] if selected else overview(transfer.sources, transfer.kinds)
    )
