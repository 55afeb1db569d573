"""Naviter's binary airspace files, for SeeYou, the Oudie and LXNAV's instruments."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy

MAGIC = b"\xc2CUB"


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "cub",
        "Naviter CUB",
        extensions=(".cub",),
        sniff=lambda source: source.data.startswith(MAGIC),
        reads=("airspaces",),
        writes=("airspaces",),
        keeps=("type",),
        read=lazy(f"{__name__}.reader:read"),
        write=lazy(f"{__name__}.writer:write"),
        max_lines=None,
    )
