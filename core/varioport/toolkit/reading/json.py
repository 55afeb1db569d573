"""JSON from strangers, with errors that name the line."""

import json
from typing import Any

from varioport.errors import FormatError

__all__ = ["WRONG_SHAPE", "load"]


def load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise FormatError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise FormatError("the JSON is nested too deeply, or has an endless number") from None


# What picking values out of JSON of the wrong shape can raise.
WRONG_SHAPE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)
