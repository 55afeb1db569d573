"""Writes FAF as closed polygons of at most 100 points, with limits in metres."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

from varioport import Airspace, Dataset, Position, Report
from varioport.findings import Height, Message
from varioport.model import PRESSURE_SWING, Circle, Limit, Reference, Ring
from varioport.plugin import Target
from varioport.terrain import GroundRange, Terrain, terrain_hint
from varioport.toolkit.coordinates import split
from varioport.toolkit.fitting import Storage, fit_airspace
from varioport.toolkit.geometry import along_geodesics, outline
from varioport.toolkit.limits import at_sea_level
from varioport.toolkit.names import NameRules, name_airspaces
from varioport_plugins.formats.faf import vocabulary
from varioport_plugins.formats.faf.vocabulary import TRANSPONDER, type_of
from varioport_plugins.formats.openair.vocabulary import tell_unknown_limits, version_1_class

UNLIMITED = 32_000  # above all airspace, and within 16 bits
_ANY_GROUND = (-430.0, 8849.0)

_TEXT = NameRules(16, "*")
_STORAGE = Storage(99)  # the repeat of the first point may count towards the unit's 100
_USUAL_WARNING = 2000


class MetricLimits:
    """Gives each airspace a floor and a ceiling that hold the true ones, in any weather.

    The ground is taken from the tiles, or else from the range that the user gave, or else it is
    any ground on earth.
    """

    def __init__(
        self,
        airspaces: Sequence[Airspace],
        terrain: Terrain | None,
        given: tuple[float, float] | None,
        report: Report,
    ) -> None:
        self._given, self._report = given, report
        self._grounds: dict[int, GroundRange | None] = {}
        rings = {id(a): along_geodesics(outline(a.boundary)) for a in airspaces if _needs_ground(a)}
        tiles, gaps = Terrain() if terrain is None else terrain, set()
        # Neighbours follow each other, so that a tile is seldom read twice.
        for key in sorted(rings, key=lambda key: (rings[key][0] // 1).tolist()):
            self._grounds[key], lacking = tiles.range_in(rings[key])
            gaps.update(lacking)
        missing = gaps - tiles.tiles.keys()
        self._hints = [terrain_hint(missing)] if missing else []
        if rings and terrain is not None:
            report.extend(terrain.findings(gaps))
        if allowances := [each.allowance for each in self._grounds.values() if each]:
            report.add(vocabulary.ALLOWANCE(allowance=Height(max(allowances))))

    def of(self, airspace: Airspace) -> tuple[int, int]:
        """The floor and the ceiling in metres. Each that had to be moved is reported."""
        moved = at_sea_level(airspace)
        lowest, highest = self._given or _ANY_GROUND
        if ground := self._grounds.get(id(airspace)):
            lowest, highest = ground.lowest - ground.allowance, ground.highest + ground.allowance
        offsets = {
            Reference.FLIGHT_LEVEL: (-PRESSURE_SWING, PRESSURE_SWING),
            Reference.GROUND: (lowest, highest),
        }
        low, high = 0, UNLIMITED
        if moved.floor.metres is not None and str(moved.floor) != "GND":
            exact = moved.floor.metres + offsets.get(moved.floor.reference, (0, 0))[0]
            low = min(max(math.floor(round(exact, 6)), 0), UNLIMITED)
            self._report_move(airspace, airspace.floor, low, is_floor=True)
        if moved.ceiling.metres is not None:
            exact = moved.ceiling.metres + offsets.get(moved.ceiling.reference, (0, 0))[1]
            high = min(max(math.ceil(round(exact, 6)), 0), UNLIMITED)
            self._report_move(airspace, airspace.ceiling, high, is_floor=False)
        if low >= high and moved.floor.reference is Reference.GROUND and ground:
            low = max(high - math.ceil(ground.allowance), 0)  # the ground squeezes it to nothing
        return low, high

    def _report_move(self, item: Airspace, limit: Limit, metres: int, *, is_floor: bool) -> None:
        written, add = Height(metres), self._report.add
        if limit.reference is Reference.FLIGHT_LEVEL:
            margin = Height(PRESSURE_SWING)
            add(vocabulary.FLIGHT_LEVEL(item=item, limit=limit, metres=written, margin=margin))
        elif limit.reference is Reference.ELLIPSOID:
            add(vocabulary.ELLIPSOID(item=item, limit=limit, metres=written))
        elif limit.reference is not Reference.GROUND:
            return
        elif found := self._grounds[id(item)]:
            ground = Height(found.lowest if is_floor else found.highest)
            allowance = Height(found.allowance)
            add(
                vocabulary.BY_TERRAIN(
                    item=item, limit=limit, metres=written, ground=ground, allowance=allowance
                )
            )
        elif self._given:
            lowest, highest = map(Height, self._given)
            add(
                vocabulary.BY_GIVEN_GROUND(
                    item=item, limit=limit, metres=written, lowest=lowest, highest=highest
                )
            )
        else:
            add(
                vocabulary.GROUND_UNKNOWN(item=item, limit=limit, metres=written, hints=self._hints)
            )


def _needs_ground(airspace: Airspace) -> bool:
    floor, ceiling = airspace.floor, airspace.ceiling
    is_raised = floor.reference is Reference.GROUND and bool(floor.metres)
    return is_raised or ceiling.reference is Reference.GROUND


def in_brief(airspace: Airspace, length: int) -> str:
    """The true limits for the comment, or as much of them as fits without being cut."""
    floor, ceiling = (
        "?"
        if limit.reference is Reference.UNKNOWN
        else str(limit).replace(" AMSL", "").replace(" ", "")
        for limit in (airspace.floor, airspace.ceiling)
    )
    forms = (f"{floor}-{ceiling}", f"from {floor}", "")
    return next(form for form in forms if len(form) <= length)


def write(dataset: Dataset, target: Target) -> None:
    report, airspaces = target.report, dataset.airspaces
    limits = MetricLimits(airspaces, dataset.terrain, target.options["ground"], report)
    shapes = []
    for done, airspace in enumerate(airspaces, 1):
        shapes.append(_fitted(airspace, target.options["tolerance"], report))
        report.show_progress(Message("Fitting airspace"), done, len(airspaces))
    parts = [
        airspace if len(rings) == 1 else replace(airspace, boundary=ring)
        for airspace, rings in zip(airspaces, shapes, strict=True)
        for ring in rings
    ]
    names = iter(name_airspaces(parts, _TEXT, among=dataset.whole.airspaces))
    lines: list[str] = []
    for airspace, rings in zip(airspaces, shapes, strict=True):
        radios, rest = _radios(airspace, report), list(_settings(airspace, limits, target))
        for ring in rings:
            if (name := next(names)) != airspace.name:
                report.add(vocabulary.RENAMED(item=airspace, short=name))
            corners = [_point(Position(*corner)) for corner in outline(ring).tolist()]
            lines += [f"AC {version_1_class(airspace)}", f"AT {type_of(airspace)}"]
            lines += [f"AD {_kept(airspace, 'AD', report)}", *radios, f"AN {name}", *rest]
            lines += [*corners, corners[0], "*"]
    widest = Message("{floor} and {ceiling}", floor=Height(0), ceiling=Height(UNLIMITED))
    tell_unknown_limits(airspaces, widest, report)
    target.write_lines(map(str.rstrip, lines), "ascii")
    report.add(vocabulary.UNTRIED())
    if target.name != "-" and not re.fullmatch(r"(?ai)[\w-]{1,8}\.faf", PurePath(target.name).name):
        report.add(vocabulary.FILE_NAME())


def _fitted(airspace: Airspace, tolerance: float, report: Report) -> Sequence[Circle | Ring]:
    rings = fit_airspace(airspace, _STORAGE, report, tolerance)
    if len(rings) > 1:
        report.add(vocabulary.SPLIT(item=airspace, parts=len(rings)))
    return rings


def _radios(airspace: Airspace, report: Report) -> list[str]:
    frequency = _TEXT.clean(airspace.frequency or "").partition(", ")[0][: _TEXT.length]
    room = _TEXT.length - len(frequency) - bool(frequency)
    station = _TEXT.clean(airspace.station or "")[: max(room, 0)].rstrip()
    first = ":".join(filter(None, (station, frequency)))
    if (station or None, frequency or None) != (airspace.station, airspace.frequency):
        report.add(vocabulary.RADIO_SHORTENED(item=airspace, short=first))
    code = airspace.transponder and _short(f"{TRANSPONDER}:{airspace.transponder}", report)
    texts = [first, code, _kept(airspace, "AR2", report), _kept(airspace, "AR3", report)]
    padded = [*filter(None, texts), "", "", ""]
    return [f"AR{number} {text}" for number, text in zip((1, 2, 3), padded, strict=False)]


def _settings(airspace: Airspace, limits: MetricLimits, target: Target) -> Iterator[str]:
    report, warning = target.report, target.options["warning"]
    if warning is None:
        read = airspace.extras.get("faf.WD", "")
        warning = read if re.fullmatch(r"[0-9]{1,5}", read) else _USUAL_WARNING
    floor, ceiling = limits.of(airspace)
    yield f"AS {int(airspace.extras.get('faf.AS') != '0')}"
    yield f"WD {warning}"
    yield f"CO {_kept(airspace, 'CO', report) or in_brief(airspace, _TEXT.length)}"
    yield f"AL {floor}"
    yield f"AH {ceiling}"


def _kept(airspace: Airspace, key: str, report: Report) -> str:
    return _short(airspace.extras.get(f"faf.{key}", ""), report)


def _short(text: str, report: Report) -> str:
    if (short := _TEXT.clean(text)[: _TEXT.length].rstrip()) != text:
        report.add(vocabulary.TEXT_SHORTENED(text=text, short=short))
    return short


def _point(position: Position) -> str:
    def angle(value: float, hemispheres: str, width: int) -> str:
        degrees, rest, hemisphere = split(value, hemispheres)
        return f"{degrees:0{width}}:{rest // 1000:02}.{rest % 1000:03} {hemisphere}"

    return f"DP {angle(position.lat, 'NS', 2)} {angle(position.lon, 'EW', 3)}"
