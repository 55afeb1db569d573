"""Types for the facts of a message, which tell a front end how to show them."""

from typing import Literal, NamedTuple


class Length(float):
    """A horizontal distance in metres."""


class Height(float):
    """An altitude or a difference in height, in metres. A front end may show it in feet."""


class InstrumentAddress(str):
    """An address such as `compeo:COM3`. A front end may show the instrument's name instead."""


class Labelled(NamedTuple):
    """A value for programs, such as `CH`, with a label for people, such as `Switzerland`."""

    value: object
    label: object


class OptionRef(NamedTuple):
    """An option that the user can set, named as on the command line but without dashes.

    With None for `value`, the user chooses the value. True turns a switch on. `scope` tells whose
    option it is: the job's (`--force`), a filter's (`--near`), the source's (`-I`), the sink's
    (`-O`), or the instrument address's (`,model=`).
    """

    name: str
    value: object = None
    scope: Literal["job", "filter", "source", "sink", "address"] = "job"


class CommandRef(NamedTuple):
    """Another job that the user can run, such as `CommandRef("get airspace", ("CH",))`."""

    name: str
    arguments: tuple[object, ...] = ()
    options: tuple[OptionRef, ...] = ()
