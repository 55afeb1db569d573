"""Airspace on a Compeo, which calls it CTRs. These are the findings about it."""

from varioport.findings import FindingType, Hint, Impact, OptionRef

REPLACE = OptionRef("replace", True)
NEVER_WARNS = FindingType(
    "ctr-never-warns",
    Impact.CAUTION,
    "a 5020 or Competino only draws CTRs on its map, and NEVER WARNS of airspace",
    hints=[Hint("Watch the instrument's map while you fly.")],
)
STALE = FindingType(
    "ctr-stale",
    Impact.CAUTION,
    "stored CTRs in this area match nothing in the files, so they may be stale",
    columns={"name": "CTR", "remark": "Remark", "distance": "Distance"},
    hints=[
        Hint("To remove every CTR that is not part of this upload, use {option}.", option=REPLACE)
    ],
)
OTHERS_STAY = FindingType(
    "ctr-others-stay",
    Impact.CHOSEN,
    ("{count} other CTR stays and takes up room", "{count} other CTRs stay and take up room"),
    hints=[
        Hint("To remove every CTR that is not part of this upload, use {option}.", option=REPLACE)
    ],
    strict=True,
)
OVERWRITTEN = FindingType(
    "ctr-overwritten",
    Impact.ALTERED,
    "overwrites a CTR of the same name that had other limits or reached farther",
    columns={"name": "CTR", "before": "Before", "now": "Now"},
    hints=[Hint("Check that the CTRs that are overwritten were older forms of the same airspace.")],
)
UPDATED = FindingType(
    "ctr-updated",
    Impact.MINOR,
    "overwrites an earlier form of the same airspace",
    columns={"name": "CTR", "before": "Before", "now": "Now"},
)
SPLIT = FindingType(
    "ctr-split",
    Impact.MINOR,
    "split into overlapping parts",
    columns={"item": "Airspace", "parts": "CTRs"},
)
LIMITS_WIDENED = FindingType(
    "ctr-limits-widened",
    Impact.MINOR,
    "the limits are too long for a remark, so they are widened",
    columns={"item": "Airspace", "remark": "Remark"},
)
CLASS_LEFT_OUT = FindingType(
    "ctr-class-left-out",
    Impact.MINOR,
    "the class is left out of a remark, to keep its limits whole",
    columns={"item": "Airspace", "remark": "Remark"},
    strict=False,
)
TEXT_CHANGED = FindingType(
    "ctr-text-changed",
    Impact.MINOR,
    "changed to what the cable can carry",
    "{name} ({remark}) > {new_name} ({new_remark})",
)
BACKUP_TOO_LARGE = FindingType(
    "ctr-backup-too-large",
    Impact.FAILURE,
    "the backup does not fit, so nothing was written. It needs {ctrs} CTRs and {elements} "
    "elements; there is room for {most_ctrs} CTRs and {most_elements} elements",
)
FOREIGN_REMARK = FindingType(
    "ctr-remark-unknown",
    Impact.ALTERED,
    "the remark is not ours, so its limits are unknown",
    "{name}: {remark}",
)
CUT_REMARK = FindingType(
    "ctr-remark-cut",
    Impact.ALTERED,
    "the remark may be cut off, so the ceiling is unknown",
    "{name}: {remark}",
)
SEVERAL_SHAPES = FindingType(
    "ctr-several-shapes", Impact.MINOR, "a CTR has {shapes} shapes", "{name}"
)
NO_SHAPE = FindingType("ctr-no-shape", Impact.SKIPPED, "a CTR has no shape", "{name}")
ARC_WITHOUT_CENTRE = FindingType(
    "ctr-arc-without-centre",
    Impact.ALTERED,
    "an arc's end without its centre is read as a point",
    "{name}",
)
