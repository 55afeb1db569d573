"""Parses untrusted JSON within the memory limit, with errors that name the line."""

import json
import re
from typing import Any

from varioport._streams import require_memory
from varioport.errors import FormatError
from varioport.findings import Message

__all__ = ["WRONG_SHAPE", "explain", "load", "load_all"]

_NEXT = re.compile(r"[^ \t\r\n\x1e]")  # RFC 8142 puts a record separator before each document
# Bytes of memory for each of these, in the parsed values and the items that are made of them.
_COSTS = {"[": 130, "{": 330, ",": 35, ":": 35}


def load(text: str) -> Any:
    """The value of one JSON document. Raises FormatError."""
    [document] = _documents(text, several=False)
    return document


def load_all(text: str) -> list[Any]:
    """The values of documents that follow one another, as in files with one on each line."""
    return _documents(text, several=True)


def _documents(text: str, *, several: bool) -> list[Any]:
    require_memory(len(text) * 3 + sum(text.count(mark) * cost for mark, cost in _COSTS.items()))
    decoder, documents, at = json.JSONDecoder(), [], 0
    try:
        while several and (start := _NEXT.search(text, at)):
            document, at = decoder.raw_decode(text, start.start())
            documents.append(document)
        return documents or [decoder.decode(text)]
    except json.JSONDecodeError as error:
        raise FormatError(
            Message("line {line:d}: not valid JSON: {cause}", line=error.lineno, cause=error.msg)
        ) from None
    except (RecursionError, ValueError):
        raise FormatError(
            Message("the JSON is nested too deeply, or has an endless number")
        ) from None


# What picking values out of JSON of the wrong shape can raise.
WRONG_SHAPE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)


def explain(error: Exception) -> Message:
    """Words for one of the `WRONG_SHAPE` errors, in place of Python's own."""
    if isinstance(error, KeyError):
        return Message("{key!r} is missing or not known", key=str(error.args[0]))
    if isinstance(error, ValueError):
        return Message("{cause}", cause=error)
    return Message("a value has the wrong form")
