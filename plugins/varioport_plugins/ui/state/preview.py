"""Selections and upload plans, together with their map layers."""

from collections.abc import Sequence
from dataclasses import dataclass

from varioport import Dataset
from varioport.instrument import Plan
from varioport_plugins.ui.jobs.report import Question
from varioport_plugins.ui.serializers.coverage import ring_of, uncovered_around
from varioport_plugins.ui.serializers.layers import MapLayer, layer_of


@dataclass(frozen=True, eq=False)
class MappedDataset:
    """`uncovered` is the land near it that its airspace files do not cover."""

    dataset: Dataset
    layer: MapLayer
    uncovered: MapLayer | None = None

    @classmethod
    def of(cls, dataset: Dataset) -> "MappedDataset":
        return cls(dataset, layer_of(dataset), uncovered_around(dataset))


@dataclass(frozen=True, eq=False)
class UploadPreview:
    """What an instrument would hold, and would lack, after an upload.

    `unticked` is the airspace that the user took out one by one, and `questions` are those that
    planning asked. There is no `ring` of complete coverage once something was unticked.
    """

    plan: Plan
    held: MappedDataset
    missing: MappedDataset
    unticked: Dataset
    questions: Sequence[Question]
    ring: MapLayer | None
    uncovered: MapLayer | None

    @classmethod
    def of(
        cls, selected: Dataset, plan: Plan, unticked: Dataset, questions: Sequence[Question]
    ) -> "UploadPreview":
        held, missing = plan.result + plan.untouched, plan.left_out + unticked
        ring = ring_of(selected, plan.coverage) if plan.coverage and not unticked else None
        return cls(
            plan,
            MappedDataset(held, layer_of(held)),
            MappedDataset(missing, layer_of(missing)),
            unticked,
            questions,
            ring,
            uncovered_around(selected),
        )
