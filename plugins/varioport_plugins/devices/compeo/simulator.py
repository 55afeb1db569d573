"""A Compeo as the documents describe it. It ignores whatever is not exactly right."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple

from varioport.instrument import Reply, Simulator
from varioport_plugins import demo_data
from varioport_plugins.devices.compeo import BAUD

_SERIES = {"5020": "5020", "COMPETINO": "5020", "5030": "5030", "COMPEO": "5030", "GALILEO": "5030"}
_VERSIONS = {"5020": "1.22", "5030": "2.24", "60x0": "3.31"}
# The requests that first appear in the maker's document of that year.
_NEW_IN = {
    2005: "TL|TR|CTR[IWD]?|MEM[RW]|CONF|WPX|RTX",
    2008: "RT(RR|LR|SS|SL)",
    2012: "RTM[SR]",
}

NAME = r"([^,]{17})"
_MINUTES = r"[0-5]\d\.\d{3}"
PLACE = rf"((?:[0-8]\d{_MINUTES}|9000\.000),[NS],(?:(?:0\d\d|1[0-7]\d){_MINUTES}|18000\.000),[EW])"
Lines = list[str] | str | None  # sentence bodies, raw text, or no reaction at all
# A pattern, its handler, and the seconds that the instrument works on it.
SimulatedCommand = tuple[str, Callable[..., Lines], float]

_EVERYWHERE = "0-15 54-55 74 76-77 92 94-97 100 102-105 110 119-121 128 141 192-207 224-239"
_OLDER = f"{_EVERYWHERE} 32-33 73 78 89-90 142 145-148 156-158 186 256-316"
_WRITABLE = {
    "60x0": _EVERYWHERE,
    "5020": f"{_OLDER} 185 320-322 330-332 340-342 350-380",
    "5030": f"{_OLDER} 72 75 85-88 91 122-127 149 182-183 187-191 320-326 330-336 340-346 380-382",
}
_BYTES = {
    72: 100,
    73: 12,
    74: 50,
    76: 10,
    77: 256 - 80,
    85: 110,
    86: 180,
    87: 38,
    88: 52,
    89: 1,
    92: 2,
    97: 3,
    100: 8,
    110: 5,
    119: 1,
    121: 20,
    122: 90,
    123: 200,
    124: 40,
    125: 76,
    128: 100,
    149: 2,
    157: 10,
    158: 4,
    159: 224,
    185: 10,
    186: 0x24,
    316: 1,
    350: 80,
    351: 38,
    381: 15,
}
_WORDS = {32: 700, 102: 1200, 104: 700, **dict.fromkeys(range(256, 316, 2), 400)}

_KEPT_OPTIONS = (
    *("model", "serial", "protocol", "firmware", "licence", "unknown", "framing"),
    *("max_ctrs", "max_elements", "header_elements"),
)
_ODD_NAMES = ("Top*Launch", "US$ Field", "A,B Ridge", "Grünhorn", "  Indented", "", "Twin", "Twin")

_OK, _IMPLAUSIBLE, _FULL, _NO_MORE, _SYNTAX = range(1, 6)

_COMPETITION = "COMPETITION-ROUTE"
_START = r"\d\d,(?:[01]\d|2[0-3])[0-5]\d,(?:0[1-9]|10),(?:0[5-9]|[1-5]\d|60),[EXN]"

_TO_THE_UNKNOWN: dict[str, Lines] = {"silence": None, "empty": [], "refusal": ["PBRANS,4"]}


class Firmware(NamedTuple):
    series: str
    model: str
    version: str
    unknown: tuple[str, ...]

    def knows(self, request: str) -> bool:
        return not any(re.match(f"PBR({each})(,|$)", request) for each in self.unknown)


def firmware_of(memory: Mapping[str, Any]) -> Firmware:
    model = memory["model"]
    series = _SERIES.get(model, "60x0")
    year = memory["protocol"] or (2012 if series == "60x0" else 2005)
    version = memory["firmware"] or ("2.00" if year == 2003 else _VERSIONS[series])
    is_early_5020 = series == "5020" and version < "1.16"
    unknown = [requests for since, requests in _NEW_IN.items() if year < since]
    if is_early_5020 or not memory["licence"]:
        unknown.append("CTR[IWD]?")
    return Firmware(series, "5030" if is_early_5020 else model, version, tuple(unknown))


def key_of(name: str, table: Mapping[str, object]) -> str:
    """The key of the first item of that name: the padded name, with a suffix for a duplicate."""
    return next((key for key in table if key[:17] == name), name)


class CommandHandler:
    """Serves the requests for one kind of stored item."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._draft: list[str] = []  # the sentences so far of a route or CTR
        self._draft_key: object = None

    @property
    def _memory(self) -> dict[str, Any]:
        return self._simulator.memory

    def _commit(self, change: Callable[[], object]) -> list[str]:
        if not self._simulator.loses_upload():
            change()
            self._simulator.on_change()
        return []

    def _collect(self, key: object, index: int, text: str) -> bool:
        """False if the sentence is out of turn."""
        if index == 0:
            self._draft, self._draft_key = [], key
        if key != self._draft_key or index != len(self._draft):
            self._draft_key = None
            return False
        self._draft.append(text)
        return True


