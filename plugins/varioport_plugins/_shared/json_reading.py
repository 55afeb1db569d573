import json
from typing import Any

from varioport import FormatError


def load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise FormatError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise FormatError("the JSON is nested too deeply, or has an endless number") from None


# What picking values out of JSON of the wrong shape can raise.
WRONG_SHAPE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)
