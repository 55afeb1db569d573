"""The limit on the memory that reading one file may take."""

from varioport.errors import FormatError

MAX_BYTES = 2 * 2**30


def require(estimate: float) -> None:
    if estimate > MAX_BYTES:
        raise FormatError(
            f"reading it would take about {estimate / 2**30:.1f} GB of memory, and the limit is "
            f"{MAX_BYTES / 2**30:g} GB; split it into smaller files"
        )
