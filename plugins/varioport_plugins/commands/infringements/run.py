"""Reads the airspace once and the flights one by one, so that a bad one stops nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import varioport
from varioport import Dataset, FormatError, Report, Track, UsageError, VarioportError
from varioport._internal.infringements import CAUTION, Checker, Verdict
from varioport.model import Reference
from varioport.toolkit import geoid
from varioport.toolkit.terminal import print_json, say, tell
from varioport_plugins.commands.infringements import wording
from varioport_plugins.commands.infringements.parallel import check_each

# All other filters choose airspace, so that `--name 'CTR*'` drops no flight.
_FOR_FLIGHTS = ("airborne", "since", "until", "every", "anonymous")


@dataclass
class Run:
    """The command's arguments, and what becomes of them."""

    report: Report
    flights: Sequence[str]
    airspace: Sequence[str]
    filters: Mapping[str, object]
    qnh: float | None
    picture: str | None
    source_format: str | None
    source_options: Mapping[str, str]
    as_json: bool
    force: bool
    _are_several: bool = False
    _failures: int = 0
    _pictures: set[str] = field(default_factory=set)

    def check(self) -> tuple[bool, str]:
        """Prints the findings. Returns whether all is clear, and a summary."""
        able = tuple(ending for f in varioport.formats() if f.preview for ending in f.extensions)
        if self.picture and not self.picture.lower().endswith(able):
            raise UsageError(f"--picture takes a file that ends in {', '.join(able)}")
        checker = self._checker()
        files = [
            file
            for source in self.flights
            for file in varioport.files_in(source, format=self.source_format, report=self.report)
        ]
        self._are_several = len(files) > 1
        verdicts, records = [], []
        for file, track, verdict in check_each(checker, self._tracks(files), self.qnh, len(files)):
            verdicts.append(verdict)
            shown = None if "anonymous" in self.filters else file
            records.append(
                (wording.record if self.as_json else wording.text)(shown, track, verdict)
            )
            with self.report.about(file):
                if checker.airspaces:
                    _tell_of_doubts(track, verdict, self.qnh, self.report)
            if self.picture:
                self._draw(Path(self.picture), track, checker)
        if self.as_json:
            print_json(records)
        elif records:
            say("\n".join([*map(str, records), CAUTION]))
        if not verdicts:
            raise VarioportError("there is no flight to check")
        is_clear = not self._failures and not any(each.infringements for each in verdicts)
        return is_clear, wording.summary(verdicts, len(checker.airspaces), self._failures)

    def _checker(self) -> Checker:
        whole = Dataset()
        for source in self.airspace:
            dataset = varioport.read(source, report=self.report)
            if not dataset.airspaces:
                raise FormatError(f"{source} holds no airspace")
            whole += dataset
        filters = {key: value for key, value in self.filters.items() if key not in _FOR_FLIGHTS}
        checker = Checker(varioport.read(whole, filters=filters, report=self.report).airspaces)
        if not checker.airspaces:
            self.report.warn("no restricting airspace is selected, so NOTHING was checked")
        return checker

    def _tracks(self, files: Sequence[str]) -> Iterator[tuple[str, Track]]:
        for done, file in enumerate(files, 1):
            try:
                tracks = self._read(file)
            except UsageError:
                raise
            except VarioportError as error:
                tell(error, "not checked", "red")
                self._failures += 1
            else:
                self._are_several |= len(tracks) > 1
                yield from ((file, track) for track in tracks)
            self.report.progress("Checking", done, len(files))

    def _read(self, file: str) -> Sequence[Track]:
        how: dict[str, Any] = {"format": self.source_format, "options": self.source_options}
        whole = varioport.read(file, only="tracks", report=self.report, **how)
        if not whole.tracks and file not in self.flights:
            self.report.note("passed over, as it holds no flight", file)
            return ()
        if not whole.tracks or not all(len(track.located()) for track in whole.tracks):
            raise FormatError(f"{file} holds no flight with positions")
        filters = {key: value for key, value in self.filters.items() if key in _FOR_FLIGHTS}
        chosen = varioport.read(whole, filters=filters, report=self.report)
        tracks = [track for track in chosen.tracks if len(track.located())]
        if len(tracks) < len(whole.tracks):
            self.report.warn("not checked, as the filters leave nothing of it", file)
        return tracks

    def _draw(self, path: Path, track: Track, checker: Checker) -> None:
        if self._are_several:
            own = "".join(c if c.isalnum() or c in "-_" else "_" for c in track.name)[:80]
            stems = (f"{path.stem}-{own}" + (f"-{n}" if n > 1 else "") for n in count(1))
            path = path.with_stem(next(s for s in stems if s.lower() not in self._pictures))
            self._pictures.add(path.stem.lower())
        shown = Dataset(airspaces=tuple(checker.airspaces), tracks=(track,))
        options = {"infringements": True} | ({"qnh": self.qnh} if self.qnh else {})
        try:
            varioport.write(shown, path, options=options, force=self.force, report=Report())
        except VarioportError as error:
            self.report.error("no picture", str(error))
            self._failures += 1
        else:
            self.report.note("picture saved", str(path))


def _tell_of_doubts(track: Track, verdict: Verdict, qnh: float | None, report: Report) -> None:
    findings = (verdict.closest,) if verdict.closest else verdict.infringements
    if not (findings or verdict.inactive):
        report.warn(f"{wording.NOTHING_NEAR}; is it the right file?")
    if qnh or track.datum or not track.original:
        return
    for each in findings:
        references = each.airspace.floor.reference, each.airspace.ceiling.reference
        difference = abs(float(geoid.height(*each.position)))
        if each.height and each.height < difference and Reference.MSL in references:
            report.warn(
                "the recorder names no altitude datum, so sea level is assumed (see -I geoid)",
                f"the ellipsoid's {difference:.0f} m could decide on {each.airspace.name}",
            )
            return