def factory_image(order: Literal["big", "little"], pilot: str, *, half_hour: bool) -> str:
    image = bytearray(2048)
    for address, value in (_BYTES | {384: half_hour}).items():
        image[address] = value
    for address, value in _WORDS.items():
        image[address : address + 2] = value.to_bytes(2, order)
    for address, text in ((0, pilot), (192, "not set"), (224, "not set")):
        image[address : address + len(text)] = text.encode()
    return image.hex()


class EepromHandler(CommandHandler):
    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRMEMR,([0-9A-F]{4})", self._dump, 0),
            (r"PBRMEMW,([0-9A-F]{4}),([1-8])((?:,(?:[0-9A-F]{2})?){8})", self._write, 0.02),
            (r"PBRCONF,", list, 2),
        ]

    @property
    def _image(self) -> bytearray:
        return bytearray.fromhex(self._memory["eeprom"])

    @property
    def pilot(self) -> str:
        return self._image[:16].split(b"\0")[0].decode("latin-1")

    def _dump(self, address: str) -> Lines:
        data = self._image[int(address, 16) :][:8].ljust(8, b"\xff")
        return [f"PBRMEMR,{address},{data.hex(',').upper()}"]

    def _write(self, address: str, count: str, slots: str) -> Lines:
        data = bytes.fromhex(slots.replace(",", ""))
        if len(data) != int(count):
            return None
        self._commit(lambda: self._store(int(address, 16), data))
        return self._dump(address)

    def _store(self, address: int, data: bytes) -> None:
        """A real instrument may be harmed by a write elsewhere; this one keeps a list of them."""
        image, writable = self._image, _WRITABLE[firmware_of(self._memory).series]
        spans = [span.partition("-") for span in writable.split()]
        for at, value in enumerate(data, address):
            if any(int(first) <= at <= int(last or first) for first, _, last in spans):
                image[at] = value
            else:
                self._memory.setdefault("harmed", []).append(at)
        self._memory["eeprom"] = image.hex()


def new_memory(options: Mapping[str, Any]) -> dict[str, Any]:
    places = list(demo_data.PLACES.items())[:5]
    waypoints = {f"{name:17}": [_place(lat, lon), height] for name, (lat, lon, height) in places}
    pilot = "Al*Star, Jr." if options["odd"] else "not set"
    memory = {
        **{key: options[key] for key in _KEPT_OPTIONS},
        "waypoints": waypoints,
        "routes": {"Lake Tour        ": list(waypoints)[:4]},
        "ctrs": {},
        "eeprom": factory_image(options["order"], pilot, half_hour=options["half_hour"]),
        "task": {"radii": [], "modes": [], "start": "-1,0000,01,15,N"},
        "flights": demo_data.flights("FLY", "FLYTEC,SIMULATOR", 4),
        "flight_on_screen": 0,
    }
    if not options["protocol"] and options["model"] in ("5030", "COMPEO", "GALILEO"):
        memory["protocol"] = 2008  # their last firmware; in a stored memory, 0 still means 2005
    if options["odd"]:
        _add_odd_items(memory)
    return memory


