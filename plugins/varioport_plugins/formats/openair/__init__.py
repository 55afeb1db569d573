"""OpenAir airspace, versions 1 and 2."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, hookimpl, lazy


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "openair",
        "OpenAir",
        extensions=(".openair", ".txt", ".air"),
        sniff=lambda source: source.shows(
            r"^[ \t]*(DP ?\d+:\d|V ?X ?= ?\d|AC[ ,]+\w+ *\n\s*A[NY] |\*VERSION: 2)"
        ),
        reads=("airspaces",),
        writes=("airspaces",),
        keeps=("curves", "type", "radio", "activations"),
        read=lazy(f"{__name__}.reader:read"),
        write=lazy(f"{__name__}.writer:write"),
        read_options=(Option("unit", "the unit of limits that name none", choices=("ft", "m")),),
        write_options=(
            Option("version", "1 puts the type into AC, for old programs", int, 2, ("1", "2")),
            Option(
                "activations",
                "several activation times as one AA that spans them, or as an AA for each",
                default="span",
                choices=("span", "each"),
            ),
        ),
    )
