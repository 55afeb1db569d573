"""Model objects as JSON values, and back. Tracks' columns are not covered."""

import dataclasses
import math
import types
import typing
from collections.abc import Mapping
from datetime import date, datetime, time
from enum import Enum
from functools import cache
from typing import Any, Literal, TypeVar

from varioport.findings import Message
from varioport.model import Position

__all__ = ["field_types", "from_json", "to_json"]

_T = TypeVar("_T")
_PLAIN = {str, int, float, bool, type(None)}


def to_json(value: Any) -> Any:
    """A model object as plain JSON values. Fields at their defaults are left out."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, Position):
        return {"lat": value.lat, "lon": value.lon}
    if dataclasses.is_dataclass(value):
        return {
            key: to_json(item)
            for name, key, defaults in _written_fields(value.__class__)
            if (item := getattr(value, name)) not in defaults
        }
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, tuple):
        return [to_json(item) for item in value]
    if isinstance(value, date | time):
        return value.isoformat()
    return value.value if isinstance(value, Enum) else value


@cache
def _written_fields(wanted: Any) -> list[tuple[str, str, tuple[Any, ...]]]:
    """The name of each, its key in JSON, and the values that are left out."""
    fields = (field for field in dataclasses.fields(wanted) if field.name != "line")
    return [(field.name, field.name.rstrip("_"), (field.default, {})) for field in fields]


def from_json(sort: type[_T], value: Any) -> _T:
    """Build an object of the class `sort` from JSON values. Raises ValueError."""
    try:
        return typing.cast(_T, _build(sort, value))
    except (TypeError, KeyError, OverflowError) as error:
        raise ValueError(Message("missing or wrong field: {cause}", cause=error)) from None


_type_hints: Any = cache(typing.get_type_hints)


def field_types(sort: type) -> dict[str, Any]:
    """The fields of a dataclass that JSON covers, with their types."""
    hints = _type_hints(sort)
    return {f.name: hints[f.name] for f in dataclasses.fields(sort) if f.name != "line"}


def _build(wanted: Any, value: Any) -> Any:
    origin, arguments = typing.get_origin(wanted), typing.get_args(wanted)
    if origin in (types.UnionType, typing.Union):
        return _first_that_fits(arguments, value)
    if origin is Literal:
        return arguments[arguments.index(value)]
    if origin is tuple:
        return tuple(_build(arguments[0], item) for item in _expect(list, value))
    if origin is Mapping:
        return {key: _expect(str, item) for key, item in _expect(dict, value).items()}
    if wanted is Position:
        if unknown := _expect(dict, value).keys() - {"lat", "lon"}:
            raise KeyError(min(unknown))
        return Position.checked(_build(float, value["lat"]), _build(float, value["lon"]))
    if dataclasses.is_dataclass(wanted) and isinstance(wanted, type):
        given = _expect(dict, value)
        fields = {name.rstrip("_"): (name, hint) for name, hint in field_types(wanted).items()}
        return wanted(**{fields[key][0]: _build(fields[key][1], given[key]) for key in given})
    if wanted in (date, datetime, time):
        return wanted.fromisoformat(value)
    if wanted is float:
        if not math.isfinite(_expect(int | float, value)):
            raise ValueError(Message("{text!r} is not a number", text=str(value)))
        return float(value)
    if wanted is int and isinstance(value, float) and value.is_integer():
        return int(value)  # JSON has one type of number, and programs write 120 as 120.0
    return wanted(value) if issubclass(wanted, Enum) else _expect(wanted, value)


def _first_that_fits(choices: tuple[Any, ...], value: Any) -> Any:
    if value is None and type(None) in choices:
        return None
    *others, last = (wanted for wanted in choices if wanted is not type(None))
    for wanted in others:
        try:
            return _build(wanted, value)
        except (TypeError, KeyError):
            continue
    return _build(last, value)


def _expect(wanted: Any, value: Any) -> Any:
    if not isinstance(value, wanted):
        raise TypeError(repr(value)[:40])
    return value
