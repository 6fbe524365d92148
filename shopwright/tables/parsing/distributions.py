"""Cells that are left to chance."""

import re
from collections.abc import Callable
from typing import Any

from shopwright.model import Uncertain

_OUTCOME = re.compile(r"([^@]++)@\s*+([^\s@]++)")
_NO_DISTRIBUTION = "is not a distribution. Write value@probability, as in 4@0.25 6@0.75."


def parse_outcomes(parse: Callable[[Any], Any], cell: Any) -> Any:
    """A plain cell, or a distribution such as `4@0.25 6@0.75`."""
    if not isinstance(cell, str) or "@" not in cell:
        return parse(cell)
    pairs, at = [], 0
    while outcome := _OUTCOME.match(cell, at):
        pairs.append((parse(outcome[1].strip(" +;")), _chance(outcome[2])))
        at = outcome.end()
    if cell[at:].strip() or any(value is None for value, _ in pairs):
        raise ValueError(_NO_DISTRIBUTION)
    return Uncertain(pairs)


def _chance(text: str) -> float:
    text = text.rstrip(",;").replace(",", ".")
    try:
        chance = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise ValueError(_NO_DISTRIBUTION) from None
    if not 0 <= chance <= 1:
        raise ValueError(_NO_DISTRIBUTION)
    return chance
