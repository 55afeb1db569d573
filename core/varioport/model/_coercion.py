"""Turns what a programmer would naturally pass into the model's own types, or refuses at once."""

from collections.abc import Iterable
from typing import Any


def set_field(item: object, name: str, value: object) -> None:
    object.__setattr__(item, name, value)  # the dataclasses are frozen


def as_tuple(values: Any, expected: type, what: str) -> tuple[Any, ...]:
    """A tuple of `expected` objects, from any iterable of them or from a single one."""
    if type(values) is not tuple:
        is_many = isinstance(values, Iterable) and not isinstance(values, str)
        values = tuple(values) if is_many else (values,)
    for found in set(map(type, values)):
        if not issubclass(found, expected):
            raise TypeError(f"{what} must hold {expected.__name__} objects, not {found.__name__}")
    return tuple(values)


def require(value: object, expected: type, what: str, advice: str = "") -> None:
    if not isinstance(value, expected):
        raise TypeError(f"{what} must be a {expected.__name__}, not {value!r}. {advice}".strip())
