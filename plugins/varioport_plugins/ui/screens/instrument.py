"""One instrument: what it is, what it holds, its settings and its backups."""

from functools import partial

from nicegui import ui

from varioport import Kind
from varioport.instrument import Status
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.outcome import NOUNS
from varioport_plugins.ui.jobs.wording import control, sentence
from varioport_plugins.ui.screens.backups import backup_list
from varioport_plugins.ui.screens.settings import settings_form
from varioport_plugins.ui.state.maintenance import Contents
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.chart import Scene, Shown
from varioport_plugins.ui.widgets.live import enabled_if, live, to_field
from varioport_plugins.ui.widgets.notices import answered, folded
from varioport_plugins.ui.widgets.picker import instrument
from varioport_plugins.ui.widgets.plan import gauges
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    card,
    checkbox,
    figures,
    hint,
    more,
    switcher,
    tick,
)

_TABS = {"contents": "Contents", "settings": "Settings", "backup": "Backup"}


def draw(work: Workspace) -> None:
    slot, care = work.slot, work.care
    with box("scroll"):
        with card("Instrument"):
            instrument(work, slot)

        @live(lambda: bool(slot.unit))
        def _() -> None:
            if not slot.unit:
                hint("Then see what it holds, set the pilot's name, or make a backup.")
                return
            with box("card"):
                to_field(switcher(_TABS), care, "tab")
                live(lambda: care.tab)(partial(_tab, work))
            with card("State"):  # last, so that its arrival moves no control
                answered(slot.status, "Reading its state")(partial(_status, work))

        with more("If something is off"):
            to_field(checkbox(control("trace")), work.jobs, "is_tracing")
            hint("Each job then offers what passed over the cable, to send with a report.")
            check = button("Test the connection", "cable", slot.check)
            enabled_if(check, lambda: slot.place and not work.jobs.cable.jobs)


def _tab(work: Workspace) -> None:
    care = work.care
    if care.tab == "contents":
        answered(care.contents, "Reading what it holds")(partial(_contents, work))
    elif care.tab == "settings":
        answered(care.settings, "Reading its settings")(partial(settings_form, work))
    else:
        backup_list(work)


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


def scene(work: Workspace) -> Scene:
    contents = work.care.contents.value
    return Scene([Shown(contents.drawn.layer, "held")] if contents else [])
