"""The dialogs that choose an instrument, a file or a folder."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import run, ui

import varioport
from varioport.findings import Message, Text
from varioport.plugin import Candidate, Device, Option
from varioport.toolkit.files import safe_stem
from varioport_plugins.ui.folders import entries_of
from varioport_plugins.ui.labels import control, device_at, place_of
from varioport_plugins.ui.state.instruments import ConnectionMonitor
from varioport_plugins.ui.state.preferences import Preferences
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.notices import notice
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.primitives import (
    bind_attribute,
    box,
    button,
    choice,
    dialog,
    folded,
    hint,
    icon_button,
    live,
    main_button,
    on_refresh,
    plain_button,
    select,
    text_field,
    titled,
)

_MOST = 300

_ANY = "device"


def browse(title: Text, start: str, take: Callable[[Path], object], *, files: bool = False) -> None:
    """Open the dialog. `take` gets the folder, or with `files` the file, that is chosen."""

    def choose(path: Path) -> None:
        take(path)
        opened.close()

    def typed() -> Path:
        return Path(os.path.abspath(os.path.expanduser(field.value.strip())))

    def show() -> None:
        with rows.clear():
            entries = entries_of(typed(), files)
            for path, is_folder in entries[:_MOST]:
                act = partial(field.set_value, str(path)) if is_folder else partial(choose, path)
                with plain_button("entry opens", act):
                    ui.icon("folder" if is_folder else "description")
                    ui.label(path.name or path.drive)
            if not entries:
                hint(Message("There is nothing to choose in here.")).classes("entry")
            elif len(entries) > _MOST:
                hint(Message("There are more. Type the name.")).classes("entry")

    with dialog(title) as opened:
        with box("line"):
            icon_button(Message("Up"), "arrow_upward", lambda: field.set_value(str(typed().parent)))
            icon_button(Message("Home folder"), "home", lambda: field.set_value(str(Path.home())))
            here = start if os.path.isdir(start) else str(Path.home())
            field = text_field(Message("Path"), value=here).classes("grow").props("autofocus")
            field.on_value_change(show).on("keydown.enter", lambda: choose(typed()))
        rows = box("rows").style("height: 42dvh")
        label = Message("Use this file") if files else Message("Use this folder")
        main_button(label, None, lambda: choose(typed()))
        show()


def folder_field(preferences: Preferences, label: Text) -> None:
    """The folder that files are saved in."""

    def take(path: Path) -> None:
        preferences.folder = str(path)

    with box("line"):
        bind_attribute(text_field(label).classes("grow"), preferences, "folder")
        icon_button(
            Message("Browse"), "folder_open", lambda: browse(label, preferences.folder, take)
        )


def pick_instrument(work: Workspace, take: Callable[[str], object]) -> None:
    """Open the dialog. `take` gets the address that is chosen."""
    found: list[Candidate] = []

    def choose(address: str) -> None:
        if not varioport.is_simulator(address):
            work.preferences.instrument = address
        take(address)
        opened.close()

    async def look() -> None:
        attached = await run.io_bound(varioport.attached) or []
        found[:] = sorted(attached, key=lambda each: not each.likely)

    with dialog(Message("Choose an instrument")) as opened:
        ui.timer(1.5, look)
        if last := work.preferences.instrument:
            choice("history", Message("Used last time"), place_of(last), partial(choose, last))
        with box("stack found").props("tabindex=0"):

            @live(lambda: list(found))
            def _() -> None:
                for each in found:
                    device = device_at(each.address)
                    icon = "sd_card" if device and device.medium else "usb"
                    title, act = each.description or Message("Cable"), partial(choose, each.address)
                    choice(icon, title, place_of(each.address), act)
                if not any(each.likely for each in found):
                    advice = Message(
                        "Plug your instrument in and switch it on. It then appears here."
                    )
                    notice("plain", advice)

        with folded(Message("Another port or drive")):
            _by_hand(choose)
        with folded(Message("Try without an instrument")):
            hint(
                Message("A simulator answers as the instrument would. Nothing reaches a real one.")
            )
            for device in varioport.devices():
                if device.can_simulate:
                    _simulator(device, work.jobs.scratch, choose)


def _simulator(device: Device, folder: Path, choose: Callable[[str], None]) -> None:
    """The usual model, and a list of all. Each has a memory of its own."""
    address = f"{device.name}:sim={folder / device.name}"
    options = (*device.simulator_options, *(device.medium.options if device.medium else ()))
    with box("line simulator"):
        choice("science", place_of(address), "", partial(choose, address)).classes("grow")
        for option in (each for each in options if each.name == "model" and each.choices):
            models = select({each: each for each in option.choices}, control("model"))
            models.on_value_change(
                lambda e: choose(f"{address}-{safe_stem(e.value)},model={e.value}")
            )


def _by_hand(choose: Callable[[str], None]) -> None:
    titles = {each.name: Message.declared(each.title) for each in varioport.devices()}
    device = select({_ANY: Message("Any instrument on a cable")} | titles, Message("Instrument"))
    device.value = _ANY
    with box("line"):
        place = text_field(Message("Port or folder")).classes("grow")
        button(Message("Connect"), None, lambda: choose(f"{device.value}:{place.value.strip()}"))
    hint(Message("Such as COM3, /dev/ttyUSB0 or E:\\. Leave it empty to search."))


def instrument_field(work: Workspace, connection: ConnectionMonitor) -> None:
    """The chosen instrument as it is now, or the button that chooses one, in a fixed height."""
    pick = partial(pick_instrument, work, connection.choose)
    on_refresh(connection.poll)

    def shown() -> object:
        instrument = connection.instrument
        return connection.place, instrument and instrument.identity, bool(connection.failure)

    with box("line instrument"):
        with plain_button("choice grow", pick):
            live(shown)(partial(_state, connection))
        more = icon_button(Message("Drive options"), "tune", partial(_drive_options, connection))
        again = icon_button(Message("Read it again"), "refresh", connection.refresh)
    on_refresh(
        lambda: more.set_visibility(bool(_medium_options(connection))),
        lambda: again.set_enabled(bool(connection.place)),
    )


def _state(connection: ConnectionMonitor) -> None:
    instrument, place = connection.instrument, place_of(connection.place)
    if instrument:
        ui.icon("science" if instrument.is_simulated else "usb")
        pilot = instrument.identity.pilot
        who = pilot and Message("Pilot: {name}", name=pilot)
        titled(instrument.name, who, "" if instrument.is_simulated else place)
    elif connection.place:
        ui.icon("usb_off" if connection.failure else "search")
        looking = Message("Not connected") if connection.failure else Message("Looking for it…")
        titled(place, looking)
    else:
        ui.icon("usb")
        titled(Message("Choose an instrument"), Message("On a cable, or a USB drive"))
    if connection.place:
        hint(Message("Change…")).classes("change")


def _medium_options(connection: ConnectionMonitor) -> list[Option]:
    device = device_at(connection.place)
    if not device or not device.medium or varioport.is_simulator(connection.place):
        return []
    return list(device.medium.options)


def _drive_options(connection: ConnectionMonitor) -> None:
    with dialog(Message("Drive options")) as opened:
        option_fields(_medium_options(connection), connection.options)
        main_button(Message("Close"), None, opened.close)
