"""Flytec's airspace files for the 6020/6030's card."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, hookimpl, lazy
from varioport_plugins.format_options import LIMIT_OPTIONS
from varioport_plugins.formats.openair.detection import shows_faf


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
                lazy(f"{__name__}.options:ground"),
                metavar="LOW,HIGH",
            ),
            Option(
                "tolerance",
                "how far a border may move outward to fit 100 points, in metres",
                lazy(f"{__name__}.options:tolerance"),
                1000,
            ),
            Option(
                "warning",
                "the warning distance; else the one that was read, or 2000m",
                lazy(f"{__name__}.options:warning"),
            ),
        ),
    )
