"""Flytec 6015 and Bräuniger IQ-Basic GPS."""

import re
from collections.abc import Iterator

from varioport.findings import Message
from varioport.plugin import Device, Option, hookimpl, lazy, yes_or_no

BAUD = 57_600


def _version(text: str) -> str:
    if not re.fullmatch(r"\d\.\d\.\d\d", text):
        raise ValueError(Message("write it like 1.3.07"))
    return text


@hookimpl
def varioport_devices() -> Iterator[Device]:
    yield Device(
        "6015",
        "the 6015",
        baud=BAUD,
        reads=("waypoints", "routes", "tracks"),
        writes=("waypoints", "routes"),
        single=("routes",),
        # Its planner reports the cylinder that stands in for each sector, line or exit.
        keeps=("elevation", "radius", "cylinders", "sectors", "directions"),
        write_options=(
            Option(
                "competition", "no effect: its one route is the task", yes_or_no, metavar="yes|no"
            ),
        ),
        driver=lazy(f"{__name__}.driver:Flytec6015"),
        probe=lazy(f"{__name__}.wire:probe"),
        probe_order=20,
        advice="A 6015 must be switched on",
        assumed_answer=lambda request, heard: b"No Data\r\n" if b"ACT_41_00" in request else None,
        simulator=lazy(f"{__name__}.simulator:Flytec6015Simulator"),
        simulator_options=(
            Option("model", "what it calls itself", str, "6015", ("6015", "iq-basic")),
            Option("firmware", "its version", _version, "1.3.07", metavar="N.N.NN"),
            Option(
                "odd", "start with other programs' odd items", yes_or_no, False, metavar="yes|no"
            ),
            Option("refuse", "a name that it answers with Syntax Error", metavar="NAME"),
            Option("max_waypoints", "waypoints that it holds", int, 200, metavar="N"),
            Option("max_route_points", "points that its route holds", int, 30, metavar="N"),
        ),
    )
