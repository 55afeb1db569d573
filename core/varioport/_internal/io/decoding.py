"""Turns bytes into text, and edited text back into bytes."""

from varioport._internal.reporting.report import Report
from varioport.errors import FormatError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef

_HEAD_BYTES = 65_536  # national airspace files open with pages of comments
_PADDING = "\x1a\x00"  # DOS and memory cards end files with these
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1250", "cp1251", "cp1252", "cp1254", "cp932"),
)
_NAME_IT = Hint(
    "If names look wrong, name the encoding with {option}.",
    option=OptionRef("encoding", scope="source"),
)
_GUESSED = FindingType(
    "encoding-assumed", Impact.NOTICE, "not UTF-8, so read as {encoding}", hints=[_NAME_IT]
)
_UNREADABLE = FindingType(
    "characters-unreadable",
    Impact.MINOR,
    "some bytes are not text, and became \N{REPLACEMENT CHARACTER}",
    hints=[_NAME_IT],
)
_CHANGED = FindingType(
    "encoding-changed", Impact.NOTICE, "saved as UTF-8, since {encoding} does not suit all names"
)


def known_encoding(name: str) -> str:
    """Return `name`, or raise ValueError if Python has no such text encoding."""
    try:
        b"a".decode(name, "replace")
    except LookupError:
        raise ValueError(Message("no such encoding; try cp1250, cp1251 or latin-1")) from None
    return name


def encoding_of(data: bytes) -> str:
    """The encoding that the bytes seem to be in. It is UTF-8 for ASCII, and for what is no text."""
    data = data.rstrip(_PADDING.encode())
    if data.isascii() and b"\0" not in data:
        return "utf-8"
    import chardet  # it takes a fifth of a small job's time

    found = chardet.detect(
        data, max_bytes=len(data), include_encodings=_ENCODINGS, compat_names=False
    )
    return found["encoding"] or "utf-8"


def decode(data: bytes, encoding: str | None, report: Report, prose: bytes | None = None) -> str:
    """The text in the named encoding, or else in the detected one, with plain line ends."""
    if encoding:
        try:
            return _tidy(data.decode(encoding))
        except UnicodeError as error:
            raise FormatError(
                Message("not valid {encoding}: {cause}", encoding=encoding, cause=error)
            ) from None
    encoding = encoding_of(prose or data)
    text = _tidy(data.decode(encoding, "replace"))
    if not encoding.startswith("utf"):
        report.add(_GUESSED(encoding=encoding))
    elif "\ufffd" in text and "\ufffd".encode() not in data:
        report.add(_UNREADABLE())
    return text


def encode(text: str, encoding: str, report: Report) -> bytes:
    """The text in this encoding if it would be read back so, and else in UTF-8."""
    data = text.encode(encoding, "replace")
    if data.decode(encoding_of(data), "replace").lstrip("\ufeff") == text:
        return data
    report.add(_CHANGED(encoding=encoding))
    return text.encode("utf-8-sig")  # without the mark, a spreadsheet would go by its code page


def peek(data: bytes, encoding: str | None) -> str:
    """The start of the text, for detecting its format. No-break spaces become plain ones."""
    start = data[:_HEAD_BYTES]
    return _tidy(start.decode(encoding or encoding_of(start), "replace")).replace("\xa0", " ")


def _tidy(text: str) -> str:
    text = text.replace("\ufeff", "").rstrip(_PADDING)
    if "\r" not in text:
        return text
    without = text.replace("\r", "")
    if len(text) - len(without) == text.count("\r\n"):  # the usual case, and far quicker
        return without
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
