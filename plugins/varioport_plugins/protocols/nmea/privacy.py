"""Keeps aircraft that have set NoTrack out of everything that is stored."""

import re
from collections.abc import Callable

from varioport_plugins.protocols.nmea.decoding import Decoder
from varioport_plugins.protocols.nmea.messages import Heartbeat, Messaging, Sentence, Traffic

_MOST_REMEMBERED = 10_000
_ABOUT_OTHERS = re.compile(
    rb"(?i)PFLA[AUM]|(?:^|,)[0-9A-F]{6}(?:!\w+)?(?:,[^,]*){5}|,[0-9A-F]{6}\*"
)


class Privacy:
    """Only a Traffic message tells an aircraft's wish. Until one has, it counts as private."""

    def __init__(self) -> None:
        self._is_public: dict[str | None, bool] = {}

    def allows(self, message: Sentence | None) -> bool:
        if isinstance(message, Traffic):
            is_public = self._is_public.pop(message.id, True) and not message.no_track
            self._is_public[message.id] = is_public
            if len(self._is_public) > _MOST_REMEMBERED:
                del self._is_public[next(iter(self._is_public))]
            return is_public
        if isinstance(message, Heartbeat):
            is_aircraft = message.alarm_type in (None, 0, 2, 4)
            has_target = message.id is not None or message.relative_distance is not None
            return not (is_aircraft and has_target) or self._is_public.get(message.id, False)
        if isinstance(message, Messaging):
            return any(self._is_public.get(item.upper()) for item in message.items or ())
        return True


def trace_judge() -> Callable[[bytes], bool]:
    """Calls a line private if it is, or if it is damaged and may have been."""
    privacy = Privacy()

    def is_private(data: bytes) -> bool:
        verdicts = [
            not privacy.allows(line.message) if line.body else bool(_ABOUT_OTHERS.search(line.raw))
            for line in Decoder().feed(data + b"\n")
        ]
        return any(verdicts)

    return is_private
