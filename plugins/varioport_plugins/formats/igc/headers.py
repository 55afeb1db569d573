"""H records: the date, the pilot and the glider."""

import re
from dataclasses import dataclass, field
from datetime import date

from varioport import Report
from varioport.model import Datum, FlightHeader
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.igc import findings

# Code, the long name that follows it, and the field of FlightHeader.
FIELDS = (
    ("PLT", "PILOTINCHARGE", "pilot"),
    ("CM2", "CREW2", "copilot"),
    ("GTY", "GLIDERTYPE", "glider_type"),
    ("GID", "GLIDERID", "glider_id"),
    ("CID", "COMPETITIONID", "competition_id"),
    ("CCL", "COMPETITIONCLASS", "competition_class"),
    ("SIT", "SITE", "site"),
    ("FTY", "FRTYPE", "recorder"),
)
_FIELD_NAMES = {code: name for code, _, name in FIELDS}
_UNSET = re.compile(r"(?i)|not[ _-]?set|undefined|unknown|nil|nkn")
# Measured against the terrain, these makers' heights are above the ellipsoid, which they do not
# say: FLARM's, and the Oudie IGC's from this firmware on.
_ELLIPSOID_SINCE = {"FLA": (0, 0), "XFL": (0, 0), "NAV": (9, 22)}


@dataclass
class Headers:
    """Collects H records. `dates` holds each date with its line, as files can be joined."""

    report: Report
    dates: list[tuple[int, date]] = field(default_factory=list)
    datum: Datum | None = None
    is_modern: bool = False
    extras: dict[str, str] = field(default_factory=dict)
    _fields: dict[str, str] = field(default_factory=dict)

    @property
    def flight(self) -> FlightHeader:
        return FlightHeader(**self._fields)

    def add(self, record: str, line: int) -> None:
        code, rest = record[2:5].upper(), record[5:]
        value = rest.partition(":")[2].strip() if ":" in rest else rest.strip()
        if code == "DTE":
            self._add_date(rest, line)
        elif code == "ALG":
            is_ellipsoid = "ELL" in value.upper()
            self.datum = (
                Datum.ELLIPSOID if is_ellipsoid else Datum.GEOID if "GEO" in value.upper() else None
            )
        elif code in _FIELD_NAMES:
            if not _UNSET.fullmatch(value):
                self._fields.setdefault(_FIELD_NAMES[code], value)
        elif re.fullmatch(r"[A-Z0-9]{3}", code):
            self.extras.setdefault(f"igc.{code}", rest.strip())
        else:
            self.report.add(findings.HEADER_SKIPPED(record=excerpt(record), line=line))

    def implied_datum(self, a_record: str) -> Datum | None:
        """The datum that this recorder is known to use, for a file that names none."""
        since = _ELLIPSOID_SINCE.get(a_record[1:4].upper())
        firmware = re.search(r"(\d+)\.(\d+)", self.extras.get("igc.RFW", ""))
        is_older = since and firmware and (int(firmware[1]), int(firmware[2])) < since
        return Datum.ELLIPSOID if since and not is_older else None

    def _add_date(self, text: str, line: int) -> None:
        self.is_modern |= "DATE" in text.upper()
        digits = re.search(r"(\d\d)(\d\d)(\d\d)", text)
        day, month, year = map(int, digits.groups()) if digits else (0, 0, 0)
        try:
            self.dates.append((line, date(year + (1900 if year >= 80 else 2000), month, day)))
        except ValueError:
            self.report.add(findings.DATE_SKIPPED(record=excerpt(text), line=line))
