"""Serial ports, and the network ports that pyserial opens by a URL."""

import errno
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import serial

from varioport._report import Report
from varioport.errors import InstrumentError
from varioport.findings import CommandRef, Finding, FindingType, Hint, Impact, Message

_POLL = 0.05  # changing pyserial's timeout reconfigures the port, so it stays fixed
_SAFE_BAUD = 9600  # every port opens at it
_LONGEST_DRAIN = 2.0
_PROLIFIC = (0x067B, 0x2303)
_PROLIFIC_HINT = Hint(
    "This cable has a Prolific PL2303 chip. The likely cause is its driver: on Windows 10 and 11 "
    "the current one refuses older chips. Install an older driver, and check it again after "
    "updates, as Windows may swap it back."
)
CONNECTION_LOST = FindingType(
    "connection-lost",
    Impact.FAILURE,
    "the connection was lost",
    "{cause}",
    hints=[Hint("Check the cable.")],
)
_BAUD_REFUSED = FindingType("port-refuses-baud", Impact.NOTE, "the port refuses {baud} baud")
_IN_USE = FindingType(
    "port-in-use",
    Impact.FAILURE,
    "the port is in use",
    hints=[Hint("Close the other program that has it open.")],
)
_NO_PERMISSION = FindingType(
    "port-forbidden",
    Impact.FAILURE,
    "no permission to open the port",
    hints=[
        Hint(
            "On Linux, join the dialout group (sudo usermod -aG dialout $USER), then log in again."
        )
    ],
)
_NO_SUCH_PORT = FindingType(
    "port-missing",
    Impact.FAILURE,
    "no such port",
    hints=[
        Hint("Plug the cable in."),
        Hint("To list the ports, use {command}.", command=CommandRef("devices")),
    ],
)
_BAD_DRIVER = FindingType(
    "port-driver-fails",
    Impact.FAILURE,
    "the driver of the USB cable does not work",
    hints=[Hint("Unplug the cable and plug it in again. If that fails, install its driver anew.")],
)
_BY_ERRNO = {
    errno.ENOENT: _NO_SUCH_PORT,
    errno.EBUSY: _IN_USE,
    errno.EAGAIN: _IN_USE,
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
}
_BY_WINDOWS_ERROR = {2: _NO_SUCH_PORT, 3: _NO_SUCH_PORT, 5: _IN_USE, 31: _BAD_DRIVER, 32: _IN_USE}


class PortInfo(NamedTuple):
    name: str
    description: str
    usb_id: tuple[int, int] | None


def ports() -> list[PortInfo]:
    from serial.tools import list_ports

    return [
        PortInfo(port.device, port.description, (port.vid, port.pid or 0) if port.vid else None)
        for port in sorted(list_ports.comports())
    ]


def driver_hints(name: str) -> list[Hint]:
    """Hints for an error at this port, if its USB driver is a likely cause."""
    suspect = sys.platform == "win32" and any(
        port.name.upper() == name.upper() and port.usb_id == _PROLIFIC for port in ports()
    )
    return [_PROLIFIC_HINT] if suspect else []


class SerialPort:
    """The Transport for a real port.

    At a baud rate that the port refuses, it is silent, so that a search goes on to the next rate.
    """

    def __init__(self, name: str, baud: int, report: Report) -> None:
        self._report = report
        self._is_tuned = True
        # pyserial's RFC 2217 client takes no write timeout. Its socket has one of 5 s.
        write_timeout = None if name.lower().startswith("rfc2217://") else 5
        try:
            # Flow control stays off: drivers must see XON and XOFF themselves.
            self._port = serial.serial_for_url(
                name,
                _SAFE_BAUD,
                timeout=_POLL,
                write_timeout=write_timeout,
                xonxoff=False,
                exclusive=True,
            )
        except (OSError, ValueError) as error:
            raise InstrumentError(_why_not_open(error), hints=driver_hints(name)) from None
        try:
            self.set_baud(baud)
        except BaseException:
            self.close()
            raise

    def send(self, data: bytes) -> None:
        if self._is_tuned:
            with _noticing_loss():
                self._port.write(data)

    def receive(self, timeout: float) -> bytes:
        if not self._is_tuned:
            time.sleep(timeout)
            return b""
        deadline = self.now() + timeout
        with _noticing_loss():
            while not (data := self._port.read(self._port.in_waiting or 1)):
                if self.now() >= deadline:
                    break
        return data

    def set_baud(self, baud: int) -> None:
        with _noticing_loss():
            self._drain()
            before = self._port.baudrate
            try:
                self._port.baudrate, self._is_tuned = baud, True
            except Exception:  # each platform refuses with another type
                self._port.baudrate, self._is_tuned = before, False  # fails if the cable is out
                self._report.add(_BAUD_REFUSED(baud=baud))
            self._port.reset_input_buffer()

    def now(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        with suppress(InstrumentError), _noticing_loss():
            self._drain()  # macOS drops what is unsent
        with suppress(OSError):
            self._port.close()

    def _drain(self) -> None:
        """`flush` alone would wait for ever on a line that takes nothing."""
        deadline = self.now() + _LONGEST_DRAIN
        while getattr(self._port, "out_waiting", 0):  # sockets have none
            if self.now() > deadline:
                return
            time.sleep(_POLL)
        self._port.flush()


@contextmanager
def _noticing_loss() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # pyserial lets termios.error through, which is no OSError
        raise InstrumentError(CONNECTION_LOST(cause=error)) from None


def _why_not_open(error: Exception) -> Finding | Message:
    # Windows' own code survives only in pyserial's text. Many of them become PermissionError.
    if on_windows := re.search(r"Error\(\d+, .*, None, (\d+)\)", str(error)):
        known = _BY_WINDOWS_ERROR.get(int(on_windows[1]))
    else:
        known = _BY_ERRNO.get(getattr(error, "errno", 0))
    return known() if known else Message("the port cannot be opened: {cause}", cause=error)
