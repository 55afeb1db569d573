"""The findings of a check: what could not be checked, and what makes a result less sure."""

from collections.abc import Iterable, Iterator

from varioport._internal.infringements.altitudes import Altitudes, Marks
from varioport._internal.infringements.results import Infringement
from varioport._internal.infringements.vertical_limits import DATUM_DOUBT
from varioport.findings import Finding, FindingType, Height, Hint, Impact, OptionRef
from varioport.toolkit import geoid

REACH = 100_000.0  # metres; farther off than this, airspace is no closest approach
# A receiver that has just been switched on gives a few wrong heights in most recordings.
_NOTABLE_FIXES, _NOTABLE_SHARE = 120, 0.1

BAD_QNH = FindingType(
    "qnh-out-of-range", Impact.FAILURE, "a QNH is in hPa, from 850 to 1100, and not {qnh:g}"
)
NO_AIRSPACE = FindingType("no-airspace-in-source", Impact.FAILURE, "{file} holds no airspace")
NO_FLIGHT = FindingType("no-flight-to-check", Impact.FAILURE, "there is no flight to check")
NOT_A_PICTURE = FindingType(
    "picture-format-unknown", Impact.FAILURE, "the name of a picture must end in {endings}"
)
NOTHING_SELECTED = FindingType(
    "no-restricting-airspace",
    Impact.ALTERED,
    "no restricting airspace is selected, so NOTHING was checked",
)
UNREADABLE = FindingType("flight-not-checked", Impact.SKIPPED, "not checked", "{cause}")
NO_FIXES = FindingType(
    "flight-without-positions", Impact.SKIPPED, "not checked, as it holds no flight with positions"
)
FILTERED_AWAY = FindingType(
    "flight-filtered-away", Impact.ALTERED, "not checked, as the filters leave nothing of it"
)
PASSED_OVER = FindingType(
    "file-without-flight", Impact.NOTE, "passed over, as it holds no flight", "{file}"
)
NOTHING_NEAR = FindingType(
    "no-airspace-near-flight",
    Impact.ALTERED,
    "no restricting airspace within 100 km; is it the right file?",
)
BASIS = FindingType("checked-against", Impact.NOTICE, "checked against {airspaces}", "{files}")
PICTURE_SAVED = FindingType("picture-saved", Impact.NOTICE, "picture saved", "{path}")
PICTURE_FAILED = FindingType("picture-not-saved", Impact.SKIPPED, "no picture", "{cause}")
_BAD_PRESSURE = FindingType(
    "pressure-altitude-implausible",
    Impact.CAUTION,
    "the barometer seems faulty, as no weather explains its pressure altitude beside GNSS",
    "it counts as missing at {count} of {total} fixes",
)
_BAD_GNSS = FindingType(
    "gnss-altitude-stuck",
    Impact.CAUTION,
    "GNSS altitude stays the same while pressure altitude changes",
    "it counts as missing at {count} of {total} fixes",
)
_DATUM_ASSUMED = FindingType(
    "altitude-datum-assumed",
    Impact.ALTERED,
    "the recorder does not say whether its altitude is above sea level or above the ellipsoid",
    "the ellipsoid's {difference} could decide on {airspace}",
    hints=[
        Hint(
            "If you know what the recorder measures GNSS altitude from, give it with {option}.",
            option=OptionRef("geoid", scope="source"),
        )
    ],
)


def about_altitudes(altitudes: Altitudes) -> Iterator[Finding]:
    """Report an altitude that was rejected for more than a moment."""
    rejected: dict[FindingType, Marks] = {
        _BAD_PRESSURE: altitudes.bad_pressure,
        _BAD_GNSS: altitudes.bad_gnss,
    }
    for finding, marks in rejected.items():
        if marks.sum() >= _NOTABLE_FIXES or marks.mean() >= _NOTABLE_SHARE:
            yield finding(count=int(marks.sum()), total=len(marks))


def about_datum(altitudes: Altitudes, entries: Iterable[Infringement]) -> Iterator[Finding]:
    """Report that the recorder names no datum, if that leaves an entry in doubt."""
    for each in entries if altitudes.is_datum_in_doubt else ():
        if DATUM_DOUBT in each.reasons:
            difference = Height(abs(float(geoid.height(*each.position))))
            yield _DATUM_ASSUMED(difference=difference, airspace=each.airspace.name)
            return
