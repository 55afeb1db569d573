"""Class, floor and ceiling in the 17 characters of a remark, such as `D 3500-FL95`.

A bare number is feet above sea level. Nothing is ever cut: the class goes first.
"""

import math
import re
from typing import Literal, NamedTuple

from varioport import Airspace, Report
from varioport.model import Limit, Reference
from varioport.toolkit.limits import at_sea_level
from varioport.toolkit.units import FOOT
from varioport_plugins.devices.compeo.codec import NAMES

Unit = Literal["m", "ft"]
VERBATIM = "compeo.remark"  # the key of the extra that holds another program's remark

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
# Ceilings that a longer one begins with: FL19 of FL195, 450 of 4500, 900m of 900mAGL.
_OPEN_ENDED = re.compile(r"-(FL([0-5]?\d|6[0-6])|\d{1,4}|\d{1,4}m|\d{1,4}ft)$")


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


def compose(
    airspace: Airspace, report: Report, unit: Unit | None = None, stored: str | None = None
) -> str:
    """`stored` is the remark that it has now, which is kept if it says just the same."""
    if (
        foreign := airspace.extras.get(VERBATIM)
    ) is not None:  # it may be all that tells the limits
        return foreign if foreign == stored else NAMES.clean(foreign)[: NAMES.length].rstrip()
    remark = _remark(airspace, unit)
    for widened in ({"floor": _WORDS["GND"]}, {"ceiling": _WORDS["UNL"]}):
        if len(str(remark)) > NAMES.length:
            remark = remark._replace(**widened)  # type: ignore[arg-type]
            report.warn(
                "the limits are too long for a remark, so they are widened",
                f"{airspace.name}: {remark}",
            )
    text = str(remark)
    if _may_be_cut(text) and text != stored:
        text = str(remark._replace(class_=None))
    if remark.class_ and " " not in text:
        report.note("the class is left out of a remark, to keep its limits whole", airspace.name)
    return text


def spellings(airspace: Airspace) -> set[str]:
    """All the remarks that an earlier upload of it can have."""
    units: tuple[Unit | None, ...] = (None, "ft", "m")
    remarks = {compose(airspace, Report(), unit) for unit in units}
    remarks |= {airspace.extras[VERBATIM]} if VERBATIM in airspace.extras else set()
    return remarks | {str(_remark(airspace, None))}


def _remark(airspace: Airspace, unit: Unit | None) -> Remark:
    airspace = at_sea_level(airspace)
    word = (airspace.category or "").upper()
    class_ = word if re.fullmatch(_CLASS, word) and not word.startswith("UNC") else None
    return Remark(class_, _in_unit(airspace.floor, unit), _in_unit(airspace.ceiling, unit))


def _in_unit(limit: Limit, unit: Unit | None) -> Limit:
    """A flight level is no height, and stays one."""
    if unit is None or limit.metres is None or limit.unit in (unit, "FL"):
        return limit
    return Limit(limit.reference, round(limit.metres / (FOOT if unit == "ft" else 1), 6), unit)


def _may_be_cut(text: str) -> bool:
    return len(text) == NAMES.length and bool(_OPEN_ENDED.search(text))


def parse(text: str) -> Remark:
    """UNKNOWN unless we could have written just this."""
    match = re.fullmatch(rf"(?:({_CLASS}) )?({_LIMIT})-({_LIMIT})", text, re.ASCII)
    remark = match and Remark(match[1], _limit(match[2]), _limit(match[3]))
    if not remark or str(remark) != text:
        return UNKNOWN
    return remark._replace(ceiling=Limit()) if _may_be_cut(text) else remark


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
