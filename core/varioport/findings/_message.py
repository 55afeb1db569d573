"""Translatable messages, the types of their facts, and the wording that turns them into text."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time
from functools import cached_property
from string import Formatter
from typing import Any, Literal, NamedTuple

Template = str | tuple[str, str]
_ARGUMENTS = {"from": "source_format", "to": "sink_format", "as": "as_kind"}
_MAPPINGS = {"filter": "filters", "source": "source_options", "sink": "sink_options"}
_EXPRESSIONS = {
    "verbose": "report.summary(None)",
    "strict": "Report(strict=True)",
    "trace": "Report(trace=...)",
}
_FUNCTIONS = {
    "backup": "Instrument.backup()",
    "convert": "varioport.convert()",
    "delete": "Instrument.delete()",
    "devices": "varioport.attached()",
    "flights": "Instrument.download()",
    "formats": "varioport.formats()",
    "infringements": "varioport.infringements()",
    "list": "varioport.read()",
    "restore": "Instrument.restore()",
    "settings": "Instrument.settings()",
    "sync": "varioport.sync()",
    "update": "varioport.update()",
}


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


class Wording:
    """Turns messages into text. This one writes English, for a Python programmer.

    A front end overrides what it says differently: the language, the units, and the names of
    options and commands.
    """

    language = "en"

    def render(self, value: object) -> str:
        """The text for a message or for one of its facts. Plain text is returned unchanged."""
        match value:
            case Message():
                return self.fill(value.template, value.values)
            case InstrumentAddress():
                return self.address(value)
            case str():
                return str(value)
            case None:
                return ""
            case Length():
                return self.length(value)
            case Height():
                return self.height(value)
            case int() | float():
                return self.number(value)
            case OptionRef():
                return self.option(value)
            case CommandRef():
                return self.command(value)
            case Labelled():
                return self.render(value.label)
            case datetime() | time():
                return self.time(value)
            case os.PathLike():
                return self.path(os.fspath(value))
            case BaseException():
                return self.render(cause_of(value))
        if type(value) in (list, tuple):
            return ", ".join(map(self.render, value))  # type: ignore[call-overload]
        if hasattr(value, "render"):
            return str(value.render(self))
        return str(value.name if is_item(value) else value)  # type: ignore[attr-defined]

    def fill(self, template: Template, values: Mapping[str, Any]) -> str:
        """Translate a template, and put the values in. Values are never read as templates."""
        if isinstance(template, str):
            text = self.translate(template)
        else:
            text = self.translate_plural(*template, values["count"])
        parts = []
        for literal, name, spec, conversion in Formatter().parse(text):
            parts.append(literal)
            if name is not None:
                shown = self.formatted(values[name], spec) if spec else self.render(values[name])
                parts.append(self.quote(shown) if conversion else shown)
        return "".join(parts)

    def translate(self, template: str) -> str:
        """The template in this wording's language."""
        return template

    def translate_plural(self, singular: str, plural: str, count: int) -> str:
        """The template for `count` things, in this wording's language."""
        return singular if count == 1 else plural

    def formatted(self, value: object, spec: str) -> str:
        """A value whose placeholder has a format, such as `{hours:.1f}`."""
        return format(value, spec)

    def quote(self, text: str) -> str:
        """A value whose placeholder ends in `!r`."""
        return repr(text)

    def number(self, value: float) -> str:
        """A number without a unit."""
        return f"{value:,}" if isinstance(value, int) else f"{value:.10g}"

    def length(self, metres: float) -> str:
        """A horizontal distance."""
        if abs(metres) < 999.5:
            return f"{self.formatted(metres, '.0f')} m"
        kilometres = round(metres / 1000, 1)
        return f"{self.formatted(kilometres, ',.1f' if kilometres % 1 else ',.0f')} km"

    def height(self, metres: float) -> str:
        """An altitude, or a difference in height."""
        return f"{self.number(round(metres))} m"

    def time(self, moment: datetime | time) -> str:
        """A date and time in UTC, or a time of day. One without a zone is local time."""
        if isinstance(moment, datetime) and moment.tzinfo:
            moment = moment.astimezone(UTC)
        day = "%Y-%m-%d " if isinstance(moment, datetime) else ""
        zone = " UTC" if day else " %Z" if moment.tzinfo else ""
        return moment.strftime(f"{day}%H:%M{':%S' if moment.second else ''}{zone}")

    def address(self, address: str) -> str:
        """An instrument's address."""
        return str(address)

    def path(self, path: str) -> str:
        """The path of a file or a folder."""
        return path

    def option(self, option: OptionRef) -> str:
        """How the user sets an option."""
        if option.scope == "address":
            return f",{option.name}={'' if option.value is None else option.value}"
        if option.scope == "job" and option.name in _EXPRESSIONS:
            return _EXPRESSIONS[option.name]
        value = "..." if option.value is None else repr(_plain(option.value))
        if option.scope in _MAPPINGS:
            return f"{_MAPPINGS[option.scope]}={{{option.name!r}: {value}}}"
        return f"{_ARGUMENTS.get(option.name, option.name.replace('-', '_'))}={value}"

    def command(self, command: CommandRef) -> str:
        """How the user runs another job."""
        arguments = [repr(_plain(each)) for each in command.arguments]
        arguments += map(self.option, command.options)
        if command.name.startswith("get "):
            function = f"varioport.downloads.{command.name.replace(' ', '_')}()"
        elif (function := _FUNCTIONS.get(command.name, "")) == "":
            return f"`varioport {' '.join([command.name, *map(str, command.arguments)])}`"
        is_method = function.startswith("Instrument.")  # its first argument is not the address
        return function if is_method else f"{function[:-1]}{', '.join(arguments)})"

    def offers(self, reference: OptionRef | CommandRef) -> bool:
        """Whether this front end has the option or command. If not, its hints are left out."""
        return reference.name != "debug"

    def hints(self, hints: Sequence[Text]) -> list[str]:
        """The text of each hint that this front end can follow, without repeats."""
        usable = (hint for hint in hints if all(map(self.offers, references(hint))))
        return list(dict.fromkeys(map(self.render, usable)))


