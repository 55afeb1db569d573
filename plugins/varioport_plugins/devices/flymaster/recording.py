"""A flight as both downloads give it, and the unsigned IGC file that is made of it."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from varioport import InstrumentError, Position, Report
from varioport.findings import FindingType, Impact, Message
from varioport.instrument import Identity
from varioport.toolkit.coordinates import THOUSANDTHS, pack
from varioport.toolkit.names import NameRules
from varioport_plugins.devices.flymaster.codec import EPOCH

MAKER = "XVP"  # Varioport's own code, never the maker's
_TEXT = NameRules(100, "$*!\\^~")  # the IGC specification reserves these
_SEA_LEVEL, _SCALE, _EXPONENT = 10_132.5, 44_307.69, 0.190284  # in tenths of a hPa, and metres
_HALF_A_DAY = 12 * 3600
_NOWHERE = "0000000N00000000E"


SECTOR_DAMAGED = FindingType(
    "flymaster-sector-damaged",
    Impact.ALTERED,
    "a sector is damaged in the unit, so fixes are missing",
    "{count} in {name}",
)
_NO_KEY_FIX = FindingType(
    "flymaster-fixes-without-key",
    Impact.MINOR,
    "fixes are left out, as they build on none that is known",
    "{count} in {name}",
)
_IMPOSSIBLE = FindingType(
    "flymaster-fixes-impossible",
    Impact.MINOR,
    "fixes are left out, as their time or place is impossible",
    "{count} in {name}",
)
_MUCH_LOST = FindingType(
    "flymaster-many-fixes-lost",
    Impact.ALTERED,
    "a large part of the flight's fixes could not be used",
    "{name}",
)
_SENSORS_LOST = FindingType(
    "flymaster-sensors-lost",
    Impact.NOTE,
    "airspeed, temperature, pulse and g-force are not kept",
    "{name}",
)
_FEW_FIXES = 60  # that can be lost without changing what a flight shows


class RawFix(NamedTuple):
    """A fix in the unit's terms: seconds since 2000, thousandths of a minute, and metres."""

    time: int
    north: int
    west: int
    gnss_altitude: int
    pressure_altitude: float
    is_valid: bool


class DeclaredPoint(NamedTuple):
    name: str
    north: int
    west: int


def altitude(pressure: float) -> float:
    """The pressure altitude in metres, from a pressure in tenths of a hPa."""
    return float(_SCALE * (1 - (max(pressure, 0) / _SEA_LEVEL) ** _EXPONENT))


def _pressure(metres: float) -> float:
    return float(_SEA_LEVEL * max(1 - metres / _SCALE, 0) ** (1 / _EXPONENT))


def text(data: bytes) -> str:
    """The text in a field of fixed size, without the garbage that may follow a short value."""
    return _TEXT.clean(re.split(rb"[\x00-\x1f\x7f-\x9f\xff]", data)[0].decode("latin-1"))


@dataclass
class Recording:
    """A flight as it is received. `losses` counts what could not be used, by type of finding."""

    fixes: list[RawFix] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    task: list[DeclaredPoint] = field(default_factory=list)
    declared: int | None = None
    has_sensors: bool = False
    losses: Counter[FindingType] = field(default_factory=Counter)
    running: RawFix | None = None

    def add(self, fix: RawFix) -> None:
        self.running = fix
        self.fixes.append(fix)

    def step(self, delta: tuple[int, ...], is_valid: bool, *, in_metres: bool = False) -> None:
        """A delta has the changes of north, west, GNSS altitude and pressure, and its seconds."""
        if (last := self.running) is None:
            self.losses[_NO_KEY_FIX] += 1
            return
        north, west, climb, change, seconds = delta
        height = last.pressure_altitude
        self.add(
            RawFix(
                last.time + seconds,
                last.north + north,
                last.west + west,
                last.gnss_altitude + climb,
                height + change if in_metres else altitude(round(_pressure(height)) + change),
                is_valid,
            )
        )

    def igc(self, identity: Identity, label: str, report: Report) -> bytes:
        fixes = self._usable_fixes()
        if not fixes:
            raise InstrumentError(Message("{name} has no fixes", name=label))
        for loss, count in self.losses.items():
            report.add(loss(count=count, name=label))
        if self.losses[_NO_KEY_FIX] + self.losses[_IMPOSSIBLE] > min(_FEW_FIXES, len(fixes)):
            report.add(_MUCH_LOST(name=label))
        if self.has_sensors:
            report.add(_SENSORS_LOST(name=label))
        day = _moment(fixes[0].time)
        model = _TEXT.clean(identity.model).removeprefix("Flymaster ")
        lines = [
            f"A{MAKER}000 Varioport",
            f"HFDTE{day:%d%m%y}",
            *(f"HF{key}:{value}" for key, value in self.headers.items() if value),
            "HFDTMGPSDATUM:WGS84",
            f"HFRFWFIRMWAREVERSION:{_TEXT.clean(identity.firmware)}",
            f"HFFTYFRTYPE:Flymaster,{model}",
            *self._declaration(day),
            f"L{MAKER}Unsigned; built from the fixes of unit {_TEXT.clean(identity.serial)}",
            *map(_b_record, fixes),
        ]
        return "".join(f"{line}\r\n" for line in lines).encode("ascii")

    def _usable_fixes(self) -> list[RawFix]:
        """The fixes without repeats, and without those from before GPS had set the clock."""
        fixes = list(dict.fromkeys(self.fixes))
        times = [fix.time for fix in fixes if fix.is_valid] or [fix.time for fix in fixes]
        usable = [
            fix
            for fix in fixes
            if (fix.is_valid or times[0] - _HALF_A_DAY < fix.time < times[-1] + _HALF_A_DAY)
            and _is_on_earth(fix)
        ]
        if lost := len(fixes) - len(usable):
            self.losses[_IMPOSSIBLE] = lost
        return usable

    def _declaration(self, day: datetime) -> Iterator[str]:
        if len(points := list(filter(_is_on_earth, self.task))) > 1:
            declared = _moment(self.declared) if self.declared else day
            yield f"C{declared:%d%m%y%H%M%S}{day:%d%m%y}0001{min(len(points) - 2, 99):02}"
            yield f"C{_NOWHERE}TAKEOFF"
            yield from (f"C{_place(point)}{point.name}" for point in points)
            yield f"C{_NOWHERE}LANDING"


def _moment(seconds: int) -> datetime:
    return EPOCH + timedelta(seconds=seconds)


def _is_on_earth(point: RawFix | DeclaredPoint) -> bool:
    return abs(point.north) <= 90 * THOUSANDTHS and abs(point.west) <= 180 * THOUSANDTHS


def _place(point: RawFix | DeclaredPoint) -> str:
    return "".join(pack(Position(point.north / THOUSANDTHS, -point.west / THOUSANDTHS), point=""))


def _b_record(fix: RawFix) -> str:
    heights = (round(fix.pressure_altitude), fix.gnss_altitude if fix.is_valid else 0)
    return f"B{_moment(fix.time):%H%M%S}{_place(fix)}{'A' if fix.is_valid else 'V'}" + "".join(
        f"{height if -9999 <= height < _SCALE - 1 else 0:05}" for height in heights
    )
