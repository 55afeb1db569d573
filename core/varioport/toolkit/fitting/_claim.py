"""Says how far the loaded airspace reaches, and names what is missing from it."""

import math
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from varioport._internal.reporting.report import Report
from varioport.findings import (
    Finding,
    Height,
    Hint,
    Impact,
    Labelled,
    Length,
    Message,
    OptionRef,
    Text,
)
from varioport.model import Airspace, Coverage, Dataset, Focus, Origin, Position
from varioport.toolkit.classes import may_reach_below, type_in_name
from varioport.toolkit.fitting import _findings
from varioport.toolkit.fitting._ranking import CLOSE, Rank, rank_of, weighted_distance
from varioport.toolkit.geometry import BoundingCircles, distance_to_course

_Located = tuple[Airspace, float]  # with its distance from the site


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
        report.add(_findings.NOT_SELECTED(count=count, nearest=nearest, distance=Length(distance)))
    report.extend(_left_out(dataset, left_out))
    if coverage and not coverage.radius:
        report.add(_findings.NO_COVERAGE(place=_place(dataset.focus)))
    if not (coverage and coverage.radius):
        return []
    claim = _findings.COVERAGE(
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
            type_ = _findings.OPEN_LEFT_OUT
        elif asked_for is None and weighted_distance(airspace, rank, distance) >= CLOSE:
            type_ = _findings.LEFT_OUT
        else:
            type_ = _findings.LEFT_OUT_NEARBY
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
