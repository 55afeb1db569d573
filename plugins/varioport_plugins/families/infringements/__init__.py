"""Checks flights against airspace, for the command, the page and pictures."""

from varioport_plugins.families.infringements.checker import Checker
from varioport_plugins.families.infringements.findings import (
    CAUTION,
    REACH,
    Approach,
    Band,
    Infringement,
    Verdict,
)

__all__ = ["CAUTION", "REACH", "Approach", "Band", "Checker", "Infringement", "Verdict"]
