"""Flytec's airspace files for the 6020/6030's card."""

from collections.abc import Iterator

from varioport.findings import Message
from varioport.plugin import Format, Option, hookimpl, lazy
from varioport.toolkit.units import length
from varioport_plugins.formats import LIMIT_OPTIONS
from varioport_plugins.formats.openair import shows_faf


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


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "faf",
        "Flytec FAF",
        extensions=(".faf", ".fas"),
        sniff=shows_faf,
        reads=("airspaces",),
        writes=("airspaces",),
        keeps=("radio", "type"),
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=128,
        max_lines=4_000_000,
        write=lazy(f"{__name__}.writer:write"),
        read_options=LIMIT_OPTIONS,
        write_options=(
            Option(
                "ground",
                "the lowest and the highest ground, for limits above ground without terrain",
                lazy(f"{__name__}:ground"),
                metavar="LOW,HIGH",
            ),
            Option(
                "tolerance",
                "how far a border may move outward to fit 100 points, in metres",
                lazy(f"{__name__}:tolerance"),
                1000,
            ),
            Option(
                "warning",
                "the warning distance; else the one that was read, or 2000m",
                lazy(f"{__name__}:warning"),
            ),
        ),
    )
