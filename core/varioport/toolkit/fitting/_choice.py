"""What was chosen for a sink's memory, and how that is told."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

from varioport._internal.reporting.report import Level, Report
from varioport.model import Airspace, Circle, Coverage, Dataset, Ring
from varioport.toolkit.fitting._ranking import SORTS, rank_of
from varioport.toolkit.units import distance_text

_NOTICEABLE = 10.0  # metres; less is rounding
_SUSPICIOUSLY_FAR = 150_000.0
_WORTH_A_WARNING = 200.0


@dataclass(frozen=True)
class Fitted:
    """What is stored for one or more `sources`: the name, class and limits of `airspace`, and
    shapes whose borders lie at most their `shifts` too far out. Unless `is_true`, they were cut or
    merged, and hold only within the radius of the coverage.
    """

    airspace: Airspace
    sources: tuple[Airspace, ...]
    boundaries: Sequence[Circle | Ring]
    shifts: Sequence[float]
    is_true: bool = True
    was_tangled: bool = False


@dataclass(frozen=True)
class Choice:
    """`left_out` has the nearest first. `coverage` is None where no radius limits it. Where it
    has a scope, nothing at all is missing within `whole_radius`. `nearest` is the distance
    to the first airspace.
    """

    fitted: Sequence[Fitted]
    left_out: Sequence[Airspace] = ()
    coverage: Coverage | None = None
    whole_radius: float = 0
    nearest: float = 0

    def tell(self, dataset: Dataset, report: Report) -> None:
        entries_before = len(report.entries)
        for each in self.fitted:
            _tell_of_changes(each, report)
        _tell_of_shifts(self.fitted, report)
        if self.left_out:
            _tell_of_left_out(self.left_out, dataset.below, report)
        if self.nearest > _SUSPICIOUSLY_FAR:
            away = distance_text(self.nearest)
            report.caution(f"the nearest airspace is {away} away; are the file and --near right?")
        if self.coverage:
            tell = report.warn if self.left_out or self.coverage.cut else report.note
            text = _completeness(self.coverage, self.whole_radius, dataset.below)
            is_source_whole = all(
                e.level is not Level.ERROR for e in report.entries[:entries_before]
            )
            tell(text if is_source_whole else f"but for what could not be read, {text}")


def _tell_of_left_out(airspaces: Sequence[Airspace], below: float | None, report: Report) -> None:
    ranked = sorted(((rank_of(each, below), each.name) for each in airspaces), key=itemgetter(0))
    counts = Counter(rank for rank, _ in ranked)
    sorts = (f"{n:,} {SORTS[rank].format(s='s' * (n > 1))}" for rank, n in counts.items())
    problem = f"left out, as they did not fit: {', '.join(sorts)}. The gravest and nearest first"
    report.error(problem, ", ".join(name for _, name in ranked))


def _tell_of_changes(fitted: Fitted, report: Report) -> None:
    name = fitted.airspace.name
    if fitted.was_tangled:
        report.warn("a ring crosses itself, and is repaired outward", name)
    for source in fitted.sources:
        if source.incomplete:
            report.error(
                "MAY BE TOO SMALL, as a piece of its boundary could not be read", source.name
            )
    if len(fitted.sources) > 1:
        limits = f"{fitted.airspace.floor} to {fitted.airspace.ceiling}"
        names = " + ".join(source.name for source in fitted.sources)
        report.warn("stored as one, under a name that ends in +", f"{limits}: {names}")


def _tell_of_shifts(fitted: Sequence[Fitted], report: Report) -> None:
    shifts = sorted(((max(each.shifts), each.airspace.name) for each in fitted), reverse=True)
    if far := [f"{name} {distance_text(by)}" for by, name in shifts if by > _WORTH_A_WARNING]:
        report.warn("borders move outward to fit, never inward, by up to", ", ".join(far))
    for by, name in shifts[len(far) :]:
        if by > _NOTICEABLE:
            report.adjust("borders move a little outward", f"{name}: up to {distance_text(by)}")


def _completeness(coverage: Coverage, whole_radius: float, below: float | None) -> str:
    course, radius = coverage.course, distance_text(coverage.radius)
    place = "{:.4f},{:.4f}".format(*course[0]) if len(course) == 1 else "the route"
    height = "" if below is None else f" below {below:.0f} m"
    if not coverage.radius:
        return f"coverage is NOT complete, not even {'at' if len(course) == 1 else 'on'} {place}"
    if coverage.scope and whole_radius:
        reach = f"{distance_text(whole_radius)} of {place} for all that was selected{height}"
        reach += f", within {radius} for {coverage.scope}"
    else:
        scope = coverage.scope or "all that was selected"
        reach = f"{radius} of {place} for {scope}{'' if 'below' in scope else height}"
    beyond = "Borders beyond that are not real" if coverage.cut else "Beyond that it is not"
    return f"coverage is complete within {reach}, as far as the sources reach. {beyond}"
