"""Which of two plans is the better."""

from collections.abc import Iterable, Mapping, Sequence
from math import isclose

from shopwright.model.objectives import describe, weighs_declines

Rank = tuple[float, ...]


def signed(objective: str, figure: float) -> float:
    """The figure with the sign that makes less better. Applied twice, it changes nothing."""
    return -figure if describe(objective).maximised else figure


def rank(objectives: Sequence[str], measures: Mapping[str, float], declined: int = 0) -> Rank:
    """Unless an objective weighs that, declining fewer orders comes before all else."""
    costs = (signed(name, measures.get(name, 0.0)) for name in objectives)
    return (0 if weighs_declines(objectives) else declined, *costs)


def beats(one: Iterable[float], other: Iterable[float]) -> bool:
    """Whether `one` comes first lexicographically, rounding errors aside."""
    for mine, theirs in zip(one, other, strict=True):
        if not isclose(mine, theirs, rel_tol=1e-9, abs_tol=1e-6):
            return mine < theirs
    return False
