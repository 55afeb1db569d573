"""A FLARM as its document describes it, with periodic sentences between its replies."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from varioport.instrument import Reply, Simulator
from varioport_plugins import demo_data
from varioport_plugins.devices.flarm import RATES

_ZONE = "468000000,82100000,1000,600,3500,0,123456,2,41"
# By scenario: the alarm type, and a PFLAA's bearing fields and source, with {} for the distance.
_THREATS = {
    1: (2, "{},0", 0),
    2: (2, "0,-{}", 1),
    3: (2, "{},", 6),
    4: (3, "", 0),
    5: (0x41, "", 0),
}

_ACK, _NACK = 0xA0, 0xB7
_CHUNK = 500

_OUTPUT = r"[46789]?[0-4]"
# Each item's default, and the values that it takes.
_CLASSIC_ITEMS = {
    **dict.fromkeys(("PILOT", "COPIL"), ("", r".{0,48}")),
    **dict.fromkeys(("GLIDERID", "COMPID", "COMPCLASS"), ("", r".{0,16}")),
    **dict.fromkeys(("PRIV", "NOTRACK"), ("0", r"[01]")),
    "GLIDERTYPE": ("", r".{0,32}"),
    "ID": ("FFFFFF", r"[0-9A-F]{6}|0"),
    "ACFT": ("1", r"\d|1[0-5]"),
    "RANGE": ("3000", r"[2-9]\d{3}|1\d{4}|2[0-4]\d{3}|25[0-4]\d\d|25500"),
    "LOGINT": ("4", r"[1-8]"),
    "THRE": ("2", r"1?\d|20"),
    "CFLAGS": ("0", r"[0-3]"),
    "NMEAOUT": ("1", _OUTPUT),
    "BAUD": ("2", r"[0-5]"),
}
_POWER_ITEMS = _CLASSIC_ITEMS | {
    **dict.fromkeys(("NMEAOUT", "NMEAOUT1", "NMEAOUT2"), ("91", _OUTPUT)),
    **dict.fromkeys(("BAUD", "BAUD1", "BAUD2"), ("2", r"[0-7]")),
    "RANGE": ("65535", r"[2-9]\d{3}|[1-5]\d{4}|6[0-4]\d{3}|65[0-4]\d\d|655[0-2]\d|6553[0-5]"),
    "VRANGE": ("500", r"[1-9]\d\d|1\d{3}|2000"),
    "THRE": ("255", r"1?\d|20|255"),
}
_ERROR = "PFLAC,A,ERROR"


def periodic(now: float, output: int, flying: bool, scenario: tuple[int, float]) -> list[str]:
    """`output` is the NMEAOUT setting; `scenario` is its number, or 0, and its age."""
    protocol, selection = divmod(output, 10)
    clock = f"{datetime(2026, 7, 19, 11) + timedelta(seconds=int(now) % 3600):%H%M%S}.00"
    gps = [
        f"GPRMC,{clock},A,4648.00000,N,00812.00000,E,{40 * flying:.1f},0.0,190726,,,A",
        f"GPGGA,{clock},4648.00000,N,00812.00000,E,1,09,1.10,1650.0,M,48.0,M,,",
        "GPGSA,A,3,02,05,07,09,13,15,18,20,29,,,,1.90,1.10,1.55",
    ]

    def other(
        level: int, where: str, name: str, kind: int, private: int = 0, source: int = 0
    ) -> str:
        later = [f",{private}"] * (protocol >= 8) + [f",{source},-71.0"] * (protocol >= 9)
        return f"PFLAA,{level},{where},2,{name},180,,25,1.2,{kind}{''.join(later)}"

    seen = [other(0, f"{1200 - int(now) % 60 * 10},400,150", "DD1234", 1)]
    seen += [other(0, "-90,120,40", "DDA5A5", 7, private=1)] * (protocol >= 8)
    threat = "0,,0,,,"
    number, age = scenario
    if number in _THREATS:
        kind, where, source = _THREATS[number]
        left = 30 - int(age)
        level = int(4 <= age < 28) if number == 5 else sum(left <= limit for limit in (20, 15, 10))
        seen += [other(level, f"{where.format(left * 100)},0", "123456", 8, source=source)] * bool(
            where
        )
        bearing = {2: "-90", 3: ""}.get(number, "0")
        threat = f"{level},{bearing},{kind if level else 0:X},0,{left * 100 * (number != 5)},123456"
    if number in (5, 6) and protocol >= 7:
        seen.append(f"PFLAO,{threat[0]},{threat[0]},{_ZONE}")
    flarm = ["PGRMZ,5300,F,2", *seen, f"PFLAU,{len(seen)},1,{1 + flying},1,{threat}"]
    return gps * (selection in (1, 2)) + flarm * (selection in (1, 3))


def _crc(data: bytes) -> bytes:
    crc = 0
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 * (crc >> 15)) & 0xFFFF
    return crc.to_bytes(2, "little")


class SimulatedRecorder:
    def __init__(
        self, flights: Sequence[Mapping[str, Any]], names_files: bool, ready_at: float
    ) -> None:
        self.has_exited = False
        self._flights, self._names_files, self._ready_at = flights, names_files, ready_at
        self._frame: bytearray | None = None
        self._is_escaped = False
        self._selected: Mapping[str, Any] | None = None
        self._sent = self._sequence = 0

    def receive(self, data: bytes, now: float) -> Iterator[Reply]:
        for byte in data if now >= self._ready_at else b"":
            if byte == 0x73:
                self._frame, self._is_escaped = bytearray(), False
            elif byte == 0x78:
                self._is_escaped = True
            elif self._frame is not None:
                self._frame.append(
                    {0x31: 0x73, 0x55: 0x78}.get(byte, 0) if self._is_escaped else byte
                )
                self._is_escaped = False
                if len(self._frame) >= max(int.from_bytes(self._frame[:2], "little"), 8):
                    frame, self._frame = bytes(self._frame), None
                    if frame[2] in (0, 1) and _crc(frame[:6] + frame[8:]) == frame[6:8]:
                        answer = self._answer(frame[5], frame[8:])
                        yield self._reply(
                            _NACK if answer is None else _ACK, frame[3:5] + (answer or b"")
                        )

    def _reply(self, kind: int, payload: bytes) -> Reply:
        self._sequence = (self._sequence + 1) % 65_536
        header = (
            (8 + len(payload)).to_bytes(2, "little")
            + b"\0"
            + self._sequence.to_bytes(2, "little")
            + bytes([kind])
        )
        plain = header + _crc(header + payload) + payload
        return Reply(
            b"\x73" + plain.replace(b"\x78", b"\x78\x55").replace(b"\x73", b"\x78\x31"), 0.005
        )

    def _answer(self, kind: int, payload: bytes) -> bytes | None:
        flight = self._selected
        if kind in (0x01, 0x12):
            self.has_exited = kind == 0x12
            return b""
        if kind == 0x20 and len(payload) == 1 and payload[0] < len(self._flights):
            self._selected, self._sent = self._flights[payload[0]], 0
            return b""
        if kind == 0x21 and flight:
            duration = f"{timedelta(seconds=flight['seconds'])!s:0>8}"
            name = "67JGSIM1.IGC|" * self._names_files
            return f"{name}{flight['start'].replace('T', '|')}|{duration}|||".encode()
        if kind == 0x22 and flight and self._sent <= len(flight["igc"]):
            whole: bytes = flight["igc"].encode("latin-1") + b"\x1a"
            self._sent += _CHUNK
            return (
                bytes([min(100 * self._sent // len(whole), 100)])
                + whole[self._sent - _CHUNK : self._sent]
            )
        return None


def _wire(*bodies: str) -> bytes:
    lines = []
    for body in bodies:
        checksum = 0
        for byte in body.encode():
            checksum ^= byte
        lines.append(f"${body}*{checksum:02X}\r\n")
    return "".join(lines).encode()


class FlarmSimulator(Simulator):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(
            {
                **{key: options[key] for key in ("model", "serial")},
                "items": {"BAUD": str(RATES.index(options["baud"]))},
                "task": [],
                "active_task": [],
                "asleep": False,
                "range_points": 60,
                "flights": demo_data.flights("FLA", "FLARM SIMULATOR", 1),
            }
        )
        self._options = options
        self._input = b""
        self._recorder: SimulatedRecorder | None = None
        self._scenario = (0, 0.0)  # its number, and when it began

    @property
    def _is_power(self) -> bool:
        return bool(self.memory["model"] == "power")

    @property
    def _items(self) -> dict[str, tuple[str, str]]:
        return _POWER_ITEMS if self._is_power else _CLASSIC_ITEMS

    def _item(self, name: str) -> str:
        return str(self.memory["items"].get(name, self._items[name][0]))

    @property
    def _protocol(self) -> int:
        return int(self._item("NMEAOUT")) // 10

    def _running(self, now: float) -> int:
        return self._scenario[0] if now - self._scenario[1] < 30 else 0

    def _periodic(self, now: float) -> list[str]:
        scenario = (self._running(now), now - self._scenario[1])
        return periodic(now, int(self._item("NMEAOUT")), self._options["flying"], scenario)

    def each_second(self, baud: int, now: float) -> bytes:
        data = b"" if self._recorder or self.memory["asleep"] else _wire(*self._periodic(now))
        is_heard = baud == RATES[int(self._item("BAUD"))]
        return data if is_heard else bytes(byte | 0x80 for byte in data[::8])

    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        if baud != RATES[int(self._item("BAUD"))]:
            return
        if self._recorder:
            yield from self._recorder.receive(data, now)
            self._recorder = None if self._recorder.has_exited else self._recorder
            return
        *lines, rest = (self._input + data).split(b"\r\n")
        self._input = rest[-200:]
        for line in lines:
            sentence = b"$" + line.rpartition(b"$")[2] + b"\r\n"
            body = sentence[1:-5].decode("ascii", "replace")
            is_awake = not self.memory["asleep"] or body in ("PFLAR,0", "PFLAR,99")
            if len(sentence) <= 83 and sentence == _wire(body) and is_awake:
                between = _wire(*self._periodic(now)[-2:])
                answer = self._answer(body, now)
                yield Reply(between)
                yield Reply(answer if isinstance(answer, bytes) else _wire(*answer), 0.02)

    def _answer(self, body: str, now: float) -> list[str] | bytes:
        name, *fields = body.upper().split(",")
        flying = self._options["flying"]
        match name, fields:
            case "PFLAV", ["R"]:
                return ["PFLAV,A,1.00,7.24,"]
            case "PFLAE", ["R"]:
                error = f"2,{self._options['error']}" if self._options["error"] else "0,0"
                return [f"PFLAE,A,{error}", "PFLAE,A"]
            case "PFLAC", ["R", item]:
                value = self._read(item)
                return [_ERROR if value is None else f"PFLAC,A,{item},{value}"]
            case "PFLAC", ["S", item, *_] if not flying:
                value = ",".join(body.split(",")[3:])
                return [f"PFLAC,A,{item},{value}" if self._set(item, value) else _ERROR]
            case "PFLAC", _:
                return [_ERROR]
            case "PFLAR", [how] if not flying:
                self._reset(how)
            case "PFLAS", ["R"] if not flying:
                return "".join(
                    f"{item.lower():12} = {self._item(item)}\r\n" for item in self._items
                ).encode()
            case "PFLAX", []:
                self._recorder = (
                    None
                    if flying
                    else SimulatedRecorder(self.memory["flights"], self._is_power, now + 1.5)
                )
                return ["PFLAX,A,ERROR,INFLIGHT" if flying else "PFLAX,A"]
        return self._answer_as_power(name, fields, now) if self._is_power else []

    def _answer_as_power(self, name: str, fields: list[str], now: float) -> list[str]:
        flying = self._options["flying"]
        match name, fields:
            case "PFLAJ", ["R"] if self._protocol >= 8:
                return [f"PFLAJ,A,{flying:d},{flying:d},"]
            case "PFLAI", ["PILOTEVENT"]:
                return ["PFLAI,PILOTEVENT,OK"]
            case "PFLAI", ["IGCREADOUT"] if flying or not self._options["medium"]:
                return [f"PFLAI,IGCREADOUT,ERROR,{'INFLIGHT' if flying else 'IO'}"]
            case "PFLAI", ["IGCREADOUT"]:
                return [
                    *(f"PFLAQ,IGC,67JGSIM1.IGC,{n}" for n in (0, 45, 100)),
                    "PFLAI,IGCREADOUT,OK",
                ]
            case "PFLAN", ["R", "RANGE"]:
                return [f"PFLAN,A,RANGE{rest}" for rest in self._range()]
            case "PFLAN", ["S", "RESET"]:
                self.memory["range_points"] = 0
                self.on_change()
                return ["PFLAN,A,RESET"]
            case "PFLAF", ["R"]:
                return [f"PFLAF,A,{self._running(now) or ''}"]
            case "PFLAF", ["S", number]:
                refusals = {
                    "INFLIGHT": flying,
                    "INPROGRESS": self._running(now),
                    "UNKNOWNSCENARIO": number not in set("123456"),
                }
                if reason := next((reason for reason, holds in refusals.items() if holds), None):
                    return [f"PFLAF,A,ERROR,{reason}"]
                self._scenario = (int(number), now)
                return [f"PFLAF,A,{number}"]
        return []

    def _read(self, item: str) -> str | None:
        if item in self._items:
            value = self._item(item)
            return (
                value or "undefined" if self._is_power else f"0x{value}" if item == "ID" else value
            )
        facts = {
            "DEVTYPE": "PowerFLARM-Core" if self._is_power else "Flarm-IGC06",
            "CAP": "DP2;USB;XPDR;BARO;IGC" if self._is_power else "IGC;SD;BARO",
            "SER": str(self.memory["serial"]),
            "DEVICEID": f"SIMULATOR-{self.memory['serial']}" if self._is_power else None,
            "SWVER": "7.24",
            "SWEXP": "01.01.2099",
            "FLARMVER": "1.23",
            "BUILD": "0",
            "REGION": "ALL",
            "OBSTDB": "1,0,,",
            "OBSTEXP": "",
            "IGCSER": "SIM",
            "RADIOID": "2,DD0001",
        }
        return facts.get(item)

    def _set(self, item: str, value: str) -> bool:
        task = self.memory["task"]
        if item == "NEWTASK":
            task[:] = [value]
        elif item == "ADDWP":
            size = 7 + sum(len(line) - 10 for line in [*task[1:], value]) + len("".join(task[:1]))
            if not (
                re.fullmatch(r"\d{7}[NS],\d{8}[EW],[^,]{0,50}", value)
                and 0 < len(task) <= 12
                and size <= 192
            ):
                return False
            task.append(value)
        elif item not in self._items or not re.fullmatch(self._items[item][1], value):
            return False
        elif not self.loses_upload():
            self.memory["items"][item] = value
        self.on_change()
        return True

    def _reset(self, how: str) -> None:
        if how == "99":
            self.memory.update(items={}, task=[])
        if how in ("0", "33", "99"):
            self.memory.update(asleep=how == "33", active_task=list(self.memory["task"]))
            self.on_change()

    def _range(self) -> Iterator[str]:
        points = self.memory["range_points"]
        for channel in "AB":
            tops = [str(2500 + 300 * abs(10 - sector)) if points else "" for sector in range(20)]
            yield f",RFTOP,{channel},{','.join(tops)}"
            yield f",RFCNT,{channel},{','.join([str(points)] * 20)}"
            yield f",RFDEV,{channel},{','.join(top[:-1] for top in tops)}"
        yield from (f",STATS,{40 * points}", ",TIMESPAN,1782900000,1784460000", "")
