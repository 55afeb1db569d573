"""From an address to what is open there, and the device at its end."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from varioport._internal.links import discovery, serial_port
from varioport._internal.links.address import ANY_DEVICE, REPLAY, Address, required_address
from varioport._internal.links.simulation import Line, SimulatedPort
from varioport._internal.links.trace import Recorder, Replay
from varioport._internal.plugins.options import refuse_unknown, resolve
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import InstrumentError, UsageError
from varioport.instrument._link import Link, Transport
from varioport.plugin import Candidate, Device, Medium


@contextmanager
def reach(address: Address, report: Report, *, live: bool) -> Iterator[tuple[Device, Any, Address]]:
    """Yields the device, its Link or whatever its medium opens, and where it was found.

    `live` is for watching output, so a simulator runs in real time.
    """
    if address == (ANY_DEVICE, "") and not any(each.likely for each in discovery.on_cables()):
        others = [each for each in discovery.on_media() if each.likely]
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
        listed = "".join(f"\n  {each.address}  ({each.description})" for each in candidates)
        raise InstrumentError(f"several are attached; name one:{listed}")
    address = required_address(candidates[0].address)
    report.note(f"found {candidates[0].description} at {address.port}")
    return address


def _open_medium(
    address: Address, device: Device, medium: Medium, report: Report, stack: ExitStack
) -> tuple[Any, Address]:
    if report.trace:
        report.note(f"{device.title} has no serial line, so there is nothing to trace")
    place, given = address.split()
    if address.is_simulator:
        if not medium.simulate:
            raise UsageError(f"{device.title} has no simulator")
        declared = (*medium.options, *device.simulator_options)
        refuse_unknown(declared, given, f"the {device.name} simulator")
        options = resolve(declared, given)
        folder = address.memory or stack.enter_context(tempfile.TemporaryDirectory())
        return stack.enter_context(medium.simulate(Path(folder), options)), address
    if os.path.exists(address.port):  # a folder's own name may look like options
        place, given = address.port, {}
    refuse_unknown(medium.options, given, device.title)
    options = resolve(medium.options, given)
    if not place:
        if not (found := discovery.on_media(device.name)):
            raise InstrumentError(f"none found. {device.advice}")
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
        raise UsageError(f"{address.port} is a folder, not a port; write {' or '.join(others)}")
    if address.port and address.device != ANY_DEVICE:
        return devices[0], _link(address, devices[0], report, live), address
    names = [address.port] if address.port else [p.name for p in serial_port.ports() if p.usb_id]
    if not names:
        raise InstrumentError(
            "no USB serial port found. Plug the instrument in, name its port, "
            f"or try the simulator: {devices[0].name}:sim"
        )
    if live and len(names) == len(devices) == 1:  # a streaming instrument may not answer probes
        return _open_link(address._replace(port=names[0]), report, live=live)
    failures = []
    for name in names:
        try:
            device, link = _detect(address._replace(port=name), devices, report)
        except InstrumentError as error:
            failures.append(str(error) if address.port else f"{name}: {error}")
        else:
            report.note(f"found {device.title} on {name}")
            return device, link, Address(device.name, name)
    raise InstrumentError("\n".join(failures))


def _detect(address: Address, devices: list[Device], report: Report) -> tuple[Device, Link]:
    link = _link(address, devices[0], report, live=False)
    try:
        if device := _probe(link, devices):
            return device, link
        advice = " ".join(f"{device.advice}." for device in devices if device.advice)
        raise InstrumentError(
            f"no instrument answers. {advice} Check the cable"
            + serial_port.driver_advice(address.port)
        )
    except BaseException:
        link.close()
        raise


def _probe(link: Link, devices: list[Device]) -> Device | None:
    """A unit goes on sending a download that was cut off, and answers only after it. So those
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
        return Link(Recorder(transport, address.device, report, judges), device.baud)
    except BaseException:
        transport.close()
        raise


def _transport(address: Address, device: Device, report: Report, live: bool) -> Transport:
    if address.port.startswith(REPLAY):
        return Replay(Path(address.port.removeprefix(REPLAY)), address.device)
    if not address.is_simulator:
        return serial_port.SerialPort(address.port, device.baud, report)
    if address.device == ANY_DEVICE:
        raise UsageError(f"say which instrument to simulate, such as {device.name}:sim")
    line = Line(device, address.memory, address.split()[1])
    paced = line.options["paced"]
    return SimulatedPort(line, real_time=live if paced is None else paced)
