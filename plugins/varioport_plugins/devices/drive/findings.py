"""The findings and errors of instruments that are a drive."""

from varioport.findings import CommandRef, FindingType, Hint, Impact, OptionRef

_REPLACE = OptionRef("replace", True)
_OTHER_NAME = Hint("Choose another name with {option}.", option=OptionRef("file", scope="sink"))
_START_AFRESH = Hint("To start the file afresh, use {option}.", option=_REPLACE)
NAME_THE_MODEL = Hint(
    "If {command} lists the instrument, add {option} to the address.",
    command=CommandRef("devices", ("drive",)),
    option=OptionRef("model", scope="address"),
)
ACTIVATE = Hint(
    "Or let Varioport add the files to XCSoar's profile, with {option}.",
    option=OptionRef("activate", True, "sink"),
)

NO_FOLDER = FindingType(
    "drive-not-found",
    Impact.FAILURE,
    "no such folder",
    hints=[Hint("{command} lists the mounted drives.", command=CommandRef("devices"))],
)
EMPTY = FindingType(
    "drive-empty",
    Impact.FAILURE,
    "the folder is empty",
    hints=[
        Hint("Check that the drive is mounted."),
        Hint(
            "For a blank card, add {option} to the address.",
            option=OptionRef("model", scope="address"),
        ),
    ],
)
GONE = FindingType(
    "drive-gone", Impact.FAILURE, "the drive is gone", hints=[Hint("Plug it in again.")]
)
FULL = FindingType(
    "drive-full",
    Impact.FAILURE,
    "the drive is full, and {file} needs {size} bytes",
    hints=[Hint("Nothing is lost. Make room on the drive.")],
)
MODEL_UNSURE = FindingType(
    "drive-model-unsure", Impact.FAILURE, "it may be {models}, but its files do not settle that"
)
NO_PLACE = FindingType("drive-no-place", Impact.FAILURE, "nothing was written. {reasons}")
FILE_DAMAGED = FindingType(
    "drive-file-damaged",
    Impact.FAILURE,
    "{file} has unreadable records that adding to it would lose",
    hints=[_START_AFRESH, _OTHER_NAME],
)
CANNOT_ADD = FindingType(
    "drive-cannot-add", Impact.FAILURE, "{file} cannot be added to", hints=[_START_AFRESH]
)
OWN_FILE = FindingType(
    "drive-own-file", Impact.FAILURE, "{file} is the instrument's own file", hints=[_OTHER_NAME]
)
TOO_MANY_WAYPOINTS = FindingType(
    "drive-too-many-waypoints",
    Impact.FAILURE,
    "{file} would hold {number} waypoints, and {instrument} lists at most {most}",
    hints=[
        Hint(
            "To keep the nearest, give your site with {near}.",
            near=OptionRef("near", scope="filter"),
        )
    ],
)
TASK_TOO_LONG = FindingType(
    "drive-task-too-long",
    Impact.FAILURE,
    "{item} has {number} points, and {instrument} holds {most}",
)

KIND_LEFT_OUT = FindingType("drive-kind-left-out", Impact.SKIPPED, "left out {items}", "{reason}")
FILE_SKIPPED = FindingType("drive-file-skipped", Impact.SKIPPED, "file skipped", "{cause}")
FOLDER_SKIPPED = FindingType("drive-folder-skipped", Impact.SKIPPED, "folder skipped", "{cause}")
FLIGHT_SKIPPED = FindingType("drive-flight-skipped", Impact.SKIPPED, "flight skipped", "{cause}")
OTHER_FLIGHTS = FindingType(
    "drive-other-flights",
    Impact.MINOR,
    "passed over {flights} outside the instrument's own folders",
    hints=[
        Hint(
            "To take all flights, add {option} to the address.",
            option=OptionRef("model", "other", "address"),
        )
    ],
)
FLIGHT_UNDATED = FindingType(
    "drive-flight-undated",
    Impact.ALTERED,
    "a flight's date cannot be read, so its file's stands in",
    "{file}",
)
LINK_PASSED_OVER = FindingType("drive-link", Impact.NOTICE, "links are not followed", "{file}")
NO_FIXES = FindingType("drive-no-fixes", Impact.NOTE, "passed over a file without fixes", "{file}")

STEP_REMAINS = FindingType(
    "drive-step-remains", Impact.CAUTION, "{instrument} must be told to use the file", "{file}"
)
NOT_IN_PROFILE = FindingType(
    "drive-not-in-profile",
    Impact.CAUTION,
    "{instrument} ignores a file that its profile does not name",
    "{file}",
)
PROFILE_FULL = FindingType(
    "drive-profile-full",
    Impact.CAUTION,
    "the profile {profile} has no free place for the file, and none of its own is taken out",
    "{file}",
)
TASK_ACTIVE = FindingType(
    "drive-task-active", Impact.DONE, "{instrument} has {item} as its active task"
)
OTHER_PROFILES = FindingType(
    "drive-other-profiles", Impact.NOTE, "other profiles do not name {file}", "{profiles}"
)
STALE_COPY = FindingType(
    "drive-stale-copy",
    Impact.CAUTION,
    "{instrument} also loads an earlier file of this name, which is not updated",
    "{file}",
)
MAYBE_UNMOUNTED = FindingType(
    "drive-maybe-unmounted",
    Impact.CAUTION,
    "{folder} is a folder with nothing else in it, and no drive is mounted there",
    hints=[Hint("If you meant a card, mount it and send the file again.")],
)
HOLDS_A_PART = FindingType(
    "drive-holds-a-part",
    Impact.CAUTION,
    "the instrument holds {most} of the file's {items} at a time",
    hints=[Hint("Check on its screen that those of your flight are among them.")],
)
READS_FIRST_FILE = FindingType(
    "drive-reads-first-file",
    Impact.CAUTION,
    "the instrument reads only its first file, and there are others",
)
OTHER_FILES_STAY = FindingType(
    "drive-other-files-stay", Impact.NOTICE, "replacing leaves the other files alone", "{files}"
)
NAMESAKE_STAYS = FindingType(
    "drive-namesake-stays",
    Impact.ALTERED,
    "an earlier one of this name stays",
    "{name}",
    hints=[_START_AFRESH],
)
STALE = FindingType(
    "drive-airspace-stale",
    Impact.CAUTION,
    "airspace in this area stays although it is in none of the files, so it may be stale",
    columns={"name": "Airspace"},
    hints=[_START_AFRESH],
)
IN_PROFILE = FindingType(
    "drive-in-profile", Impact.DONE, "{instrument} loads {file} when it starts"
)
ACTIVATED = FindingType(
    "drive-activated",
    Impact.DONE,
    "Added {files} to the profile {profile}",
    forecast=FindingType(
        "drive-activation-planned", Impact.NOTICE, "{files} will be added to the profile {profile}"
    ),
)
TASK_MISREAD = FindingType(
    "drive-task-misread",
    Impact.CAUTION,
    "{instrument} cannot load all of the task",
    "{item}: {loss}",
    hints=[Hint("After loading the task, compare it with the task board and correct it by hand.")],
)
AIRSPACE_GROWN = FindingType(
    "drive-airspace-grown", Impact.MINOR, "grown slightly, to fit into {most} points", "{item}"
)
RESTORE_ONLY_ADDS = FindingType(
    "drive-restore-only-adds",
    Impact.NOTICE,
    "on a drive, a restore adds what is missing and removes nothing",
)
NEWER_KEPT = FindingType(
    "drive-newer-kept",
    Impact.CHOSEN,
    "not restored, because the drive has another of this name",
    columns={"item": "Name"},
)
