"""FLARM's codes, and decoded sentences, in plain words."""

from varioport.findings import Message, Text
from varioport.toolkit.units import distance_text
from varioport_plugins.protocols.nmea import messages as m

AIRCRAFT = (
    *("aircraft", "glider", "tow plane", "helicopter", "skydiver", "drop plane", "hang glider"),
    *("paraglider", "piston aircraft", "jet", "aircraft", "balloon", "airship", "drone"),
    *("aircraft", "static obstacle"),
)
_ZONES = {
    0x41: "Skydiver drop zone",
    0x42: "Aerodrome traffic zone",
    0x43: "Military firing area",
    0x44: "Kite flying zone",
    0x45: "Winch launching area",
    0x46: "RC flying area",
    0x47: "UAS flying area",
    0x48: "Aerobatic box",
    0x7E: "Danger area",
    0x7F: "Prohibited area",
}
_SEVERITIES = (
    Message("no error"),
    Message("for information"),
    Message("function may be reduced"),
    Message("fatal, it will not work"),
)
_ERRORS = {
    0x11: Message("the firmware has expired"),
    0x12: Message("the firmware update failed"),
    0x21: Message("power supply"),
    0x22: Message("user interface"),
    0x23: Message("audio"),
    0x24: Message("analogue converter"),
    0x25: Message("SD card"),
    0x26: Message("USB"),
    0x27: Message("LEDs"),
    0x28: Message("EEPROM"),
    0x29: Message("hardware"),
    0x2A: Message("the transponder and ADS-B receiver is out of service"),
    0x2B: Message("EEPROM"),
    0x2C: Message("GPIO"),
    0x31: Message("GPS communication"),
    0x32: Message("GPS configuration"),
    0x33: Message("GPS antenna"),
    0x41: Message("radio communication"),
    0x42: Message("another FLARM has the same radio ID, and gives no alarms"),
    0x43: Message("wrong ICAO address or radio ID"),
    0x51: Message("communication"),
    0x61: Message("flash memory"),
    0x71: Message("pressure sensor"),
    0x81: Message("obstacle database"),
    0x82: Message("the obstacle database has expired"),
    0x91: Message("flight recorder"),
    0x93: Message("engine noise cannot be recorded"),
    0x94: Message("range analyser"),
    0xA1: Message("configuration, such as a bad flarmcfg.txt"),
    0xB1: Message("invalid obstacle database licence"),
    0xB2: Message("invalid IGC licence"),
    0xB3: Message("invalid audio licence"),
    0xB4: Message("invalid engine noise licence"),
    0xB5: Message("invalid second antenna licence"),
    0xB6: Message("invalid TIS licence"),
    0xF1: Message("other error"),
    0x100: Message("general error"),
    0x101: Message("flash file system"),
    0x110: Message("the update of a display's firmware failed"),
    0x120: Message("it is outside its region, and does not work"),
}


def zone_name(zone_type: int | None) -> str:
    return _ZONES.get(zone_type or 0, "Alert zone")


def self_test(test: m.SelfTest) -> Text:
    words = _ERRORS.get(test.code or 0, Message("unknown error"))
    if test.message:
        words = Message("{error} ({text})", error=words, text=test.message)
    severity = _SEVERITIES[test.severity or 0]
    return Message(
        "ERROR {code:X}: {error}; {severity}", code=test.code or 0, error=words, severity=severity
    )


def _known(*parts: tuple[object, str]) -> str:
    return ", ".join(form.format(value) for value, form in parts if value is not None)


def _kmh(speed: float | None) -> float | None:
    return None if speed is None else speed * 3.6


def fix(message: m.Fix) -> str:
    if not message.valid or message.lat is None or message.lon is None:
        return "no GPS fix"
    return _known(
        (message.time, "{:%H:%M:%S} UTC"),
        (f"{message.lat:.5f} {message.lon:.5f}", "{}"),
        (_kmh(message.speed), "{:.0f} km/h"),
        (message.course, "course {:.0f}"),
    )


def height(message: m.FixQuality) -> str:
    return _known(
        (message.altitude, "GPS altitude {:.0f} m"), (message.satellites, "{} satellites")
    )


def vario(climb: float | None, pressure_altitude: float | None, airspeed: float | None) -> str:
    return _known(
        (climb, "{:+.1f} m/s"),
        (pressure_altitude, "pressure altitude {:.0f} m"),
        (_kmh(airspeed), "airspeed {:.0f} km/h"),
    )


def status(beat: m.Heartbeat) -> str:
    return _known(
        (None if beat.gps is None else ("NO GPS", "on the ground", "airborne")[beat.gps], "{}"),
        ("transmitting" if beat.transmitting else "NOT TRANSMITTING", "{}"),
        (beat.received, "{} received"),
        ("POWER FAULT" if beat.power_ok is False else None, "{}"),
        (beat.alarm_level or None, "alarm level {}"),
    )


def alarm(beat: m.Heartbeat) -> str:
    kind = beat.alarm_type or 2
    what = {2: "aircraft", 3: "obstacle or alert zone", 4: "traffic advisory"}.get(kind)
    if kind not in (2, 4):  # these have no meaningful direction
        return f"level {beat.alarm_level}: {what or zone_name(kind)}"
    hour = None if beat.relative_bearing is None else round(beat.relative_bearing / 30) % 12 or 12
    where = _known(
        (hour, "{} o'clock"), (beat.relative_distance, "{} m"), (beat.relative_vertical, "{:+} m")
    )
    return f"level {beat.alarm_level}: {what} {beat.id or ''} {where}".strip()


def traffic(other: m.Traffic) -> str:
    away = (
        None if other.north is None else distance_text(abs(complex(other.north, other.east or 0)))
    )
    return _known(
        (f"{other.id or '------'} {AIRCRAFT[other.aircraft_type or 0]}", "{}"),
        (away, "{} away"),
        (other.vertical, "{:+} m"),
        (other.climb, "{:+.1f} m/s"),
        (other.alarm_level or None, "ALARM {}"),
    )
