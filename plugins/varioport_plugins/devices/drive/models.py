"""The instruments, as data. A place that no source shows is not in the table.

Paths are patterns, matched in any letter case. One that ends in `/` is a folder.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from varioport.findings import Hint, Message, Text

Step = Callable[[str], Hint]


def choose(file: str) -> Hint:
    return Hint("Eject the drive, and choose {file} on the instrument.", file=file)


def restart(file: str) -> Hint:
    return Hint(
        "Eject the drive, switch the instrument off and on, and check that it has read {file}.",
        file=file,
    )


def xcsoar_waypoints(file: str) -> Hint:
    return Hint(
        "In XCSoar, add {file} under Config > Configuration > Site Files > Waypoints.", file=file
    )


def xcsoar_airspace(file: str) -> Hint:
    return Hint(
        "In XCSoar, add {file} under Config > Configuration > Site Files > Airspace.", file=file
    )


def xcsoar_task(file: str) -> Hint:
    return Hint("In XCSoar, load {file} under Nav > Task Manager > Manage > Browse.", file=file)


def lk8000_site_file(file: str) -> Hint:
    return Hint(
        "In LK8000, add {file} under Config > LK8000 Setup > System Setup > Site.", file=file
    )


def lk8000_task(file: str) -> Hint:
    return Hint("In LK8000, load {file} under Nav > Task Edit.", file=file)


def lk8000_cup_task(file: str) -> Hint:
    return Hint(
        "In LK8000, load {file} under Nav > Task Edit. Check that the task ends at the goal, "
        "because some versions drop the last point of a CUP task.",
        file=file,
    )


def xctrack(file: str) -> Hint:
    return Hint("In XCTrack, tick {file} in the list of files.", file=file)


def card_import(file: str) -> Hint:
    return Hint(
        "Put the card into the instrument, and import {file} in its SD card menu. "
        "This adds to the waypoints and routes that it holds.",
        file=file,
    )


def card_airspace(file: str) -> Hint:
    return Hint(
        "Put the card into the instrument, and load {file} in its SD card menu. "
        "This erases the airspace that it holds, and takes up to 10 minutes.",
        file=file,
    )


def flarm_card(file: str) -> Hint:
    return Hint("Put the card into the FLARM and switch it on, so that it reads {file}.", file=file)


class Place(NamedTuple):
    """Where one kind goes, in what format, and the `step` that makes the instrument use it.

    Each route has a file of its own, unless it shares the waypoints' place.
    """

    folder: str
    format: str
    suffix: str
    options: Mapping[str, object] = {}
    others: tuple[str, ...] = ()  # further endings that the instrument reads there
    only_with: str = ""  # the file that marks the layout with this folder
    otherwise: "Place | None" = None  # the place without that mark
    for_sectors: "Place | None" = None  # the place of a task that this format cannot hold
    fixed_name: str = ""  # the one file that it reads, which also holds settings
    name_length: int = 0
    most_points: int = 0  # of a route or an airspace
    most_waypoints: int = 0
    most_at_once: int = 0  # it loads only so many of a file's items
    first_only: bool = False  # it reads only the first file of the folder
    step: Step = choose


class ProfileKeys(NamedTuple):
    """The keys that name one kind's files: `slots` hold one file each, and `listed` any number."""

    slots: tuple[str, ...]
    listed: str = ""


class ProfileRules(NamedTuple):
    """How a program that loads only the files named in its profile keeps that profile."""

    patterns: tuple[str, ...]
    default: str
    keys: Mapping[str, ProfileKeys]
    may_be_edited: bool = False


_SAVE_OPENAIR = Hint(
    "Save the airspace as an OpenAir file, such as airspace.txt, and import it as the maker says."
)
_SAVE_CUB = Hint(
    "Save the airspace as a CUB file, such as airspace.cub, and import it as the maker says."
)
_SAVE_EITHER = Hint(
    "Save the airspace as a file, and import it as the maker says: airspace.cub for an Oudie or "
    "LXNAV, and airspace.txt (OpenAir) for most others."
)


