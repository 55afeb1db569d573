"""Choosing an instrument. The page never does that by itself."""

from collections.abc import Callable
from functools import partial

from nicegui import run, ui

import varioport
from varioport.plugin import Candidate, Device
from varioport_plugins.ui.jobs.wording import TRY, control, sentence
from varioport_plugins.ui.state.connection_monitor import Slot
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.live import each_beat, live, on_change
from varioport_plugins.ui.widgets.notices import notice, progress
from varioport_plugins.ui.widgets.options import option_fields
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    button,
    choice,
    hint,
    icon_button,
    more,
    select,
    sheet,
    tag,
    titled,
)

_ANY = "device"


def _title(device: Device) -> str:
    return device.title.removeprefix("the ").removeprefix("a ")


def _device_at(address: str) -> Device | None:
    return next((each for each in varioport.devices() if address.startswith(f"{each.name}:")), None)


def place_of(address: str) -> str:
    device = _device_at(address)
    if device and varioport.is_simulator(address):
        return f"Simulated {_title(device)}"
    return address.partition(":")[2] or "Whatever is plugged in"


def pick_instrument(work: Workspace, take: Callable[[str], object]) -> None:
    found: list[Candidate] = []

    def choose(address: str) -> None:
        if not varioport.is_simulator(address):
            work.memory.instrument = address
        take(address)
        dialog.close()

    async def look() -> None:
        attached = await run.io_bound(varioport.attached) or []
        found[:] = sorted(attached, key=lambda each: not each.likely)

    with sheet("Choose an instrument") as dialog:
        ui.timer(1.5, look)
        last = work.memory.instrument
        if last:
            choice("history", "Used last time", place_of(last), partial(choose, last))

        @live(lambda: list(found))
        def _() -> None:
            for each in found:
                device = _device_at(each.address)
                icon = "sd_card" if device and device.medium else "usb"
                act = partial(choose, each.address)
                choice(icon, sentence(each.description) or "Cable", place_of(each.address), act)
            if not any(each.likely for each in found):
                notice("plain", "Plug your instrument in and switch it on. It then appears here.")

        with more("Another port or drive"):
            _by_hand(choose)
        with more(TRY):
            hint("A simulator answers as the instrument would. Nothing reaches a real one.")
            for device in varioport.devices():
                if device.can_simulate:
                    address = f"{device.name}:sim={work.jobs.scratch / device.name}"
                    choice("science", place_of(address), "", partial(choose, address))


def _by_hand(choose: Callable[[str], None]) -> None:
    sorts = {each.name: sentence(_title(each)) for each in varioport.devices()}
    sort = select({_ANY: "Any instrument on a cable"} | sorts, "Sort of instrument")
    sort.value = _ANY
    with box("line"):
        place = ui.input("Port or folder").props(FIELD).classes("grow")
        button("Connect", None, lambda: choose(f"{sort.value}:{place.value.strip()}"))
    hint("Such as COM3, /dev/ttyUSB0 or E:\\. Leave it empty to search.")


def instrument(work: Workspace, slot: Slot) -> None:
    """The chosen instrument as it is now, or the button that chooses one."""
    pick = partial(pick_instrument, work, slot.choose)
    each_beat(slot.follow)

    @live(lambda: (slot.place, slot.unit and slot.unit.identity, slot.trouble))
    def _() -> None:
        if not slot.place:
            choice("usb", "Choose an instrument", "On a cable, or a USB drive", pick)
            return
        with box("line unit"):
            if unit := slot.unit:
                pilot = f"Pilot: {unit.identity.pilot}" if unit.identity.pilot else ""
                place = "" if unit.is_simulated else place_of(slot.place)
                titled(sentence(unit.name), " · ".join(filter(None, [pilot, place])))
                if unit.is_simulated:
                    tag("Simulator", "trial")
                icon_button("Read it again", "refresh", slot.refresh)
            else:
                titled(place_of(slot.place), "")
            button("Change", None, pick)
        if slot.trouble:
            cause = sentence(slot.trouble.removeprefix(f"{slot.address}: "))
            notice("caution", f"{cause}\nThe page keeps looking.", "Not connected")
        elif not unit:
            progress("Looking for the instrument", lambda: None)

    @live(lambda: slot.place)
    def _() -> None:
        device = _device_at(slot.place)
        if (
            device
            and device.medium
            and device.medium.options
            and not varioport.is_simulator(slot.place)
        ):
            with more(", ".join(control(each.name) for each in device.medium.options)) as fold:
                option_fields(device.medium.options, slot.options)
            on_change(lambda: slot.trouble, lambda: slot.trouble and fold.open())
