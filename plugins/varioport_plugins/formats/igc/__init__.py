"""IGC flight logs."""

from collections.abc import Iterator
from datetime import date

from varioport.plugin import Format, Option, hookimpl, lazy
from varioport.toolkit.units import length


@hookimpl
def varioport_formats() -> Iterator[Format]:
    kinds = ("tracks", "routes")
    yield Format(
        "igc",
        "IGC",
        extensions=(".igc",),
        sniff=lambda source: source.shows(r"^ *(H[FOP]DTE|B\d{13}[NS]|C\d{7}[NS]\d{8}[EW])"),
        reads=kinds,
        writes=kinds,
        single=kinds,
        keeps=(
            *("time", "pressure", "channels", "header", "task", "signature"),
            *("route name", "roles", "cylinders", "sectors", "first gate", "minimum time", "areas"),
        ),
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=256,
        max_lines=5_000_000,
        write=lazy(f"{__name__}.writer:write"),
        read_options=(
            Option(
                "date",
                "the flight's true date; voids the signature",
                date.fromisoformat,
                metavar="YYYY-MM-DD",
            ),
            Option(
                "shift-weeks",
                "move the date, which voids the signature; 0 leaves a GPS rollover uncorrected",
                int,
                metavar="N",
            ),
            Option(
                "geoid",
                "lower heights from the ellipsoid to sea level, which voids the signature; "
                "none takes them as above sea level",
                lambda text: text if text in ("auto", "none") else length(text),
                metavar="auto|none|HEIGHT",
            ),
        ),
    )
