"""Pareto fronts and their indicators. Points are rows, and every column is minimised."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]


def nondominated(points: ArrayLike) -> list[int]:
    """The rows that no other beats, in order of the first column. Of equal rows, one is kept."""
    rows = _rows(points)
    if not rows.size:
        return []
    kept = np.flatnonzero(_moocore().is_nondominated(rows))
    return kept[np.lexsort(rows[kept].T[::-1])].tolist()


def hypervolume(points: ArrayLike, corner: ArrayLike) -> float:
    """The volume that the points dominate, up to the worst corner."""
    rows = _rows(points)
    return float(_moocore().hypervolume(rows, ref=corner)) if rows.size else 0.0


def epsilon(points: ArrayLike, reference: ArrayLike) -> float:
    """The least factor by which the reference must be worsened for the points to match all of it.

    A match is 1. Every figure must be above 0.
    """
    rows, best = _rows(points), _rows(reference)
    if (rows <= 0).any() or (best <= 0).any():
        raise ValueError("The multiplicative epsilon needs figures above 0.")
    return float(_moocore().epsilon_mult(rows, ref=best)) if rows.size else np.inf


def additive_epsilon(points: ArrayLike, reference: ArrayLike) -> float:
    """As `epsilon`, with an amount in place of a factor. A match is 0."""
    rows = _rows(points)
    return float(_moocore().epsilon_additive(rows, ref=_rows(reference))) if rows.size else np.inf


def igd_plus(points: ArrayLike, reference: ArrayLike) -> float:
    """The mean distance by which the nearest point falls short of each reference point."""
    rows = _rows(points)
    return float(_moocore().igd_plus(rows, ref=_rows(reference))) if rows.size else np.inf


def spread(points: ArrayLike) -> float:
    """The widest gap that splits the points in two, with each column scaled to its range.

    It is the longest edge of their minimum spanning tree, so less is better.
    """
    rows = _scaled(_rows(points))
    apart = np.linalg.norm(rows - rows[:1], axis=1)
    outside = np.arange(len(rows)) > 0
    widest = 0.0
    while outside.any():
        nearest = np.where(outside, apart, np.inf).argmin()
        widest = max(widest, float(apart[nearest]))
        outside[nearest] = False
        apart = np.minimum(apart, np.linalg.norm(rows - rows[nearest], axis=1))
    return widest


def well_spread(points: ArrayLike, count: int) -> list[int]:
    """At most `count` rows, ascending: the best of each column, then the farthest from those."""
    rows = _scaled(_rows(points))
    if len(rows) <= count:
        return list(range(len(rows)))
    ends = [int(np.lexsort((rows.sum(axis=1), column))[0]) for column in rows.T]
    picked: list[int] = []
    apart = np.full(len(rows), np.inf)
    while len(picked) < count:
        pick = next((end for end in ends if end not in picked), int(apart.argmax()))
        picked.append(pick)
        apart = np.minimum(apart, np.linalg.norm(rows - rows[pick], axis=1))
        apart[pick] = -1.0
    return sorted(picked)


def _rows(points: ArrayLike) -> Points:
    rows = np.asarray(points, dtype=float)
    return rows if rows.size else rows.reshape(0, 0)


def _scaled(rows: Points) -> Points:
    """Each column from 0 to 1."""
    if not rows.size:
        return rows
    width = np.ptp(rows, axis=0)
    return (rows - rows.min(axis=0)) / np.where(width > 0, width, 1.0)


def _moocore() -> Any:
    import moocore

    return moocore
