"""Which plan of a front is recommended."""

from collections.abc import Sequence

import numpy as np

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.checker.verdict import figure
from shopwright.evaluate.pareto import Points, well_spread
from shopwright.model import Infeasible, NoPlanFound
from shopwright.model.front_options import KNEE, FrontOptions
from shopwright.model.ranking import signed


def select(
    points: Points, objectives: Sequence[str], options: FrontOptions, count: int, complete: bool
) -> tuple[list[int], int]:
    """The rows to issue, and the one to recommend. Only a limit makes that displace an end."""
    if 1 < count <= len(objectives) and not options.limits:
        ends = well_spread(points, count)
        return ends, ends[pick(points[ends], objectives, options)]
    picked = pick(points, objectives, options, complete)
    return shortlist(points, count, picked), picked


def pick(
    points: Points, objectives: Sequence[str], options: FrontOptions, complete: bool = False
) -> int:
    """The row that is wished for. `complete` says that no valid plan lies beyond the points."""
    limits = [signed(n, options.limits[n]) if n in options.limits else np.inf for n in objectives]
    allowed = np.flatnonzero((points <= np.add(limits, TOLERANCE)).all(axis=1))
    if not len(allowed):
        raise (Infeasible if complete else NoPlanFound)(_refusal(points, objectives, options))
    width = np.ptp(points, axis=0)
    shares = ((points - points.min(axis=0)) / np.where(width > 0, width, 1.0))[allowed]
    # The knee lies furthest ahead of the line or plane on which the shares add up to 1.
    keys = [shares[:, 0], shares.max(axis=1), shares.sum(axis=1).round(9)]
    if options.pick != KNEE:
        keys.append(shares[:, objectives.index(options.pick)])
    return int(allowed[np.lexsort(keys)[0]])


def shortlist(points: Points, count: int, picked: int) -> list[int]:
    """So many well-spread rows. The picked one replaces the nearest that is no end, if any."""
    rows = well_spread(points, count)
    if picked not in rows:
        apart = np.abs((points[rows] - points[picked]) / (np.ptp(points, axis=0) + 1e-12))
        ends = np.isin(rows, well_spread(points, points.shape[1]))
        rows[np.lexsort((apart.sum(axis=1), ends))[0]] = picked
    return rows


def _refusal(points: Points, objectives: Sequence[str], options: FrontOptions) -> str:
    best = dict(zip(objectives, points.min(axis=0).tolist(), strict=True))
    each = "; ".join(
        f"{name} {figure(limit)}, where the best is {figure(signed(name, best[name]))}"
        for name, limit in options.limits.items()
    )
    return f"No plan of the front keeps to the limits: {each}. Ease a limit."