def _place(lat: int, lon: int) -> str:
    north, east = (value // 60_000 * 100 + value % 60_000 / 1000 for value in (lat, lon))
    return f"{north:08.3f},N,{east:09.3f},E"


def _add_odd_items(memory: dict[str, Any]) -> None:
    """What other programs and the keypad leave behind: a waypoint, route and CTR of each name."""
    for number, name in enumerate(_ODD_NAMES):
        key = f"{name:17}" + "'" * _ODD_NAMES[:number].count(name)
        place = _place(2_820_000 + 600 * number, 480_000)
        memory["waypoints"][key] = [place, 1000 + 10 * number]
        memory["routes"][key] = ["Eagle Launch     ", key[:17]]
        memory["ctrs"][key] = [f"{name:17},0500", f"{name:17}", f"C,{place},00900"]
    memory["flights"].append(demo_data.undated(memory["flights"][-1]))


class Ctrs(CommandHandler):
    """Answers the requests that list, store and delete CTRs."""

    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRCTRI", self._tell_memory, 0),
            (r"PBRCTR,", self._list, 0),
            (r"PBRCTRW,(\d{3}),(\d{3}),(.*)", self._store, 0.01),
            (rf"PBRCTRD,(?:{NAME}|,)", self._delete, 1),
        ]

    def _free_elements(self, without: str | None = None) -> int:
        capacity: int = self._memory["max_elements"] or 13 * self._memory["max_ctrs"]
        sizes = [len(rows) - 2 for key, rows in self._memory["ctrs"].items() if key != without]
        return capacity - sum(sizes) - len(sizes) * int(self._memory["header_elements"])

    def _tell_memory(self) -> Lines:
        stored, most = len(self._memory["ctrs"]), self._memory["max_ctrs"]
        return [f"PBRCTRI,{stored:03},{most:03},{self._free_elements():03}"]

    def _list(self) -> Lines:
        ctrs = self._memory["ctrs"].values()
        return [
            *(f"PBRCTR,{len(rows):03},{i:03},{row}" for rows in ctrs for i, row in enumerate(rows)),
            "PBRANS,1",
        ]

    def _store(self, total: str, index: str, text: str) -> Lines:
        member = rf"[PX],{PLACE}|C,{PLACE},\d{{5}}|[TZ],{PLACE},[-+]"
        pattern = {"000": rf"{NAME},\d{{4}}", "001": NAME}.get(index, member)
        in_turn = re.fullmatch(pattern, text) and self._collect(total, int(index), text)
        if int(index) != int(total) - 1:
            return []
        return [f"PBRANS,{self._finish(self._draft) if in_turn else _SYNTAX}"]

    def _finish(self, rows: list[str]) -> int:
        ctrs = self._memory["ctrs"]
        key, types = key_of(rows[0][:17], ctrs), "".join(row[0] for row in rows[2:])
        if not re.fullmatch("C|(?=...)(P|XTZ)+", types) or len(types) > 100:
            return _IMPLAUSIBLE
        if key not in ctrs and len(ctrs) >= self._memory["max_ctrs"]:
            return _NO_MORE
        if len(types) + self._memory["header_elements"] > self._free_elements(without=key):
            return _FULL
        self._commit(lambda: ctrs.update({key: rows}))
        return _OK

    def _delete(self, name: str | None) -> Lines:
        ctrs = self._memory["ctrs"]
        doomed = [key for key in ctrs if name is None or key == key_of(name, ctrs)]
        self._commit(lambda: [ctrs.pop(key) for key in doomed])
        return [f"PBRANS,{_OK if doomed else _IMPLAUSIBLE}"] if name else []


