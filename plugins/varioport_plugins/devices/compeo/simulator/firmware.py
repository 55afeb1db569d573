"""What a simulated unit calls itself, and which requests it does not know."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

_SERIES = {"5020": "5020", "COMPETINO": "5020", "5030": "5030", "COMPEO": "5030", "GALILEO": "5030"}
_VERSIONS = {"5020": "1.22", "5030": "2.24", "60x0": "3.31"}
# The requests that first appear in the maker's document of that year.
_NEW_IN = {
    2005: "TL|TR|CTR[IWD]?|MEM[RW]|CONF|WPX|RTX",
    2008: "RT(RR|LR|SS|SL)",
    2012: "RTM[SR]",
}


class Firmware(NamedTuple):
    series: str
    model: str
    version: str
    unknown: tuple[str, ...]

    def knows(self, request: str) -> bool:
        return not any(re.match(f"PBR({each})(,|$)", request) for each in self.unknown)


def firmware_of(memory: Mapping[str, Any]) -> Firmware:
    model = memory["model"]
    series = _SERIES.get(model, "60x0")
    year = memory["protocol"] or (2012 if series == "60x0" else 2005)
    version = memory["firmware"] or ("2.00" if year == 2003 else _VERSIONS[series])
    is_early_5020 = series == "5020" and version < "1.16"
    unknown = [requests for since, requests in _NEW_IN.items() if year < since]
    if is_early_5020 or not memory["licence"]:
        unknown.append("CTR[IWD]?")
    return Firmware(series, "5030" if is_early_5020 else model, version, tuple(unknown))
