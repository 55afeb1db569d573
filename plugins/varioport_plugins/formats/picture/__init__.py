"""Maps as PNG, SVG and PDF."""

from collections.abc import Callable, Iterator
from typing import Any

from varioport.plugin import Format, hookimpl, lazy
from varioport_plugins.families.maps.details import NEARLY_ALL


def _drawing(function: str, image_format: str) -> Callable[..., None]:
    def draw(*arguments: Any) -> None:
        from varioport_plugins.families.maps.extras import require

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
        )
