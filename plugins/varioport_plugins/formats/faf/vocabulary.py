"""FAF's types, and the words of OpenAir that come nearest."""

from varioport import Airspace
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
