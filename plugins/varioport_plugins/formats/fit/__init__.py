"""Garmin FIT, as watches and bike computers record it."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "fit",
        "Garmin FIT",
        extensions=(".fit",),
        sniff=lambda source: source.data[8:12] == b".FIT" and source.data[0] in (12, 14),
        reads=("tracks",),
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=32,  # decoding is slow; a day at a fix a second takes 5 MB
        max_lines=None,
    )
