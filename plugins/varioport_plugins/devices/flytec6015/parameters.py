"""The free area (FA), which holds the settings, and the protected area (PA), which is read-only."""

from varioport.instrument import Setting, SettingGroup
from varioport_plugins.devices.flytec6015.codec import NAMES
from varioport_plugins.protocols.flytec.registers import (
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
