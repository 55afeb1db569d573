"""The table of changes that a dry run prints."""

from varioport.instrument import Plan
from varioport.toolkit.terminal import print_table


def print_plan(plan: Plan) -> None:
    facts = list(dict.fromkeys(key for change in plan.changes for key in change.facts))
    print_table(
        ["Action", "Kind", "Name", *map(str.capitalize, facts)],
        [[c.action, c.kind.singular, c.name, *map(c.facts.get, facts)] for c in plan.changes],
    )
