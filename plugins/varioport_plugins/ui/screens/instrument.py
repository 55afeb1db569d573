"""One instrument: what it is, what it holds, its settings and its backups."""

from functools import partial
from pathlib import Path

from nicegui import ui

from varioport import Kind
from varioport.instrument import Setting, Status, Value
from varioport.toolkit.units import counted
from varioport_plugins.ui.parts.basics import (
    FIELD,
    box,
    button,
    card,
    checkbox,
    figures,
    hint,
    main_button,
    select,
    switcher,
    tag,
    tick,
    titled,
)
from varioport_plugins.ui.parts.browser import browse
from varioport_plugins.ui.parts.chart import Scene, Shown
from varioport_plugins.ui.parts.live import enabled_if, live, to_field
from varioport_plugins.ui.parts.notices import answered, folded
from varioport_plugins.ui.parts.picker import instrument
from varioport_plugins.ui.parts.plan import gauges
from varioport_plugins.ui.work.care import Backup, Contents
from varioport_plugins.ui.work.outcome import NOUNS
from varioport_plugins.ui.work.wording import control, for_the_page, sentence
from varioport_plugins.ui.work.workspace import Workspace

_TABS = {"contents": "Contents", "settings": "Settings", "backup": "Backup"}


def draw(work: Workspace) -> None:
    slot, care = work.slot, work.care
    with box("scroll"):
        with card("Instrument"):
            instrument(work, slot)
            answered(slot.status, "Reading its state")(partial(_status, work))

        @live(lambda: (bool(slot.unit), care.tab))
        def _() -> None:
            if not slot.unit:
                hint("Then see what it holds, set the pilot's name, or make a backup.")
                return
            with box("card"):
                to_field(switcher(_TABS), care, "tab")
                if care.tab == "contents":
                    answered(care.contents, "Reading what it holds")(partial(_contents, work))
                elif care.tab == "settings":
                    answered(care.settings, "Reading its settings")(partial(_settings, work))
                else:
                    _backups(work)


def _status(work: Workspace, status: Status) -> None:
    gauges(status.memory)
    firmware = {"Firmware": unit.identity.firmware} if (unit := work.slot.unit) else {}
    with folded("Details"):
        figures(firmware | {sentence(name): value for name, value in status.facts.items()})


def _contents(work: Workspace, contents: Contents) -> None:
    def copy() -> None:
        work.library.open_instrument(work.slot.address)
        ui.navigate.to("/transfer")

    dataset = contents.drawn.dataset
    if not dataset:
        hint("It has no waypoints, routes or airspace that can be read back.")
    for kind in dataset.kinds:
        _items(work, kind, [item.name for item in dataset.items(kind)], contents.can_delete)
    with box("line wrap"):
        button("Send it something", "upload", partial(ui.navigate.to, "/transfer"))
        if dataset:
            button("Copy from it", "content_copy", copy)
        button("Its flights", "paragliding", partial(ui.navigate.to, "/flights"))


def _items(work: Workspace, kind: Kind, names: list[str], can_delete: bool) -> None:
    ticked: set[str] = set()

    def remove() -> None:
        work.care.delete(kind, None if ticked == set(names) else sorted(ticked))

    with folded(counted(len(names), *NOUNS[kind])), box("stack"):
        with box("rows"):
            for name in names:
                with box("entry"):
                    if can_delete:
                        tick(name, ticked, [name], if_absent=False)
                    ui.label(name).classes("mono")
        if can_delete:
            with box("line"):
                tick(f"All {NOUNS[kind][1]}", ticked, names, if_absent=False).classes(
                    "grow"
                ).set_text("All")
                go = button("Remove the ticked", "delete", remove).props("color=negative")
                enabled_if(go, lambda: ticked and not work.jobs.cable.jobs)


def _settings(work: Workspace, values: dict[Setting, Value]) -> None:
    def edits() -> dict[str, str]:
        return {s.name: f.value for s, f in fields.items() if f.value != str(values[s])}

    if not values:
        hint("It has no settings that Varioport can change.")
        return
    with box("rows settings").style("max-height: 44dvh"):
        in_order = sorted(values, key=lambda each: (not each.writable, "pilot" not in each.name))
        fields = {setting: _setting(setting, str(values[setting])) for setting in in_order}
    go = main_button("Save to the instrument", "upload", lambda: work.care.configure(edits()))
    enabled_if(go, lambda: edits() and not work.jobs.cable.jobs)


def _setting(setting: Setting, value: str) -> ui.select | ui.input:
    def fault(typed: str) -> str | None:
        try:
            return None if typed == value or setting.parse(typed) is not None else ""
        except ValueError as error:
            return sentence(str(error))

    label = control(setting.name)
    field: ui.select | ui.input
    with box("entry stack").style("align-items: stretch; gap: 2px; padding: 8px"):
        if setting.choices and not setting.limits:
            field = select({each: each for each in (*setting.choices, value)}, label)
        else:
            field = ui.input(label, suffix=setting.unit or None, validation=fault).props(FIELD)
        field.value, field.enabled = value, setting.writable
        allowed = f" ({setting.allowed})" if setting.limits else ""
        if allowed or setting.help.lower() != label.lower():
            hint(sentence(for_the_page(setting.help)) + allowed)
    return field


def _backups(work: Workspace) -> None:
    def restore(path: Path) -> None:
        work.care.restore(path, keep.value)

    def is_free() -> bool:
        return not work.jobs.cable.jobs

    hint("A backup has all but the flights. One is also made before anything is overwritten.")
    enabled_if(main_button("Back up now", "save", work.care.back_up), is_free)
    keep = checkbox("When restoring, remove nothing")

    @answered(work.care.backups, "Looking for backups")
    def _(backups: list[Backup]) -> None:
        with box("rows backups") as rows:
            rows.visible = bool(backups)
            for each in backups:
                with box("entry"):
                    titled(f"{each.made:%Y-%m-%d %H:%M} · {each.unit}", each.content)
                    if not each.is_own:
                        tag("other unit", "caution")
                    enabled_if(button("Restore", None, partial(restore, each.path)), is_free)

    other = partial(browse, "A backup to restore", work.memory.folder, restore, files=True)
    button("Restore from a file", "folder_open", lambda: other())


def scene(work: Workspace) -> Scene:
    contents = work.care.contents.value
    return Scene([Shown(contents.drawn.layer, "held")] if contents else [])
