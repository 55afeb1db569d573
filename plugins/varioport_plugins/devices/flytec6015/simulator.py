"""A 6015 as its document describes it. It ignores whatever is not exactly right."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from varioport.instrument import Reply, Simulator
from varioport_plugins import demo_data
from varioport_plugins.devices.flytec6015 import BAUD

_POINT = re.compile(
    r"([-A-Za-z0-9 &()+./:<=>_]{16});([NS])  ([ \d]\d)'([ 0-5]\d\.\d{3});"
    r"([EW]) ([ \d]{2}\d)'([ 0-5]\d\.\d{3});"
    r"(?=.{6};.{6}$) *(-?\d+); *(\d+)"
)
# The firmware that brought each action.
_SINCE = {"22": 1300, **dict.fromkeys(("30", "31", "32"), 1107)}
_SINCE |= dict.fromkeys(("40", "41", "42"), 1121)
_ODD_NAMES = ("Col d'Or", "Top*, US$;1", "Grünhorn", "  Indented", "", "Twin", "Twin")
_DONE = " Done\r\n"
_UNSET = b"not set".ljust(16).hex()
# Little-endian hex, by parameter.
_FREE = {
    "00": _UNSET,
    "01": _UNSET,
    "02": _UNSET,
    "03": "0000",
    "04": "0105",
    "05": "01",
    "06": "00000000",
    "07": "14",
    "08": "B004",
    "09": "9001",
    "0A": "0A00",
    "0B": "38FF",
    "0C": "70FE",
    "0D": "02",
    "0E": "03",
    "0F": "0000",
    "10": "14",
    "11": "03",
    "12": "02",
    "13": "02",
    "14": "00000000",
    "15": "6400",
    "16": "3C",
    "1A": "2C02",
    "1C": "64",
    "22": "E2FF",
}
_PROTECTED = {
    "03": "01",
    "0C": "B80B0000",
    "0D": "6400",
    "0E": "1501",
    "0F": "00",
    **dict.fromkeys(("04", "05", "06", "07", "08"), "04080C10"),
    **dict.fromkeys(("09", "0A", "0B"), "BEB9B4AFAAA5A09B9691"),
    "10": "0000",
    "11": "0000",
}


def _demo_line(name: str, radius: int) -> str:
    lat, lon, height = demo_data.PLACES[name]
    north, east = (f"{value // 60_000:3}'{value % 60_000 / 1000:06.3f}" for value in (lat, lon))
    return f"{name:16};N {north};E {east};{height:6};{radius:6}"


def _add_odd_items(memory: dict[str, Any]) -> None:
    """What other programs, the keypad and a flat battery leave behind."""
    memory["waypoints"] += [
        f"{name:16};N  47'{number:02}.000;E   8'00.000;  1000;   400"
        for number, name in enumerate(_ODD_NAMES)
    ]
    memory["route"].append(memory["waypoints"][-len(_ODD_NAMES)])
    memory["parameters"]["00"] = b"Al*Star; Jr.".ljust(16).hex()
    newest, oldest = memory["flights"]
    unsigned = newest | {"igc": newest["igc"].rpartition("G")[0], "pilot": "Al*Star; Jr."}
    memory["flights"] = [unsigned, oldest, demo_data.undated(oldest)]


class Flytec6015Simulator(Simulator):
    def __init__(self, options: Mapping[str, Any]) -> None:
        task = {"Eagle Launch": 400, "Larch Col": 1000, "Meadow Landing": 200}
        lines = [_demo_line(name, radius) for name, radius in task.items()]
        super().__init__(
            {
                **{
                    key: options[key]
                    for key in ("model", "serial", "firmware", "max_waypoints", "max_route_points")
                },
                "waypoints": lines,
                "route": list(lines),
                "parameters": dict(_FREE),
                "flights": demo_data.flights("FLY", "Flytec,6015 SIMULATOR", 1),
            }
        )
        if options["odd"]:
            _add_odd_items(self.memory)
        self._refused = options["refuse"]
        self._input = b""
        self._awaiting: tuple[str, float] | None = None  # a list's name, and a deadline
        self._writable = False

    @property
    def _version(self) -> int:
        return int(self.memory["firmware"].replace(".", ""))

    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        if baud != BAUD:
            return
        *lines, rest = (self._input + data).split(b"\r\n")
        self._input = rest[-200:]
        for line in (each.decode("latin-1") for each in lines):
            awaiting, self._awaiting = self._awaiting, None
            if awaiting and now <= awaiting[1]:
                yield Reply(self._append(awaiting[0], line).encode(), 0.125)
            elif line.startswith("ACT_") and self._version < _SINCE.get(line[4:6], 0):
                continue
            elif line in ("ACT_32_00", "ACT_42_00"):
                self._awaiting = ("waypoints" if line[4] == "3" else "route", now + 0.1)
            elif match := re.fullmatch(r"ACT_([0-9A-F]{2})_([0-9A-F]{2})", line.upper()):
                text, seconds = self._act(match[1], int(match[2], 16))
                yield Reply(text.encode("latin-1"), seconds)
            elif match := re.fullmatch(
                r"(RFA|RPA|WFA)_([0-9A-F]{2})(?:_((?:[0-9A-F]{2})+))?", line.upper()
            ):
                yield Reply(f"{self._parameter(line, *match.groups())}\r\n".encode(), 0.01)

    def _append(self, where: str, line: str) -> str:
        match, stored = _POINT.fullmatch(line), self.memory[where]
        if not match or match[1].strip() == self._refused:
            return "Syntax Error\r\n"
        name, north, lat, lat_minutes, east, lon, lon_minutes, height, radius = match.groups()
        on_earth = (
            int(lat) + float(lat_minutes) / 60 <= 90 and int(lon) + float(lon_minutes) / 60 <= 180
        )
        if not (
            on_earth and -2000 <= int(height) <= 10_000 and int(radius) in range(20, 200_001, 10)
        ):
            return "Syntax Error\r\n"
        if where == "waypoints" and any(other[:16] == name for other in stored):
            return "already exist\r\n"
        if (
            len(stored)
            >= self.memory["max_waypoints" if where == "waypoints" else "max_route_points"]
        ):
            return "full list\r\n"
        if not self.loses_upload():
            place = f"{north} {int(lat):3}'{float(lat_minutes):06.3f};"
            place += f"{east} {int(lon):3}'{float(lon_minutes):06.3f}"
            stored.append(f"{name};{place};{int(height):6};{int(radius):6}")
            self.on_change()
        return _DONE

    def _act(self, action: str, argument: int) -> tuple[str, float]:
        """The answer, and the seconds before it."""
        erased = {"22": "flights", "30": "waypoints", "40": "route"}.get(action)
        if erased:
            if not self.loses_upload():
                self.memory[erased] = []
                self.on_change()
            return ("ACT_22_00 Done\r\n", 0.1) if action == "22" else (_DONE, 1)
        if action == "21":
            flights = self.memory["flights"]
            return flights[argument]["igc"] if argument < len(flights) else "", 0
        if action == "82":
            self._writable = True
            return "ACT_82_00 Done\r\n", 0.01
        if action == "BD":
            return "Flytec 6015\r\n" if self.memory["model"] == "6015" else "IQ-Basic GPS\r\n", 0.01
        if action in ("10", "11"):
            area = self.memory["parameters"] if action == "10" else self._protected()
            lines = [
                f"{int(number, 16):6};{len(value) // 2:6}" for number, value in sorted(area.items())
            ]
        elif action == "20":
            lines = [
                _book_line(index, flight) for index, flight in enumerate(self.memory["flights"])
            ]
            if self._version < 1120:  # it has a header, and nothing marks its end
                return "".join(
                    f"{line}\r\n" for line in ("    No;     Date;     Time", *lines)
                ), 0.1
        elif action in ("31", "41"):
            lines = self.memory["waypoints" if action == "31" else "route"]
        else:
            return "", 0
        return "".join(f"{line}\r\n" for line in lines) + _DONE if lines else "No Data\r\n", 0.1

    def _protected(self) -> dict[str, str]:
        brand = "00" if self.memory["model"] == "6015" else "01"
        serial = self.memory["serial"].to_bytes(4, "little").hex()
        version = self._version.to_bytes(2, "little").hex()
        return _PROTECTED | {"00": serial, "01": brand, "02": version}

    def _parameter(self, line: str, verb: str, number: str, value: str | None) -> str:
        area = self._protected() if verb == "RPA" else self.memory["parameters"]
        if number not in area or len(value or "") != (len(area[number]) if verb == "WFA" else 0):
            return "No Par"
        if value is None:
            return f"{line}_{area[number].upper()}"
        if not self._writable:
            return "not ready"
        if not self.loses_upload():
            area[number] = value
            self.on_change()
        return line


def _book_line(index: int, flight: Mapping[str, Any]) -> str:
    day, clock, duration = demo_data.listed(flight, "%y.%m.%d")
    heights = [
        int(line[30:35]) for line in flight["igc"].split() if line[0] == "B" and len(line) >= 35
    ] or [0]
    fields = [day, clock, 2, duration, 0]
    figures = "".join(f"{field:>9};" for field in (*fields, max(heights), min(heights)))
    return f"{index:6};{figures}{3.1:12.2f};{-2.5:12.2f};{11:12.2f};" + ";".join(
        text.ljust(16) for text in (flight.get("pilot", "not set"), "not set", "not set")
    )