ENGLISH = Wording()


@dataclass(frozen=True, eq=False, repr=False)
class Message:
    """Text for the user, which keeps its template and its values so that it can be translated.

    The template is a literal with named placeholders, or a pair of them for the singular and the
    plural, of which the value `count` chooses one. `str` gives the English text. To join messages,
    make them the values of another.
    """

    template: Template
    values: Mapping[str, Any]

    def __init__(self, template: Template, /, **values: Any) -> None:
        vars(self).update(template=template, values=values)

    @classmethod
    def declared(cls, text: Text) -> Message:
        """A plugin's title or help text as a message, so that it is translated where it can be."""
        return cls(text.replace("{", "{{").replace("}", "}}")) if isinstance(text, str) else text

    @cached_property
    def _english(self) -> str:
        return ENGLISH.fill(self.template, self.values)

    def __str__(self) -> str:
        return self._english

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._english!r})"

    def __bool__(self) -> bool:
        return bool(self._english)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self._english == other._english

    def __lt__(self, other: Text) -> bool:
        return str(self) < str(other)

    def __gt__(self, other: Text) -> bool:
        return str(self) > str(other)

    def __hash__(self) -> int:
        return hash(self._english)


Text = str | Message


def translatable(text: str) -> str:
    """Marks a label that programs see as plain text. `Message.declared` translates it."""
    return text


class Hint(Message):
    """A whole sentence that tells the user what to do: set an option, run a job, or take a step.

    `Hint("To replace it, use {option}.", option=OptionRef("force", True))`
    """

    @property
    def references(self) -> list[OptionRef | CommandRef]:
        """The options and commands that it names, so that a front end can offer buttons."""
        return list(references(self))


def references(value: object) -> Iterator[OptionRef | CommandRef]:
    if isinstance(value, OptionRef | CommandRef):
        yield value
    elif isinstance(value, Message):
        for each in value.values.values():
            yield from references(each)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from references(each)


def cause_of(error: BaseException) -> object:
    """What an exception says, as a finding or a message where it has one."""
    if finding := getattr(error, "finding", None):
        return finding
    if len(error.args) == 1 and isinstance(error.args[0], Message):
        return error.args[0]
    return str(error)


def is_item(value: object) -> bool:
    """Whether it is a waypoint, route, airspace or track. The model lies above this layer."""
    return hasattr(value, "name") and hasattr(value, "extras")


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return str(value) if isinstance(value, str) else value


_KINDS = {
    "waypoints": Message("waypoints"),
    "routes": Message("routes"),
    "airspaces": Message("airspaces"),
    "tracks": Message("tracks"),
}


def count_of(count: int, what: str) -> Message:
    """`3 waypoints`. `what` is a Kind, or one of flights, fixes, files, settings and tasks."""
    match what:
        case "waypoints":
            return Message(("{count} waypoint", "{count} waypoints"), count=count)
        case "routes":
            return Message(("{count} route", "{count} routes"), count=count)
        case "airspaces":
            return Message(("{count} airspace", "{count} airspaces"), count=count)
        case "tracks":
            return Message(("{count} track", "{count} tracks"), count=count)
        case "flights":
            return Message(("{count} flight", "{count} flights"), count=count)
        case "fixes":
            return Message(("{count} fix", "{count} fixes"), count=count)
        case "files":
            return Message(("{count} file", "{count} files"), count=count)
        case "settings":
            return Message(("{count} setting", "{count} settings"), count=count)
        case "tasks":
            return Message(("{count} task", "{count} tasks"), count=count)
    raise ValueError(f"there is no phrase for a count of {what}")


def counts_of(counts: Mapping[str, int]) -> Message:
    """`3 waypoints, 1 track (1,400 fixes)` for `Dataset.counts`, or `nothing`."""
    items = [count_of(count, what) for what, count in counts.items() if count and what != "fixes"]
    if not items:
        return Message("nothing")
    if fixes := counts.get("fixes"):
        return Message("{items} ({fixes})", items=items, fixes=count_of(fixes, "fixes"))
    return Message("{items}", items=items)


def kind_name(kind: str) -> Message:
    """The plural that names a Kind, such as `waypoints`."""
    return _KINDS[kind]
