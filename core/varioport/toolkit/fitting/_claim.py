"""What a fit has chosen, and what may be claimed of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import PurePath

from varioport._report import Report
from varioport.findings import (
    Finding,
    FindingType,
    Height,
    Hint,
    Impact,
    Labelled,
    Length,
    Message,
    OptionRef,
    Text,
)
from varioport.model import Airspace, Circle, Coverage, Dataset, Focus, Origin, Position, Ring
from varioport.toolkit.classes import may_reach_below, type_in_name
from varioport.toolkit.fitting._ranking import (
    CLOSE,
    NEAR,
    NEAR_TOLERANCE,
    Rank,
    Room,
    rank_of,
    weighted_distance,
)
from varioport.toolkit.geometry import BoundingCircles, distance_to_course

BORDER_MOVED = FindingType(
    "border-moved",
    Impact.MINOR,
    "borders were moved outward to fit, never inward",
    columns={"item": "Airspace", "shift": "Moved by up to", "distance": "Distance"},
)
BORDER_MOVED_FAR = FindingType(
    "border-moved-far",
    Impact.NOTICE,
    "borders were moved outward by more than 200 m, so the instrument warns early there",
    columns={"item": "Airspace", "shift": "Moved by up to", "distance": "Distance"},
    strict=True,
)
COARSE_SHAPE = FindingType(
    "border-coarse",
    Impact.ALTERED,
    "an airspace cannot be drawn within the tolerance, so a coarser shape around it is stored",
    columns={"item": "Airspace", "shift": "Moved by up to", "distance": "Distance"},
    hints=[Hint("Look at the coarse shapes on the map: they warn where there is no airspace.")],
)
RING_REPAIRED = FindingType(
    "ring-repaired-outward",
    Impact.MINOR,
    "a ring crosses itself or encloses nothing, and is repaired outward",
    columns={"item": "Airspace"},
)
MAY_BE_TOO_SMALL = FindingType(
    "airspace-may-be-too-small",
    Impact.SKIPPED,
    "an airspace MAY BE TOO SMALL, as a piece of its boundary could not be read",
    columns={"item": "Airspace"},
    hints=[Hint("Correct the boundary in the file, or get a newer file.")],
)
TOO_LARGE = FindingType(
    "airspace-too-large",
    Impact.SKIPPED,
    "an airspace is left out, as it spans nearly half the Earth",
    columns={"item": "Airspace"},
    hints=[Hint("Correct the boundary in the file, or get a newer file.")],
)
MERGED = FindingType(
    "airspaces-merged",
    Impact.MINOR,
    "airspaces are stored as one, under a name that ends in +",
    columns={"item": "Airspace", "others": "Together with", "limits": "Limits"},
)
CUT_OFF = FindingType(
    "airspace-cut-off",
    Impact.MINOR,
    "airspaces are cut off outside the radius, and have a name that ends in +",
    columns={"item": "Airspace"},
)
FAR_FROM_SITE = FindingType(
    "airspace-far-from-site",
    Impact.CAUTION,
    "the nearest airspace is {distance} away",
    hints=[
        Hint("Check the file, and the place in {option}.", option=OptionRef("near", scope="filter"))
    ],
)
LEFT_OUT_NEARBY = FindingType(
    "airspace-missing-nearby",
    Impact.SKIPPED,
    "restricting airspace where you fly did not fit, and is left out",
    columns={"item": "Airspace", "category": "Class", "floor": "Floor", "distance": "Distance"},
    hints=[
        Hint("Use a map for the airspace that is left out: the instrument will not warn of it.")
    ],
)
LEFT_OUT = FindingType(
    "airspace-left-out",
    Impact.CHOSEN,
    "restricting airspace that is farther away or higher did not fit, and is left out",
    columns={"item": "Airspace", "category": "Class", "floor": "Floor", "distance": "Distance"},
    strict=True,
)
OPEN_LEFT_OUT = FindingType(
    "open-airspace-left-out",
    Impact.CHOSEN,
    "airspace that does not restrict did not fit, and is left out",
    columns={"item": "Airspace", "category": "Class", "floor": "Floor", "distance": "Distance"},
    strict=True,
)
NOT_SELECTED = FindingType(
    "airspace-not-selected",
    Impact.CHOSEN,
    (
        "{count} airspace was not selected: {nearest}, {distance} away",
        "{count} airspaces were not selected; the nearest is {nearest}, {distance} away",
    ),
)
COVERAGE = FindingType(
    "airspace-coverage",
    Impact.CHOSEN,
    "all {scope} of {files} within {radius} of {place} is loaded",
    "{caveat}",
    forecast=FindingType(
        "airspace-coverage-planned",
        Impact.CHOSEN,
        "all {scope} of {files} within {radius} of {place} would fit",
        "{caveat}",
    ),
)
NO_COVERAGE = FindingType(
    "airspace-coverage-none",
    Impact.ALTERED,
    "not even at {place} does all restricting airspace fit",
)
_DOES_NOT_FIT = FindingType(
    "airspace-does-not-fit",
    Impact.FAILURE,
    "the airspace does not fit, so nothing was written. {need}; there is room for {room}",
)

_Located = tuple[Airspace, float]  # with its distance from the site

_NOTICEABLE = 10.0  # metres; less is rounding
_SUSPICIOUSLY_FAR = 150_000.0


def too_many(
    need: Room, room: Room, noun: str, tolerance: float = 0, *, first: bool = False
) -> Finding:
    """The refusal, for all the airspace or only for the `first`. `noun` names a stored shape."""
    if first:
        needs = Message("It needs {need} for the nearest alone", need=_in_words(need, noun))
    elif tolerance:
        needs = Message(
            "It needs {need} with borders moved by up to {tolerance}",
            need=_in_words(need, noun),
            tolerance=Length(tolerance),
        )
    else:
        needs = Message("It needs {need}", need=_shapes(need.shapes, noun))
    return _DOES_NOT_FIT(need=needs, room=_in_words(room, noun))


def _shapes(count: int, noun: str) -> Message:
    return Message(("{count} {noun}", "{count} {noun}s"), count=count, noun=noun)


def _in_words(room: Room, noun: str) -> Message:
    shapes = _shapes(room.shapes, noun)
    return Message("{shapes} and {elements} elements", shapes=shapes, elements=room.elements)


def tell_coverage(
    dataset: Dataset, coverage: Coverage | None, left_out: Sequence[_Located], report: Report
) -> list[Finding]:
    """Report what was not selected and what did not fit. Returns the claim for what is loaded."""
    if not dataset.focus:
        return []
    course = dataset.focus.course
    unselected = _unselected(dataset)
    found = _nearest_of(unselected, course, coverage.radius if coverage else 0)
    has_unread = _has_unread(left_out, report)
    if found:
        nearest, distance = found[0]
        count = len(unselected)
        report.add(NOT_SELECTED(count=count, nearest=nearest, distance=Length(distance)))
    report.extend(_left_out(dataset, left_out))
    if coverage and not coverage.radius:
        report.add(NO_COVERAGE(place=_place(dataset.focus)))
    if not (coverage and coverage.radius):
        return []
    claim = COVERAGE(
        scope=_scope(dataset, coverage.radius, left_out, found),
        files=[_file(each) for each in dataset.origins] or Message("the source"),
        radius=Length(coverage.radius),
        place=_place(dataset.focus),
        caveat=_caveat(coverage, has_unread),
    )
    return [claim]


def _left_out(dataset: Dataset, left_out: Sequence[_Located]) -> Iterator[Finding]:
    asked_for = dataset.focus.radius if dataset.focus else None
    for airspace, distance in left_out:
        rank = rank_of(airspace, dataset.selection.below)
        hints = []
        if not rank.restricts:
            type_ = OPEN_LEFT_OUT
        elif (
            weighted_distance(airspace, rank, distance) >= CLOSE
            if asked_for is None
            else distance > asked_for  # as it was loaded for another site
        ):
            type_ = LEFT_OUT
        else:
            type_ = LEFT_OUT_NEARBY
            hints = [_ONLY_LOW] if rank is Rank.HIGH else []
        yield type_(
            item=airspace,
            category=type_in_name(airspace) or airspace.category,
            floor=airspace.floor,
            distance=Length(distance),
            order=distance,
            hints=hints,
        )


_ONLY_LOW = Hint(
    "If you never climb that high, give your greatest altitude with {option}.",
    option=OptionRef("below", scope="filter"),
)


def _unselected(dataset: Dataset) -> list[Airspace]:
    """What the filters dropped. They may have made changed copies of what they kept."""
    same = {id(each) for each in dataset.airspaces}
    names = {each.name for each in dataset.airspaces}
    kept = {(each.name, each.line, each.floor, each.boundary) for each in dataset.airspaces}
    return [
        each
        for each in dataset.whole.airspaces
        if id(each) not in same
        and (
            each.name not in names or (each.name, each.line, each.floor, each.boundary) not in kept
        )
    ]


def _nearest_of(
    airspaces: Sequence[Airspace], course: Sequence[Position], radius: float
) -> list[_Located]:
    """The nearest one and at least all within the radius, nearest first."""
    bounds = BoundingCircles([each.boundary for each in airspaces]).least_distances(course)
    found: list[_Located] = []
    nearest = math.inf
    for index in bounds.argsort().tolist():
        if bounds[index] > max(radius, nearest):
            break
        found.append((airspaces[index], distance_to_course(airspaces[index].boundary, course)))
        nearest = min(nearest, found[-1][1])
    return sorted(found, key=lambda each: each[1])


def _scope(
    dataset: Dataset, radius: float, left_out: Sequence[_Located], unselected: Sequence[_Located]
) -> Message:
    """The words that make the claim true, although these are missing."""

    def restricting(located: Sequence[_Located]) -> list[Airspace]:
        within = (each for each, distance in located if distance <= radius)
        return [each for each in within if rank_of(each, None).restricts]

    below, dropped = dataset.selection.below, restricting(unselected)
    low = [each for each in dropped if below is None or may_reach_below(each, below)]
    height: object = Height(below) if below is not None and len(low) < len(dropped) else None
    if high := restricting(left_out):
        height = min((each.floor for each in high), key=lambda floor: floor.metres or 0)
    if height is None:
        return Message("selected restricting airspace") if low else Message("restricting airspace")
    if low:
        return Message("selected restricting airspace below {height}", height=height)
    return Message("restricting airspace below {height}", height=height)


def _file(origin: Origin) -> Labelled:
    name = PurePath(origin.name).name
    label = Message("{name} (of {date})", name=name, date=origin.date) if origin.date else name
    return Labelled({"name": origin.name, "date": origin.date}, label)


def _place(focus: Focus) -> Labelled:
    name = focus.name or "{:.4f}, {:.4f}".format(*focus.centre)
    label = Message("the route") if focus.corridor else name
    return Labelled([list(each) for each in focus.course], label)


def _has_unread(left_out: Sequence[_Located], report: Report) -> bool:
    """Whether a record was skipped that may lie within the radius."""
    elsewhere = {(each.name, each.line) for each, _ in left_out}
    return any(
        finding.impact is Impact.SKIPPED
        and not (isinstance(item := finding.item, Airspace) and (item.name, item.line) in elsewhere)
        for finding in report.verdict().findings
    )


def _caveat(coverage: Coverage, has_unread: bool) -> Text:
    if coverage.cut and has_unread:
        return Message("except what could not be read. Borders beyond that radius are not real")
    if coverage.cut:
        return Message("borders beyond that radius are not real")
    return Message("except what could not be read") if has_unread else ""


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
        report.extend(TOO_LARGE(item=each, line=each.line) for each in self.too_large)
        if self.nearest > _SUSPICIOUSLY_FAR:
            report.add(FAR_FROM_SITE(distance=Length(self.nearest)))
        pairs = zip(self.left_out, self.distances, strict=False)
        left_out = [pair for pair in pairs if not any(pair[0] is each for each in self.too_large)]
        return tell_coverage(dataset, self.coverage, left_out, report)


def _changes(fitted: Fitted) -> Iterator[Finding]:
    item = next(each for each in fitted.sources if each.name == fitted.airspace.name)
    away = None if fitted.distance is None else Length(fitted.distance)
    if fitted.was_tangled:
        yield RING_REPAIRED(item=item)
    yield from (MAY_BE_TOO_SMALL(item=each) for each in fitted.sources if each.incomplete)
    if fitted.sources[1:]:
        floor, ceiling = fitted.airspace.floor, fitted.airspace.ceiling
        limits = Message("{floor} to {ceiling}", floor=floor, ceiling=ceiling)
        others = [each for each in fitted.sources if each is not item]
        yield MERGED(item=item, others=others, limits=limits, order=away)
    elif not fitted.is_true:
        yield CUT_OFF(item=item, order=away)
    if (shift := max(fitted.shifts)) > _NOTICEABLE:
        is_felt = shift > NEAR_TOLERANCE and (away is None or away <= NEAR)
        moved = BORDER_MOVED_FAR if is_felt else BORDER_MOVED
        moved = COARSE_SHAPE if fitted.is_coarse else moved
        yield moved(item=item, shift=Length(shift), distance=away, order=-shift)
