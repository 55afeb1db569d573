"""What is plugged in, as far as can be told without talking to it."""

from varioport._internal.links import serial_port
from varioport._internal.links.address import ANY_DEVICE
from varioport._internal.plugins.registry import registry
from varioport.plugin import Candidate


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
