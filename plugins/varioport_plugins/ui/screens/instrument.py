"""The Instrument screen, with its backups and settings."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from nicegui import ui

from varioport import BackupSummary, Kind
from varioport.findings import Message, Text, count_of
from varioport.instrument import Setting, SettingGroup, Status, Value
from varioport.model import Item
from varioport_plugins.ui import labels
from varioport_plugins.ui.labels import control, count_of_kind, declared
from varioport_plugins.ui.state.instruments import InstrumentContents, InstrumentMaintenance
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.findings import verdict_box
from varioport_plugins.ui.widgets.map_view import Scene, StyledLayer, highlight_items
from varioport_plugins.ui.widgets.picker import browse, instrument_field
from varioport_plugins.ui.widgets.plan import gauges
from varioport_plugins.ui.widgets.primitives import (
    action,
    bind,
    bind_attribute,
    box,
    button,
    card,
    checkbox,
    controls,
    enabled_if,
    figures,
    folded,
    hint,
    live,
    named,
    on_refresh,
    paged_list,
    plain_button,
    select,
    switcher,
    tag,
    text,
    text_field,
    tick,
    titled,
    tr,
)
from varioport_plugins.ui.widgets.results import results, when_computed

_GROUPS = [each for each in vars(SettingGroup).values() if isinstance(each, Message)]
_RANKS: dict[Text, int] = {group: rank for rank, group in enumerate(_GROUPS)}

_TABS = {
    "contents": Message("Contents"),
    "settings": Message("Settings"),
    "backups": Message("Backups"),
}


def backup_list(work: Workspace) -> None:
    maintenance = work.maintenance

    def from_a_file() -> None:
        title = Message("A backup to restore")
        browse(title, work.preferences.folder, maintenance.restore, files=True)

    with box("line wrap"):
        bind_attribute(checkbox(control("keep")).classes("grow"), maintenance, "keep")
        button(Message("Restore from a file"), "folder_open", from_a_file)

    @when_computed(maintenance.backups, Message("Looking for backups"))
    def _(backups: list[BackupSummary]) -> None:
        with box("columns"):
            with card(Message("Your backups")):
                hint(Message("A backup has everything but the flights."))
                _rows(work, [each for each in backups if not each.automatic], "own")
            with card(Message("Automatic backups")):
                hint(Message("Made before a change, of just what that could overwrite."))
                _rows(work, [each for each in backups if each.automatic], "automatic")


def _rows(work: Workspace, backups: Sequence[BackupSummary], style: str) -> None:
    instrument = work.connection.instrument

    def draw(backup: BackupSummary) -> None:
        held = [count_of_kind(count, Kind(kind)) for kind, count in backup.counts.items()]
        held += [count_of(backup.settings, "settings")] if backup.settings else []
        name = Message("{model} no. {serial}", model=backup.model, serial=backup.serial)
        with box("entry"):
            titled(backup.made, name if backup.serial else backup.model, held)
            if instrument and backup.serial != instrument.identity.serial:
                tag(Message("Another instrument"), "caution")
            restore = partial(work.maintenance.restore, backup.path)
            enabled_if(button(Message("Restore"), None, restore), lambda: not work.jobs.cable.jobs)

    with box(f"rows backups {style}"):
        paged_list(lambda: backups, draw, 10)
        if not backups:
            hint(Message("There are none yet.")).classes("entry")


def settings_form(maintenance: InstrumentMaintenance, values: dict[Setting, Value]) -> None:
    if not values:
        hint(Message("It has no settings that Varioport can change."))
    groups: defaultdict[Text, list[Setting]] = defaultdict(list)
    for setting in sorted(values, key=lambda each: not each.writable):
        groups[setting.group or Message("Other settings")].append(setting)
    for rank, group in enumerate(sorted(groups, key=lambda each: _RANKS.get(each, len(_RANKS)))):
        title = Message("{name} ({number})", name=group, number=len(groups[group]))
        is_edited = any(each.name in maintenance.edits for each in groups[group])
        with box("card"), folded(title, is_open=rank == 0 or is_edited), box("settings"):
            for setting in groups[group]:
                _setting(setting, values[setting], maintenance)


def _to_save(maintenance: InstrumentMaintenance) -> None:
    """Another tab may have changed a setting that is folded away in this one."""
    titles = {each.name: Message.declared(each.help) for each in maintenance.settings.latest or ()}
    for name, typed in maintenance.edits.items():
        text(
            Message(
                "{name}: {value}", name=titles.get(name, name), value=labels.choice(name, typed)
            )
        )


def _setting(setting: Setting, value: Value, maintenance: InstrumentMaintenance) -> None:
    stored, edits = _as_typed(setting, value), maintenance.edits

    def fault(typed: str) -> str | None:
        try:
            if typed != stored:
                setting.parse(typed)
        except ValueError as error:
            return tr(error)
        return None

    def edit(typed: str) -> None:
        maintenance.changes += 1
        edits.pop(setting.name, None)
        edits.update({} if typed == stored else {setting.name: typed})

    field: ui.select | ui.input
    with box("setting"):
        label = text(Message.declared(setting.help))
        if setting.choices and not setting.limits:
            choices = {
                each: labels.choice(setting.name, each) for each in (*setting.choices, stored)
            }
            field = select(choices, "")
        else:
            unit = None if setting.is_time_of_day else setting.unit or None
            field = text_field("", suffix=unit, validation=fault)
            if setting.is_time_of_day:
                field.props("type=time")
            elif setting.limits and setting.writable:
                low, high = setting.limits
                field.props["hint"] = tr(Message("{low} to {high}", low=low, high=high))
        field.props(remove="hide-bottom-space").props("bottom-slots")
        named(field, label.text)
        field.enabled = setting.writable
        bind(field, lambda: edits.get(setting.name, stored), edit)


def _as_typed(setting: Setting, value: Value) -> str:
    if setting.is_time_of_day and isinstance(value, int):
        return "{:02d}:{:02d}".format(*divmod(value, 60))
    return str(value)


def draw(work: Workspace) -> None:
    connection, maintenance = work.connection, work.maintenance
    on_refresh(lambda: work.jobs.follow((connection.address, maintenance.changes)))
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
        with verdict_box("plain", headline, caption), box("stack tight to-save"):
            maintenance = work.maintenance
            if maintenance.tab == "settings":
                edits = live(lambda: (dict(maintenance.edits), bool(maintenance.settings.latest)))
                edits(partial(_to_save, maintenance))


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
    ticked, names = work.maintenance.ticked(kind), {item.name for item in items}
    ticked.intersection_update(names)

    def remove() -> None:
        work.maintenance.delete(kind, None if ticked == names else sorted(ticked))

    def draw(item: Item) -> None:
        with box("entry selects"):
            if can_delete:
                tick(item.name, ticked, [item.name])
            with plain_button("selector grow mono", partial(highlight_items, [item])):
                ui.label(item.name)

    with box("card"), folded(count_of_kind(len(items), kind), is_open=bool(ticked)):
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
