"""Class, floor and ceiling in the 17 characters of a remark, such as `D 3500-FL95`.

A bare number is feet above sea level. Nothing is ever cut: the class goes first.
"""

import math
import re
from typing import NamedTuple

from varioport import Airspace, Report
from varioport.model import Limit, Reference
from varioport_plugins.devices.compeo.codec import NAMES

_SUFFIXES = {
    Reference.MSL: "",
    Reference.GROUND: "AGL",
    Reference.FLIGHT_LEVEL: "STD",
    Reference.ELLIPSOID: "ELL",
}
_WORDS = {"GND": Limit(Reference.GROUND, 0, "ft"), "UNL": Limit(Reference.UNLIMITED), "?": Limit()}
_CLASS = r"[A-Z][A-Z0-9_]*"
_BARE_NUMBER = re.compile(r"^\d++(?!m)")
_LIMIT = r"GND|UNL|\?|FL\d+|\d+(?:m|ft)?(?:MSL|AGL|STD|ELL)?"


class Remark(NamedTuple):
    class_: str | None
    floor: Limit
    ceiling: Limit

    def __str__(self) -> str:
        floor, ceiling = _word(self.floor, floor=True), _word(self.ceiling, floor=False)
        # In `1500-2000m` or `1000-2500AGL`, a pilot would read the ending as holding for both.
        if ("m" in floor) != ("m" in ceiling):
            floor, ceiling = (_BARE_NUMBER.sub(r"\g<0>ft", word) for word in (floor, ceiling))
        if re.fullmatch(r"\d+(m|ft)?", floor) and ceiling.endswith(("AGL", "STD", "ELL")):
            floor += "MSL"
        limits = f"{floor}-{ceiling}"
        if self.class_ and len(self.class_) + 1 + len(limits) <= NAMES.length:
            return f"{self.class_} {limits}"
        # Two bare numbers could be anybody's remark, in any unit.
        return f"{limits}ft" if limits.replace("-", "").isdigit() else limits


UNKNOWN = Remark(None, Limit(), Limit())


def _word(limit: Limit, *, floor: bool) -> str:
    if limit.value is None:
        return "UNL" if limit.reference is Reference.UNLIMITED else "?"
    whole = math.floor(limit.value) if floor else max(math.ceil(limit.value), 0)
    if whole < 0 or (whole == 0 and limit.reference is Reference.GROUND):
        return "GND"
    if limit.unit == "FL":
        return f"FL{whole}"
    return f"{whole}{'m' if limit.unit == 'm' else ''}{_SUFFIXES.get(limit.reference, '?')}"


def compose(airspace: Airspace, report: Report) -> str:
    word = (airspace.category or "").upper()
    class_ = word if re.fullmatch(_CLASS, word) and not word.startswith("UNC") else None
    remark = Remark(class_, airspace.floor, airspace.ceiling)
    for widened in ({"floor": _WORDS["GND"]}, {"ceiling": _WORDS["UNL"]}):
        if len(str(remark)) > NAMES.length:
            remark = remark._replace(**widened)  # type: ignore[arg-type]
            report.warn(
                "the limits are too long for a remark, so they are widened",
                f"{airspace.name}: {remark}",
            )
    if class_ and " " not in str(remark):
        report.note("the class is left out of a remark, to keep its limits whole", airspace.name)
    return str(remark)


def parse(text: str) -> Remark | None:
    """None unless we would have written just this."""
    match = re.fullmatch(rf"(?:({_CLASS}) )?({_LIMIT})-({_LIMIT})", text, re.ASCII)
    remark = match and Remark(match[1], _limit(match[2]), _limit(match[3]))
    return remark if remark and str(remark) == text else None


def _limit(word: str) -> Limit:
    if word in _WORDS:
        return _WORDS[word]
    value = float(re.sub(r"\D", "", word))
    if word.startswith("FL"):
        return Limit(Reference.FLIGHT_LEVEL, value, "FL")
    reference = next(
        (r for r, end in _SUFFIXES.items() if end and word.endswith(end)), Reference.MSL
    )
    return Limit(reference, value, "m" if "m" in word else "ft")
