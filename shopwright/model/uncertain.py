"""Numbers that are left to chance."""

from __future__ import annotations

from collections.abc import Iterable
from math import fsum


class Uncertain(float):
    """A discrete distribution, which counts as its mean wherever a plain number is needed."""

    outcomes: tuple[tuple[float, float], ...]
    """Pairs of value and probability."""

    def __new__(cls, outcomes: Iterable[tuple[float, float]]) -> Uncertain:
        pairs = tuple(outcomes)
        number = super().__new__(cls, fsum(value * chance for value, chance in pairs))
        number.outcomes = pairs
        return number

    def __reduce__(self) -> tuple[type[Uncertain], tuple[object, ...]]:
        return Uncertain, (self.outcomes,)


def divided(number: float, divisor: float) -> float:
    """The quotient, which is a distribution if the number is one."""
    if isinstance(number, Uncertain):
        return Uncertain((value / divisor, chance) for value, chance in number.outcomes)
    return number / divisor
