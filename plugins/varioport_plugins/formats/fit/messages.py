"""Decodes the data messages of a FIT file, up to any damage."""

from collections.abc import Iterator
from typing import Any

import fitdecode  # type: ignore[import-untyped]

from varioport import FormatError, Report
from varioport.findings import FindingType, Impact, Message

MAX_MESSAGES = 2_000_000
_BODY_SIZE = slice(4, 8)

_CHECKSUM = FindingType(
    "fit-checksum", Impact.ALTERED, "the checksum is wrong, so some fixes may be damaged"
)
_NOT_CLOSED = FindingType(
    "fit-not-closed", Impact.SKIPPED, "the recording was never closed; what could be read is kept"
)
_CUT_OFF = FindingType(
    "fit-cut-off", Impact.SKIPPED, "the file is cut off; what could be read is kept"
)
_DAMAGED = FindingType(
    "fit-damaged", Impact.SKIPPED, "damaged FIT; what comes before the damage is kept", "{cause}"
)


def messages(data: bytes, report: Report) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each message's name, and its standard fields that have a value."""
    if data[8:12] != b".FIT":
        raise FormatError(Message("not FIT: its header lacks the mark .FIT"))
    for count, frame in enumerate(_frames(data, report)):
        if count > MAX_MESSAGES:
            raise FormatError(
                Message("more messages than the limit of {limit} for FIT", limit=MAX_MESSAGES)
            )
        if isinstance(frame, fitdecode.FitDataMessage):
            yield frame.name, _values(frame)
        elif isinstance(frame, fitdecode.FitCRC) and not frame.matched:
            report.add(_CHECKSUM())


def _values(message: Any) -> dict[str, Any]:
    """A field that was recorded wins over one that fitdecode derives from a narrower one."""
    known = [field for field in message.fields if field.value is not None]
    derived = {field.name: field.value for field in known if not field.field_def}
    return derived | {f.name: f.value for f in known if f.field_def and not f.field_def.is_dev}


def _frames(data: bytes, report: Report) -> Iterator[object]:
    # A watch writes the size last, so one that ran out of power leaves zero.
    is_unclosed = not any(data[_BODY_SIZE]) and len(data) > data[0] + 2
    if is_unclosed:
        data = data[: _BODY_SIZE.start] + b"\xff" * 4 + data[_BODY_SIZE.stop :]
    reader = fitdecode.FitReader(
        data,
        processor=None,
        check_crc=fitdecode.CrcCheck.READONLY,
        error_handling=fitdecode.ErrorHandling.IGNORE,
    )
    try:
        yield from reader
    except fitdecode.FitEOFError:
        report.add(_NOT_CLOSED() if is_unclosed else _CUT_OFF())
    except Exception as error:  # damage trips fitdecode's assertions and arithmetic too
        report.add(_DAMAGED(cause=error))
