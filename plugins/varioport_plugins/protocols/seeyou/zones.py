"""Observation zones as settings like `Style=1,R1=500m,A1=180`."""

from collections.abc import Callable

from varioport.model import Facing, Shape, Zone
from varioport.toolkit.units import length, number

FACINGS = (Facing.FIXED, Facing.SYMMETRIC, Facing.NEXT, Facing.PREVIOUS, Facing.START)


def settings(cells: list[str]) -> dict[str, str]:
    return {key.strip(): value.strip() for key, _, value in (c.partition("=") for c in cells if c)}


def take(pairs: dict[str, str], name: str) -> str | None:
    key = next((key for key in pairs if key.lower() == name.lower()), None)
    return pairs.pop(key).replace(",", ".") if key else None


def read_zone(pairs: dict[str, str]) -> tuple[Zone | None, dict[str, str]]:
    """The zone, and the other settings as extras. Raises ValueError."""

    def measure(name: str, parse: Callable[[str], float]) -> float | None:
        text = take(pairs, name)
        return parse(text) if text else None

    zone = None
    if (radius := measure("R1", length)) is not None:
        style, angle, inner = measure("Style", number), measure("A1", number), measure("R2", length)
        if style is not None and style not in range(len(FACINGS)):
            raise ValueError(f"there is no style {style:g}")
        is_round = angle in (None, 180) and not inner
        shape = Shape.CYLINDER if is_round else Shape.SECTOR
        shape = Shape.LINE if (take(pairs, "Line") or "").lower() in ("1", "true") else shape
        zone = Zone(
            radius,
            shape,
            half_angle=None if shape is Shape.CYLINDER else angle,
            inner_radius=inner,
            inner_half_angle=measure("A2", number),
            facing=None if style is None else FACINGS[int(style)],
            bearing=measure("A12", number),
        )
    return zone, {f"cup.{name}": text for name, text in pairs.items()}
