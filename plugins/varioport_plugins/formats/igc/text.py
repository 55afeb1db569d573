"""Text as IGC allows it: printable ASCII, without the characters that it reserves."""

from varioport import Report
from varioport.findings import FindingType, Impact
from varioport.toolkit.names import NameRules

_REDUCED = FindingType(
    "igc-text-reduced", Impact.MINOR, "text is reduced to the characters that IGC allows", "{text}"
)
_RULES = NameRules(1000, "$*!\\^~")


def plain_text(text: str, report: Report) -> str:
    plain = _RULES.clean(text)
    if plain != " ".join(text.split()):
        report.add(_REDUCED(text=plain))
    return plain
