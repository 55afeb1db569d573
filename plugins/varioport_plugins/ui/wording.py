"""How the page turns messages into text: its language, units, clock and names for controls."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from string import Formatter
from typing import Self

import varioport
from varioport.findings import CommandRef, InstrumentAddress, Message, OptionRef, Text, Wording
from varioport.toolkit.units import FOOT
from varioport.translations import LANGUAGES, translations
from varioport_plugins.ui import labels

_NBSP, _NARROW_NBSP = "\N{NO-BREAK SPACE}", "\N{NARROW NO-BREAK SPACE}"
_SEPARATORS = {
    "de": str.maketrans({",": ".", ".": ","}),
    "fr": str.maketrans({",": _NARROW_NBSP, ".": ","}),
}
_QUOTES = {"en": "“{}”", "de": "„{}“", "fr": f"«{_NBSP}{{}}{_NBSP}»"}
_DATES = {"en": "%Y-%m-%d", "de": "%d.%m.%Y", "fr": "%d/%m/%Y"}


def preferred_language(accept_language: str) -> str:
    """The first of our languages in an Accept-Language header, which browsers send best first."""
    asked = (each.strip()[:2].lower() for each in accept_language.split(","))
    return next((each for each in asked if each in LANGUAGES), "en")


@dataclass(frozen=True)
class PageWording(Wording):
    """Names options as controls, commands as screens, and instruments by model and number.

    `hidden` are Varioport's own folders, whose paths mean nothing to the user. `controls` names
    the options that the screen has, and a wording `for_pilots` at the desk offers none at all.
    `instruments` has the name of the instrument that a job found at each address.
    """

    language: str = "en"
    feet: bool = False
    utc: bool = False
    hidden: Sequence[Path] = ()
    instruments: Mapping[str, Text] = field(default_factory=dict, compare=False)
    controls: Collection[str] | None = field(default=None, compare=False)
    for_pilots: bool = False

    def naming(self, instruments: Mapping[str, Text]) -> Self:
        """A copy for the messages of one job."""
        return replace(self, instruments=instruments)

    def render(self, value: object) -> str:
        if type(value) is str:  # a plugin may pass an address or a path as plain text
            return self.address(value) if value in self.instruments else self.path(value)
        if isinstance(value, str) and hasattr(value, "label"):  # such as the name of a setting
            return self.render(value.label)
        if isinstance(value, timedelta):
            hours, minutes = divmod(round(value.total_seconds() / 60), 60)
            return f"{hours}:{minutes:02d}{_NBSP}h"
        if type(value) is date:
            return value.strftime(_DATES[self.language])
        return super().render(value)

    def sentence(self, message: object) -> str:
        """The text with a capital letter, unless it begins with a name from the user's data."""
        text = self.render(message)
        return text[:1].upper() + text[1:] if self._begins_with_a_word(message) else text

    def pieces(self, message: Text) -> list[tuple[str, object]]:
        """The text in pieces, each with the fact that it shows, or with None for plain words."""
        if not isinstance(message, Message):
            return [(message, None)]
        pieces: list[tuple[str, object]] = []
        for literal, name, spec, conversion in Formatter().parse(self._template(message)):
            pieces += [(literal, None)] if literal else []
            if name is not None:
                value = message.values[name]
                shown = self.formatted(value, spec) if spec else self.render(value)
                pieces.append((self.quote(shown) if conversion else shown, value))
        return pieces

    def _template(self, message: Message) -> str:
        if isinstance(message.template, str):
            return self.translate(message.template)
        return self.translate_plural(*message.template, message.values["count"])

    def _begins_with_a_word(self, message: object) -> bool:
        if isinstance(message, BaseException):
            return any(map(self._begins_with_a_word, message.args[:1]))
        if not isinstance(message, Message):
            return isinstance(message, InstrumentAddress) and varioport.is_simulator(message)
        literal, name, *_ = next(iter(Formatter().parse(self._template(message))), ("", None))
        return bool(literal) or self._begins_with_a_word(message.values.get(name or ""))

    def translate(self, template: str) -> str:
        return template and translations(self.language).gettext(template)

    def translate_plural(self, singular: str, plural: str, count: int) -> str:
        return translations(self.language).ngettext(singular, plural, count)

    def formatted(self, value: object, spec: str) -> str:
        if isinstance(value, datetime) and "%H" in spec:
            return format(self.on_the_clock(value), spec.replace("%Z", self.zone_name(value)))
        text = super().formatted(value, spec)
        return self._with_separators(text) if isinstance(value, int | float) else text

    def number(self, value: float) -> str:
        return self._with_separators(super().number(value))

    def _with_separators(self, number: str) -> str:
        return number.translate(_SEPARATORS.get(self.language, {}))

    def quote(self, text: str) -> str:
        return _QUOTES[self.language].format(text)

    def height(self, metres: float) -> str:
        return f"{self.number(round(metres / FOOT))} ft" if self.feet else super().height(metres)

    def time(self, moment: datetime | time) -> str:
        """A time of day without a zone, as some tasks have it, is shown just as it is."""
        if isinstance(moment, datetime):
            shown = self.on_the_clock(moment)
            return f"{self.render(shown.date())} {self.time_of_day(shown)}"
        if moment.tzinfo is None:
            return _hours_and_minutes(moment)
        return self.time_of_day(datetime.combine(date.today(), moment))

    def time_of_day(self, moment: datetime) -> str:
        """`14:30 UTC+2`, which says in every language which clock is meant."""
        shown = self.on_the_clock(moment)
        return f"{_hours_and_minutes(shown.time())}{_NBSP}{self.zone_name(shown)}"

    def on_the_clock(self, moment: datetime) -> datetime:
        """In UTC or in this computer's time zone, whichever the user chose."""
        aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        return aware.astimezone(UTC if self.utc else None)

    def zone_name(self, moment: datetime) -> str:
        return zone_name(self.on_the_clock(moment).utcoffset() or timedelta())

    def address(self, address: str) -> str:
        return self.render(self.instruments.get(address) or labels.place_of(address))

    def path(self, path: str) -> str:
        is_hidden = any(path.startswith(f"{each}{os.sep}") for each in self.hidden)
        return Path(path).name if is_hidden else path

    def option(self, option: OptionRef) -> str:
        """The control's label, with where it is if that is not on the screen itself."""
        label = labels.control(option.name)
        if option.value is not None and option.value is not True:
            value = labels.choice(option.name, option.value)
            label = Message("{name}: {value}", name=label, value=value)
        if option.scope == "sink" and option.name != "activate":
            label = Message("Options > {control}", control=label)
        elif option.scope == "address":
            label = Message("Drive options > {control}", control=label)
        quoted = self.quote(self.sentence(label))
        if option.scope == "source":
            return self.render(
                Message("{control} (click the sign beside the file)", control=quoted)
            )
        return quoted

    def command(self, command: CommandRef) -> str:
        return self.quote(self.render(labels.COMMANDS[command.name].label))

    def offers(self, reference: OptionRef | CommandRef) -> bool:
        if self.for_pilots:
            return False
        if isinstance(reference, CommandRef):
            return reference.name in labels.COMMANDS
        if reference.scope == "job" and not labels.has_control(reference.name):
            return False
        is_on_the_screen = (
            reference.scope in ("job", "filter", "sink") and self.controls is not None
        )
        return not is_on_the_screen or not {reference.name, reference.scope}.isdisjoint(
            self.controls or ()
        )


def zone_name(offset: timedelta) -> str:
    """`UTC+2`, or `UTC+5:30`."""
    hours, minutes = divmod(round(abs(offset) / timedelta(minutes=1)), 60)
    size = f"{hours}:{minutes:02d}" if minutes else str(hours)
    return f"UTC{'+' if offset > timedelta() else '-'}{size}" if offset else "UTC"


def _hours_and_minutes(moment: time) -> str:
    return moment.strftime("%H:%M:%S" if moment.second else "%H:%M")
