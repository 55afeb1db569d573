"""Live data as the readings that `varioport monitor` shows. It never sends a byte."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle

from varioport.findings import Message, Text
from varioport.instrument import Link, Reading
from varioport.toolkit.nmea import frame
from varioport.toolkit.units import distance_text
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.decoding import Decoder, NmeaLine, Privacy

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

_SEARCHING = 2.2  # seconds at each rate; a heartbeat comes at least every 1.8
_LOST = 10.0  # after which the rate may have changed
_CLIMB_WINDOW = 3.0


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


def listen(
    link: Link, bauds: Sequence[int], heartbeat: type[m.Sentence]
) -> Iterator[Reading | None]:
    interpreter = _Interpreter(heartbeat)
    for baud in cycle(bauds):
        link.set_baud(baud)
        decoder, deadline = Decoder(), link.now() + _SEARCHING
        while link.now() < deadline:
            for line in decoder.feed(link.read(0.25)):
                deadline = link.now() + _LOST if line.body else deadline
                yield from interpreter.readings(line, link.now())
            yield None


class _Interpreter:
    def __init__(self, heartbeat: type[m.Sentence]) -> None:
        self._heartbeat, self._privacy = heartbeat, Privacy()
        self._heights: deque[tuple[float, float]] = deque(maxlen=50)

    def readings(self, line: NmeaLine, now: float) -> Iterator[Reading]:
        message, record = line.message, line.raw.strip() + b"\r\n"
        if message is None:
            yield Reading("skipped", "", "", {}, record if line.body else b"")
            return
        is_private = not self._privacy.allows(message)
        if isinstance(message, m.Heartbeat):
            if message.alarm_level:
                yield Reading("alarm", "", alarm(message), _data(message), private=is_private)
            if is_private:  # the heartbeat itself is ours
                message, record, is_private = (
                    _anonymous(message),
                    _anonymous_record(line.body or ""),
                    False,
                )
        reading = partial(
            Reading,
            data=_data(message),
            record=b"" if is_private else record,
            heartbeat=isinstance(message, self._heartbeat),
            private=is_private,
        )
        match message:
            case m.Heartbeat():
                yield reading("status", "", status(message))
            case m.Fix():
                yield reading("fix", "1", fix(message))
                if isinstance(message, m.Glide):
                    yield Reading(
                        "vario",
                        "",
                        vario(message.climb, None, message.airspeed),
                        _data(message),
                    )
            case m.FixQuality():
                yield reading("fix", "2", height(message))
            case m.Glide():
                yield reading("vario", "glide", vario(message.climb, None, message.airspeed))
            case m.Vario():
                yield reading(
                    "vario",
                    "",
                    vario(message.climb, message.pressure_altitude, message.airspeed),
                )
            case m.PressureAltitude(altitude=float(altitude)):
                yield reading("vario", "", vario(self._climb(now, altitude), altitude, None))
            case m.Traffic():
                yield reading("traffic", message.id or "", traffic(message))
            case m.AlertZone():
                where = "INSIDE" if message.inside else "nearby"
                yield reading(
                    "traffic",
                    f"zone {message.id}",
                    f"{zone_name(message.zone_type)}, {where}",
                )
            case m.SelfTest() if message.severity:
                yield reading("error", str(message.code), str(self_test(message)))
            case _:
                yield reading("other", "", "")

    def _climb(self, now: float, altitude: float) -> float | None:
        """FLARM sends no vario, so it comes from the pressure altitude."""
        self._heights.append((now, altitude))
        then, before = next(each for each in self._heights if now - each[0] <= _CLIMB_WINDOW + 0.5)
        return (altitude - before) / (now - then) if now - then > 0.5 else None


def _data(message: m.Sentence) -> dict[str, object]:
    return {
        "type": re.sub(r"(?<=.)(?=[A-Z])", "_", type(message).__name__).lower(),
        **vars(message),
    }


def _anonymous(beat: m.Heartbeat) -> m.Heartbeat:
    return replace(
        beat, relative_bearing=None, relative_vertical=None, relative_distance=None, id=None
    )


def _anonymous_record(body: str) -> bytes:
    fields = [re.sub(r"[^0-9A-Za-z]", "", field) for field in [*body.split(","), ""]]
    return frame(",".join([*fields[:6], "", fields[7], "", ""]))
