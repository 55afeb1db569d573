"""The Instrument screen: what one instrument is, what it holds, its settings and its backups."""

from functools import partial

from nicegui import ui

from varioport import Kind
from varioport.findings import Message, Text
from varioport.instrument import Status
from varioport.model import Item
from varioport_plugins.ui.labels import control, count_of_kind, declared
from varioport_plugins.ui.screens.backups import backup_list
from varioport_plugins.ui.screens.settings import settings_form
from varioport_plugins.ui.state.maintenance import InstrumentContents
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.layout import action, controls
from varioport_plugins.ui.widgets.live import bind_attribute, enabled_if, live, paged_list
from varioport_plugins.ui.widgets.map_view import Scene, StyledLayer, highlight_items
from varioport_plugins.ui.widgets.picker import instrument_field
from varioport_plugins.ui.widgets.plan import gauges
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    card,
    checkbox,
    figures,
    folded,
    hint,
    plain_button,
    switcher,
    tick,
)
from varioport_plugins.ui.widgets.results import results, when_computed
from varioport_plugins.ui.widgets.verdict import verdict_box

_TABS = {
    "contents": Message("Contents"),
    "settings": Message("Settings"),
    "backups": Message("Backups"),
}


def draw(work: Workspace) -> None:
    connection, maintenance = work.connection, work.maintenance
    with controls():
        with card(Message("Instrument")):
            instrument_field(work, connection)
            bind_attribute(switcher(_TABS), maintenance, "tab")
        with card(Message("If something is off")):
            bind_attribute(checkbox(control("trace")), work.jobs, "is_tracing")
            hint(Message("Each job then offers what passed over the cable, to send with a report."))
            check = button(Message("Test the connection"), "cable", connection.check)
            enabled_if(check, lambda: connection.place and not work.jobs.cable.jobs)
        with card(Message("State")):  # last, so that its arrival moves no control
            when_computed(connection.status, Message("Reading its state"))(partial(_state, work))
    live(lambda: maintenance.tab)(partial(_action, work))
    with results(work.jobs, partial(_outlook, work), connections=lambda: [connection]):
        live(lambda: (bool(connection.instrument), maintenance.tab))(partial(_tab, work))


def _action(work: Workspace) -> None:
    maintenance = work.maintenance

    def missing() -> Text:
        if not work.connection.instrument:
            return Message("Choose an instrument first.")
        is_unchanged = maintenance.tab == "settings" and not maintenance.edits
        return Message("No setting has been changed.") if is_unchanged else ""

    if maintenance.tab == "settings":
        label, icon, act = Message("Save to the instrument"), "upload", maintenance.save_settings
    else:
        label, icon, act = Message("Back up now"), "save", maintenance.back_up
    action(lambda: label, icon, act, missing=missing, is_busy=lambda: work.jobs.cable.jobs)


def _outlook(work: Workspace) -> None:
    connection = work.connection

    @live(lambda: (connection.instrument and connection.instrument.name, work.maintenance.tab))
    def _() -> None:
        if instrument := connection.instrument:
            headline, caption = _TABS[work.maintenance.tab], instrument.name
        else:
            headline = Message("Choose an instrument first.")
            caption = Message("Then see what it holds, set the pilot's name, or make a backup.")
        with verdict_box("plain", headline, caption):
            pass


def _tab(work: Workspace) -> None:
    maintenance = work.maintenance
    if not work.connection.instrument:
        return
    if maintenance.tab == "contents":
        waiting = Message("Reading what it holds")
        when_computed(maintenance.contents, waiting)(partial(_contents, work))
    elif maintenance.tab == "settings":
        waiting = Message("Reading its settings")
        when_computed(maintenance.settings, waiting)(partial(settings_form, maintenance))
    else:
        backup_list(work)


def _state(work: Workspace, status: Status) -> None:
    gauges(status.memory)
    instrument = work.connection.instrument
    firmware = {Message("Firmware"): instrument.identity.firmware} if instrument else {}
    figures({**firmware, **declared(status.facts)})


def _contents(work: Workspace, contents: InstrumentContents) -> None:
    def transfer(job: str, target: str) -> None:
        work.switch_transfer(job, target)
        if target == "file":
            work.open_sources.start_with(job, ())
            work.open_sources.open_instrument(work.connection.address, job)
        ui.navigate.to("/transfer")

    dataset = contents.held.dataset
    with box("line wrap"):
        button(Message("Send it something"), "upload", partial(transfer, "send", "instrument"))
        copy = button(
            Message("Copy from it"), "content_copy", partial(transfer, "transfer", "file")
        )
        copy.enabled = bool(dataset)
    if not dataset:
        hint(Message("It has no waypoints, routes or airspace that can be read back."))
    for kind in dataset.kinds:
        _items(work, kind, dataset.items(kind), contents.can_delete)


def _items(work: Workspace, kind: Kind, items: tuple[Item, ...], can_delete: bool) -> None:
    ticked: set[str] = set()
    names = {item.name for item in items}

    def remove() -> None:
        work.maintenance.delete(kind, None if ticked == names else sorted(ticked))

    def draw(item: Item) -> None:
        with box("entry selects"):
            if can_delete:
                tick(item.name, ticked, [item.name])
            with plain_button("selector grow mono", partial(highlight_items, [item])):
                ui.label(item.name)

    with box("card"), folded(count_of_kind(len(items), kind)):
        if can_delete:
            with box("line"):
                tick(Message("All"), ticked, names).classes("grow").set_text(tr(Message("All")))
                go = button(Message("Remove the ticked"), "delete", remove).classes("danger")
                enabled_if(go, lambda: ticked and not work.jobs.cable.jobs)
        with box("rows"):
            paged_list(lambda: items, draw)


def scene(work: Workspace) -> Scene | None:
    contents = work.maintenance.contents.latest
    if work.maintenance.tab != "contents" or not contents or not contents.held.dataset:
        return None
    return Scene([StyledLayer(contents.held.layer, "held")])
