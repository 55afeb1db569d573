"""Special Use Airspace, which is also called the Tim Newport-Peace format."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy
from varioport_plugins.formats import LIMIT_OPTIONS, UNIT_OPTION


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "sua",
        "SUA airspace",
        extensions=(".sua",),
        sniff=lambda source: source.shows(r"^[ \t]*(POINT|AWY|CIRCLE .*CENTRE) ?= ?[NS] ?\d{4}"),
        reads=("airspaces",),
        read=lazy(f"{__name__}.reader:read"),
        read_options=(UNIT_OPTION, *LIMIT_OPTIONS),
    )
