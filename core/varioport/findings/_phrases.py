"""Counts of items, as parts of messages."""

from collections.abc import Mapping

from varioport.findings._message import Message

_KINDS = {
    "waypoints": Message("waypoints"),
    "routes": Message("routes"),
    "airspaces": Message("airspaces"),
    "tracks": Message("tracks"),
}


def count_of(count: int, what: str) -> Message:
    """`3 waypoints`. `what` is a Kind, or one of flights, fixes, files, settings and tasks."""
    match what:
        case "waypoints":
            return Message(("{count} waypoint", "{count} waypoints"), count=count)
        case "routes":
            return Message(("{count} route", "{count} routes"), count=count)
        case "airspaces":
            return Message(("{count} airspace", "{count} airspaces"), count=count)
        case "tracks":
            return Message(("{count} track", "{count} tracks"), count=count)
        case "flights":
            return Message(("{count} flight", "{count} flights"), count=count)
        case "fixes":
            return Message(("{count} fix", "{count} fixes"), count=count)
        case "files":
            return Message(("{count} file", "{count} files"), count=count)
        case "settings":
            return Message(("{count} setting", "{count} settings"), count=count)
        case "tasks":
            return Message(("{count} task", "{count} tasks"), count=count)
    raise ValueError(f"there is no phrase for a count of {what}")


def counts_of(counts: Mapping[str, int]) -> Message:
    """`3 waypoints, 1 track (1,400 fixes)` for `Dataset.counts`, or `nothing`."""
    items = [count_of(count, what) for what, count in counts.items() if count and what != "fixes"]
    if not items:
        return Message("nothing")
    if fixes := counts.get("fixes"):
        return Message("{items} ({fixes})", items=items, fixes=count_of(fixes, "fixes"))
    return Message("{items}", items=items)


def kind_name(kind: str) -> Message:
    """The plural that names a Kind, such as `waypoints`."""
    return _KINDS[kind]
