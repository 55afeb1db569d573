"""XCTrack tasks: as files, and as the QR codes that get them onto a phone."""

from collections.abc import Iterator
from dataclasses import replace

from varioport.plugin import Format, Option, hookimpl, lazy, yes_or_no

IMAGES = ("png", "svg", "pdf")
_ZONES = Option(
    "zones",
    "naviter keeps sectors and lines for SeeYou and Oudie, and cylinders replaces them for XCTrack",
    default="auto",
    choices=("auto", "naviter", "cylinders"),
)
# After a stray line or two it is no valid JSON, but the error should say that.
_FILE = r'\A(\s*(//|#|```).*\n){0,5}\s*\{[\s\S]*"(taskType|turnpoints|T"\s*:\s*"W)"'
# A pasted code may have other lines around it. Inside markup or a quoted cell it is just text.
_CODE = r"""\A\s*XCTSKZ?:|^[^<"\n]{0,200}\bXCTSK(:\s*\{|Z:\s*[\w+/-]{8})"""


@hookimpl
def varioport_formats() -> Iterator[Format]:
    file = Format(
        "xctsk",
        "XCTrack task",
        extensions=(".xctsk",),
        sniff=lambda source: source.shows(_FILE),
        reads=("waypoints", "routes"),
        writes=("routes",),
        single=("routes",),
        keeps=(
            *("roles", "cylinders", "sectors", "gates", "start direction", "deadline"),
            *("minimum time", "finish height"),
        ),
        read=lazy(f"{__name__}.reader:read"),
        write=lazy(f"{__name__}.writer:write"),
        write_options=(_ZONES,),
    )
    yield file
    yield replace(
        file,
        name="xctsk-qr",
        title="XCTrack QR code",
        extensions=(".qr.txt",),
        sniff=lambda source: source.shows(_CODE),
        write=lazy(f"{__name__}.qr:write"),
        write_options=(
            _ZONES,
            Option("compress", "write XCTSKZ, which makes a coarser code", yes_or_no, False),
            Option(
                "image",
                "how to draw the code; auto goes by the sink's name, and none gives the text",
                default="auto",
                choices=("auto", *IMAGES, "terminal", "none"),
            ),
        ),
    )
