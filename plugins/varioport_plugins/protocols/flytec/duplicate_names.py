"""Tells apart the items that an instrument stores under one name."""

from collections.abc import Mapping, Sequence
from itertools import islice

from varioport import Kind, Report
from varioport.findings import FindingType, Impact, kind_name
from varioport.toolkit.names import NameRules

_NUMBERED = FindingType(
    "flytec-duplicate-name",
    Impact.MINOR,
    "two {kind} are stored under one name, so the second is given a number",
    "{name} > {label}",
)


def labels(names: Sequence[str], rules: NameRules) -> list[str]:
    """The names, with a number on each that has come before."""
    taken, result = {name.lower() for name in names}, []
    for name in names:
        label = name
        if name in result:
            label = next(f for f in islice(rules.forms(name), 1, None) if f.lower() not in taken)
            taken.add(label.lower())
        result.append(label)
    return result


def report_duplicates(kind: Kind, real_names: Mapping[str, str], report: Report) -> None:
    """Report each label that differs from its stored name, which `real_names` has."""
    for label, name in real_names.items():
        if label != name:
            report.add(_NUMBERED(kind=kind_name(kind), name=name, label=label))
