"""JSON from strangers, with errors that name the line."""

import json
import re
from typing import Any

from varioport._internal.io import memory_limit
from varioport.errors import FormatError

__all__ = ["WRONG_SHAPE", "load", "load_all"]

_NEXT = re.compile(r"[^ \t\r\n\x1e]")  # RFC 8142 puts a record separator before each document
# Bytes of memory for each of these, in the parsed values and the items that are made of them.
_COSTS = {"[": 130, "{": 330, ",": 35, ":": 35}


def load(text: str) -> Any:
    [document] = _documents(text, several=False)
    return document


def load_all(text: str) -> list[Any]:
    """Documents that follow one another, as in files with one on each line."""
    return _documents(text, several=True)


def _documents(text: str, *, several: bool) -> list[Any]:
    memory_limit.require(
        len(text) * 3 + sum(text.count(mark) * cost for mark, cost in _COSTS.items())
    )
    decoder, documents, at = json.JSONDecoder(), [], 0
    try:
        while several and (start := _NEXT.search(text, at)):
            document, at = decoder.raw_decode(text, start.start())
            documents.append(document)
        return documents or [decoder.decode(text)]
    except json.JSONDecodeError as error:
        raise FormatError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise FormatError("the JSON is nested too deeply, or has an endless number") from None


# What picking values out of JSON of the wrong shape can raise.
WRONG_SHAPE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)
