"""What a job leaves when it has ended."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import varioport
from varioport.findings import Text, Verdict


@dataclass(frozen=True, eq=False)
class JobResult:
    """The core's verdict, and what the page needs in order to show it.

    `instruments` has the name of the instrument that the job found at each address. `download`
    is a file that the job made for the browser.
    """

    title: Text
    verdict: Verdict
    instruments: Mapping[str, Text] = field(default_factory=dict)
    was_cancelled: bool = False
    download: Path | None = None
    trace: Path | None = None

    @property
    def is_simulated(self) -> bool:
        return any(map(varioport.is_simulator, self.instruments))