class NavigationHandler(CommandHandler):
    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRWPS,", self._list_waypoints, 0),
            (rf"PBRWPR,{PLACE},,{NAME},(\d{{4}})", self._store_waypoint, 0.02),
            (rf"PBRWPR,{PLACE},([^,]{{3}}(\d{{3}}))", self._store_short_waypoint, 0.02),
            (rf"PBRWPX,{NAME}", self._delete_waypoint, 0.3),
            (r"PBRWPX,,", self._delete_waypoints, 25),
            (r"PBRRTS,", self._list_routes, 0),
            (r"PBRRTR,(\d\d),(\d\d),(\d\d),(,?[^,]{17}|)", self._store_route, 0.02),
            (rf"PBRRTX,(?:{NAME}|,)", self._delete_routes, 0.5),
        ]

    def _short_name(self, key: str) -> str:
        start = key[:3].encode("latin-1").upper().decode("latin-1")
        return f"{start}{self._memory['waypoints'][key][1] // 10:03}"

    def _list_waypoints(self) -> Lines:
        return [
            f"PBRWPS,{place},{self._short_name(key)},{key[:17]},{height:04}"
            for key, (place, height) in self._memory["waypoints"].items()
        ]

    def _store_waypoint(self, place: str, name: str, height: str) -> Lines:
        stored = self._memory["waypoints"]
        key = key_of(name, stored)
        fits = key in stored or len(stored) < 200
        return self._commit(lambda: fits and stored.update({key: [place, int(height)]}))

    def _store_short_waypoint(self, place: str, name: str, tens: str) -> Lines:
        return self._store_waypoint(place, f"{name:17}", f"{tens}0")

    def _unused_waypoints(self) -> list[str]:
        used = {key for route in self._memory["routes"].values() for key in route}
        return [key for key in self._memory["waypoints"] if key not in used]

    def _delete_waypoint(self, name: str) -> Lines:
        stored = self._memory["waypoints"]
        key = key_of(name, stored)
        return self._commit(lambda: key in self._unused_waypoints() and stored.pop(key))

    def _delete_waypoints(self) -> Lines:
        """Some survive."""
        doomed = [key for number, key in enumerate(self._unused_waypoints(), 1) if number % 40]
        return self._commit(lambda: [self._memory["waypoints"].pop(key) for key in doomed])

    def _list_routes(self) -> Lines:
        lines = []
        for number, (key, points) in enumerate(self._memory["routes"].items(), 1):
            start = f"PBRRTS,{0 if key == _COMPETITION else number:02},{len(points) + 1:02}"
            is_fai = key == _COMPETITION and self._memory["protocol"] == 2003
            lines.append(f"{start},00,{'FAI-ROUTE' if is_fai else key[:17]:17}")
            lines += [
                f"{start},{index:02},{self._short_name(point)},{point[:17]}"
                for index, point in enumerate(points, 1)
            ]
        return lines

    def _store_route(self, number: str, total: str, index: str, text: str) -> Lines:
        if text.startswith(",") != (index != "00"):
            return None
        in_turn = self._collect((number, total), int(index), text.lstrip(","))
        if not in_turn or len(self._draft) != int(total):
            return []
        routes, waypoints, task = (self._memory[key] for key in ("routes", "waypoints", "task"))
        name = _COMPETITION if number == "00" else self._draft[0] or f"--------{number}-------"
        key, points = key_of(name, routes), [key_of(each, waypoints) for each in self._draft[1:]]
        if len(points) > 30 or set(points) - set(waypoints) or len(routes.keys() | {key}) > 20:
            return []

        def store() -> None:
            routes[key] = points
            if number == "00":  # modes and the start outlive the route that they were set for
                task["radii"] = [40] * len(points)
                task["modes"] += ["E"] * (len(points) - len(task["modes"]))

        return self._commit(store)

    def _delete_routes(self, name: str | None) -> Lines:
        routes = self._memory["routes"]
        meant = routes.keys() if name is None else routes.keys() & {key_of(name, routes)}
        return self._commit(lambda: [routes.pop(key) for key in meant - {_COMPETITION}])


class TaskHandler(CommandHandler):
    def commands(self) -> list[SimulatedCommand]:
        return [
            (r"PBRRT(LR|MR),", self._list_points, 0),
            (r"PBRRTSL,", lambda: [f"PBRRTSL,{self._memory['task']['start']}"], 0),
            (r"PBRRTRR,(\d\d),(\d{5})", self._store_radius, 0.02),
            (r"PBRRTMS,(\d\d),([EXL])", self._store_mode, 0.02),
            (rf"PBRRTSS,({_START})", self._store_start, 0.02),
        ]

    def _list_points(self, what: str) -> Lines:
        task = self._memory["task"]
        values = [f"{radius:05}" for radius in task["radii"]]
        if what == "MR":
            start = int(task["start"][:2])
            values = ["S" if i == start else task["modes"][i] for i in range(len(values))]
        return [f"PBRRT{what},{i:02},{len(values):02},{value}" for i, value in enumerate(values)]

    def _store_radius(self, index: str, tens: str) -> Lines:
        if not 2 <= int(tens) <= 20_000:
            return None
        radii = self._memory["task"]["radii"]
        fits = int(index) < len(radii)
        return self._commit(lambda: fits and radii.__setitem__(int(index), int(tens)))

    def _store_mode(self, index: str, mode: str) -> Lines:
        task = self._memory["task"]
        last = len(task["radii"]) - 1
        fits = int(index) == last if mode == "L" else int(index) <= last
        return self._commit(lambda: fits and task["modes"].__setitem__(int(index), mode))

    def _store_start(self, fields: str) -> Lines:
        start = "-1" + fields[2:] if fields.endswith("N") else fields
        return self._commit(lambda: self._memory["task"].update(start=start))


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
