"""Guides the user through swapping two instruments on one cable."""

import os
from collections.abc import Callable
from contextlib import ExitStack

from varioport._internal.links import discovery
from varioport._internal.links.address import Address, is_simulator, required_address
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport._internal.sync import findings
from varioport._internal.sync.instrument_side import Connection, InstrumentSide
from varioport.errors import InstrumentError, VarioportError
from varioport.findings import Message, Text

_MOST_TRIES = 5


def share_a_cable(a: Address, b: Address) -> bool:
    """Whether both addresses lead to the same serial port."""
    port = _port(a)
    return port is not None and port == _port(b)


def _port(address: Address) -> str | None:
    device = registry().devices.get(address.device)
    if is_simulator(str(address)) or (device and device.medium):
        return None
    if not (port := address.split()[0]):
        cables = [each.address for each in discovery.on_cables() if each.likely]
        if len(cables) != 1:
            return None
        port = required_address(cables[0]).port
    return os.path.normcase(os.path.realpath(port))


class SharedCable:
    """The first instrument is read, then the second is read and written, then the first written."""

    def __init__(self, report: Report, stack: ExitStack) -> None:
        self._report, self._stack = report, stack

    def swap_for_second(self, first: InstrumentSide, address: Address) -> InstrumentSide:
        """Read the second instrument in place of the first."""
        identity = first.connection.session.identity
        first.confirm_listing()
        first.unplug()
        instruction = Message(
            "{first} has been read. Unplug it, and plug in the other instrument.",
            first=_unit(first),
        )
        return InstrumentSide(
            self._swap(address, instruction, lambda found: found.session.identity != identity)
        )

    def swap_back(self, first: InstrumentSide, second: InstrumentSide) -> None:
        """Connect the first instrument again, so that it can be written."""
        identity = first.connection.session.identity
        second.unplug()
        instruction = Message(
            "{second} is finished. Unplug it, and plug in {first} again.",
            first=_unit(first),
            second=_unit(second),
        )
        address = first.connection.address
        first.plug_in(self._swap(address, instruction, lambda c: c.session.identity == identity))

    def _swap(
        self, address: Address, instruction: Text, is_expected: Callable[[Connection], bool]
    ) -> Connection:
        request = instruction
        for _ in range(_MOST_TRIES):
            if not self._report.ask_to(request):
                break
            problem: object = Message("that is not the instrument that is needed now")
            try:
                connection = self._stack.enter_context(Connection(address, self._report))
            except InstrumentError as error:
                problem = error
            else:
                if is_expected(connection):
                    return connection
                connection.close()
            request = Message(
                "Not yet: {problem}. {instruction}", problem=problem, instruction=instruction
            )
        raise VarioportError(findings.NOT_SWAPPED())


def _unit(side: InstrumentSide) -> str:
    model, serial, *_ = side.connection.session.identity
    return f"{model} {serial}".strip()
