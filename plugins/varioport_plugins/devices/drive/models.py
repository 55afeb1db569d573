"""The instruments, as data. A place that no source shows is not in the table.

Paths are patterns, matched in any letter case. One that ends in `/` is a folder.
"""

from collections.abc import Mapping
from typing import NamedTuple


class Place(NamedTuple):
    """Where one kind goes, and in what form.

    `others` are further endings that the unit reads there. `only_with` marks the layout that has
    this folder; without that mark, `otherwise` holds. Each route has a file of its own, unless it
    shares the waypoints' place, or the unit reads one `fixed_name`, among other settings.
    """

    folder: str
    format: str
    suffix: str
    options: Mapping[str, object] = {}
    others: tuple[str, ...] = ()
    only_with: str = ""
    otherwise: "Place | None" = None
    fixed_name: str = ""
    name_length: int = 0
    most_points: int = 0
    most_at_once: int = 0
    first_only: bool = False
    advice: str = "choose the file on the instrument"
    caution: str = ""


class Model(NamedTuple):
    """All `marks` must be there; `a|b` is either, and `file:text` a file with that text in it.

    Paths start in the first of `homes` that exists. `flight_names` settles between models with
    the same marks. `own` files are never written. `refusals` say why a kind has no place.
    """

    title: str
    marks: tuple[str, ...]
    flights: tuple[str, ...]
    places: Mapping[str, Place] = {}
    homes: tuple[str, ...] = ()
    flight_suffixes: tuple[str, ...] = (".igc",)
    flight_names: str = ""
    own: tuple[str, ...] = ()
    refusals: Mapping[str, str] = {}
    short_names: bool = False  # 8.3
    is_sure: bool = True


def _openair(folder: str) -> Place:
    """Version 1, as a reader that does not know AY would take a restricted area for unclassed."""
    return Place(folder, "openair", ".txt", {"version": 1}, others=(".openair", ".air"))


def _typed(place: Place, before: Place | None = None) -> Place:
    """XCSoar has a folder for each kind from version 7.45 on."""
    older = (before or place)._replace(folder="")
    return place._replace(only_with=".xcsoar-subdir-layout-v1", otherwise=older)


_COMPEGPS = {"waypoints": Place("waypoints", "compegps", ".wpt")}
_CARD_GPX = Place(
    "WPROUTES",
    "gpx",
    ".GPX",
    most_at_once=200,
    advice="import the file on the instrument, which adds to its memory",
)
_FLYTEC_MARKS = ("flights/", "config/", "waypoints/")
_OWN_AIRSPACE = {"airspaces": "it reads airspace only in a format of its own"}
_NO_WAYPOINTS = {"waypoints": "it takes no waypoints from a file"}
OTHER = "other"

