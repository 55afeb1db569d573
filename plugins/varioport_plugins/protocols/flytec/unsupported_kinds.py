"""Jobs on a unit that lacks a kind of item: the rest is done, and what is missing is reported."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from varioport import Dataset, InstrumentError, Kind, Report
from varioport.findings import FindingType, Impact, Text, count_of, kind_name
from varioport.instrument import Request

UNSUPPORTED = FindingType("flytec-kind-unsupported", Impact.FAILURE, "it holds no {kind}: {reason}")
_NOT_READ = FindingType("flytec-kind-not-read", Impact.NOTICE, "it holds no {kind}", "{reason}")
_NOT_SENT = FindingType("flytec-kind-not-sent", Impact.SKIPPED, "{items} NOT sent", "{reason}")


def readable(kinds: Collection[Kind], lacking: Mapping[Kind, Text], report: Report) -> list[Kind]:
    """Those of `kinds` that the unit has. `lacking` gives the reason for each that it has not."""
    for kind, reason in lacking.items():
        report.add(_NOT_READ(kind=kind_name(kind), reason=reason))
    return [kind for kind in kinds if kind not in lacking]


def writable(
    dataset: Dataset, request: Request, lacking: Mapping[Kind, Text], report: Report
) -> tuple[Dataset, Request]:
    """The upload without the kinds that the unit lacks.

    Raises if nothing is left to send, unless it is a restore, which may still have settings.
    """
    skipped = [kind for kind in dataset.kinds if kind in lacking]
    if skipped and len(skipped) == len(dataset.kinds) and not request.restoring:
        raise InstrumentError(UNSUPPORTED(kind=kind_name(skipped[0]), reason=lacking[skipped[0]]))
    for kind in skipped:
        report.add(_NOT_SENT(items=count_of(len(dataset.items(kind)), kind), reason=lacking[kind]))
        dataset = dataset.with_items(kind, ())
    return dataset, replace(request, replace=[k for k in request.replace if k not in lacking])
