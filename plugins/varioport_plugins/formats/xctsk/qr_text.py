"""The text of a QR code: JSON after `XCTSK:`, or deflated and in base64 after `XCTSKZ:`."""

import base64
import json
import re
import zlib
from contextlib import suppress

from varioport import FormatError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.toolkit.text import decoded, excerpt

MAX_UNPACKED_BYTES = 64 * 2**10  # over a thousand points; a real task needs 2 to 5 kB

_TOO_LARGE = FindingType(
    "xctsk-too-large",
    Impact.FAILURE,
    "the compressed task unpacks to over the limit of {limit} kB",
)
_DAMAGED = FindingType(
    "xctsk-code-damaged",
    Impact.FAILURE,
    "the XCTSKZ text is damaged ({cause})",
    hints=[Hint("Scan or copy the code again.")],
)
_OTHER_TEXT = FindingType(
    "xctsk-other-text", Impact.NOTE, "text before or after the code is passed over", "{text}"
)
_OTHER_CODE = FindingType(
    "xctsk-second-code",
    Impact.SKIPPED,
    "the text has more than one code, and only the first is read",
    hints=[Hint("Save each code in a file of its own.")],
)
_PREFIX = re.compile(r"(?i)(?:\A\s*|\b(?=XCTSK:\s*\{|XCTSKZ:\s*[\w+/-]{8}))XCTSK(Z?):\s*")
_BASE64 = re.compile(r"[\w+/\s-]*", re.ASCII)


def wrap(content: str, *, compress: bool) -> str:
    if not compress:
        return f"XCTSK:{content}"
    if len(content) > MAX_UNPACKED_BYTES:
        raise FormatError(_TOO_LARGE(limit=MAX_UNPACKED_BYTES >> 10))
    return f"XCTSKZ:{base64.b64encode(zlib.compress(content.encode(), 9)).decode()}"


def unwrap(text: str, report: Report) -> str:
    """The JSON of the code in a text, such as a pasted message. Bare JSON is returned as it is."""
    prefix = None if text.lstrip().startswith("{") else _PREFIX.search(text)
    if not prefix:
        return text
    before, code = text[: prefix.start()], text[prefix.end() :]
    content, after = _inflate(code) if prefix[1] else _split_json(code)
    if _PREFIX.search(code, 1) if prefix[1] else _PREFIX.search(after):
        report.add(_OTHER_CODE())
    elif other := " ".join(f"{before} {after}".split()):
        report.add(_OTHER_TEXT(text=excerpt(other)))
    return "\n" * before.count("\n") + content  # so that an error names the right line


def _split_json(text: str) -> tuple[str, str]:
    """The JSON object, and the text after it. Damaged JSON is left for the reader to explain."""
    if len(text) <= 16 * MAX_UNPACKED_BYTES:  # a larger text must pass the memory limit first
        with suppress(ValueError, RecursionError):
            end = json.JSONDecoder().raw_decode(text)[1]
            return text[:end], text[end:]
    return text, ""


def _inflate(text: str) -> tuple[str, str]:
    """The JSON, and the text after the code. Mail wraps its lines and chats drop its padding, so
    only the deflated stream itself shows where it ends.
    """
    run = _BASE64.match(text)
    letters = "".join(run[0].split()) if run else ""
    letters = letters[: len(letters) - (len(letters) % 4 == 1)]  # no byte ends in that letter
    packed = base64.b64decode(letters + "=" * (-len(letters) % 4), "-_")
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(packed, MAX_UNPACKED_BYTES + 1)
    except zlib.error:
        raise FormatError(_DAMAGED(cause=Message("it cannot be unpacked"))) from None
    if len(data) > MAX_UNPACKED_BYTES:
        raise FormatError(_TOO_LARGE(limit=MAX_UNPACKED_BYTES >> 10))
    if not inflater.eof:
        raise FormatError(_DAMAGED(cause=Message("its end is missing")))
    used = -(-4 * (len(packed) - len(inflater.unused_data)) // 3)
    after = re.sub(rf"\A(?:\s*\S){{{used}}}=*", "", text)
    return decoded(data), after  # some of SeeYou's codes are not UTF-8
