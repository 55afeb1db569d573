"""Checks flights against airspace, for the command, the page and pictures."""

from varioport._internal.infringements.checker import Checker
from varioport._internal.infringements.findings import (
    CAUTION,
    REACH,
    Approach,
    Band,
    Infringement,
    Verdict,
)

__all__ = ["CAUTION", "REACH", "Approach", "Band", "Checker", "Infringement", "Verdict"]