class DriveModel(NamedTuple):
    """One model of instrument, and the marks by which its drive is recognised.

    All `marks` must be there; `a|b` is either, and `file:text` a file with that text in it. Paths
    start in the first of `homes` that exists.
    """

    title: Text
    marks: tuple[str, ...]
    flights: tuple[str, ...]
    places: Mapping[str, Place] = {}
    homes: tuple[str, ...] = ()
    home_marks: tuple[str, ...] = ()  # any of these shows that a folder is a home, by any name
    flight_suffixes: tuple[str, ...] = (".igc",)
    flight_names: str = ""  # a regular expression that tells models with equal marks apart
    own: tuple[str, ...] = ()  # its working files, which are never written
    refusals: Mapping[str, Text] = {}  # why a kind has no place
    airspace_file: Hint | None = _SAVE_OPENAIR  # what to do if airspace has no place
    profile: ProfileRules | None = None
    active_task: str = ""  # the file in which it keeps the task that is loaded
    short_names: bool = False  # 8.3
    is_sure: bool = True


def _openair(folder: str, step: Step = choose) -> Place:
    """Version 1, as a reader that does not know AY would take a restricted area for unclassed."""
    return Place(folder, "openair", ".txt", {"version": 1}, (".openair", ".air"), step=step)


def _typed(place: Place, before: Place | None = None) -> Place:
    """XCSoar has a folder for each kind from version 7.45 on."""
    older = (before or place)._replace(folder="")
    return place._replace(only_with=_TYPED_LAYOUT, otherwise=older)


def _slots(name: str, count: int) -> tuple[str, ...]:
    return (name, f"Additional{name}", *(f"{name}{number}" for number in range(3, count + 1)))


_TYPED_LAYOUT = ".xcsoar-subdir-layout-v1"
_CUP_OTHERS = (".cupx", ".wpt")
_COMPEGPS = {"waypoints": Place("waypoints", "compegps", ".wpt")}
_CARD_GPX = Place("WPROUTES", "gpx", ".GPX", most_at_once=200, step=card_import)
_FLYTEC_MARKS = ("flights/", "config/", "waypoints/")
_OWN_AIRSPACE = {"airspaces": Message("it reads airspace only in a format of its own")}
_NO_WAYPOINTS = {"waypoints": Message("it takes no waypoints from a file")}
OTHER = "other"

