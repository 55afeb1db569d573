"""The limit on the memory that the items of one job may take."""

from varioport.errors import FormatError
from varioport.findings import FindingType, Impact

MAX_BYTES = 2 * 2**30
_TOO_LARGE = FindingType(
    "memory-limit",
    Impact.FAILURE,
    "it would take about {needed:.1f} GB of memory, and the limit is {limit:g} GB; "
    "split it into smaller files",
)


def require(estimate: float) -> None:
    """Raise FormatError if `estimate` bytes are over the limit."""
    if estimate > MAX_BYTES:
        raise FormatError(_TOO_LARGE(needed=estimate / 2**30, limit=MAX_BYTES / 2**30))
