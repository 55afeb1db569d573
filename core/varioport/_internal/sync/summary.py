"""The findings with which a sync closes."""

from collections import Counter
from collections.abc import Iterator

from varioport._internal.sync import findings
from varioport._internal.sync.decisions import SyncLedger
from varioport._internal.sync.waypoint_fields import place
from varioport.findings import Finding, Height, Length, Message


def what_is_done(ledger: SyncLedger, *, dry_run: bool) -> Iterator[Finding]:
    if not ledger.differences and not any(ledger.left_over.values()):
        yield findings.IN_SYNC()
        return
    written = Counter(row.side for row in ledger.differences if row.action != "remove")
    removed = Counter(row.side for row in ledger.differences if row.action == "remove")
    yield (findings.PLANNED if dry_run else findings.WRITTEN)(
        to_a=Message(("{count} item", "{count} items"), count=written["a"]),
        a=ledger.a.label,
        to_b=written["b"],
        b=ledger.b.label,
    )
    for letter, side in zip("ab", ledger.sides, strict=True):
        if removed[letter]:
            told = findings.WOULD_REMOVE if dry_run else findings.REMOVED
            yield told(number=removed[letter], side=side.label)


def what_remains(ledger: SyncLedger) -> Iterator[Finding]:
    """The conflicts, with the farthest apart first, and what must be deleted by hand."""
    for row in ledger.differences:
        if row.action == "conflict":
            distance = row.distance
            yield findings.CONFLICT(
                item=row.a or row.b,
                name=row.name,
                difference=row.particulars,
                distance=None if distance is None else Length(distance),
                positions=[getattr(each, "position", None) for each in (row.a, row.b)],
                order=-(distance or 0),
            )
    for side, items in ledger.pending.items():
        yield from (findings.PENDING(side=side.label, item=each) for each in items)
    for side, waypoints in ledger.left_over.items():
        for each in waypoints:
            elevation = None if each.elevation is None else Height(each.elevation)
            yield findings.LEFT_OVER(
                side=side.label, item=each, position=place(each), elevation=elevation
            )
