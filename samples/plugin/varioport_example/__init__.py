"""Registers a format and an instrument. Keep this module light: it is imported on every run."""

from collections.abc import Iterator

from varioport.plugin import Device, Format, hookimpl, lazy


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "spots",
        "Spot list",
        extensions=(".spots",),
        sniff=lambda source: source.shows(r"\A#spots"),
        reads=("waypoints",),
        writes=("waypoints",),
        read=lazy("varioport_example.spots:read"),
        write=lazy("varioport_example.spots:write"),
    )


@hookimpl
def varioport_devices() -> Iterator[Device]:
    yield Device(
        "pebble",
        "the Pebble",
        baud=9600,
        reads=("waypoints",),
        writes=("waypoints",),
        driver=lazy("varioport_example.pebble:Pebble"),
        simulator=lazy("varioport_example.simulator:PebbleSimulator"),
    )
