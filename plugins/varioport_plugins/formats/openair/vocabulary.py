"""The words for classes and types in the two versions of OpenAir."""

from varioport import Airspace
from varioport.toolkit.classes import Effect, effect_of, words_of

CLASSES = {*"ABCDEFG", "UNC"}
TYPES = {
    *("ACCSEC", "ADIZ", "ALERT", "ASRA", "ATZ", "AWY", "CTA", "CTR", "CUSTOM", "FIR", "FIS"),
    *("GSEC", "HTZ", "LTA", "MATZ", "MTA", "MTR", "N", "NONE", "OFR", "P", "Q", "R", "RMZ"),
    *("TFR", "TIA", "TIZ", "TMA", "TMZ", "TRA", "TRAFR", "TRZ", "TSA", "UIR", "UTA", "VFRR"),
    *("VFRSEC", "WARNING"),
}
_NEAREST_TYPE = {"ACC": "ACCSEC", "GP": "P", "MCTR": "CTR", "W": "GSEC"}
_OLD_CLASSES = {*"ABCDEFG", "P", "Q", "R", "W", "GP", "CTR", "RMZ", "TMZ"}
_NEAREST_OLD_CLASS = {
    **dict.fromkeys(("ATZ", "HTZ", "MATZ", "MCTR"), "CTR"),
    **dict.fromkeys(("ALERT", "ASRA", "MTA", "MTR", "WARNING"), "Q"),
    **dict.fromkeys(("TIA", "TIZ"), "RMZ"),
    "GSEC": "W",
}


def plain_word(word: str | None) -> str | None:
    """The canonical spelling of a class or type; None if it means unclassified."""
    return min(words_of(word) - {"UNC"}, default=None)


def version_1_class(airspace: Airspace) -> str:
    """The nearest class that old readers know. An unknown class or type becomes restricted."""
    word = plain_word(airspace.category) or ""
    if word in _OLD_CLASSES:
        return word
    is_free = effect_of(airspace) in (Effect.OPEN, Effect.INFORMATION)
    return _NEAREST_OLD_CLASS.get(word, "G" if is_free else "R")


def version_2_words(airspace: Airspace) -> tuple[str, str | None]:
    """The class and the type. What stands for a class but is none becomes the type."""
    class_, type_ = plain_word(airspace.class_) or "UNC", plain_word(airspace.type)
    if class_ not in CLASSES:
        class_, type_ = "UNC", plain_word(airspace.category)
    if type_ is None:
        return class_, None
    return class_, type_ if type_ in TYPES else _NEAREST_TYPE.get(type_, "CUSTOM")
