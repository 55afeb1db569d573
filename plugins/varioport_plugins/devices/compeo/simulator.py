"""A Compeo as the documents describe it. It ignores whatever is not exactly right."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from varioport.instrument import Reply, Simulator
from varioport_plugins.devices.compeo import BAUD
from varioport_plugins.devices.compeo.simulated_memory import SimulatedMemory, factory_image
from varioport_plugins.families.simulators import demo

_MINUTES = r"[0-5]\d\.\d{3}"
_PLACE = rf"((?:[0-8]\d{_MINUTES}|9000\.000),[NS],(?:(?:0\d\d|1[0-7]\d){_MINUTES}|18000\.000),[EW])"
_NAME = r"([^,]{17})"
_COMPETITION = "COMPETITION-ROUTE"
_OK, _IMPLAUSIBLE, _FULL, _NO_MORE, _SYNTAX = range(1, 6)
_Lines = list[str] | str | None  # sentence bodies, raw text, or no reaction at all


def _sentence(body: str) -> str:
    checksum = 0
    for char in body:
        checksum ^= ord(char)
    return f"${body}*{checksum:02X}\r\n"


def _place(lat: int, lon: int) -> str:
    north, east = (value // 60_000 * 100 + value % 60_000 / 1000 for value in (lat, lon))
    return f"{north:08.3f},N,{east:09.3f},E"


class CompeoSimulator(Simulator):
    def __init__(self, options: Mapping[str, Any]) -> None:
        names = [f"{name:17}" for name in demo.PLACES][:5]
        super().__init__(
            {
                **{
                    key: options[key]
                    for key in ("model", "serial", "max_ctrs", "max_elements", "header_elements")
                },
                "waypoints": {
                    n: [_place(*demo.PLACES[n.strip()][:2]), demo.PLACES[n.strip()][2]]
                    for n in names
                },
                "routes": {"Lake Tour        ": names[:4]},
                "ctrs": {},
                "eeprom": factory_image(options["order"]),
                "task": {"radii": [], "modes": [], "start": "-1,0000,01,15,N"},
                "flights": demo.flights("FLY", "FLYTEC,SIMULATOR", 4),
                "flight_on_screen": 0,
            }
        )
        self._options = options
        self._input = b""
        self._draft: list[str] = []  # the sentences so far of a route or CTR
        self._draft_key: object = None
        # Pattern, handler, and the seconds that the instrument works on it.
        self._commands: list[tuple[str, Callable[..., _Lines], float]] = [
            (r"PBRSNP,", self._identity, 0),
            (r"PBRWPS,", self._list_waypoints, 0),
            (rf"PBRWPR,{_PLACE},,{_NAME},(\d{{4}})", self._store_waypoint, 0.02),
            (rf"PBRWPR,{_PLACE},([^,]{{3}}(\d{{3}}))", self._store_short_waypoint, 0.02),
            (rf"PBRWPX,{_NAME}", self._delete_waypoint, 0.3),
            (r"PBRWPX,,", self._delete_waypoints, 25),
            (r"PBRRTS,", self._list_routes, 0),
            (r"PBRRTR,(\d\d),(\d\d),(\d\d),(,?[^,]{17}|)", self._store_route, 0.02),
            (rf"PBRRTX,(?:{_NAME}|,)", self._delete_routes, 0.5),
            (r"PBRTL,", self._list_flights, 0),
            (r"PBRTR,(\d\d)", self._flight, 0),
            (r"PBRIGC,", lambda: self._flight(self.memory["flight_on_screen"]), 0),
            (r"PBRCTRI", self._ctr_memory, 0),
            (r"PBRCTR,", self._list_ctrs, 0),
            (r"PBRCTRW,(\d{3}),(\d{3}),(.*)", self._store_ctr, 0.01),
            (rf"PBRCTRD,(?:{_NAME}|,)", self._delete_ctrs, 1),
            (r"PBRMEMR,([0-9A-F]{4})", lambda at: [self._eeprom.dump(int(at, 16))], 0),
            (r"PBRMEMW,([0-9A-F]{4}),([1-8])((?:,(?:[0-9A-F]{2})?){8})", self._write_memory, 0.02),
            (r"PBRCONF,", list, 2),
            (r"PBRRT(LR|MR|SL),", self._list_task, 0),
            (r"PBRRT(RR|MS),(\d\d),(\d{5}|[EXL])", self._store_task_point, 0.02),
            (
                r"PBRRTSS,(\d\d,(?:[01]\d|2[0-3])[0-5]\d,(?:0[1-9]|10),(?:0[5-9]|[1-5]\d|60),[EXN])",
                self._store_start,
                0.02,
            ),
        ]

    @property
    def _eeprom(self) -> SimulatedMemory:
        return SimulatedMemory(self.memory)

    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        if baud != BAUD or not self._options["menu"]:
            return
        *lines, rest = (self._input + data).split(b"\n")
        self._input = rest[-200:]
        for line in lines:
            text = "$" + line.decode("latin-1").rpartition("$")[2] + "\n"
            if _sentence(text[1:-5]) != text:
                continue
            for pattern, handler, seconds in self._commands:
                match = re.fullmatch(pattern, text[1:-5], re.ASCII)
                if match and (answer := handler(*match.groups())) is not None:
                    raw = answer if isinstance(answer, str) else "".join(map(_sentence, answer))
                    yield Reply(b"\x13", 0.00075)
                    yield Reply(raw.encode("latin-1") + b"\x11", seconds)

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

    def _commit(self, change: Callable[[], object]) -> list[str]:
        if not self.loses_upload():
            change()
            self.on_change()
        return []

    def _identity(self) -> _Lines:
        firmware = {"5020": "1.22", "5030": "2.24", "60x0": "3.31"}[self._eeprom.series]
        return [
            f"PBRSNP,{self.memory['model']},{self._eeprom.pilot:17},{self.memory['serial']:05},{firmware}"
        ]

    def _short_name(self, name: str) -> str:
        return f"{name[:3].upper()}{self.memory['waypoints'][name][1] // 10:03}"

    def _list_waypoints(self) -> _Lines:
        stored = self.memory["waypoints"].items()
        return [
            f"PBRWPS,{place},{self._short_name(name)},{name},{height:04}"
            for name, (place, height) in stored
        ]

    def _store_waypoint(self, place: str, name: str, height: str) -> _Lines:
        stored = self.memory["waypoints"]
        fits = name in stored or len(stored) < 200
        return self._commit(lambda: fits and stored.update({name: [place, int(height)]}))

    def _store_short_waypoint(self, place: str, name: str, tens: str) -> _Lines:
        return self._store_waypoint(place, f"{name:17}", f"{tens}0")

    def _unused_waypoints(self) -> list[str]:
        used = {name for route in self.memory["routes"].values() for name in route}
        return [name for name in self.memory["waypoints"] if name not in used]

    def _delete_waypoint(self, name: str) -> _Lines:
        return self._commit(
            lambda: name in self._unused_waypoints() and self.memory["waypoints"].pop(name)
        )

    def _delete_waypoints(self) -> _Lines:
        doomed = [
            name for number, name in enumerate(self._unused_waypoints(), 1) if number % 40
        ]  # some survive
        return self._commit(lambda: [self.memory["waypoints"].pop(name) for name in doomed])

    def _list_routes(self) -> _Lines:
        lines = []
        for number, (name, points) in enumerate(self.memory["routes"].items(), 1):
            start = f"PBRRTS,{0 if name == _COMPETITION else number:02},{len(points) + 1:02}"
            lines.append(f"{start},00,{name}")
            lines += [f"{start},{i:02},{self._short_name(p)},{p}" for i, p in enumerate(points, 1)]
        return lines

    def _collect(self, key: object, index: int, text: str) -> bool:
        """False if the sentence is out of turn."""
        if index == 0:
            self._draft, self._draft_key = [], key
        if key != self._draft_key or index != len(self._draft):
            self._draft_key = None
            return False
        self._draft.append(text)
        return True

    def _store_route(self, number: str, total: str, index: str, text: str) -> _Lines:
        if text.startswith(",") != (index != "00"):
            return None
        if not self._collect((number, total), int(index), text.lstrip(",")) or len(
            self._draft
        ) != int(total):
            return []
        name, *points = self._draft
        name = _COMPETITION if number == "00" else name or f"--------{number}-------"
        routes = self.memory["routes"]
        if (
            len(points) > 30
            or set(points) - set(self.memory["waypoints"])
            or len(routes.keys() | {name}) > 20
        ):
            return []

        def store() -> None:
            routes[name] = points
            if number == "00":
                self.memory["task"].update(radii=[40] * len(points), modes=["E"] * len(points))

        return self._commit(store)

    def _delete_routes(self, name: str | None) -> _Lines:
        routes = self.memory["routes"]
        doomed = [each for each in routes if name in (None, each) and each != _COMPETITION]
        return self._commit(lambda: [routes.pop(each) for each in doomed])

    def _list_flights(self) -> _Lines:
        flights = self.memory["flights"]
        return [
            f"PBRTL,{len(flights):02},{index:02},{datetime.fromisoformat(flight['start']):%d.%m.%y,%H:%M:%S},"
            f"{timedelta(seconds=flight['seconds'])!s:0>8}"
            for index, flight in enumerate(flights)
        ]

    def _flight(self, index: str | int) -> _Lines:
        flights = self.memory["flights"]
        return flights[int(index)]["igc"] if 0 <= int(index) < len(flights) else ""

    def _free_elements(self, without: str | None = None) -> int:
        capacity: int = self.memory["max_elements"] or 13 * self.memory["max_ctrs"]
        sizes = [len(rows) - 2 for name, rows in self.memory["ctrs"].items() if name != without]
        return capacity - sum(sizes) - len(sizes) * int(self.memory["header_elements"])

    def _ctr_memory(self) -> _Lines:
        return [
            f"PBRCTRI,{len(self.memory['ctrs']):03},{self.memory['max_ctrs']:03},{self._free_elements():03}"
        ]

    def _list_ctrs(self) -> _Lines:
        ctrs = self.memory["ctrs"].values()
        return [
            *(f"PBRCTR,{len(rows):03},{i:03},{row}" for rows in ctrs for i, row in enumerate(rows)),
            "PBRANS,1",
        ]

    def _store_ctr(self, total: str, index: str, text: str) -> _Lines:
        member = rf"[PX],{_PLACE}|C,{_PLACE},\d{{5}}|[TZ],{_PLACE},[-+]"
        pattern = {"000": rf"{_NAME},\d{{4}}", "001": _NAME}.get(index, member)
        in_turn = re.fullmatch(pattern, text) and self._collect(total, int(index), text)
        if int(index) != int(total) - 1:
            return []
        return [f"PBRANS,{self._finish_ctr(self._draft) if in_turn else _SYNTAX}"]

    def _finish_ctr(self, rows: list[str]) -> int:
        name, types, ctrs = rows[0][:17], "".join(row[0] for row in rows[2:]), self.memory["ctrs"]
        if not re.fullmatch("C|(?=...)(P|XTZ)+", types) or len(types) > 100:
            return _IMPLAUSIBLE
        if name not in ctrs and len(ctrs) >= self.memory["max_ctrs"]:
            return _NO_MORE
        if len(types) + self.memory["header_elements"] > self._free_elements(without=name):
            return _FULL
        self._commit(lambda: ctrs.update({name: rows}))
        return _OK

    def _delete_ctrs(self, name: str | None) -> _Lines:
        ctrs = self.memory["ctrs"]
        doomed = [each for each in ctrs if name in (None, each)]
        self._commit(lambda: [ctrs.pop(each) for each in doomed])
        return [f"PBRANS,{_OK if doomed else _IMPLAUSIBLE}"] if name else []

    def _write_memory(self, at: str, count: str, slots: str) -> _Lines:
        data = bytes.fromhex(slots.replace(",", ""))
        if len(data) != int(count):
            return None
        self._commit(lambda: self._eeprom.write(int(at, 16), data))
        return [self._eeprom.dump(int(at, 16))]

    def _list_task(self, what: str) -> _Lines:
        task = self.memory["task"]
        if self._eeprom.series != "60x0":
            return None
        if what == "SL":
            return [f"PBRRTSL,{task['start']}"]
        modes = [
            "S" if i == int(task["start"][:2]) and m != "L" else m
            for i, m in enumerate(task["modes"])
        ]
        values = modes if what == "MR" else [f"{radius:05}" for radius in task["radii"]]
        return [
            f"PBRRT{what},{index:02},{len(values):02},{value}" for index, value in enumerate(values)
        ]

    def _store_task_point(self, what: str, index: str, value: str) -> _Lines:
        values = self.memory["task"]["radii" if what == "RR" else "modes"]
        is_sound = (
            value.isdigit() and 2 <= int(value) <= 20_000 if what == "RR" else value.isalpha()
        )
        if self._eeprom.series != "60x0" or not is_sound:
            return None
        new = int(value) if what == "RR" else value
        return self._commit(
            lambda: int(index) < len(values) and values.__setitem__(int(index), new)
        )

    def _store_start(self, fields: str) -> _Lines:
        start = "-1" + fields[2:] if fields.endswith("N") else fields
        is_known = self._eeprom.series == "60x0"
        return self._commit(lambda: self.memory["task"].update(start=start)) if is_known else None
