"""Flytec 6015 and Bräuniger IQ-Basic GPS."""

from collections.abc import Iterator

from varioport.plugin import Device, Option, hookimpl, lazy

BAUD = 57_600


@hookimpl
def varioport_devices() -> Iterator[Device]:
    yield Device(
        "6015",
        "the 6015",
        baud=BAUD,
        reads=("waypoints", "routes", "tracks"),
        writes=("waypoints", "routes"),
        single=("routes",),
        keeps=("elevation", "radius", "cylinders"),
        driver=lazy(f"{__name__}.driver:Flytec6015"),
        probe=lazy(f"{__name__}.wire:probe"),
        probe_order=20,
        advice="A 6015 must be switched on",
        simulator=lazy(f"{__name__}.simulator:Flytec6015Simulator"),
        simulator_options=(
            Option("model", "what it calls itself", str, "6015", ("6015", "iq-basic")),
            Option("max_waypoints", "waypoints that it holds", int, 200, metavar="N"),
            Option("max_route_points", "points that its route holds", int, 30, metavar="N"),
        ),
    )
