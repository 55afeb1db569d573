import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

from varioport.toolkit.names import NameRules
from varioport.toolkit.units import number

Value = int | float | str


@dataclass(frozen=True)
class Setting:
    """A setting as the user sees it: one of `choices`, a number within `limits`, or text.

    Beside `limits`, choices are further numbers. `check` raises ValueError for text that the
    instrument cannot take. One that is `per_unit`, such as a calibration or a radio address, is
    never restored to another unit. Text that it `takes_back` is restored in spite of `check`.
    """

    name: str
    help: str
    _: KW_ONLY
    unit: str = ""
    limits: tuple[float, float] | None = None
    step: float = 1
    choices: Sequence[str] = ()
    check: Callable[[str], str] = str
    writable: bool = True
    per_unit: bool = False
    takes_back: Callable[[str], bool] = lambda text: False

    @property
    def allowed(self) -> str:
        if not self.writable:
            return "read-only"
        words = list(self.choices)
        if self.limits:
            step = "" if self.step == 1 else f" in steps of {self.step:g}"
            words.insert(0, f"{self.limits[0]:.10g} to {self.limits[1]:.10g}{step}")
        return ", ".join(words) or "text"

    def parse(self, text: str) -> Value:
        """Raises ValueError unless the setting may be given this value."""
        if not self.writable:
            raise ValueError("it is read-only")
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
        raise ValueError(f"it takes {self.allowed} {self.unit}".strip())


def text_check(rules: NameRules) -> Callable[[str], str]:
    """A `check` for a setting that holds a name."""

    def check(given: str) -> str:
        if given.strip() and not rules.allows(given.strip()):
            raise ValueError(
                f"it takes at most {rules.length} plain characters, and none of {rules.barred}; "
                f"{rules.fit(given)!r} would do"
            )
        return given.strip()

    return check
