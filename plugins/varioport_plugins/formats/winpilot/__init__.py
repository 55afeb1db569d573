"""The waypoint files of WinPilot and of Cambridge's recorders."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy

_SIGNS = r'^[ "]*\d*{0}\d+:[\d:.]+ *[NS]{0}\d+:[\d:.]+ *[EW]{0}'.format(r'[ "]*[,;\t][ "]*')


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "winpilot",
        "WinPilot waypoints",
        extensions=(".dat",),
        sniff=lambda source: source.shows(_SIGNS),
        reads=("waypoints",),
        writes=("waypoints",),
        keeps=("elevation", "description"),
        read=lazy(f"{__name__}.waypoints:read"),
        write=lazy(f"{__name__}.waypoints:write"),
        edit=lazy(f"{__name__}.waypoints:edit"),
        encoding="cp1252",
    )
