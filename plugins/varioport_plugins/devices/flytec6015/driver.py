"""The driver of the Flytec 6015 and the IQ-Basic GPS."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, cached_property, partial

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.findings import (
    FindingType,
    Hint,
    Impact,
    Message,
    OptionRef,
    Text,
    kind_name,
    translatable,
)
from varioport.instrument import (
    Action,
    Change,
    FlightEntry,
    Gauge,
    Identity,
    Link,
    Plan,
    Request,
    Setting,
    SettingGroup,
    State,
    Status,
    Value,
    long_names,
)
from varioport_plugins.devices.flytec6015 import codec
from varioport_plugins.devices.flytec6015.codec import NAMES
from varioport_plugins.devices.flytec6015.navigation import NavigationStore
from varioport_plugins.devices.flytec6015.wire import Flytec6015Wire
from varioport_plugins.protocols import flytec
from varioport_plugins.protocols.registers import (
    S8,
    S16,
    S32,
    U8,
    U16,
    U32,
    Register,
    calibration,
    choice,
    grouped,
    number,
    text,
)

_OFF_ON = ("off", "on")

_ALL_FLIGHTS_ONLY = FindingType(
    "6015-erases-all-flights",
    Impact.FAILURE,
    "the 6015 can only erase all its flights at once",
    hints=[Hint("To erase them all, give {option}.", option=OptionRef("all", True))],
)


def _bits(address: int, first: int, name: str, help: str, words: tuple[str, ...]) -> Register:
    return choice(address, name, help, words, size=2, bits=(first, (len(words) - 1).bit_length()))


def _bytes(address: int, size: int, name: str, help: str) -> Register:
    return Register(Setting(name, help, writable=False), address, size, is_list=True)


# fmt: off
_FREE = [
    *grouped(
        SettingGroup.PILOT,
        text(0x00, 16, "pilot", "Pilot's name", NAMES, b" "),
        text(0x01, 16, "glider_type", "Glider type", NAMES, b" "),
        text(0x02, 16, "glider_id", "Glider ID", NAMES, b" "),
    ),
    *grouped(
        SettingGroup.UNITS,
        _bits(0x03, 0, "altitude_unit", "Unit of altitude", ("m", "ft")),
        _bits(0x03, 3, "temperature_unit", "Unit of temperature", ("C", "F")),
        _bits(0x03, 4, "pressure_unit", "Unit of pressure", ("hPa", "inHg")),
        _bits(0x03, 5, "vario_unit", "Unit of climb", ("m/s", "fpm")),
        _bits(0x03, 6, "speed_unit", "Unit of speed", ("km/h", "kn", "mph")),
        _bits(0x03, 8, "clock", "Form of the time", ("24h", "12h")),
        _bits(0x03, 9, "coordinate_format", "Positions", ("dd'mm.mmm", "dd.dddd", "dd'mm'ss")),
        _bits(0x03, 11, "distance_unit", "Unit of distance", ("km", "miles")),
        number(0x13, S8, "utc_offset", "Local time less UTC", (-13, 13), "h"),
    ),
    *grouped(
        SettingGroup.SOUND,
        _bits(0x04, 1, "climb_pitch", "Rise of the beep rate", ("linear", "exponential")),
        _bits(0x04, 2, "sink_alarm", "Sink alarm", _OFF_ON),
        _bits(0x04, 8, "climb_tone", "Climb tone", _OFF_ON),
        _bits(0x04, 13, "pre_thermal", "Near-thermal tone", _OFF_ON),
        number(0x08, U16, "climb_frequency", "Base of the climb tone", (600, 1400), "Hz"),
        number(0x09, U16, "sink_frequency", "Base of the sink tone", (300, 1400), "Hz"),
        number(0x0A, S16, "climb_threshold", "Climb tone begins at", (0, 20), "cm/s"),
        number(0x0B, S16, "sink_threshold", "Sink tone begins at", (-2000, -10), "cm/s"),
        number(0x0C, S16, "sink_alarm_threshold", "Sink alarm begins at", (-9990, -10), "cm/s"),
        number(0x0D, U8, "frequency_gain", "Rise of the tone; 0 is slow", (0, 4)),
        number(0x0E, U8, "pitch_gain", "Rise of the beep rate", (1, 5)),
        number(0x12, U8, "volume", "Volume; 0 is off", (0, 4)),
        number(
            0x22, S16, "pre_thermal_threshold", "Near-thermal tone begins at", (-100, 0), "cm/s"
        ),
    ),
    *grouped(
        SettingGroup.DISPLAY,
        _bits(0x04, 4, "altitude_display", "Altimeter shown", ("alt1", "alt2")),
        _bits(0x04, 5, "line_4", "Fourth line of the display", ("alt3", "time")),
        _bits(0x04, 6, "alt2_mode", "What altimeter 2 shows",
              ("gps", "flight_level", "alt1_other_unit", "relative")),
        _bits(0x04, 9, "alt3_mode", "What altimeter 3 shows", ("alt3", "qnh")),
        _bits(0x04, 12, "speed_decimal", "Show speed with a decimal", _OFF_ON),
    ),
    *grouped(
        SettingGroup.VARIO,
        _bits(0x04, 10, "landing_detection", "End a flight by itself", _OFF_ON),
        number(0x05, U8, "filter", "Response delay; 0 is fast", (0, 3)),
        number(
            0x06, S32, "alt1_difference", "Alt 1 less standard altitude", (-90_000, 90_000), "cm"
        ),
        number(0x07, U8, "vario_integration", "Vario averaging", (1, 30), "s"),
        number(0x0F, U16, "tow_time", "No maxima for so long after launch", (0, 3600), "s"),
        number(0x10, U8, "min_max_integration", "Averaging of the vario's maxima", (1, 30), "s"),
        calibration(number(0x14, S32, "pressure_offset", "Sensor correction",
               (-1_000_000, 1_000_000), "mPa")),
        number(0x15, S16, "last_thermal_threshold", "Least thermal", (10, 300), "cm/s"),
    ),
    *grouped(
        SettingGroup.SPEED,
        _bits(0x04, 11, "stall_alarm", "Stall alarm", _OFF_ON),
        number(0x1A, U16, "stall_speed", "Stall alarm below", (417, 2778), "cm/s"),
        calibration(number(0x1C, U8, "wind_wheel_gain", "Wind wheel correction", (50, 150), "%")),
    ),
    *grouped(
        SettingGroup.RECORDING,
        number(0x11, U8, "recording_interval", "Time between fixes", (1, 60), "s"),
    ),
    *grouped(
        SettingGroup.SYSTEM,
        _bits(0x04, 0, "auto_power_off", "Switch off when idle", _OFF_ON),
        number(0x16, U8, "power_off_time", "Idle time before switching off", (10, 240), "min"),
    ),
]

_PROTECTED = [
    *grouped(
        SettingGroup.SYSTEM,
        number(0x00, U32, "serial_number", "Serial number"),
        choice(0x01, "device_type", "Brand", ("Flytec 6015", "IQ-Basic GPS"), writable=False),
        number(0x02, U16, "software_version", "Firmware; 1307 is 1.3.07"),
        choice(0x03, "calibration", "Calibration in use", ("default", "factory"), writable=False),
        _bytes(0x04, 4, "filter_1", "Measurements averaged"),
        _bytes(0x05, 4, "filter_2", "Low-pass delay, in 31sts"),
        _bytes(0x06, 4, "filter_4", "Low-pass delay, in 7ths"),
        _bytes(0x07, 4, "tone_hysteresis", "Hysteresis of the tone, cm/s"),
        _bytes(0x08, 4, "tone_cutoff_factor", "Early end of the tone"),
        _bytes(0x09, 10, "battery_levels_1", "Alkaline levels, in 16 mV"),
        _bytes(0x0A, 10, "battery_levels_2", "Reserved"),
        _bytes(0x0B, 10, "battery_levels_3", "Reserved"),
        number(0x0C, S32, "launch_height", "Change of height that starts a flight", unit="cm"),
        number(0x0D, S16, "launch_climb", "Climb that starts a flight", unit="cm/s"),
        number(0x0E, U16, "launch_speed", "Speed that starts a flight", unit="cm/s"),
        number(0x0F, U8, "memo_start_delay", "Reserved"),
        number(0x10, S16, "landing_climb", "Reserved"),
        number(0x11, U16, "landing_speed", "Reserved"),
    ),
]
# fmt: on

# By name: the area, and the place in it.
PARAMETERS = {
    register.setting.name: (area, register)
    for area, registers in (("FA", _FREE), ("PA", _PROTECTED))
    for register in registers
}


class Flytec6015:
    """Reads and writes waypoints, the one route and settings, and downloads flights."""

    names = codec.NAMES

    def __init__(self, link: Link, report: Report) -> None:
        self._wire, self._report = Flytec6015Wire(link), report
        self._navigation = NavigationStore(self._wire, report)
        self._knows = cache(self._wire.knows)

    @cached_property
    def _identity(self) -> Identity:
        model = self._wire.identify()
        found = self.read_settings(["serial_number", "software_version", "pilot"])
        firmware = codec.version_text(int(found.get("software_version", 0)))
        return Identity(
            model,
            f"{found.get('serial_number', 0):05}",
            firmware,
            str(found.get("pilot", "")) or None,
        )

    def identify(self) -> Identity:
        return self._identity

    def lacks(self, kinds: Collection[Kind]) -> dict[Kind, Text]:
        lacking: dict[Kind, Text] = {}
        is_early = self._identity.firmware < "1.1.07"  # only then is the long list worth asking for
        if Kind.WAYPOINTS in kinds and is_early and not self._knows("ACT_31_00"):
            lacking[Kind.WAYPOINTS] = Message("its firmware lacks the waypoint commands of 1.1.07")
        if Kind.ROUTES in kinds and not self._knows("ACT_41_00"):
            lacking[Kind.ROUTES] = Message("its firmware lacks the route commands of 1.1.21")
        return lacking

    def status(self) -> Status:
        facts: dict[str, Text] = {
            translatable("free memory"): translatable("the protocol cannot tell")
        }
        if lacking := self.lacks(list(Kind)):
            facts[translatable("lacks")] = Message(
                "{features}", features=[*map(kind_name, lacking)]
            )
        if Kind.WAYPOINTS in lacking:
            return Status(facts)
        return Status(
            facts, [Gauge(translatable("waypoints"), len(self._navigation.stored()), None)]
        )

    def read(self, kinds: Collection[Kind]) -> Dataset:
        return self._navigation.read(flytec.readable(kinds, self.lacks(kinds), self._report))

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        lacking = self.lacks({Kind.WAYPOINTS, *dataset.kinds, *request.replace})
        dataset, request = flytec.writable(dataset, request, lacking, self._report)
        return (
            Plan.joined([])
            if Kind.WAYPOINTS in lacking
            else self._navigation.plan(dataset, request)
        )

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.AIRSPACES:
            raise InstrumentError(Message("the 6015 holds no airspace"))
        if lacking := self.lacks([kind]):
            raise InstrumentError(flytec.UNSUPPORTED(kind=kind_name(kind), reason=lacking[kind]))
        if kind is not Kind.TRACKS:
            return self._navigation.plan_delete(kind, names)
        if self._identity.firmware < "1.3.00":
            raise InstrumentError(
                Message("firmware before 1.3.00 cannot erase flights; use its menu")
            )
        if names is not None:
            raise InstrumentError(_ALL_FLIGHTS_ONLY())
        changes = [Change(Action.REMOVE, kind, flight.filename) for flight in self.flights()]

        def apply() -> None:
            for change in changes:
                change.state = State.UNCONFIRMED
            self._wire.retry(partial(self._wire.act, "ACT_22_00", patience=10))
            left = self.flights()
            for change in changes:
                change.state = State.FAILED if left else State.DONE
            if left:
                raise InstrumentError(Message("the flights are still there"))

        return Plan(changes, apply)

    def flights(self) -> list[FlightEntry]:
        listing = self._wire.table if self._identity.firmware < "1.1.20" else self._wire.listing
        book = self._wire.confirmed(partial(listing, "ACT_20_00", codec.decode_flight))
        names = long_names([flight.start for _, flight in book], "FLY", self._identity.serial)
        return flytec.entries(dict(book), names)

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        attempt = partial(self._wire.flight, flight.index, flytec.watcher(flight, progress))
        return flytec.fetch_whole(attempt, self._wire.resynchronise, flight.filename, self._report)

    @cached_property
    def _sizes(self) -> dict[tuple[str, int], int]:
        """The size of each parameter that this firmware has, by its area and number."""
        return {
            (area, number): size
            for area, request in (("FA", "ACT_10_00"), ("PA", "ACT_11_00"))
            for number, size in self._wire.confirmed(
                partial(self._wire.listing, request, codec.decode_size)
            )
        }

    def settings(self) -> list[Setting]:
        return [
            r.setting
            for area, r in PARAMETERS.values()
            if self._sizes.get((area, r.address)) == r.size
        ]

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]:
        read = cache(self._wire.parameter)  # bit fields share a parameter
        values = {}
        for name in names:
            area, register = PARAMETERS[name]
            if (data := read(f"R{area}_{register.address:02X}")) is not None:
                values[name] = register.decode(data, "little")
        return values

    def write_settings(self, values: Mapping[str, Value]) -> None:
        def write(request: str) -> None:
            self._wire.act("ACT_82_00")
            self._wire.act(request)

        for name, value in values.items():
            _, register = PARAMETERS[name]
            present = self._wire.parameter(f"RFA_{register.address:02X}") if register.bits else b""
            data = register.encode(value, present or b"", "little")
            self._wire.retry(partial(write, f"WFA_{register.address:02X}_{data.hex().upper()}"))
