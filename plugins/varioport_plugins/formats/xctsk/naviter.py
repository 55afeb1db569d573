"""Naviter's extension of the format, which adds sectors, lines and a task time.

It is the entry with the id `NAV` in the task's list of extensions, and the entry at the same
position in each point's list. Older codes have it under `o`, and older files under `na_o`.
"""

from typing import Any

from varioport.findings import Message
from varioport.model import Facing, Reference, Route, Shape, Zone
from varioport.toolkit.reading.fields import Fields
from varioport.toolkit.units import number
from varioport_plugins.formats.xctsk.compact import without_none
from varioport_plugins.protocols.tasks.rules import naviter_options

ID, _VERSION = "NAV", 3
OLD_KEYS = ("o", "na_o")
_FACINGS = {"toNext": Facing.NEXT, "toPrevious": Facing.PREVIOUS, "toStart": Facing.START}


def position_in(extensions: list[Any]) -> int | None:
    """Where Naviter's entry is among a task's extensions."""
    ids = [each.get("id") if isinstance(each, dict) else None for each in extensions]
    return ids.index(ID) if ID in ids else None


def read_zone(radius: float, options: Fields) -> Zone:
    """Raises ValueError."""
    half, inner, inner_half, bearing = (
        None if options.get(key) is None else number(str(options[key]))
        for key in ("a1", "r2", "a2", "a12")
    )
    if min(half or 0, inner or 0, inner_half or 0) < 0:
        raise ValueError(Message("an angle or a radius of its zone is negative"))
    is_line = str(options.get("l")).lower() in ("1", "true")
    if options.get("l") and not is_line and options["l"] != "0":
        options.reject("l")
    facing = _FACINGS.get(str(options.get("dt")))
    if options.get("dt") and not facing:
        options.reject("dt")
    # The name of a shape adds nothing to its measures, unless those are missing.
    if options.get("s") and (options["s"] not in ("sector", "custom") or not (half or is_line)):
        options.reject("s")
    if not is_line and half in (None, 180) and not inner:
        return Zone(radius)
    return Zone(
        radius,
        Shape.LINE if is_line else Shape.SECTOR,
        half_angle=half,
        inner_radius=inner,
        inner_half_angle=inner_half,
        facing=facing or (None if bearing is None else Facing.FIXED),
        bearing=bearing,
    )


def zone_options(zone: Zone) -> dict[str, Any]:
    """A point's entry, for a sector or a line."""
    shape: dict[str, Any] = {"l": 1}
    if zone.shape is Shape.SECTOR:
        shape = {"a1": _angle(zone.half_angle or 180)}
        if zone.inner_radius:
            shape |= {"a2": _angle(zone.inner_half_angle or None), "r2": round(zone.inner_radius)}
    turned = next((word for word, facing in _FACINGS.items() if facing is zone.facing), None)
    bearing = _angle(zone.bearing) if zone.facing is Facing.FIXED else None
    return without_none(shape | {"a12": bearing, "dt": turned})


def task_options(route: Route, *, has_zones: bool) -> dict[str, Any] | None:
    """The task's entry, or None if the task needs none."""
    finish = route.finish_height
    is_above_sea = finish and finish.reference is not Reference.GROUND
    options = naviter_options(route) | without_none(
        {
            "tt": route.minimum_time,
            "fa": round(finish.metres or 0) if finish and is_above_sea else None,
        }
    )
    return {"id": ID} | options | {"v": _VERSION} if options or has_zones else None


def _angle(degrees: float | None) -> float | None:
    """Without needless digits, which would make the code denser."""
    if degrees is None:
        return None
    rounded = round(float(degrees), 3)
    return int(rounded) if rounded.is_integer() else rounded
