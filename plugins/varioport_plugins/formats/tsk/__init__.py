"""XCSoar's tasks."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "tsk",
        "XCSoar task",
        extensions=(".tsk",),
        sniff=lambda source: source.shows(r"\A\s*(?:<[?!][^<]*)*+<Task[\s>/]"),
        reads=("waypoints", "routes"),
        writes=("routes",),
        single=("routes",),
        keeps=(
            *("start", "cylinders", "sectors", "first gate", "start direction", "directions"),
            *("minimum time", "areas", "finish height", "start limits"),
        ),
        read=lazy(f"{__name__}.reader:read"),
        write=lazy(f"{__name__}.writer:write"),
    )
