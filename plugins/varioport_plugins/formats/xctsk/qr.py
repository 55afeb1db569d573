"""Writes a task's QR code: as its text, as a picture, or onto the terminal."""

import io
import json
import shutil
import sys
from contextlib import suppress
from pathlib import PurePath

import segno

from varioport import Dataset, FormatError
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.plugin import Target
from varioport_plugins.formats.xctsk import IMAGES, compact, writer

_COMPRESSED = FindingType(
    "qr-compressed", Impact.NOTE, "the task is compressed (XCTSKZ), to fit into one code"
)
_TOO_LARGE = FindingType(
    "qr-task-too-large",
    Impact.FAILURE,
    "the task is too large for a QR code",
    hints=[Hint("Write it as a file instead, with {option}.", option=OptionRef("to", "xctsk"))],
)
_WINDOW_TOO_SMALL = FindingType(
    "qr-window-too-small",
    Impact.NOTICE,
    "the code needs a window of {columns} columns and {lines} lines",
    hints=[Hint("Make the letters smaller, or write the code to a .png file.")],
)

_MODULE = 8  # pixels for each square of the code
# A terminal's own colours may be the other way round, and few scanners read a negative.
_WHITE_ON_BLACK, _OWN_COLOURS = "\x1b[97;40m", "\x1b[0m"


def write(dataset: Dataset, target: Target) -> None:
    route, image = writer.the_task(dataset, target.report), _image(target)
    if writer.is_plain(route):
        task = writer.waypoint_list(route)
    else:
        task = writer.classic(route, target, is_code=True)
    content = json.dumps(compact.from_classic(task), separators=(",", ":"))
    if image == "none":
        text = compact.wrap(content, compress=target.options["compress"])
        ending = "\n" if _is_terminal(target) else ""  # some readers take it for part of the base64
        target.stream.write((text + ending).encode())
    elif image == "terminal":
        _draw_in_text(_code(content, target), target)
    else:
        sizing = {"omitsize": True} if image == "svg" else {}
        code = _code(content, target)
        code.save(target.stream, kind=image, scale=_MODULE, light="white", **sizing)


def _is_terminal(target: Target) -> bool:
    return target.name == "-" and sys.stdout.isatty()


def _image(target: Target) -> str:
    if target.options["image"] != "auto":
        return str(target.options["image"])
    if _is_terminal(target):
        return "terminal"
    ending = PurePath(target.name).suffix[1:].lower()
    return ending if ending in IMAGES else "none"


def _code(content: str, target: Target) -> segno.QRCode:
    for compress in sorted({target.options["compress"], True}):
        with suppress(segno.DataOverflowError, FormatError):
            code = segno.make_qr(compact.wrap(content, compress=compress))
            if compress and not target.options["compress"]:
                target.report.add(_COMPRESSED())
            return code
    raise FormatError(_TOO_LARGE())


def _draw_in_text(code: segno.QRCode, target: Target) -> None:
    drawing = io.StringIO()
    code.terminal(drawing, compact=True)
    lines = drawing.getvalue().splitlines()
    columns, rows = shutil.get_terminal_size()
    if len(lines[0]) > columns or len(lines) > rows:
        target.report.add(_WINDOW_TOO_SMALL(columns=len(lines[0]), lines=len(lines)))
    target.stream.write("".join(f"{_WHITE_ON_BLACK}{x}{_OWN_COLOURS}\n" for x in lines).encode())
