"""Checks the user's KEY=VALUE pairs against the options that a plugin declares."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from varioport.errors import UsageError
from varioport.findings import FindingType, Impact, Message, Text
from varioport.plugin import Option, yes_or_no

Given = Mapping[str, object]

_UNKNOWN = FindingType("option-unknown", Impact.FAILURE, "{owner} has no option {name!r}; {known}")
_INVALID = FindingType("option-invalid", Impact.FAILURE, "{name}={value}: {cause}")


def resolve(declared: Iterable[Option], given: Given) -> dict[str, Any]:
    """A value for each declared option. Keys that are not declared are passed over."""
    return {
        option.name: _parse(option, given[option.name]) if option.name in given else option.default
        for option in declared
    }


def is_switch(option: Option) -> bool:
    """Whether a filter's option is a flag without a value."""
    return option.parse is yes_or_no


def asks_for(declared: Iterable[Option], given: Given) -> bool:
    """Whether any of these options is given. A switch that is set as by default is not."""
    return any(
        option.name in given
        and (not is_switch(option) or _parse(option, given[option.name]) != option.default)
        for option in declared
    )


def refuse_unknown(declared: Iterable[Option], given: Given, owner: Text) -> None:
    names = sorted({option.name for option in declared})
    for key in given:
        if key not in names:
            known = Message("it takes {names}", names=names) if names else Message("it takes none")
            raise UsageError(_UNKNOWN(owner=Message.declared(owner), name=key, known=known))


def _parse(option: Option, value: object) -> Any:
    """Programs may pass numbers, flags and sequences; all go through the one text parser."""
    text = ",".join(map(_as_text, value)) if isinstance(value, list | tuple) else _as_text(value)
    if isinstance(value, Real):
        text += option.unit
    try:
        if option.choices and (text := text.lower()) not in option.choices:
            raise ValueError(Message("choose from {choices}", choices=option.choices))
        return option.parse(text)
    except ValueError as error:
        raise UsageError(_INVALID(name=option.name, value=text, cause=error)) from None


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12f}".rstrip("0").rstrip(".")  # no parser expects an exponent
    if position := getattr(value, "position", None):  # a Waypoint
        return ",".join(map(_as_text, position))
    return str(value)
