"""SeeYou waypoints and tasks, plain (CUP) and zipped with pictures (CUPX)."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, Source, hookimpl, lazy

_SIGNS = (
    r"""[,;\t][ "]*\d{3,4}[.,]\d+ ?[NS][ "]*[,;\t][ "]*\d{3,5}[.,]\d+ ?[EW]"""
    r"""|^[ "]*(name|title)\W{1,5}code\W{1,5}country\W{1,5}"""
    r"lat\w*\W{1,5}lon\w*\W{1,5}elev\w*\W{1,5}style|^\W*-related tasks-"
)


def looks_like_cup(source: Source) -> bool:
    return not source.data.startswith(b"PK") and source.shows(_SIGNS)


@hookimpl
def varioport_formats() -> Iterator[Format]:
    kinds = ("waypoints", "routes")
    yield Format(
        "cup",
        "SeeYou CUP",
        extensions=(".cup",),
        sniff=looks_like_cup,
        reads=kinds,
        writes=kinds,
        keeps=(
            *("elevation", "code", "kind", "description", "country", "airfield"),
            *("route name", "roles", "cylinders", "sectors", "first gate", "minimum time", "areas"),
        ),
        read=lazy(f"{__name__}.reader:read"),
        write=lazy(f"{__name__}.writer:write"),
        edit=lazy(f"{__name__}.editor:edit"),
        write_options=(
            Option(
                "dialect",
                "skydrop writes only what that instrument reads rightly",
                default="seeyou",
                choices=("seeyou", "skydrop"),
            ),
        ),
    )
    yield Format(
        "cupx",
        "SeeYou CUPX",
        extensions=(".cupx",),
        sniff=lambda source: (
            source.data.startswith((b"PK", b"CUPX")) and b".cup" in source.data[-65_536:].lower()
        ),
        reads=kinds,
        read=lazy(f"{__name__}.reader:read_cupx"),
        max_megabytes=256,
        max_lines=None,
    )
