"""Model objects as JSON values, and back. Tracks' columns are not covered."""

import dataclasses
import math
import types
import typing
from collections.abc import Mapping
from datetime import datetime, time
from enum import Enum
from functools import cache
from typing import Any, Literal, TypeVar

from varioport.model import Position

__all__ = ["field_types", "from_json", "to_json"]

_T = TypeVar("_T")
_PLAIN = {str, int, float, bool, type(None)}


def to_json(value: Any) -> Any:
    """Fields at their defaults are left out."""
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
    if isinstance(value, datetime | time):
        return value.isoformat()
    return value.value if isinstance(value, Enum) else value


@cache
def _written_fields(sort: Any) -> list[tuple[str, str, tuple[Any, ...]]]:
    """The name of each, its key in JSON, and the values that are left out."""
    fields = (field for field in dataclasses.fields(sort) if field.name != "line")
    return [(field.name, field.name.rstrip("_"), (field.default, {})) for field in fields]


def from_json(sort: type[_T], value: Any) -> _T:
    """Raises ValueError unless `value` is a well-formed `sort`."""
    try:
        return typing.cast(_T, _build(sort, value))
    except (TypeError, KeyError, OverflowError) as error:
        raise ValueError(f"missing or wrong field: {error}") from None


_type_hints: Any = cache(typing.get_type_hints)


def field_types(sort: type) -> dict[str, Any]:
    """The fields of a dataclass that JSON covers, with their types."""
    hints = _type_hints(sort)
    return {f.name: hints[f.name] for f in dataclasses.fields(sort) if f.name != "line"}


def _build(sort: Any, value: Any) -> Any:
    origin, arguments = typing.get_origin(sort), typing.get_args(sort)
    if origin in (types.UnionType, typing.Union):
        return _first_that_fits(arguments, value)
    if origin is Literal:
        return arguments[arguments.index(value)]
    if origin is tuple:
        return tuple(_build(arguments[0], item) for item in _expect(list, value))
    if origin is Mapping:
        return {key: _expect(str, item) for key, item in _expect(dict, value).items()}
    if sort is Position:
        return Position.checked(_build(float, value["lat"]), _build(float, value["lon"]))
    if dataclasses.is_dataclass(sort) and isinstance(sort, type):
        given = _expect(dict, value)
        fields = {name.rstrip("_"): (name, hint) for name, hint in field_types(sort).items()}
        return sort(**{fields[key][0]: _build(fields[key][1], given[key]) for key in given})
    if sort in (datetime, time):
        return sort.fromisoformat(value)
    if sort is float:
        if not math.isfinite(_expect(int | float, value)):
            raise ValueError(f"{value} is not a number")
        return float(value)
    if sort is int and isinstance(value, float) and value.is_integer():
        return int(value)  # JSON has one sort of number, and programs write 120 as 120.0
    return sort(value) if issubclass(sort, Enum) else _expect(sort, value)


def _first_that_fits(sorts: tuple[Any, ...], value: Any) -> Any:
    if value is None and type(None) in sorts:
        return None
    *others, last = (sort for sort in sorts if sort is not type(None))
    for sort in others:
        try:
            return _build(sort, value)
        except (TypeError, KeyError):
            continue
    return _build(last, value)


def _expect(sort: Any, value: Any) -> Any:
    if not isinstance(value, sort):
        raise TypeError(repr(value)[:40])
    return value
