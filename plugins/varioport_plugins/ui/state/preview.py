"""A plan for an instrument, in the words and layers in which the page shows it."""

from dataclasses import dataclass
from functools import cached_property

from varioport import Dataset
from varioport.instrument import Action, Plan
from varioport.toolkit.units import counted, distance_text
from varioport_plugins.ui.jobs.outcome import Outcome, tally
from varioport_plugins.ui.jobs.wording import sentence
from varioport_plugins.ui.serializers.layers import Layer, layer_of, reach_of

ACTIONS = {
    Action.ADD: "new",
    Action.UPDATE: "changed",
    Action.REMOVE: "removed",
    Action.KEEP: "already there",
}


@dataclass(frozen=True, eq=False)
class Drawn:
    dataset: Dataset
    layer: Layer

    @classmethod
    def of(cls, dataset: Dataset) -> "Drawn":
        return cls(dataset, layer_of(dataset))


@dataclass(frozen=True, eq=False)
class Preview:
    """`unticked` is the airspace that the user took out one by one."""

    plan: Plan
    held: Drawn
    missing: Drawn
    unticked: Dataset

    @classmethod
    def of(cls, plan: Plan, unticked: Dataset) -> "Preview":
        held, missing = plan.result + plan.untouched, plan.left_out + unticked
        return cls(plan, Drawn.of(held), Drawn.of(missing), unticked)

    @cached_property
    def reach(self) -> list[list[float]] | None:
        """No circle is complete once something was unticked."""
        coverage = self.plan.coverage
        return reach_of(coverage) if coverage and not self.unticked else None

    @property
    def gaps(self) -> str:
        told = [f"{tally(self.plan.left_out)} did not fit"] if self.plan.left_out else []
        told += [f"you unticked {tally(self.unticked)}"] if self.unticked else []
        return f"Left out: {' and '.join(told)}." if told else ""

    @property
    def coverage(self) -> str:
        if not (coverage := self.plan.coverage):
            return ""
        scope = f" for {coverage.scope}" if coverage.scope else ""
        but = ", but for what you unticked" if self.unticked else ""
        beyond = " Borders beyond that are not real." if coverage.cut else ""
        reach = f"Complete within {distance_text(coverage.radius)}{scope}{but}"
        return f"{reach}, as far as your files and choices go.{beyond}"

    def outcome(self, unit: str, not_chosen: str) -> Outcome:
        sent = tally(self.plan.result)
        if self.plan.doing(Action.ADD, Action.UPDATE, Action.REMOVE):
            headline = f"Uploaded {sent} to {unit}, and confirmed"
        else:
            headline = f"{sentence(unit)} already holds {sent}"
        lines = (self.gaps, self.coverage, not_chosen, f"Items: {changes_in_words(self.plan)}.")
        return Outcome(headline, "\n".join(filter(None, lines)), "caution" if self.gaps else "good")


def changes_in_words(plan: Plan) -> str:
    counts = {word: len(plan.doing(action)) for action, word in ACTIONS.items()}
    return ", ".join(counted(count, word, word) for word, count in counts.items() if count)
