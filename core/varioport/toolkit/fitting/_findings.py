"""The types of finding that fitting reports."""

from varioport.findings import Finding, FindingType, Hint, Impact, Length, Message, OptionRef
from varioport.toolkit.fitting._storage import Room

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
