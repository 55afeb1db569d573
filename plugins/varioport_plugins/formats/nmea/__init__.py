"""NMEA logs, from FLARM, a Compeo or any GPS."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, hookimpl, lazy, yes_or_no


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "nmea",
        "NMEA",
        extensions=(".nmea", ".nma", ".log"),
        sniff=lambda source: source.shows(
            r"^ *\$(G.(RMC|GGA)|..WPL|PMGNWPL|PFLA[UAOEV]|PFLAC,A|PGRMZ|BRSF|VMVABD),"
        ),
        reads=("waypoints", "routes", "tracks", "airspaces"),
        writes=("tracks",),
        single=("tracks",),
        keeps=("time", "pressure"),
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=256,
        max_lines=5_000_000,
        write=lazy(f"{__name__}.writer:write"),
        read_options=(
            Option(
                "traffic", "add a track for each other aircraft", yes_or_no, False, metavar="yes|no"
            ),
            Option(
                "checksums",
                "skip sentences without a right checksum",
                yes_or_no,
                True,
                metavar="yes|no",
            ),
        ),
    )
