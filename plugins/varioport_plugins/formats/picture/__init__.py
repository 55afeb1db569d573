"""Maps as PNG, SVG and PDF."""

from collections.abc import Callable, Iterator
from typing import Any

from varioport.plugin import Format, Option, hookimpl, lazy, yes_or_no
from varioport.toolkit.details import NEARLY_ALL
from varioport.toolkit.units import number


def _drawing(function: str, image_format: str) -> Callable[..., None]:
    def draw(*arguments: Any) -> None:
        from varioport.toolkit.extras import require

        require("matplotlib", "plot")
        lazy(f"{__name__}.figure:{function}")(*arguments, image_format)

    return draw


@hookimpl
def varioport_formats() -> Iterator[Format]:
    for name in ("png", "svg", "pdf"):
        yield Format(
            name,
            f"{name.upper()} picture",
            extensions=(f".{name}",),
            writes=("waypoints", "routes", "airspaces", "tracks"),
            keeps=(*NEARLY_ALL, "curves", "signature"),  # nobody takes a picture for the data
            write=_drawing("write", name),
            preview=_drawing("preview", name),
            write_options=(
                Option(
                    "infringements",
                    "mark where a flight enters airspace",
                    yes_or_no,
                    False,
                    metavar="yes|no",
                ),
                Option("qnh", "judge limits above sea level by pressure", number, metavar="HPA"),
            ),
        )
