"""Parsers for the options of the FAF writer."""

from varioport.findings import Message
from varioport.toolkit.units import length


def ground(text: str) -> tuple[float, float]:
    heights = [length(each) for each in text.split(",")]
    if len(heights) != 2 or heights[0] > heights[1]:
        raise ValueError(Message("expected the lowest and the highest ground, such as 200m,2900m"))
    return heights[0], heights[1]


def tolerance(text: str) -> float:
    if (metres := length(text)) < 20:
        raise ValueError(Message("it must be at least 20m, as positions are rounded"))
    return metres


def warning(text: str) -> int:
    if not 0 <= (metres := round(length(text))) <= 9999:
        raise ValueError(Message("expected 0m to 9999m"))
    return metres
