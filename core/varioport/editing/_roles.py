"""The roles that points get as a task is built and rearranged."""

from collections.abc import Sequence
from dataclasses import replace

from varioport.model import Role, RoutePoint, Shape, Zone
from varioport.toolkit.zones import USUAL_RADIUS

Points = list[RoutePoint]
# These roles come from a point's place in the task. The others move with their point.
_BY_PLACE = (Role.TAKEOFF, Role.GOAL, Role.LANDING)


def with_role(point: RoutePoint, role: Role) -> RoutePoint:
    """Only a start or a goal can be a line, so any other point gets a cylinder of that size."""
    if point.zone and point.zone.shape is Shape.LINE and role not in (Role.START, Role.GOAL):
        point = replace(point, zone=Zone(point.zone.radius))
    return replace(point, role=role)


def appended(points: Sequence[RoutePoint], point: RoutePoint) -> Points:
    """A board lists the take-off, the start, the turn points and the goal, in that order."""
    point = replace(point, zone=Zone(point.waypoint.radius or USUAL_RADIUS))
    course = list(points)
    landing = [course.pop()] if course and course[-1].role is Role.LANDING else []
    roles = [each.role for each in course]
    if roles in ([], [Role.TAKEOFF]):
        return [*course, with_role(point, Role.START if roles else Role.TAKEOFF), *landing]
    course = [with_role(each, Role.TURN) if each.role is Role.GOAL else each for each in course]
    return [*course, with_role(point, Role.GOAL), *landing]


def assigned(points: Sequence[RoutePoint], index: int, role: Role) -> Points:
    """A task has many turn points, but only one point of each other role."""
    others = [with_role(p, Role.TURN) if p.role is role is not Role.TURN else p for p in points]
    others[index] = with_role(points[index], role)
    return others


def removed(points: Sequence[RoutePoint], index: int) -> Points:
    """If the goal goes, the turn point before it becomes the goal."""
    rest = list(points)
    gone = rest.pop(index)
    if gone.role is Role.GOAL and index and rest[index - 1].role in (Role.TURN, Role.END_OF_SPEED):
        rest[index - 1] = with_role(rest[index - 1], Role.GOAL)
    return rest


def moved(points: Sequence[RoutePoint], index: int, to: int) -> Points:
    """Turn points that pass the take-off or the goal take over its role."""
    result = list(points)
    result.insert(to, result.pop(index))
    for place, (old, new) in enumerate(zip(points, result, strict=True)):
        if old.role in _BY_PLACE and new.role in (Role.TURN, *_BY_PLACE):
            result = assigned(result, place, old.role)
    return result
