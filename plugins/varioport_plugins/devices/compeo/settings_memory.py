"""Reads and writes a Compeo's settings by name. Only the addresses in its memory map are used."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

from varioport import InstrumentError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.instrument import Value
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.memory_maps import MEMORY_MAPS
from varioport_plugins.devices.compeo.wire import CompeoWire
from varioport_plugins.protocols.flytec.registers import ByteOrder, Register

_BLOCK = 8
_HALF_HOUR = 384  # on the 6020 and 6030


_ORDER_UNCLEAR = FindingType(
    "compeo-byte-order-unclear",
    Impact.ALTERED,
    "its byte order is unclear, so 16-bit values may be misread",
)
_ORDER_NEEDED = FindingType(
    "compeo-byte-order-needed",
    Impact.FAILURE,
    "its byte order cannot be told from the climb tone's frequency, so no 16-bit value is written",
    hints=[Hint("Set that frequency to 1200 Hz on the instrument, and try again.")],
)


def answers_memory_requests(wire: CompeoWire) -> bool:
    """Whether the unit answers a request for its memory, which firmware of 2003 does not."""
    return wire.ask_if_known("PBRMEMR,0000", partial(codec.decode_memory, address=0)) is not None


class SettingsMemory:
    """The part of the instrument's memory that holds its settings."""

    def __init__(self, wire: CompeoWire, series: str, report: Report) -> None:
        self.registers = MEMORY_MAPS[series]
        self._wire, self._series, self._report = wire, series, report

    def utc_offset(self) -> int:
        """The instrument's local time less UTC, in minutes."""
        minutes = 60 * int(self.read(["utc_offset"])["utc_offset"])
        if self._series == "60x0" and self._block(_HALF_HOUR)[0] == 1:
            minutes += 30
        return minutes

    def read(self, names: Sequence[str]) -> dict[str, Value]:
        blocks: dict[int, bytes] = {}
        values = {}
        for name in names:
            register = self.registers[name]
            if _is_wide(register) and self._order is None:
                self._report.add(_ORDER_UNCLEAR())
            order = (self._order if _is_wide(register) else None) or "big"
            values[name] = register.decode(self._bytes(register, blocks), order)
        return values

    def write(self, values: Mapping[str, Value]) -> None:
        self.check(values)
        for name, value in values.items():
            register = self.registers[name]
            present = self._bytes(register, {}) if register.bits else b""
            data = register.encode(value, present, (_is_wide(register) and self._order) or "big")
            for start in range(0, len(data), _BLOCK):
                address = register.address + start
                request = codec.encode_memory(address, data[start : start + _BLOCK])
                self._wire.ask(request, partial(codec.decode_memory, address=address))
        self._wire.tell("PBRCONF,", patience=10)

    def check(self, values: Mapping[str, Value]) -> None:
        if any(_is_wide(self.registers[name]) for name in values) and self._order is None:
            raise InstrumentError(_ORDER_NEEDED())
        tones = ("sink_frequency", "climb_frequency")
        if values.keys() & tones:
            afterwards = self.read(tones) | dict(values)
            sink, climb = (float(afterwards[name]) for name in tones)
            if sink > climb:
                raise InstrumentError(Message("sink_frequency may not be above climb_frequency"))

    @cached_property
    def _order(self) -> ByteOrder | None:
        """The byte order. The documents disagree, so a value of known range decides."""
        data = self._bytes(self.registers["climb_frequency"], {})
        orders: list[ByteOrder] = ["big", "little"]
        plausible = [order for order in orders if 700 <= int.from_bytes(data, order) <= 1400]
        return plausible[0] if len(plausible) == 1 else None

    def _block(self, start: int) -> bytes:
        return self._wire.ask(f"PBRMEMR,{start:04X}", partial(codec.decode_memory, address=start))

    def _bytes(self, register: Register, blocks: dict[int, bytes]) -> bytes:
        first = register.address - register.address % _BLOCK
        starts = range(first, register.address + register.size, _BLOCK)
        for start in starts:
            if start not in blocks:
                blocks[start] = self._block(start)
        return b"".join(blocks[start] for start in starts)[register.address - first :][
            : register.size
        ]


def _is_wide(register: Register) -> bool:
    return register.size == 2
