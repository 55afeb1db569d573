"""The description of an instrument's setting, and the checks on its values."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

from varioport.findings import Message, Text
from varioport.toolkit.names import NameRules
from varioport.toolkit.units import number

Value = int | float | str


class SettingGroup:
    """The headings under which a front end lists settings, in this order."""

    PILOT = Message("Pilot and glider")
    UNITS = Message("Units and time")
    SOUND = Message("Sound")
    VARIO = Message("Vario and altitude")
    SPEED = Message("Speed and polar")
    DISPLAY = Message("Display")
    RECORDING = Message("Recording")
    TASK = Message("Task")
    RADIO = Message("Radio and data")
    SYSTEM = Message("Instrument")


@dataclass(frozen=True)
class Setting:
    """A setting as the user sees it: one of `choices`, a number within `limits`, or text.

    Beside `limits`, choices are further numbers. `check` raises ValueError for text that the
    instrument cannot take. One that is `per_unit`, such as a calibration or a radio address, is
    never restored to another unit. Text that it `takes_back` is restored in spite of `check`.

    `group` is its heading, usually one of `SettingGroup`. The value of one that `is_time_of_day`
    counts minutes from local midnight, and may also be given as `13:30`.
    """

    name: str
    help: Text
    _: KW_ONLY
    unit: str = ""
    limits: tuple[float, float] | None = None
    step: float = 1
    choices: Sequence[str] = ()
    check: Callable[[str], str] = str
    writable: bool = True
    per_unit: bool = False
    takes_back: Callable[[str], bool] = lambda text: False
    group: Text = ""
    is_time_of_day: bool = False

    @property
    def allowed(self) -> Text:
        """The values that it takes, in words."""
        if not self.writable:
            return Message("read-only")
        words = list[Text](self.choices)
        if self.limits:
            low, high = map(float, self.limits)
            span = Message("{low} to {high}", low=low, high=high)
            if self.step != 1:
                span = Message("{span} in steps of {step}", span=span, step=float(self.step))
            words.insert(0, span)
        return Message("{values}", values=words) if words else Message("text")

    def parse(self, text: str) -> Value:
        """The value that the text spells. Raises ValueError unless the setting takes it."""
        if not self.writable:
            raise ValueError(Message("it is read-only"))
        if self.is_time_of_day and (clock := re.fullmatch(r"\s*(\d\d?):([0-5]\d)\s*", text)):
            text = str(int(clock[1]) * 60 + int(clock[2]))
        for choice in self.choices:
            if choice.lower() == text.strip().lower():
                return int(choice) if self.limits else choice
        if not self.limits and not self.choices:
            return self.check(text)
        if self.limits:
            value = number(text.strip().removesuffix(self.unit))
            steps = (value - self.limits[0]) / self.step
            on_a_step = math.isclose(steps, round(steps), abs_tol=1e-6)
            if self.limits[0] <= value <= self.limits[1] and on_a_step:
                return int(value) if value.is_integer() else value
        if self.unit:
            raise ValueError(
                Message("it takes {values} {unit}", values=self.allowed, unit=self.unit)
            )
        raise ValueError(Message("it takes {values}", values=self.allowed))


def text_check(rules: NameRules) -> Callable[[str], str]:
    """A `check` for a setting that holds a name."""

    def check(given: str) -> str:
        if given.strip() and not rules.allows(given.strip()):
            raise ValueError(
                Message(
                    "it takes at most {length} plain characters, and none of {barred}; "
                    "{example!r} would do",
                    length=rules.length,
                    barred=rules.barred,
                    example=rules.fit(given),
                )
            )
        return given.strip()

    return check
