"""The CSV log of visits. It is only ever added to."""

import os
from pathlib import Path

from varioport._internal.desk.visit import Visit, loaded, problems
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.findings import Message
from varioport.toolkit import tables
from varioport.toolkit.files import numbered
from varioport.toolkit.terminal import plain

# The heading is the layout's version: a log with another one is left alone.
_HEADING = "time,pilot,model,serial number,flights,loaded,problems,outcome,notes"


class VisitLog:
    """While the file cannot be written, rows wait and follow with the next."""

    def __init__(self, folder: Path, report: Report) -> None:
        self._report = report
        self._waiting: list[str] = []
        paths = (folder / f"{stem}.csv" for stem in numbered("desk"))
        try:
            self._path = next(filter(_is_ours, paths))
            self._append()
        except OSError as error:
            problem = Message(
                "cannot keep a log in {folder}: {cause}", folder=folder, cause=error.strerror
            )
            raise VarioportError(problem) from None

    def add(self, visit: Visit) -> None:
        steps = [f"To do: {' '.join(visit.next_steps)}"] if visit.next_steps else []
        cells = [
            visit.time.isoformat(timespec="seconds"),
            visit.pilot,
            visit.model,
            visit.serial,
            "; ".join(path.name for path in visit.flights),
            "; ".join(map(str, loaded(visit))),
            "; ".join(map(str, problems(visit))),
            visit.outcome,
            "; ".join([*steps, *map(str, visit.notes)]),
        ]
        self._waiting.append(",".join(tables.quote(plain(" ".join(c.split())), "'") for c in cells))
        try:
            self._append()
        except OSError as error:  # Windows locks a file that a spreadsheet has open
            self._report.tell(
                Message(
                    "Cannot write {path}: {cause}. The row follows with the next.",
                    path=self._path,
                    cause=error.strerror,
                )
            )

    def close(self) -> None:
        try:
            self._append()
        except OSError:
            for row in self._waiting:
                self._report.tell(Message("Missing from {path}: {row}", path=self._path, row=row))

    def _append(self) -> None:
        with self._path.open("ab") as stream:
            lines = ([] if stream.tell() else [_HEADING]) + self._waiting
            stream.write("".join(f"{line}\r\n" for line in lines).encode())
            stream.flush()
            os.fsync(stream.fileno())
        self._waiting.clear()


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return not os.path.lexists(path)
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        return stream.readline().rstrip() in ("", _HEADING)
