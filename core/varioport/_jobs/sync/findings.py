"""The findings and errors of a sync."""

from varioport.findings import FindingType, Hint, Impact, OptionRef

WRITTEN = FindingType("sync-written", Impact.DONE, "Wrote {to_a} to {a} and {to_b} to {b}")
PLANNED = FindingType(
    "sync-planned", Impact.DONE, "Dry run: would write {to_a} to {a} and {to_b} to {b}"
)
REMOVED = FindingType("sync-removed", Impact.DONE, "Also removed {number} from {side}")
WOULD_REMOVE = FindingType(
    "sync-removal-planned", Impact.DONE, "It would remove {number} from {side}"
)
IN_SYNC = FindingType("sync-unchanged", Impact.DONE, "Already in sync; nothing written")
FILE_SAVED = FindingType("sync-file-saved", Impact.DONE, "Saved {path}")

CONFLICT = FindingType(
    "sync-conflict",
    Impact.CAUTION,
    "conflict left alone",
    columns={"name": "Name", "difference": "Difference"},
    hints=[
        Hint(
            "Choose the side that wins, with {a} or {b}.",
            a=OptionRef("prefer", "a"),
            b=OptionRef("prefer", "b"),
        ),
        Hint("Decide for each conflict which side is right."),
    ],
)
LEFT_OVER = FindingType(
    "sync-left-over",
    Impact.CAUTION,
    "{side} still holds a waypoint that was replaced or deleted, and cannot be told to delete it",
    columns={"item": "Waypoint", "position": "Position", "elevation": "Elevation"},
    hints=[Hint("Delete the outdated waypoint in the instrument's own menu.")],
)
PENDING = FindingType(
    "sync-removal-pending",
    Impact.CAUTION,
    "what was deleted on the other side stays on {side} until you agree to remove it",
    columns={"item": "Name"},
    hints=[
        Hint(
            "To remove it, confirm or give {yes}. To bring it back instead, use {union}.",
            yes=OptionRef("yes", True),
            union=OptionRef("track-changes", False),
        )
    ],
)
NAME_KEPT = FindingType(
    "sync-name-kept",
    Impact.ALTERED,
    "a waypoint keeps its name on {side}, as {reason}",
    "{old} is now {new}",
)
NOT_COMPLETED = FindingType(
    "sync-detail-not-copied",
    Impact.UNSUPPORTED,
    "details that {side} lacks are not copied, as {reason}",
    "{item}: {field}",
)
NOT_ARRIVED = FindingType(
    "sync-not-arrived",
    Impact.ALTERED,
    "an item is not on {side} as it was meant to be",
    "{item}",
    hints=[Hint("Check the items that did not arrive, on the instrument or in the file.")],
)
FILE_REWRITTEN = FindingType(
    "sync-file-rewritten",
    Impact.NOTICE,
    "{path} is written anew in Varioport's own layout and units; comments and other programs' "
    "extensions stay only in its backup",
    strict=True,
)

NO_PAST = FindingType(
    "sync-no-past", Impact.NOTE, "these two have no past yet; changes are tracked from this sync on"
)
NO_ROUTES = FindingType(
    "sync-no-routes", Impact.NOTICE, "routes are not synced, as {side} holds none"
)
ONE_ROUTE = FindingType(
    "sync-one-route",
    Impact.NOTICE,
    "{side} holds one route, so the others are not synced",
    "{routes}",
    hints=[Hint("To pair it with another, use {option}.", option=OptionRef("route"))],
)
ZERO_NOT_COPIED = FindingType(
    "sync-zero-not-copied",
    Impact.NOTICE,
    "an elevation of 0 m on {side} may mean that it is unknown, so it is not copied",
    "{item}",
)

NO_CONSENT = FindingType(
    "sync-consent-needed",
    Impact.FAILURE,
    "nothing was changed, because it needs your consent to {changes}",
    hints=[Hint("To go ahead, confirm or give {option}.", option=OptionRef("yes", True))],
)
UNTRACKABLE = FindingType(
    "sync-untrackable", Impact.FAILURE, "changes cannot be tracked, as {reason}"
)
UNTRACKED = FindingType(
    "sync-untracked",
    Impact.NOTICE,
    "{side} cannot be told from another unit, so deletions come back, and changes are conflicts",
)
FILE_IN_USE = FindingType(
    "sync-file-in-use",
    Impact.FAILURE,
    "another sync is still using {path}",
    hints=[Hint("Let that one finish, and sync again.")],
)
FILE_CHANGED = FindingType(
    "sync-file-changed",
    Impact.FAILURE,
    "{path} was changed during the sync, so it was not written to",
    hints=[Hint("Sync again to finish.")],
)
STATE_UNREADABLE = FindingType("sync-state-unreadable", Impact.FAILURE, "{cause}")
FILE_DAMAGED = FindingType(
    "sync-file-damaged",
    Impact.FAILURE,
    "{path} has unreadable records, so it is not written to",
    hints=[Hint("Mend those records, and sync again.")],
)
LIST_UNSTEADY = FindingType(
    "sync-list-unsteady",
    Impact.FAILURE,
    "nothing was changed, because it lists other items each time",
    hints=[Hint("Check the cable, and sync again.")],
)
NOT_SWAPPED = FindingType(
    "sync-not-swapped",
    Impact.FAILURE,
    "both instruments use one cable, and they were not swapped",
    hints=[
        Hint(
            "Sync again at a terminal or on the page, and swap them when asked. "
            "In a script, sync each instrument with the same file."
        )
    ],
)
CHANGED_MEANWHILE = FindingType(
    "sync-changed-meanwhile",
    Impact.FAILURE,
    "it was changed while it was unplugged, so it was not written to",
    hints=[Hint("Sync again to finish.")],
)
