"""From an address to an open link and the device at its end."""

import re
from pathlib import Path

from varioport._internal.basics.report import Report
from varioport._internal.links import serial_port
from varioport._internal.links.address import ANY_DEVICE, Address
from varioport._internal.links.simulation import Line, SimulatedPort
from varioport._internal.links.trace import Recorder, Replay
from varioport._internal.plugins.registry import registry
from varioport.errors import InstrumentError, UsageError
from varioport.instrument._link import Link, Transport
from varioport.plugin import Device

_SIMULATOR = re.compile(r"sim(?:=(?P<file>.+?))?(?P<options>(?:,\w+=[^,]*)*)")
_REPLAY = "replay="


def open_link(address: Address, report: Report, *, live: bool) -> tuple[Device, Link, Address]:
    """`live` is for watching output, so a simulator runs in real time."""
    if address.device == ANY_DEVICE:
        devices = sorted(registry().devices.values(), key=lambda device: device.probe_order)
    else:
        devices = [registry().device(address.device)]
    if address.port and address.device != ANY_DEVICE:
        return devices[0], _link(address, devices[0], report, live), address
    names = [address.port] if address.port else [p.name for p in serial_port.ports() if p.usb_id]
    if not names:
        raise InstrumentError(
            "no USB serial port found. Plug the instrument in, name its port, "
            f"or try the simulator: {devices[0].name}:sim"
        )
    if live and len(names) == len(devices) == 1:  # a streaming instrument may not answer probes
        return open_link(address._replace(port=names[0]), report, live=live)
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
        for device in devices:
            link.set_baud(device.baud)
            if device.probe and device.probe(link):
                return device, link
        advice = " ".join(f"{device.advice}." for device in devices if device.advice)
        raise InstrumentError(
            f"no instrument answers. {advice} After a download was cut off, wait a minute. "
            "Check the cable" + serial_port.driver_advice(address.port)
        )
    except BaseException:
        link.close()
        raise


def _link(address: Address, device: Device, report: Report, live: bool) -> Link:
    transport = _transport(address, device, live)
    if not report.trace:
        return Link(transport, device.baud)
    # Every device judges, since anything may be on a port that is being searched.
    judges = [known.privacy() for known in registry().devices.values() if known.privacy]
    try:
        return Link(Recorder(transport, address.device, report, judges), device.baud)
    except BaseException:
        transport.close()
        raise


def _transport(address: Address, device: Device, live: bool) -> Transport:
    if address.port.startswith(_REPLAY):
        return Replay(Path(address.port.removeprefix(_REPLAY)), address.device)
    simulator = _SIMULATOR.fullmatch(address.port)
    if not simulator:
        return serial_port.SerialPort(address.port, device.baud)
    if address.device == ANY_DEVICE:
        raise UsageError(f"say which instrument to simulate, such as {device.name}:sim")
    options = dict(pair.split("=", 1) for pair in simulator["options"].split(",")[1:])
    memory = simulator["file"] and str(Path(simulator["file"]).expanduser())
    line = Line(device, memory, options)
    paced = line.options["paced"]
    return SimulatedPort(line, real_time=live if paced is None else paced)
