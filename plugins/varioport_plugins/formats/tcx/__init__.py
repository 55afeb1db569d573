"""Garmin's Training Center XML, which watches and sports services export."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "tcx",
        "Garmin TCX",
        extensions=(".tcx",),
        sniff=lambda source: source.shows(r"<(\w+:)?TrainingCenterDatabase\b"),
        reads=("waypoints", "tracks"),
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=128,
        max_lines=None,
    )
