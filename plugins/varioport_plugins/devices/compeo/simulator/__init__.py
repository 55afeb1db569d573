"""A Compeo as the documents describe it. It ignores whatever is not exactly right."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from varioport.instrument import Reply, Simulator
from varioport_plugins import demo_data
from varioport_plugins.devices.compeo import BAUD
from varioport_plugins.devices.compeo.simulator.contents import new_memory
from varioport_plugins.devices.compeo.simulator.ctrs import Ctrs
from varioport_plugins.devices.compeo.simulator.eeprom import EepromHandler
from varioport_plugins.devices.compeo.simulator.firmware import firmware_of
from varioport_plugins.devices.compeo.simulator.handler import Lines, SimulatedCommand
from varioport_plugins.devices.compeo.simulator.navigation import NavigationHandler, TaskHandler

_TO_THE_UNKNOWN: dict[str, Lines] = {"silence": None, "empty": [], "refusal": ["PBRANS,4"]}


def _sentence(body: str) -> str:
    checksum = 0
    for char in body:
        checksum ^= ord(char)
    return f"${body}*{checksum:02X}\r\n"


class CompeoSimulator(Simulator):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(new_memory(options))
        self._options = options
        self._input = b""
        self._downloads = 0
        self._eeprom = EepromHandler(self)
        self._commands: list[SimulatedCommand] = [
            (r"PBRSNP,", self._identity, 0),
            (r"PBRTL,", self._list_flights, 0),
            (r"PBRTR,(\d\d)", self._flight, 0),
            (r"PBRIGC,", lambda: self._flight(self.memory["flight_on_screen"]), 0),
            *NavigationHandler(self).commands(),
            *TaskHandler(self).commands(),
            *Ctrs(self).commands(),
            *self._eeprom.commands(),
        ]

    def load(self, stored: dict[str, Any]) -> None:
        super().load({"protocol": 0} | stored)  # an instrument does not update its own firmware

    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        if baud != BAUD or not self._options["menu"]:
            return
        *lines, rest = (self._input + data).split(b"\n")
        self._input = rest[-200:]
        for line in lines:
            text = "$" + line.decode("latin-1").rpartition("$")[2] + "\n"
            answer, seconds = (
                self._answer(text[1:-5]) if _sentence(text[1:-5]) == text else (None, 0)
            )
            if answer is not None:
                raw = answer if isinstance(answer, str) else "".join(map(_sentence, answer))
                framing, is_flight = self.memory["framing"], isinstance(answer, str)
                if framing != "none":
                    yield Reply(b"\x13", 0.00075)
                has_end = framing == "all" or (framing == "not-flights" and not is_flight)
                yield Reply(raw.encode("latin-1") + b"\x11" * has_end, seconds)

    def _answer(self, request: str) -> tuple[Lines, float]:
        if not firmware_of(self.memory).knows(request):
            return _TO_THE_UNKNOWN[self.memory["unknown"]], 0
        for pattern, handler, seconds in self._commands:
            if match := re.fullmatch(pattern, request, re.ASCII):
                return handler(*match.groups()), seconds
        return None, 0

    def each_second(self, baud: int, now: float) -> bytes:
        if baud != self._options["live_baud"]:
            return b""
        clock = f"{datetime(2026, 7, 19, 11) + timedelta(seconds=int(now) % 3600):%H%M%S}"
        fix = f"GPRMC,{clock},A,4648.0000,N,00812.0000,E,019.4,078,190726"
        height = 1650 + int(now) % 60 * 1.5
        if baud == 4800:
            return _sentence(f"{fix},036,+015,+0120,1,057,00082,385,370").encode()
        vario = f"VMVABD,{height + 20:06.1f},M,{height:06.1f},M,1.5,,,MS,36.0,KH,14.5,C"
        return "".join(
            map(_sentence, (fix, "BRSF,036,+015,+0120,1,057,00082,385,370", vario))
        ).encode()

    def _identity(self) -> Lines:
        firmware, serial = firmware_of(self.memory), self.memory["serial"]
        return [f"PBRSNP,{firmware.model},{self._eeprom.pilot:17},{serial:05},{firmware.version}"]

    def _list_flights(self) -> Lines:
        flights = self.memory["flights"]
        return [
            f"PBRTL,{len(flights):02},{index:02},{','.join(demo_data.listed(flight, '%d.%m.%y'))}"
            for index, flight in enumerate(flights)
        ]

    def _flight(self, index: str | int) -> Lines:
        flights = self.memory["flights"]
        if not 0 <= int(index) < len(flights):
            return ""
        lines = flights[int(index)]["igc"].splitlines(keepends=True)
        self._downloads += 1
        fixes = [number for number, line in enumerate(lines) if line.startswith("B")]
        if fixes and self._downloads <= self._options["repeat"]:
            at = fixes[7 * self._downloads % len(fixes)]
            lines.insert(at, lines[at])
        return "".join(lines)
