"""Widgets for choosing an instrument. The page never chooses one by itself."""

from collections.abc import Callable
from functools import partial

from nicegui import run, ui

import varioport
from varioport.findings import Message
from varioport.plugin import Candidate, Option
from varioport_plugins.ui.labels import device_at, place_of
from varioport_plugins.ui.state.connection_monitor import ConnectionMonitor
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.live import live, on_refresh
from varioport_plugins.ui.widgets.notices import notice
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    choice,
    dialog,
    folded,
    hint,
    icon_button,
    main_button,
    plain_button,
    select,
    text_field,
    titled,
)

_ANY = "device"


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
                    address = f"{device.name}:sim={work.jobs.scratch / device.name}"
                    choice("science", place_of(address), "", partial(choose, address))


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
