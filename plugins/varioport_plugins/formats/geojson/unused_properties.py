"""Counts the properties that went into no item, and offers them where names are missing."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from varioport import FormatError, Report
from varioport.toolkit.units import counted

_MOST_LISTED = 8


class Leftovers:
    def __init__(self, chosen: str | None) -> None:
        """`chosen` is the property that the user says has the names."""
        self._chosen = chosen
        self.name_keys = (chosen.strip().lower(),) if chosen else ("name", "title")
        self._unused: Counter[str] = Counter()
        self._offers: Counter[str] = Counter()
        self._named = self._nameless = 0

    def count(self, unused: Mapping[str, Any], *, is_named: bool) -> None:
        keys = [key for key in unused if key not in self.name_keys]
        self._unused.update(keys)
        if is_named:
            self._named += 1
        else:
            self._nameless += 1
            self._offers.update(key for key in keys if type(unused[key]) in (str, int))

    def tell(self, report: Report) -> None:
        offers = ", ".join(key for key, _ in self._offers.most_common(_MOST_LISTED)) or "none"
        if self._chosen and self._nameless and not self._named:
            raise FormatError(
                f"no feature has the property {self._chosen!r}; for a name there is: {offers}"
            )
        if self._offers or (self._chosen and self._nameless):
            made_up = counted(self._nameless, "name")
            report.caution(f"made up {made_up}; -I name=PROPERTY takes them from one of", offers)
        if self._unused:
            most = [f"{key} ({count:,})" for key, count in self._unused.most_common(_MOST_LISTED)]
            most += ["..."] * (len(self._unused) > _MOST_LISTED)
            lost = counted(self._unused.total(), "property", "properties")
            report.note(f"left out {lost} that Varioport has no use for", ", ".join(most))
