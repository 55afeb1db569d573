"""Finds the attached instruments, and opens the line or the medium at an address."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from varioport._arguments import ANY_DEVICE, REPLAY, Address, required_address
from varioport._plugins import refuse_unknown, registry, resolve
from varioport._report import Report
from varioport._sessions import serial_port
from varioport._sessions.simulation import SimulatedLine, SimulatedPort
from varioport._sessions.trace import TraceRecorder, TraceReplay
from varioport.errors import InstrumentError, UsageError
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.instrument._link import Link, Transport
from varioport.plugin import Candidate, Device, Medium

_NONE_ANSWERS = FindingType("no-instrument-detected", Impact.FAILURE, "no instrument answers")
_FOUND_DRIVE = FindingType("drive-found", Impact.NOTICE, "found {description} at {place}")
_FOUND = FindingType("instrument-found", Impact.NOTICE, "found {device} on {port}")
_NO_TRACE = FindingType(
    "nothing-to-trace", Impact.NOTICE, "{device} has no serial line, so there is nothing to trace"
)
_SEVERAL = FindingType(
    "several-instruments", Impact.FAILURE, "several are attached; name one", "{addresses}"
)
_NONE_ATTACHED = FindingType("no-instrument-attached", Impact.FAILURE, "none found")
_NO_USB_PORT = FindingType("no-usb-port", Impact.FAILURE, "no USB serial port found")


def attached() -> list[Candidate]:
    """The serial ports and drives of this computer. No port is opened."""
    return on_cables() + on_media()


def on_cables(device: str = ANY_DEVICE) -> list[Candidate]:
    return [
        Candidate(f"{device}:{port.name}", port.description, likely=bool(port.usb_id))
        for port in serial_port.ports()
    ]


def on_media(device: str = ANY_DEVICE) -> list[Candidate]:
    return [
        candidate
        for each in registry().devices.values()
        if each.medium and device in (ANY_DEVICE, each.name)
        for candidate in each.medium.find()
    ]


def connection_hints(devices: Iterable[Device], port: str = "") -> list[Hint]:
    """What to check when none of these devices answers."""
    return [
        *_advice(devices),
        Hint("Check the cable and the port."),
        *serial_port.driver_hints(port),
    ]


def _advice(devices: Iterable[Device]) -> list[Hint]:
    return [
        Hint("{advice}.", advice=Message.declared(device.advice))
        for device in devices
        if device.advice
    ]


@contextmanager
def reach(address: Address, report: Report, *, live: bool) -> Iterator[tuple[Device, Any, Address]]:
    """Yields the device, its Link or whatever its medium opens, and where it was found.

    `live` is for watching output, so a simulator runs in real time.
    """
    if address == (ANY_DEVICE, "") and not any(each.likely for each in on_cables()):
        others = [each for each in on_media() if each.likely]
        address = _the_only(others, report) if others else address
    device = registry().devices.get(address.device)
    with ExitStack() as stack:
        if device and device.medium:
            opened, address = _open_medium(address, device, device.medium, report, stack)
        else:
            device, opened, address = _open_link(address, report, live=live)
            stack.enter_context(closing(opened))
        yield device, opened, address


def _the_only(candidates: list[Candidate], report: Report) -> Address:
    if len(candidates) > 1:
        listed = [f"{each.address} ({each.description!s})" for each in candidates]
        raise InstrumentError(_SEVERAL(addresses=listed))
    address = required_address(candidates[0].address)
    report.add(_FOUND_DRIVE(description=candidates[0].description, place=address.port))
    return address


def _open_medium(
    address: Address, device: Device, medium: Medium, report: Report, stack: ExitStack
) -> tuple[Any, Address]:
    if report.trace:
        report.add(_NO_TRACE(device=device.title))
    place, given = address.split()
    if address.is_simulator:
        if not medium.simulate:
            raise UsageError(Message("{device} has no simulator", device=device.title))
        declared = (*medium.options, *device.simulator_options)
        refuse_unknown(declared, given, Message("the {name} simulator", name=device.name))
        options = resolve(declared, given)
        folder = address.memory or Path(stack.enter_context(tempfile.TemporaryDirectory()), "drive")
        return stack.enter_context(medium.simulate(Path(folder), options)), address
    if os.path.exists(address.port):  # a folder's own name may look like options
        place, given = address.port, {}
    refuse_unknown(medium.options, given, device.title)
    options = resolve(medium.options, given)
    if not place:
        if not (found := on_media(device.name)):
            raise InstrumentError(_NONE_ATTACHED(hints=_advice([device])))
        place = _the_only([each for each in found if each.likely] or found, report).port
        address = address._replace(port=place + address.port)
    return stack.enter_context(medium.open(place, options)), address


def _open_link(address: Address, report: Report, *, live: bool) -> tuple[Device, Link, Address]:
    if address.device == ANY_DEVICE:
        wired = [device for device in registry().devices.values() if not device.medium]
        devices = sorted(wired, key=lambda device: device.probe_order)
    else:
        devices = [registry().device(address.device)]
    if address.port and os.path.isdir(address.port):
        others = [f"{d.name}:{address.port}" for d in registry().devices.values() if d.medium]
        raise UsageError(
            Message(
                "{port} is a folder, not a port; write {addresses}",
                port=address.port,
                addresses=others,
            )
        )
    if address.port and address.device != ANY_DEVICE:
        return devices[0], _link(address, devices[0], report, live), address
    names = [address.port] if address.port else [p.name for p in serial_port.ports() if p.usb_id]
    if not names:
        hint = Hint(
            "Plug the instrument in, name its port, or try the simulator: {address}.",
            address=f"{devices[0].name}:sim",
        )
        raise InstrumentError(_NO_USB_PORT(hints=[hint]))
    if live and len(names) == len(devices) == 1:  # a streaming instrument may not answer probes
        return _open_link(address._replace(port=names[0]), report, live=live)
    failures = []
    for name in names:
        try:
            device, link = _detect(address._replace(port=name), devices, report)
        except InstrumentError as error:
            failures.append(error if address.port else error.at(name))
        else:
            report.add(_FOUND(device=Message.declared(device.title), port=name))
            return device, link, Address(device.name, name)
    if address.port:
        raise failures[0]
    hints = dict.fromkeys(hint for error in failures for hint in error.finding.hints)
    raise InstrumentError(Message("{causes}", causes=failures), hints=list(hints))


def _detect(address: Address, devices: list[Device], report: Report) -> tuple[Device, Link]:
    link = _link(address, devices[0], report, live=False)
    try:
        if device := _probe(link, devices):
            return device, link
        raise InstrumentError(_NONE_ANSWERS(hints=connection_hints(devices, address.port)))
    except BaseException:
        link.close()
        raise


def _probe(link: Link, devices: list[Device]) -> Device | None:
    """The first device whose probe is answered.

    A unit goes on sending a download that was cut off, and answers only after it. So the devices
    whose probes heard anything are asked again, once the line is quiet.
    """
    drowned = []
    for device in devices:
        link.set_baud(device.baud)
        before = link.received
        if device.probe and device.probe(link):
            return device
        if link.received > before:
            drowned.append(device)
    for device in drowned:
        link.set_baud(device.baud)
        if not link.wait_out():
            return None
        if device.probe and device.probe(link):
            return device
    return None


def _link(address: Address, device: Device, report: Report, live: bool) -> Link:
    transport = _transport(address, device, report, live)
    if not report.trace:
        return Link(transport, device.baud)
    # Every device judges, since anything may be on a port that is being searched.
    judges = [known.privacy() for known in registry().devices.values() if known.privacy]
    try:
        return Link(TraceRecorder(transport, address.device, report, judges), device.baud)
    except BaseException:
        transport.close()
        raise


def _transport(address: Address, device: Device, report: Report, live: bool) -> Transport:
    if address.port.startswith(REPLAY):
        return TraceReplay(Path(address.port.removeprefix(REPLAY)), address.device, device)
    if not address.is_simulator:
        return serial_port.SerialPort(address.port, device.baud, report)
    if address.device == ANY_DEVICE:
        example = f"{device.name}:sim"
        raise UsageError(
            Message("say which instrument to simulate, such as {example}", example=example)
        )
    line = SimulatedLine(device, address.memory, address.split()[1])
    paced = line.options["paced"]
    return SimulatedPort(line, real_time=live if paced is None else paced)
