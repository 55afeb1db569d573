"""The built-in conversions between kinds of item, registered like any plugin's."""

from collections.abc import Iterator

from varioport.plugin import Conversion, hookimpl, lazy

_CONVERSIONS = (
    ("routes", "waypoints", "their points"),
    ("routes", "tracks", "a line through their points"),
    ("routes", "airspaces", "their cylinders"),
    ("tracks", "routes", "the declared task, else a simplified line"),
    ("tracks", "airspaces", "the declared task's cylinders, else the area inside a closed line"),
    ("airspaces", "tracks", "their outlines"),
    ("waypoints", "routes", "all points in order"),
    ("waypoints", "airspaces", "a cylinder around each"),
)


@hookimpl
def varioport_conversions() -> Iterator[Conversion]:
    for source, target, how in _CONVERSIONS:
        module = "outlines" if (source, target) == ("tracks", "airspaces") else "converters"
        yield Conversion(source, target, how, lazy(f"{__name__}.{module}:{source}_to_{target}"))
