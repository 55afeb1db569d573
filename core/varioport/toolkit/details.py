"""Common values for `keeps`, which names the optional details that a format can hold."""

__all__ = ["NEARLY_ALL", "TASK", "WAYPOINT"]

WAYPOINT = ("elevation", "code", "kind", "description", "radius", "country", "airfield")
TASK = (
    *("roles", "cylinders", "sectors", "gates", "start direction", "directions", "deadline"),
    *("minimum time", "areas", "finish height", "start limits"),
)
# For formats with free-form properties. Only a signature and true arcs cannot pass through them.
NEARLY_ALL = (
    *WAYPOINT,
    *TASK,
    *(
        "waypoint extras",
        "route name",
        "route description",
        "route extras",
        "type",
        "radio",
        "activations",
    ),
    *("airspace extras", "track name", "track description", "time", "pressure", "channels"),
    *("segments", "header", "task", "track extras"),
)
