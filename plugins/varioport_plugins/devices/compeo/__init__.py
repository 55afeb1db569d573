"""Flytec 5020, 5030, 6020 and 6030, and Bräuniger Compeo, Competino and Galileo."""

from collections.abc import Iterator

from varioport.findings import Message
from varioport.plugin import Device, Option, hookimpl, lazy, yes_or_no
from varioport.toolkit.details import TASK
from varioport.toolkit.units import length

BAUD = 57_600
_MODELS = (
    "5020",
    "5030",
    "6020",
    "6030",
    "compeo",
    "compeo+",
    "competino",
    "competino+",
    "galileo",
)


def _warning_distance(text: str) -> int:
    if not 0 <= (metres := round(length(text))) <= 9999:
        raise ValueError(Message("the instrument holds 0 to 9999 m"))
    return metres


@hookimpl
def varioport_devices() -> Iterator[Device]:
    yield Device(
        "compeo",
        "the Compeo",
        baud=BAUD,
        reads=("waypoints", "routes", "airspaces", "tracks"),
        writes=("waypoints", "routes", "airspaces"),
        # What it keeps of tasks and arcs depends on the model, so its planner reports any loss.
        keeps=("elevation", "route name", *TASK, "route extras", "curves", "type"),
        write_options=(
            Option(
                "competition",
                "send the route as the competition task (default: if it has zones or start times)",
                yes_or_no,
                metavar="yes|no",
            ),
            Option(
                "warning",
                "distance at which a CTR warns (default 2000m)",
                _warning_distance,
                metavar="LENGTH",
                unit="m",
            ),
            Option(
                "arcs",
                "send arcs as such or as polygons (default: by model)",
                choices=("native", "polygon"),
            ),
            Option("unit", "unit of the heights in remarks", choices=("ft", "m")),
        ),
        driver=lazy(f"{__name__}.driver:Compeo"),
        probe=lazy(f"{__name__}.wire:probe"),
        probe_order=10,
        advice="A Compeo or Competino answers only while its menu is open",
        assumed_answer=lazy(f"{__name__}.wire:assumed_answer"),
        simulator=lazy(f"{__name__}.simulator:CompeoSimulator"),
        simulator_options=(
            Option("model", "what it calls itself", str.upper, "5030", _MODELS),
            Option(
                "protocol",
                "year of the maker's document that it follows (default: by model)",
                int,
                0,
                ("2003", "2005", "2008", "2012"),
            ),
            Option(
                "firmware", "its version; a 5020 before 1.16 has no CTRs", str, "", metavar="N.NN"
            ),
            Option(
                "framing",
                "which replies come between XOFF and XON; the 2003 document promises none",
                default="all",
                choices=("all", "not-flights", "none"),
            ),
            Option("licence", "whether it knows CTRs", yes_or_no, True, metavar="yes|no"),
            Option(
                "unknown",
                "its answer to a request that it lacks",
                default="silence",
                choices=("silence", "empty", "refusal"),
            ),
            Option(
                "odd", "start with other programs' odd items", yes_or_no, False, metavar="yes|no"
            ),
            Option(
                "half_hour", "start with :30 in its UTC offset", yes_or_no, False, metavar="yes|no"
            ),
            Option("repeat", "repeat a fix in the first N downloads", int, 0, metavar="N"),
            Option("max_ctrs", "CTRs that its licence allows", int, 150, metavar="N"),
            Option(
                "max_elements",
                "elements of CTR memory (default: 13 for each CTR)",
                int,
                0,
                metavar="N",
            ),
            Option(
                "header_elements", "elements that a CTR's header really takes", int, 3, metavar="N"
            ),
            Option("menu", "whether its menu is open", yes_or_no, True, metavar="yes|no"),
            Option("order", "byte order of its memory", str, "big", ("big", "little")),
            Option("live_baud", "rate of its cyclic output", int, 9600, ("4800", "9600")),
        ),
    )
