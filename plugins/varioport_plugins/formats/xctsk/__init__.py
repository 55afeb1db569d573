"""XCTrack tasks: the classic form, waypoint lists, and the compact form of QR codes."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "xctsk",
        "XCTrack task",
        extensions=(".xctsk",),
        sniff=lambda source: source.shows(
            r'\A\s*(XCTSKZ?:|\{[\s\S]*"(taskType|turnpoints|T"\s*:\s*"W)")'
        ),
        reads=("waypoints", "routes"),
        writes=("routes",),
        single=("routes",),
        keeps=("roles", "cylinders", "sectors", "gates", "start direction", "deadline"),
        read=lazy(f"{__name__}.reader:read"),
        write=lazy(f"{__name__}.writer:write"),
    )
