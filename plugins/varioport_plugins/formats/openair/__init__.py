"""OpenAir airspace, versions 1 and 2."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, Source, hookimpl, lazy
from varioport_plugins.formats import LIMIT_OPTIONS, UNIT_OPTION


def shows_openair(source: Source) -> bool:
    return source.shows(r"^[ \t]*(DP ?\d+:\d|V ?X ?= ?\d|AC[ ,]+\w+ *\n\s*A[NY] |\*VERSION: 2)")


def shows_faf(source: Source) -> bool:
    """FAF read as OpenAir would have its metres taken for feet, so any sign of it counts."""
    is_named_so = source.name.lower().endswith((".faf", ".fas"))
    return shows_openair(source) and (
        is_named_so or source.shows(r"^[ \t]*(WD[ \t]+\d+[ \t]*$|AS[ \t]+[01][ \t]*$|AR[123]\b)")
    )


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "openair",
        "OpenAir",
        extensions=(".openair", ".txt", ".air"),
        sniff=lambda source: shows_openair(source) and not shows_faf(source),
        reads=("airspaces",),
        writes=("airspaces",),
        keeps=("curves", "type", "radio", "activations"),
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=128,
        max_lines=4_000_000,
        write=lazy(f"{__name__}.writer:write"),
        read_options=(UNIT_OPTION, *LIMIT_OPTIONS),
        write_options=(
            Option(
                "version",
                "1 for old instruments, 2 for strict new programs; else classes stay as they are",
                int,
                choices=("1", "2"),
            ),
            Option(
                "activations",
                "several activation times as one AA that spans them, or as an AA for each",
                default="span",
                choices=("span", "each"),
            ),
        ),
    )
