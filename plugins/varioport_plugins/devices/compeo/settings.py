"""The settings in a Compeo's memory: their addresses, and reading and writing them."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

from varioport import InstrumentError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.instrument import SettingGroup, Value
from varioport.toolkit.names import NameRules
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.codec import NAMES
from varioport_plugins.devices.compeo.wire import CompeoWire
from varioport_plugins.protocols.registers import (
    S8,
    S16,
    U8,
    U16,
    ByteOrder,
    Register,
    calibration,
    choice,
    grouped,
    number,
    text,
    time_of_day,
)

_OFF_ON = ("off", "on")
_COORDINATES = ("dd'mm.mm", "dd.ddddd", "dd'mm'ss", "UTM", "Swiss")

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


def _text(address: int, size: int, name: str, help: str) -> Register:
    return text(address, size, name, help, NameRules(size - 1, NAMES.barred), b"\0")


def _user_fields(count: int, items: str) -> list[Register]:
    return [
        choice(
            320 + 10 * field + slot,
            f"user_field_{field}_{slot}",
            Message("Data item {slot} of user field {field}", slot=slot, field=field),
            items.split(),
        )
        for field in range(3)
        for slot in range(count)
    ]


def _lettering(field: int) -> Register:
    help = Message("Lettering of user field {field}", field=field)
    return choice(189 + field, f"user_field_{field}_size", help, ("large", "small"))


def _task_radius(point: int) -> Register:
    help = Message("Radius of task point {point}", point=point)
    return number(254 + 2 * point, U16, f"task_radius_{point}", help, (20, 50_000), "m")


def _polar(set_: int, sinks: int, altitude: int) -> list[Register]:
    return [
        *(
            number(
                sinks + i,
                U8,
                f"polar_{set_}_sink_{i}",
                Message("Polar {polar}: sink at point {point}", polar=set_, point=i),
                (1, 200),
                "cm/s",
            )
            for i in (0, 1)
        ),
        *(
            number(
                sinks + 2 + i,
                U8,
                f"polar_{set_}_speed_{i}",
                Message("Polar {polar}: speed at point {point}", polar=set_, point=i),
                (20, 120),
                "km/h",
            )
            for i in (0, 1)
        ),
        number(
            altitude,
            U8,
            f"polar_{set_}_altitude",
            Message("Polar {polar}: its altitude", polar=set_),
            (0, 3000),
            "m",
            scale=100,
        ),
    ]


# fmt: off
_ALL_MODELS = [
    *grouped(
        SettingGroup.PILOT,
        _text(0, 16, "pilot", "Pilot's name"),
        _text(192, 16, "glider_type", "Glider type"),
        _text(224, 16, "glider_id", "Glider ID"),
    ),
    *grouped(
        SettingGroup.UNITS,
        number(92, S8, "utc_offset", "Local time less UTC", (-13, 13), "h"),
        choice(141, "altitude_unit", "Unit of altitude", ("m", "ft"), bits=(0, 1)),
        choice(141, "vario_unit", "Unit of climb", ("m/s", "fpm"), bits=(1, 1)),
        choice(141, "speed_unit", "Unit of speed", ("km/h", "mph", "kn"), bits=(2, 2)),
        choice(141, "temperature_unit", "Unit of temperature", ("C", "F"), bits=(4, 1)),
    ),
    *grouped(
        SettingGroup.SOUND,
        number(74, U8, "volume", "Base volume", (0, 100), "%", step=25),
        number(76, U8, "climb_threshold", "Climb tone begins at", (0, 20), "cm/s"),
        number(77, S8, "sink_threshold", "Sink tone begins at", (-99, -1), "cm/s"),
        choice(119, "sink_tone", "Sink tone", _OFF_ON),
        number(100, U8, "tone_integration", "Tone damping", (40, 1400), "ms", scale=40),
        number(102, U16, "climb_frequency", "Base of the climb tone", (700, 1400), "Hz"),
        number(104, U16, "sink_frequency", "Base of the sink tone", (300, 1400), "Hz"),
        number(110, U8, "frequency_modulation", "Rise of the tone with climb", (2, 9)),
    ),
    *grouped(
        SettingGroup.VARIO,
        number(54, S16, "a1_correction", "QNH correction of A1", (-2000, 1000), "m"),
        choice(120, "vario_mode", "Digital vario", ("integrating", "netto", "integrating/netto")),
        number(121, U8, "vario_integration", "Vario averaging", (1, 30), "s"),
    ),
    *grouped(
        SettingGroup.SPEED,
        number(94, U8, "stall_speed", "Stall alarm below", (0, 99), "km/h"),
        number(95, U16, "stall_altitude", "Stall alarm altitude", (0, 8000), "m"),
        calibration(number(128, U8, "wind_wheel_gain", "Wind wheel correction", (70, 150), "%")),
    ),
    *grouped(
        SettingGroup.RECORDING,
        number(97, U8, "recording_interval", "Time between fixes", (1, 60), "s"),
    ),
]

_5020_AND_5030 = [
    *_ALL_MODELS,
    *grouped(
        SettingGroup.UNITS,
        choice(142, "coordinate_format", "How positions are shown", _COORDINATES),
        number(316, U8, "geodetic_id", "Map datum; 1 is WGS84", (1, 192)),
    ),
    *grouped(
        SettingGroup.SOUND,
        number(158, U8, "pitch", "Beep rate", (1, 7)),
    ),
    *grouped(
        SettingGroup.DISPLAY,
        number(32, U16, "contrast", "Display contrast", (0, 100), "%", scale=0.1),
        choice(90, "speed_display", "Airspeed shown", ("indicated", "true")),
        number(156, U8, "user_page", "User page shown", (0, 2)),
    ),
    *grouped(
        SettingGroup.VARIO,
        number(73, U8, "response_delay", "Vario and speed delay", (1.2, 8), "s", scale=0.2),
        calibration(
            number(78, S8, "temperature_correction", "Added to the temperature", (-10, 10), "C")
        ),
        number(147, S16, "a2_correction", "QNH correction of A2", (-8000, 8000), "m"),
        number(
            157, U8, "day_climb_average", "Averaging of the day's climb", (30, 600), "s", scale=30
        ),
    ),
    *grouped(
        SettingGroup.RECORDING,
        choice(89, "recording_stop", "How a recording ends", ("manual", "automatic")),
    ),
    *grouped(
        SettingGroup.TASK,
        time_of_day(
            number(145, U16, "start_time", "Task start, from local midnight", (0, 1439), "min")
        ),
        *map(_task_radius, range(1, 31)),
    ),
    *grouped(
        SettingGroup.SYSTEM,
        number(159, U8, "software_version", "Firmware", scale=0.01),
        choice(186, "company", "Brand", {0x24: "Flytec", 0: "Brauniger"}),
    ),
]

_5030 = [
    *_5020_AND_5030,
    *grouped(
        SettingGroup.SOUND,
        choice(382, "frequency_change", "Tone changes during a beep", _OFF_ON),
    ),
    *grouped(
        SettingGroup.DISPLAY,
        choice(187, "vario_display", "Style of the vario", ("bar", "circle")),
        choice(188, "speed_scale", "Range of the speed scale, km/h", ("20-70", "30-80")),
        *map(_lettering, range(3)),
        *_user_fields(7, """
            wind time flight_time ground_speed speed_difference alt_above_waypoint to_waypoint
            bearing track temperature alt2 alt3 qnh glide_ground glide_air glide_required
            to_thermal blank alt_above_best_glide flight_level to_ctr alt_above_goal to_goal
            airspeed to_start"""),
    ),
    *grouped(
        SettingGroup.VARIO,
        number(75, U8, "tec", "Total energy compensation", (0, 99), "%"),
    ),
    *grouped(
        SettingGroup.SPEED,
        calibration(number(72, U8, "pitot_gain", "Pressure speed correction", (90, 100), "%")),
        *_polar(1, 85, 91),
        *_polar(2, 122, 126),
        choice(127, "polar", "Polar in use", ("1", "2")),
        choice(149, "pitot", "Use the pressure speed", {1: "yes", 2: "no"}),
        number(182, U8, "mccready_delay", "McCready delay", (0, 30), "s"),
        number(183, U8, "mccready_gap", "McCready gap", (0, 50), "cm/s"),
    ),
    *grouped(
        SettingGroup.TASK,
        number(380, U8, "start_gates", "Number of start gates", (0, 9)),
        number(381, U8, "start_gate_gap", "Time between start gates", (5, 60), "min"),
    ),
]

_5020 = [
    *_5020_AND_5030,
    *grouped(
        SettingGroup.DISPLAY,
        *_user_fields(3, """
            wind time flight_time ground_speed speed_difference to_waypoint bearing track
            temperature alt2 alt3 qnh glide_ground glide_air glide_required to_thermal blank
            alt_above_best_glide flight_level to_ctr airspeed alt_above_goal to_goal"""),
    ),
    *grouped(
        SettingGroup.VARIO,
        number(185, U8, "last_thermal_threshold", "Least thermal", (0, 25.5), "m/s", scale=0.1),
    ),
    *grouped(
        SettingGroup.SPEED,
        number(350, U8, "best_glide", "Best glide ratio", (2, 15), scale=0.1),
        number(351, U8, "best_glide_speed", "Speed at best glide", (20, 80), "km/h"),
    ),
    *grouped(
        SettingGroup.RADIO,
        _text(353, 25, "sms_number", "Receiver of SMS"),
        choice(378, "sms_competition", "SMS competition mode", _OFF_ON),
        number(379, U8, "sms_interval", "Time between SMS; 0 is off", (0, 60), "min"),
        choice(380, "sms_emergency", "Emergency SMS", _OFF_ON),
    ),
    *grouped(
        SettingGroup.SYSTEM,
        choice(352, "battery", "Battery type", ("alkaline", "NiMH")),
    ),
]
# fmt: on

MEMORY_MAPS = {
    series: {register.setting.name: register for register in registers}
    for series, registers in (
        ("5020", _5020),
        ("5030", _5030),
        ("50x0", _5020_AND_5030),
        ("60x0", _ALL_MODELS),
    )
}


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
