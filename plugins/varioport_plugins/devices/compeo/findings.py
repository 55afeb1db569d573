"""The findings that several parts of the Compeo's driver report."""

from varioport.findings import FindingType, Hint, Impact

DUPLICATE_STAYS = FindingType(
    "compeo-duplicate-stays",
    Impact.ALTERED,
    "the second of one name cannot be overwritten, so the old one stays beside the new",
    "{name}",
    hints=[Hint("Delete the old item of that name in the instrument's menu.")],
)
