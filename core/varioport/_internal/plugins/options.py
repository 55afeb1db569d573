"""Checks the user's KEY=VALUE pairs against the options that a plugin declares."""

from collections.abc import Iterable, Mapping
from typing import Any

from varioport.errors import UsageError
from varioport.plugin import Option, yes_or_no

Given = Mapping[str, object]


def resolve(declared: Iterable[Option], given: Given) -> dict[str, Any]:
    """A value for each declared option. Keys that are not declared are passed over."""
    return {
        option.name: _parse(option, given[option.name]) if option.name in given else option.default
        for option in declared
    }


def is_switch(option: Option) -> bool:
    """Whether a filter's option is a flag without a value."""
    return option.parse is yes_or_no and not option.metavar


def asks_for(declared: Iterable[Option], given: Given) -> bool:
    """Whether any of these options is given. A switch that is off is not."""
    return any(
        option.name in given and (not is_switch(option) or _parse(option, given[option.name]))
        for option in declared
    )


def refuse_unknown(declared: Iterable[Option], given: Given, owner: str) -> None:
    names = sorted({option.name for option in declared})
    for key in given:
        if key not in names:
            known = f"it takes {', '.join(names)}" if names else "it takes none"
            raise UsageError(f"{owner} has no option {key!r}; {known}")


def _parse(option: Option, value: object) -> Any:
    """Programs may pass numbers, flags and sequences; all go through the one text parser."""
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    try:
        if option.choices and (text := text.lower()) not in option.choices:
            raise ValueError(f"choose from {', '.join(option.choices)}")
        return option.parse(text)
    except ValueError as error:
        raise UsageError(f"{option.name}={text}: {error}") from None
