"""flarmcfg.txt, which FLARM reads from its SD card or USB stick."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "flarmcfg",
        "flarmcfg.txt",
        extensions=(".flarmcfg.txt", "flarmcfg.txt"),
        sniff=lambda source: (
            source.shows(r"^ *\$PFLAC,S,") and not source.shows(r"\$(G.RMC|PFLAU)")
        ),
        reads=("routes",),
        writes=("routes",),
        single=("routes",),
        keeps=("route name", "roles"),
        read=lazy(f"{__name__}.task:read"),
        write=lazy(f"{__name__}.task:write"),
    )
