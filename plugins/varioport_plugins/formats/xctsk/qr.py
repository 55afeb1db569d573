"""Writes a task's QR code: as its text, as a picture, or onto the terminal."""

import io
import json
import shutil
import sys
from contextlib import suppress
from pathlib import PurePath

import segno

from varioport import Dataset, FormatError
from varioport.plugin import Target
from varioport_plugins.formats.xctsk import IMAGES, compact, qr_text, writer

_MODULE = 8  # pixels
# A terminal's own colours may be the other way round, and few scanners read a negative.
_WHITE_ON_BLACK, _OWN_COLOURS = "\x1b[97;40m", "\x1b[0m"


def write(dataset: Dataset, target: Target) -> None:
    route, image = dataset.routes[0], _image(target)
    describe = writer.waypoint_list if writer.is_plain(route) else writer.classic
    content = json.dumps(compact.shrink(describe(route, target.report)), separators=(",", ":"))
    if image == "none":
        text = qr_text.wrap(content, compress=target.options["compress"])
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
        with suppress(segno.DataOverflowError):
            code = segno.make_qr(qr_text.wrap(content, compress=compress))
            if compress and not target.options["compress"]:
                target.report.note("the task is compressed (XCTSKZ), to fit into one code")
            return code
    raise FormatError("the task is too large for a QR code; write an .xctsk file instead")


def _draw_in_text(code: segno.QRCode, target: Target) -> None:
    drawing = io.StringIO()
    code.terminal(drawing, compact=True)
    lines = drawing.getvalue().splitlines()
    columns, rows = shutil.get_terminal_size()
    if len(lines[0]) > columns or len(lines) > rows:
        target.report.note(
            f"the code needs a window of {len(lines[0])} columns and {len(lines)} lines; "
            "make the letters smaller, or write it to a .png file"
        )
    target.stream.write("".join(f"{_WHITE_ON_BLACK}{x}{_OWN_COLOURS}\n" for x in lines).encode())
