"""Jobs on a unit that lacks a kind: the rest is done, and the gap is told."""

from collections.abc import Collection, Mapping

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.instrument import Request
from varioport.toolkit.units import counted


def readable(kinds: Collection[Kind], lacking: Mapping[Kind, str], report: Report) -> list[Kind]:
    for kind, reason in lacking.items():
        report.note(f"it holds no {kind}", reason)
    return [kind for kind in kinds if kind not in lacking]


def writable(
    dataset: Dataset, request: Request, lacking: Mapping[Kind, str], report: Report
) -> tuple[Dataset, Request]:
    """Raises if nothing is left to send, unless a backup has more to restore."""
    skipped = [kind for kind in dataset.kinds if kind in lacking]
    if skipped and len(skipped) == len(dataset.kinds) and not request.restoring:
        raise InstrumentError(f"it holds no {skipped[0]}: {lacking[skipped[0]]}")
    for kind in skipped:
        report.error(f"{counted(len(dataset.items(kind)), kind.singular)} NOT sent", lacking[kind])
        dataset = dataset.with_items(kind, ())
    return dataset, request._replace(replace=[k for k in request.replace if k not in lacking])
