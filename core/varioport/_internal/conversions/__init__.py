"""The built-in edges between kinds, registered like any plugin's."""

from collections.abc import Iterator

from varioport.plugin import Conversion, hookimpl, lazy

_EDGES = (
    ("routes", "waypoints", "their points"),
    ("routes", "tracks", "a line through their points"),
    ("routes", "airspaces", "their cylinders"),
    ("tracks", "routes", "the declared task, else a simplified line"),
    ("airspaces", "tracks", "their outlines"),
    ("waypoints", "routes", "all points in order"),
    ("waypoints", "airspaces", "a cylinder around each"),
)


@hookimpl
def varioport_conversions() -> Iterator[Conversion]:
    for source, target, how in _EDGES:
        yield Conversion(
            source, target, how, lazy(f"varioport._internal.conversions.edges:{source}_to_{target}")
        )
