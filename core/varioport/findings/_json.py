"""Findings and their facts as JSON values."""

import math
import os
from collections.abc import Mapping
from datetime import date, time
from typing import Any

from varioport.findings._finding import Finding
from varioport.findings._message import Wording, is_item, references
from varioport.findings._values import CommandRef, Height, Labelled, Length, OptionRef


def finding_to_json(finding: Finding, wording: Wording) -> dict[str, Any]:
    facts = {"item": finding.item, **finding.data} if is_item(finding.item) else finding.data
    return {
        "code": finding.code,
        "level": finding.level.value,
        "impact": finding.impact.value,
        "message": finding.render(wording),
        "source": finding.source,
        "line": finding.line,
        "data": _value(facts, wording),
        "hints": [
            {"message": text, "references": _value(list(references(hint)), wording)}
            for hint in finding.hints
            for text in wording.hints([hint])
        ],
    }


def _value(value: Any, wording: Wording) -> Any:
    match value:
        case None | bool() | int():
            return value
        case Length() | Height():
            return {"value": _value(round(float(value), 2), wording), "unit": "m"}
        case float():
            return float(value) if math.isfinite(value) else None
        case Labelled():
            return _value(value.value, wording)
        case OptionRef():
            shown = _value(value.value, wording)
            return {"option": value.name, "value": shown, "scope": value.scope}
        case CommandRef():
            arguments, options = _value([value.arguments, value.options], wording)
            return {"command": value.name, "arguments": arguments, "options": options}
        case date() | time():
            return value.isoformat()
        case os.PathLike():
            return os.fspath(value)
        case Mapping():
            return {str(key): _value(each, wording) for key, each in value.items()}
        case Finding():
            return value.render(wording)
        case tuple() if hasattr(value, "_asdict"):
            return _value(value._asdict(), wording)
        case list() | tuple():
            return [_value(each, wording) for each in value]
    if is_item(value):
        kind = type(value).__name__.lower()
        return {"kind": kind, "name": value.name, "line": getattr(value, "line", None)}
    if hasattr(value, "dtype"):  # one of NumPy's numbers
        return _value(value.tolist(), wording)
    return wording.render(value)
