"""An instrument while it is connected."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from varioport._internal.links.address import Address
from varioport._internal.links.serial_port import driver_advice
from varioport._internal.reporting.report import Report
from varioport.errors import InstrumentError
from varioport.instrument import Driver, Identity, Limited, LinkTrouble, Reader, Silence
from varioport.model import Dataset, Kind
from varioport.plugin import Device


@dataclass
class Session:
    address: Address
    device: Device
    link: Any  # a Link, or what the device's medium has opened
    driver: Driver
    report: Report

    @cached_property
    def identity(self) -> Identity:
        try:
            return self.driver.identify()
        except LinkTrouble as trouble:
            how = (
                "" if isinstance(trouble, Silence) else f" as {self.device.title} would ({trouble})"
            )
            advice = f"{self.device.advice}. " if self.device.advice else ""
            raise InstrumentError(
                f"the instrument does not answer{how}. {advice}Check the cable and the port"
                + driver_advice(self.address.port)
            ) from None

    @property
    def stored_kinds(self) -> list[Kind]:
        """The kinds that can be read at once, which leaves out flights."""
        return [kind for kind in Kind if kind in self.device.reads and kind is not Kind.TRACKS]

    def read(self, kinds: Collection[Kind]) -> Dataset:
        wanted = [kind for kind in self.stored_kinds if kind in kinds]
        return self.able_to(Reader, "be read").read(wanted) if wanted else Dataset()

    def lacks(self, kinds: Collection[Kind]) -> dict[Kind, str]:
        """Those of `kinds` that this unit cannot be sent, each with the reason."""
        held = [kind for kind in kinds if kind in self.device.writes]
        never = {k: f"{self.device.title} has no place for {k}" for k in kinds if k not in held}
        if held and isinstance(self.driver, Limited):
            return never | dict(self.driver.lacks(held))
        return never

    def able_to(self, capability: type, what: str) -> Any:
        """The driver, if it has the capability."""
        if not isinstance(self.driver, capability):
            raise InstrumentError(f"{self.device.title} cannot {what}")
        return self.driver

    @contextmanager
    def talking(self) -> Iterator[None]:
        """Findings and errors in this block are told with the address."""
        with self.report.about(str(self.address)), located(self.address):
            yield


@contextmanager
def located(address: Address) -> Iterator[None]:
    """Errors in this block are told with the address, once."""
    try:
        yield
    except InstrumentError as error:
        if not getattr(error, "located", False):
            error.args = (f"{address}: {error}",)
            error.located = True  # type: ignore[attr-defined]
        raise