# Strong marks come first.
MODELS = {
    "xcsoar": DriveModel(
        "XCSoar",
        (),
        ("logs",),
        {
            "waypoints": _typed(
                Place("waypoints", "cup", ".cup", others=_CUP_OTHERS, step=xcsoar_waypoints)
            ),
            "routes": _typed(Place("tasks", "tsk", ".tsk", step=xcsoar_task)),
            "airspaces": _typed(
                Place(
                    "airspace",
                    "openair",
                    ".openair",
                    others=(".txt", ".air"),
                    step=xcsoar_airspace,
                ),
                _openair("", xcsoar_airspace),
            ),
        },
        # On Android, a leftover XCSoarData is mostly not read.
        homes=(
            "Android/media/org.xcsoar*",
            "Android/data/org.xcsoar*/files",
            "XCSoarData",
            ".xcsoar",
        ),
        home_marks=(_TYPED_LAYOUT, "xcsoar.log"),
        own=("Default.tsk", "user.cup", "xcsoar*.txt"),
        profile=ProfileRules(
            ("profiles/*.prf", "*.prf"),
            "default.prf",
            {
                "waypoints": ProfileKeys(_slots("WPFile", 2), "WPFileList"),
                "airspaces": ProfileKeys(_slots("AirspaceFile", 2), "AirspaceFileList"),
            },
            may_be_edited=True,
        ),
        active_task="Default.tsk",
    ),
    "lk8000": DriveModel(
        "LK8000",
        (),
        ("_Logger",),
        {
            "waypoints": Place(
                "_Waypoints", "cup", ".cup", others=_CUP_OTHERS, step=lk8000_site_file
            ),
            "routes": Place(
                "_Tasks",
                "xctsk",
                ".xctsk",
                others=(".cup",),
                for_sectors=Place("_Tasks", "cup", ".cup", most_points=50, step=lk8000_cup_task),
                most_points=50,
                step=lk8000_task,
            ),
            "airspaces": _openair("_Airspaces", lk8000_site_file),
        },
        homes=("LK8000",),
        profile=ProfileRules(
            ("_Configuration/DEFAULT_PROFILE.prf",),
            "DEFAULT_PROFILE.prf",
            {
                "waypoints": ProfileKeys(_slots("WPFile", 9)),
                "airspaces": ProfileKeys(_slots("AirspaceFile", 9)),
            },
        ),
    ),
    "xctrack": DriveModel(
        "XCTrack",
        (),
        ("Tracklogs",),
        {
            "waypoints": Place("Waypoints", "cup", ".cup", others=(".wpt", ".gpx"), step=xctrack),
            "airspaces": _openair("Airspaces", xctrack),
        },
        homes=("Android/data/org.xcontest.XCTrack/files", "XCTrack"),
        refusals={"routes": Message("its folder for tasks is not known; let it scan a QR code")},
    ),
    "xctracer": DriveModel(
        "XC Tracer", ("XC_Tracer*.txt",), ("",), refusals=_OWN_AIRSPACE, airspace_file=None
    ),
    "reversale": DriveModel(
        "Reversale",
        ("PARAM.VGP",),
        ("LOG", "COMPET"),
        {"waypoints": Place("WPTS", "ozi", ".wpt")},
        flight_suffixes=(".igc", ".gpx"),
        refusals=_OWN_AIRSPACE,
        airspace_file=None,
    ),
    "strato": DriveModel(
        "Strato",
        ("config/device.cfg", "system/"),
        ("logs",),
        {"airspaces": _openair("airspace")._replace(most_points=4096, most_at_once=512)},
        refusals=_NO_WAYPOINTS | {"routes": Message("it takes no tasks from a file")},
    ),
    "skydrop": DriveModel(
        "SkyDrop",
        ("LOGS/", "AIR/"),
        ("LOGS",),
        {
            "waypoints": Place(
                "WPT", "cup", ".CUP", {"dialect": "skydrop"}, name_length=20, most_waypoints=253
            )
        },
        flight_suffixes=(".igc", ".kml"),
        refusals=_OWN_AIRSPACE
        | {"routes": Message("it reads tasks only in a binary format of its own")},
        airspace_file=None,
        short_names=True,
    ),
    "skytraxx3": DriveModel("Skytraxx 3", ("flights/", "pilot_profiles/"), ("flights",), _COMPEGPS),
    "skytraxx4": DriveModel("Skytraxx 4", ("flights/", "flightscreens/"), ("flights",), _COMPEGPS),
    "skytraxx5": DriveModel(
        "Skytraxx 5",
        ("flights/", "flightscreens/", "vario_tones/"),
        ("flights",),
        _COMPEGPS,
        refusals={
            "airspaces": Message("no source shows that it reads OpenAir from its airspace folder")
        },
    ),
    "skytraxx2": DriveModel("Skytraxx 2", ("flights/", "elevation/"), ("flights",), _COMPEGPS),
    "6030": DriveModel(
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
                step=card_airspace,
            ),
        },
        own=("60?0_*.GPX",),
        short_names=True,
    ),
    "oudie": DriveModel(
        "Oudie",
        ("Flights/", "Settings/"),
        ("Flights",),
        {"waypoints": Place("Waypoints", "cup", ".cup")},
        airspace_file=_SAVE_CUB,
    ),
    "element": DriveModel(
        "Flytec Element",
        _FLYTEC_MARKS,
        ("flights",),
        {"waypoints": Place("waypoints", "ozi", ".wpt")},
        flight_names=r"\d{6}_",
    ),
    "connect": DriveModel(
        "Flytec Connect", _FLYTEC_MARKS, ("flights",), _COMPEGPS, flight_names=r"\d{4}-\d\d-\d\d"
    ),
    "syride": DriveModel("Syride Nav XL", ("IGC/", "KEYS/|update/"), ("IGC",)),
    "cpilot": DriveModel("Compass C-Pilot", ("tracks/", "displays/"), ("tracks",), _COMPEGPS),
    "sensbox": DriveModel(
        "Flytec SensBox", ("tracks/", "system/"), ("tracks",), refusals=_NO_WAYPOINTS
    ),
    "varduino": DriveModel(
        "Varduino",
        ("igc/", "audio/"),
        ("igc", ""),
        {"waypoints": Place("wp", "ozi", ".wpt", name_length=8, first_only=True, step=restart)},
        refusals={"routes": Message("its task is the order of its waypoints")},
    ),
    "flynet": DriveModel("FlyNet", ("CONFIG.TXT:FirmwareRev = XC",), ("",), refusals=_NO_WAYPOINTS),
    "flarm": DriveModel(
        "FLARM card",
        ("flarmcfg.txt",),
        ("",),
        {
            "routes": Place(
                "",
                "flarmcfg",
                ".txt",
                fixed_name="flarmcfg",
                step=flarm_card,
            )
        },
        refusals=_NO_WAYPOINTS | {"airspaces": Message("it takes no airspace")},
        airspace_file=None,
        is_sure=False,
    ),
    OTHER: DriveModel(Message("unknown drive"), (), ("",), airspace_file=_SAVE_EITHER),
}