# Strong marks come first.
MODELS = {
    "xcsoar": Model(
        "XCSoar",
        (),
        ("logs",),
        {
            "waypoints": _typed(Place("waypoints", "cup", ".cup", others=(".cupx", ".wpt"))),
            "routes": _typed(Place("tasks", "tsk", ".tsk")),
            "airspaces": _typed(
                Place("airspace", "openair", ".openair", others=(".txt", ".air")), _openair("")
            ),
        },
        homes=("XCSoarData", ".xcsoar"),
        own=("Default.tsk", "user.cup", "xcsoar*.txt"),
    ),
    "lk8000": Model(
        "LK8000",
        (),
        ("_Logger",),
        {
            "waypoints": Place("_Waypoints", "cup", ".cup", others=(".cupx", ".wpt")),
            "routes": Place("_Tasks", "xctsk", ".xctsk", most_points=50),
            "airspaces": _openair("_Airspaces"),
        },
        homes=("LK8000",),
    ),
    "xctrack": Model(
        "XCTrack",
        (),
        ("Tracklogs",),
        {
            "waypoints": Place("Waypoints", "cup", ".cup", others=(".wpt", ".gpx")),
            "airspaces": _openair("Airspaces"),
        },
        homes=("Android/data/org.xcontest.XCTrack/files", "XCTrack"),
        refusals={"routes": "its folder for tasks is not known; let it scan a QR code"},
    ),
    "xctracer": Model("XC Tracer", ("XC_Tracer*.txt",), ("",), refusals=_OWN_AIRSPACE),
    "reversale": Model(
        "Reversale",
        ("PARAM.VGP",),
        ("LOG", "COMPET"),
        {"waypoints": Place("WPTS", "ozi", ".wpt")},
        flight_suffixes=(".igc", ".gpx"),
        refusals=_OWN_AIRSPACE,
    ),
    "strato": Model(
        "Strato",
        ("config/device.cfg", "system/"),
        ("logs",),
        {"airspaces": _openair("airspace")._replace(most_points=4096, most_at_once=512)},
        refusals=_NO_WAYPOINTS | {"routes": "it takes no tasks from a file"},
    ),
    "skydrop": Model(
        "SkyDrop",
        ("LOGS/", "AIR/"),
        ("LOGS",),
        {"waypoints": Place("WPT", "cup", ".CUP", {"dialect": "skydrop"}, name_length=20)},
        flight_suffixes=(".igc", ".kml"),
        refusals=_OWN_AIRSPACE | {"routes": "it reads tasks only in a binary format of its own"},
        short_names=True,
    ),
    "skytraxx3": Model("Skytraxx 3", ("flights/", "pilot_profiles/"), ("flights",), _COMPEGPS),
    "skytraxx4": Model("Skytraxx 4", ("flights/", "flightscreens/"), ("flights",), _COMPEGPS),
    "skytraxx5": Model(
        "Skytraxx 5",
        ("flights/", "flightscreens/", "vario_tones/"),
        ("flights",),
        _COMPEGPS,
        refusals={"airspaces": "no source shows that it reads OpenAir from its airspace folder"},
    ),
    "skytraxx2": Model("Skytraxx 2", ("flights/", "elevation/"), ("flights",), _COMPEGPS),
    "6030": Model(
        "Flytec 6020/6030 card",
        ("CTR/", "WPROUTES/", "FLIGHTS/"),
        ("FLIGHTS",),
        {
            "waypoints": _CARD_GPX,
            "routes": _CARD_GPX,
            "airspaces": Place(
                "CTR",
                "faf",
                ".FAF",
                most_at_once=100,
                caution="loading the file erases the airspace in the instrument's memory, and "
                "takes up to 10 minutes",
            ),
        },
        own=("60?0_*.GPX",),
        short_names=True,
    ),
    "oudie": Model(
        "Oudie",
        ("Flights/", "Settings/"),
        ("Flights",),
        {"waypoints": Place("Waypoints", "cup", ".cup")},
    ),
    "element": Model(
        "Flytec Element",
        _FLYTEC_MARKS,
        ("flights",),
        {"waypoints": Place("waypoints", "ozi", ".wpt")},
        flight_names=r"\d{6}_",
    ),
    "connect": Model(
        "Flytec Connect", _FLYTEC_MARKS, ("flights",), _COMPEGPS, flight_names=r"\d{4}-\d\d-\d\d"
    ),
    "syride": Model("Syride Nav XL", ("IGC/", "KEYS/|update/"), ("IGC",)),
    "cpilot": Model("Compass C-Pilot", ("tracks/", "displays/"), ("tracks",), _COMPEGPS),
    "sensbox": Model("Flytec SensBox", ("tracks/", "system/"), ("tracks",), refusals=_NO_WAYPOINTS),
    "varduino": Model(
        "Varduino",
        ("igc/", "audio/"),
        ("igc", ""),
        {"waypoints": Place("wp", "ozi", ".wpt", name_length=8, first_only=True, advice="")},
        refusals={
            "routes": "its task is the order of its waypoints; if no point comes twice, send it "
            "with --only routes --as waypoints --replace"
        },
    ),
    "flynet": Model("FlyNet", ("CONFIG.TXT:FirmwareRev = XC",), ("",), refusals=_NO_WAYPOINTS),
    "flarm": Model(
        "FLARM card",
        ("flarmcfg.txt",),
        ("",),
        {
            "routes": Place(
                "",
                "flarmcfg",
                ".txt",
                fixed_name="flarmcfg",
                advice="FLARM reads the file when it is switched on with the card in it",
            )
        },
        refusals=_NO_WAYPOINTS | {"airspaces": "it takes no airspace"},
        is_sure=False,
    ),
    OTHER: Model("unknown drive", (), ("",)),
}
