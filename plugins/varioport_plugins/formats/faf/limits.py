"""Limits as plain metres above sea level, which is all that Flytec documents."""

import math
from collections.abc import Sequence

from varioport import Airspace, Report
from varioport.findings import Height
from varioport.model import PRESSURE_SWING, Limit, Reference
from varioport.terrain import GroundRange, Terrain, terrain_hint
from varioport.toolkit.geometry import along_geodesics, outline
from varioport.toolkit.limits import at_sea_level
from varioport_plugins.formats.faf import findings

UNLIMITED = 32_000  # above all airspace, and within 16 bits
_ANY_GROUND = (-430.0, 8849.0)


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
            report.add(findings.ALLOWANCE(allowance=Height(max(allowances))))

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
            add(findings.FLIGHT_LEVEL(item=item, limit=limit, metres=written, margin=margin))
        elif limit.reference is Reference.ELLIPSOID:
            add(findings.ELLIPSOID(item=item, limit=limit, metres=written))
        elif limit.reference is not Reference.GROUND:
            return
        elif found := self._grounds[id(item)]:
            ground = Height(found.lowest if is_floor else found.highest)
            allowance = Height(found.allowance)
            add(
                findings.BY_TERRAIN(
                    item=item, limit=limit, metres=written, ground=ground, allowance=allowance
                )
            )
        elif self._given:
            lowest, highest = map(Height, self._given)
            add(
                findings.BY_GIVEN_GROUND(
                    item=item, limit=limit, metres=written, lowest=lowest, highest=highest
                )
            )
        else:
            add(findings.GROUND_UNKNOWN(item=item, limit=limit, metres=written, hints=self._hints))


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
