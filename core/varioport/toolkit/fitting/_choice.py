"""The result of fitting: what is stored, what is left out, and the findings that say so."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

from varioport._internal.reporting.report import Report
from varioport.findings import Finding, Length, Message
from varioport.model import Airspace, Circle, Coverage, Dataset, Ring
from varioport.toolkit.fitting import _findings
from varioport.toolkit.fitting._claim import tell_coverage
from varioport.toolkit.fitting._ranking import NEAR, NEAR_TOLERANCE

_NOTICEABLE = 10.0  # metres; less is rounding
_SUSPICIOUSLY_FAR = 150_000.0


@dataclass(frozen=True)
class Fitted:
    """What is stored for one or more `sources`, under the name, class and limits of `airspace`.

    The borders of `boundaries` lie at most their `shifts` too far out. That is more than the
    tolerance only if `is_coarse`. Unless `is_true`, they were cut or merged, and hold only within
    the radius of the coverage. `distance` is from the site, if there is one.
    """

    airspace: Airspace
    sources: tuple[Airspace, ...]
    boundaries: Sequence[Circle | Ring]
    shifts: Sequence[float]
    is_true: bool = True
    was_tangled: bool = False
    _: KW_ONLY
    is_coarse: bool = False
    distance: float | None = None


@dataclass(frozen=True)
class Choice:
    """The airspace that a sink gets, and the airspace that is `left_out`.

    `left_out` has the nearest first, and `distances` says how far each is from the site. Those of
    them in `too_large` span half the Earth. `coverage` is None where no radius limits it. Where it
    has a scope, nothing at all is missing within `whole_radius`. `nearest` is the distance to the
    first airspace.
    """

    fitted: Sequence[Fitted]
    left_out: Sequence[Airspace] = ()
    coverage: Coverage | None = None
    whole_radius: float = 0
    nearest: float = 0
    _: KW_ONLY
    distances: Sequence[float] = ()
    too_large: Sequence[Airspace] = ()

    def tell(self, dataset: Dataset, report: Report) -> list[Finding]:
        """Report every change to a shape, and all that is left out.

        Returns the plan's `claims`, which say how far the rest reaches once it is loaded.
        """
        for each in self.fitted:
            report.extend(_changes(each))
        report.extend(_findings.TOO_LARGE(item=each, line=each.line) for each in self.too_large)
        if self.nearest > _SUSPICIOUSLY_FAR:
            report.add(_findings.FAR_FROM_SITE(distance=Length(self.nearest)))
        pairs = zip(self.left_out, self.distances, strict=False)
        left_out = [pair for pair in pairs if not any(pair[0] is each for each in self.too_large)]
        return tell_coverage(dataset, self.coverage, left_out, report)


def _changes(fitted: Fitted) -> Iterator[Finding]:
    item = next(each for each in fitted.sources if each.name == fitted.airspace.name)
    away = None if fitted.distance is None else Length(fitted.distance)
    if fitted.was_tangled:
        yield _findings.RING_REPAIRED(item=item)
    yield from (_findings.MAY_BE_TOO_SMALL(item=each) for each in fitted.sources if each.incomplete)
    if fitted.sources[1:]:
        floor, ceiling = fitted.airspace.floor, fitted.airspace.ceiling
        limits = Message("{floor} to {ceiling}", floor=floor, ceiling=ceiling)
        others = [each for each in fitted.sources if each is not item]
        yield _findings.MERGED(item=item, others=others, limits=limits, order=away)
    elif not fitted.is_true:
        yield _findings.CUT_OFF(item=item, order=away)
    if (shift := max(fitted.shifts)) > _NOTICEABLE:
        is_felt = shift > NEAR_TOLERANCE and (away is None or away <= NEAR)
        moved = _findings.BORDER_MOVED_FAR if is_felt else _findings.BORDER_MOVED
        moved = _findings.COARSE_SHAPE if fitted.is_coarse else moved
        yield moved(item=item, shift=Length(shift), distance=away, order=-shift)
