"""Tells OpenAir from Flytec's FAF, which is OpenAir with other records and units."""

from varioport.plugin import Source


def shows_openair(source: Source) -> bool:
    return source.shows(r"^[ \t]*(DP ?\d+:\d|V ?X ?= ?\d|AC[ ,]+\w+ *\n\s*A[NY] |\*VERSION: 2)")


def shows_faf(source: Source) -> bool:
    """FAF read as OpenAir would have its metres taken for feet, so any sign of it counts."""
    is_named_so = source.name.lower().endswith((".faf", ".fas"))
    return shows_openair(source) and (
        is_named_so or source.shows(r"^[ \t]*(WD[ \t]+\d+[ \t]*$|AS[ \t]+[01][ \t]*$|AR[123]\b)")
    )
