"""Arithmetic on quantities, which are whole numbers unless an order is for a fraction."""

from math import ceil

CRUMB = 1e-9
"""Pieces of rounding error, which must not call for another piece or another load."""


def tidy(pieces: float) -> float:
    """The quantity without rounding error, and as an `int` if it is whole."""
    pieces = round(pieces, 9)
    return pieces if pieces % 1 else int(pieces)


def before_loss(good: float, step_yield: float) -> float:
    """The pieces that must enter a step of that yield for so many to come out good."""
    return good if step_yield == 1 else ceil(round(good / step_yield, 7))
