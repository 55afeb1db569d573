"""Tells an instrument's address from a file name."""

import os
import re
from typing import NamedTuple

from varioport._internal.plugins.registry import registry
from varioport.errors import UsageError

ANY_DEVICE = "device"


class Address(NamedTuple):
    device: str
    port: str

    def __str__(self) -> str:
        return f"{self.device}:{self.port}"


def address_of(text: str) -> Address | None:
    """None for a file."""
    prefix, colon, port = text.partition(":")
    if colon and prefix.lower() in (ANY_DEVICE, *registry().devices):
        return Address(prefix.lower(), port)
    if re.fullmatch(r"(?i)/dev/(tty\w|cu\.|pts/|serial/).*|com\d+", text):
        raise UsageError(f"{text} is a serial port; write {ANY_DEVICE}:{text}")
    if re.match(r"(?i)\w{2,}:(sim\b|/dev/|com\d|$)", text) and not os.path.exists(text):
        registry().device(prefix)  # raises, with the names to choose from
    return None


def required_address(text: str) -> Address:
    address = address_of(text)
    if address is None:
        names = ", ".join(f"{name}:PORT" for name in (*registry().devices, ANY_DEVICE))
        raise UsageError(f"{text} is not an instrument; write one of {names}")
    return address
