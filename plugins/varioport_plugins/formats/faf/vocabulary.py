"""The words of FAF, and the findings about it."""

from varioport import Airspace
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.toolkit.classes import Effect, effect_of
from varioport_plugins.formats.openair.vocabulary import plain_word, version_1_class

TRANSPONDER = "XPDR"  # our name for the radio record that has a transponder code
CABLE = "BB"
MEANINGS = {
    **{word: word for word in ("AWY", "CTR", "TMA", "R", "TSA", "W")},
    "D": "Q",  # danger area
    "FIZ": "TIZ",
    "VZ": "P",  # no-fly zone
    "FLF": "ATZ",  # airfield
    "HPO": "HTZ",  # heliport
    "SZ": "OFR",  # wildlife
    "GG": "WARNING",  # hazard
    "HI": "Q",  # obstacle
    CABLE: "Q",
}
_TYPES = {meaning: word for word, meaning in reversed(MEANINGS.items())}

SWITCHED_OFF = FindingType(
    "faf-switched-off", Impact.NOTE, "switched off in the file (AS 0), and kept", "{name}"
)
RADIUS_UNIT = FindingType(
    "faf-radius-unit",
    Impact.ALTERED,
    "FAF's unit for a radius is not documented; it is read as nautical miles",
    "{name}",
)
OPEN_LINE = FindingType(
    "faf-open-line", Impact.MINOR, "an open line is read as the area that it bounds", "{name}"
)
RENAMED = FindingType(
    "faf-renamed",
    Impact.MINOR,
    "renamed to fit the instrument",
    columns={"item": "Airspace", "short": "New name"},
)
SPLIT = FindingType(
    "faf-split",
    Impact.MINOR,
    "split into overlapping parts",
    columns={"item": "Airspace", "parts": "Parts"},
)
RADIO_SHORTENED = FindingType(
    "faf-radio-shortened",
    Impact.MINOR,
    "radio details are shortened",
    columns={"item": "Airspace", "short": "Written as"},
)
TEXT_SHORTENED = FindingType(
    "faf-text-shortened",
    Impact.MINOR,
    "text is shortened to 16 plain characters",
    columns={"text": "Text", "short": "Written as"},
)
UNTRIED = FindingType(
    "faf-untried",
    Impact.NOTICE,
    "Flytec documents FAF only in part, and no real unit has read this: check it on the screen",
)
FILE_NAME = FindingType(
    "faf-file-name",
    Impact.NOTICE,
    "on the card, the file belongs in CTR/, and needs a name like ALPS2026.FAF",
)
FLIGHT_LEVEL = FindingType(
    "faf-flight-level",
    Impact.MINOR,
    "flight levels become metres, {margin} wider for the weather",
    columns={"item": "Airspace", "limit": "Limit", "metres": "Written as"},
)
ELLIPSOID = FindingType(
    "faf-ellipsoid",
    Impact.MINOR,
    "heights above the ellipsoid are moved above sea level",
    columns={"item": "Airspace", "limit": "Limit", "metres": "Written as"},
)
ALLOWANCE = FindingType(
    "faf-terrain-allowance",
    Impact.NOTE,
    "limits above ground are moved outward by up to {allowance}, as the terrain is not exact",
)
BY_TERRAIN = FindingType(
    "faf-ground-from-terrain",
    Impact.MINOR,
    "heights above ground follow each airspace's own terrain",
    columns={
        "item": "Airspace",
        "limit": "Limit",
        "ground": "Ground",
        "allowance": "Allowance",
        "metres": "Written as",
    },
)
BY_GIVEN_GROUND = FindingType(
    "faf-ground-given",
    Impact.MINOR,
    "heights above ground are widened to hold for all terrain from {lowest} to {highest}",
    columns={"item": "Airspace", "limit": "Limit", "metres": "Written as"},
)
GROUND_UNKNOWN = FindingType(
    "faf-ground-unknown",
    Impact.ALTERED,
    "the ground is unknown, so heights above ground are widened to hold for all terrain on earth",
    columns={"item": "Airspace", "limit": "Limit", "metres": "Written as"},
    hints=[
        Hint(
            "Without terrain tiles, you can give the lowest and the highest ground with {option}.",
            option=OptionRef("ground", scope="sink"),
        )
    ],
)


_TYPES |= {"GP": "VZ", "TRA": "TSA", "CTA": "TMA", "LTA": "TMA", "UTA": "TMA"}


def type_of(airspace: Airspace) -> str:
    """The value for `AT`. It is always a documented one, as the unit may not know any other."""
    if (read := airspace.extras.get("faf.AT", "")) in MEANINGS and MEANINGS[read] == airspace.type:
        return read
    class_ = version_1_class(airspace)
    if found := _TYPES.get(plain_word(airspace.type) or "") or _TYPES.get(class_):
        return found
    if effect_of(airspace) in (Effect.OPEN, Effect.INFORMATION):
        return "FIZ"
    if class_ in ("A", "B", "C", "D"):
        return "TMA" if airspace.floor.metres else "CTR"
    return "R"
