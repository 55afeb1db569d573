"""The findings and errors that the desk adds to those of the instrument and the files."""

from varioport.findings import CommandRef, FindingType, Hint, Impact, OptionRef

TRY_AGAIN = Hint("To try again, unplug the instrument and plug it in again.")

FLIGHTS_SAVED = FindingType(
    "desk-flights-saved", Impact.DONE, ("{count} flight saved", "{count} flights saved")
)
REWRITE_FINISHED = FindingType(
    "desk-rewrite-finished", Impact.DONE, "the upload that was cut off earlier is now finished"
)

NO_ANSWER = FindingType(
    "desk-no-answer",
    Impact.FAILURE,
    "the instrument could not be checked",
    "{cause}",
    hints=[TRY_AGAIN],
)
FLIGHTS_FAILED = FindingType(
    "desk-flights-failed",
    Impact.FAILURE,
    "saving the flights failed",
    "{cause}",
    hints=[TRY_AGAIN],
)
REWRITE_FAILED = FindingType(
    "desk-rewrite-failed",
    Impact.FAILURE,
    "finishing the upload that was cut off earlier failed",
    "{cause}",
)
NAVIGATION_FAILED = FindingType(
    "desk-navigation-failed", Impact.FAILURE, "loading the waypoints and the task failed", "{cause}"
)
TASK_FAILED = FindingType("desk-task-failed", Impact.FAILURE, "loading the task failed", "{cause}")
AIRSPACE_FAILED = FindingType(
    "desk-airspace-failed", Impact.FAILURE, "loading the airspace failed", "{cause}"
)
UNPLUGGED = FindingType(
    "desk-unplugged",
    Impact.FAILURE,
    "the instrument was unplugged, or stopped answering",
    hints=[TRY_AGAIN],
)
ERASED = FindingType(
    "desk-waypoints-erased",
    Impact.FAILURE,
    "its own waypoints are missing, because the upload was cut off after it had erased them",
    hints=[Hint("Plug the same instrument in again. The desk then puts its waypoints back.")],
)
TASK_CUT_OFF = FindingType(
    "desk-task-cut-off",
    Impact.FAILURE,
    "its task is incomplete, because the upload was cut off",
    hints=[Hint("Plug the same instrument in again. The desk then finishes the task.")],
)

FLIGHTS_NOT_LISTED = FindingType(
    "desk-flights-not-listed", Impact.SKIPPED, "flights not saved: {cause}"
)
INSTRUMENT_FULL = FindingType(
    "desk-instrument-full", Impact.SKIPPED, "left out {missing}, as it is full"
)
NOT_LOADED = FindingType("desk-not-loaded", Impact.SKIPPED, "{items} not loaded ({reason})")
NO_PLACE_FOR_TASK = FindingType(
    "desk-no-place-for-task",
    Impact.SKIPPED,
    "the task was not loaded ({reason})",
    hints=[Hint("Enter the task on the instrument itself.")],
)
NEVER_HELD = FindingType("desk-never-held", Impact.CHOSEN, "{items} not loaded ({reason})")

TASK_BEYOND_RADIUS = FindingType(
    "desk-task-beyond-radius",
    Impact.CAUTION,
    "the task reaches {distance} from the site, but airspace is selected only within {radius}",
    hints=[Hint("Give a larger {option}.", option=OptionRef("radius", scope="filter"))],
)
NO_LOGGER = FindingType("desk-no-logger", Impact.NOTICE, "{instrument} sends no flights")
NO_FLIGHT = FindingType("desk-no-flight", Impact.NOTICE, "no flight of {day}")
ONLY_OTHER_DAYS = FindingType(
    "desk-only-other-days", Impact.NOTICE, "no flight of {day}; the latest is of {latest}"
)
UNDATED_FLIGHTS = FindingType(
    "desk-undated-flights",
    Impact.CAUTION,
    (
        "{count} flight has no date, and was not saved",
        "{count} flights have no date, and were not saved",
    ),
    hints=[Hint("To save all flights, use {command}.", command=CommandRef("flights"))],
)

# These sum a visit up, so its line names them before what drivers and formats have reported.
SUMMARISING = (
    ERASED,
    TASK_CUT_OFF,
    FLIGHTS_NOT_LISTED,
    INSTRUMENT_FULL,
    NO_PLACE_FOR_TASK,
    NOT_LOADED,
)
# A visit's line also states these, which need no attention. Drivers report the coverage.
STATED = ("airspace-coverage", NEVER_HELD.code)
NOTES = (NEVER_HELD, NO_LOGGER, NO_FLIGHT, ONLY_OTHER_DAYS)
