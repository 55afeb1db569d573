"""The findings that several readers and writers of tasks have in common."""

from varioport.findings import FindingType, Impact

POINT_SKIPPED = FindingType("task-point-skipped", Impact.SKIPPED, "task point skipped", "{cause}")
ZONE_SKIPPED = FindingType(
    "task-zone-skipped", Impact.SKIPPED, "task zone skipped", "{name}: {cause}"
)
TIME_SKIPPED = FindingType(
    "task-time-skipped",
    Impact.SKIPPED,
    "a time of the task is not understood, and is left out",
    "{cause}",
)
ZONE_WITHOUT_POINT = FindingType(
    "task-zone-without-point",
    Impact.ALTERED,
    "a zone without a point is left out",
    "{task}: {number:d}",
)
RADIUS_ASSUMED = FindingType(
    "task-radius-assumed", Impact.ALTERED, "no radius given, so {radius:d} m is used", "{name}"
)
