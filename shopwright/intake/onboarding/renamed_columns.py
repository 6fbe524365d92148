"""Columns that one month's export calls otherwise than the next."""

from collections import defaultdict
from collections.abc import Sequence

from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.vocabulary import role
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.schema import TABLES, key

LEAST = 0.6
"""How well a header must fit a column to stand for it."""


def renamings(sheets: Sequence[Sheet]) -> dict[str, str]:
    """Old headers with the last sheet's, where each sheet has just one header for a column."""
    headers = {name: text for sheet in sheets for name, text in sheet.headers.items()}
    alike = defaultdict(list)
    for name, text in headers.items():
        if not all(name in sheet.headers for sheet in sheets) and (meaning := _meaning(text)):
            alike[meaning].append(" ".join(text.split()))
    renamed: dict[str, str] = {}
    for texts in alike.values():
        own = [[text for text in texts if key(text) in sheet.headers] for sheet in sheets]
        if all(len(each) == 1 for each in own):
            renamed |= {text: own[-1][0] for text in texts if text != own[-1][0]}
    return renamed


def _meaning(header: str) -> str:
    """The column that it fits best, with its unit. Empty if it fits none."""
    heading = read_heading(header)
    fits = {
        column.name: heading.fits(role(table, column.name))
        for table in ("orders", "routings", "runs")
        for column in TABLES[table].columns
    }
    best = max(fits, key=fits.__getitem__)
    return f"{best} {heading.unit} {heading.pieces}" if fits[best] >= LEAST else ""
