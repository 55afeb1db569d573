"""Live data as the readings that `varioport monitor` shows. It never sends a byte."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle

from varioport.instrument import Link, Reading
from varioport.toolkit.nmea import frame
from varioport_plugins.protocols.nmea import descriptions
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.decoding import Decoder, NmeaLine
from varioport_plugins.protocols.nmea.privacy import Privacy

_SEARCHING = 2.2  # seconds at each rate; a heartbeat comes at least every 1.8
_LOST = 10.0  # after which the rate may have changed
_CLIMB_WINDOW = 3.0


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
                yield Reading(
                    "alarm", "", descriptions.alarm(message), _data(message), private=is_private
                )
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
                yield reading("status", "", descriptions.status(message))
            case m.Fix():
                yield reading("fix", "1", descriptions.fix(message))
                if isinstance(message, m.Glide):
                    yield Reading(
                        "vario",
                        "",
                        descriptions.vario(message.climb, None, message.airspeed),
                        _data(message),
                    )
            case m.FixQuality():
                yield reading("fix", "2", descriptions.height(message))
            case m.Glide():
                yield reading(
                    "vario", "glide", descriptions.vario(message.climb, None, message.airspeed)
                )
            case m.Vario():
                yield reading(
                    "vario",
                    "",
                    descriptions.vario(message.climb, message.pressure_altitude, message.airspeed),
                )
            case m.PressureAltitude(altitude=float(altitude)):
                yield reading(
                    "vario", "", descriptions.vario(self._climb(now, altitude), altitude, None)
                )
            case m.Traffic():
                yield reading("traffic", message.id or "", descriptions.traffic(message))
            case m.AlertZone():
                where = "INSIDE" if message.inside else "nearby"
                yield reading(
                    "traffic",
                    f"zone {message.id}",
                    f"{descriptions.zone_name(message.zone_type)}, {where}",
                )
            case m.SelfTest() if message.severity:
                yield reading("error", str(message.code), str(descriptions.self_test(message)))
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
