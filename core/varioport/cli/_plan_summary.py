"""What a plan did, or would do, in words."""

from varioport._internal.instruments.upload import tally
from varioport.instrument import Action, Plan
from varioport.toolkit.terminal import print_table


def conclude(plan: Plan, sink: str, *, dry_run: bool) -> str:
    """The closing summary of a plan; a dry run also prints the plan itself."""
    if dry_run:
        facts = list(dict.fromkeys(key for change in plan.changes for key in change.facts))
        print_table(
            ["Action", "Kind", "Name", *map(str.capitalize, facts)],
            [[c.action, c.kind.singular, c.name, *map(c.facts.get, facts)] for c in plan.changes],
        )
    verbs = ("add", "update", "remove") if dry_run else ("added", "updated", "removed")
    parts = [
        f"{verb} {tally(changes)}"
        for action, verb in zip((Action.ADD, Action.UPDATE, Action.REMOVE), verbs, strict=True)
        if (changes := plan.doing(action))
    ]
    if not parts:
        summary = f"{sink}: nothing to write."
    elif dry_run:
        summary = f"Dry run, nothing written. {sink}: would {'; '.join(parts)}."
    else:
        summary = f"{sink}: {'; '.join(parts)}, confirmed by the instrument."
    if kept := plan.doing(Action.KEEP):
        summary += f" Already there: {tally(kept)}."
    if plan.memory:
        summary += f"\nMemory{' afterwards' * dry_run}: {', '.join(map(str, plan.memory))}."
    return summary
