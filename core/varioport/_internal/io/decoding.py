"""Decodes a file's bytes as text, by its byte-order mark, as UTF-8, or else as Windows-1252."""

import codecs
import re

from varioport._internal.reporting.report import Report
from varioport.errors import FormatError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef

_HEAD_BYTES = 65_536  # national airspace files open with pages of comments
_STRAY = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_UTF_8 = FindingType(
    "encoding-assumed",
    Impact.NOTE,
    "not UTF-8, so read as Windows-1252",
    hints=[
        Hint(
            "If names look wrong, name the encoding with {option}.",
            option=OptionRef("encoding", scope="source"),
        )
    ],
)


def known_encoding(name: str) -> str:
    """Return `name`, or raise ValueError if Python has no such text encoding."""
    try:
        b"a".decode(name, "replace")
    except LookupError:
        raise ValueError(Message("no such encoding; try cp1250, cp1251 or latin-1")) from None
    return name


def decode(data: bytes, encoding: str | None, report: Report) -> str:
    encoding = encoding or _wide_encoding(data)
    try:
        return _tidy(data.decode(encoding or "utf-8"))
    except UnicodeError as error:
        if encoding:
            raise FormatError(
                Message("not valid {encoding}: {cause}", encoding=encoding, cause=error)
            ) from None
    report.add(_NOT_UTF_8())
    # Line by line, because files pasted together from several sources mix both.
    return _tidy("".join(map(_decode_line, data.splitlines(keepends=True))))


def peek(data: bytes, encoding: str | None) -> str:
    """The start of the text, for detecting its format. No-break spaces become plain ones."""
    start, encoding = data[:_HEAD_BYTES], encoding or _wide_encoding(data)
    text = (
        start.decode(encoding, "replace") if encoding else start.decode("utf-8", "surrogateescape")
    )
    text = text if text.isascii() else _STRAY.sub(_as_windows_1252, text)
    return _tidy(text).replace("\xa0", " ")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:64:2], data[1:64:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return encoding
    return None


def _decode_line(line: bytes) -> str:
    """A line that is UTF-8 but for a stray byte stays UTF-8."""
    text = line.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if strays and sum(not char.isascii() for char in text) <= 2 * strays:
        return line.decode("cp1252", "replace")
    return _STRAY.sub(_as_windows_1252, text)


def _as_windows_1252(strays: re.Match[str]) -> str:
    return strays[0].encode("ascii", "surrogateescape").decode("cp1252", "replace")


def _tidy(text: str) -> str:
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\r" not in text:
        return text
    without = text.replace("\r", "")
    if len(text) - len(without) == text.count("\r\n"):  # the usual case, and far quicker
        return without
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
