"""A problem with fewer spare lots, in which a search splits less and times a move sooner."""

from dataclasses import replace

import numpy as np

from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import Schedule
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import Problem


class Narrowed:
    """A problem and a schedule with only the lots that are `kept`."""

    @classmethod
    def of(cls, problem: Problem, schedule: Schedule, spares: int) -> "Narrowed | None":
        """Keeps the lots in use, and so many `spares` for each step. None if those are all.

        Steps of declined orders, and those that ovens cut into loads, keep all their lots.
        """
        kept = _kept_lots(problem, schedule, spares)
        return None if kept.all() else cls(problem, schedule, kept)

    def __init__(self, problem: Problem, schedule: Schedule, kept: Array) -> None:
        self._wide, self._kept = problem, kept
        self.problem = _with_lots(problem, self._kept)
        self.schedule = self.problem.blank()
        self.schedule.lots[:] = schedule.lots[self._kept]
        sequence = schedule.sequence[self._kept[schedule.sequence]]
        self.schedule.sequence[:] = _places(self._kept)[sequence]
        evaluate(self.problem.shop, self.schedule)

    def widened(self, schedule: Schedule) -> Schedule:
        """The schedule for the whole problem. A spare lot stands behind another of its step."""
        wide = self._wide.blank()
        wide.lots[self._kept] = schedule.lots
        first = self.problem.shop.operations["lot_from"][wide.lots["operation"]]
        positions = schedule.lots["position"][first] + 0.5
        positions[self._kept] = schedule.lots["position"]
        wide.sequence[:] = np.argsort(positions, kind="stable")
        evaluate(self._wide.shop, wide)
        return wide


def _kept_lots(problem: Problem, schedule: Schedule, spares: int) -> Array:
    used, operation = schedule.lots["quantity"] > 0, schedule.lots["operation"]
    firsts = problem.shop.operations["lot_from"]
    overflows = np.array([each.overflows for each in problem.operations])
    whole = overflows | ~np.logical_or.reduceat(used, firsts)
    earlier_spares = _places(~used)[:-1] - _places(~used)[firsts][operation]
    return used | whole[operation] | (earlier_spares < spares)


def _places(kept: Array) -> Array:
    """The new place of each old one, and of the end."""
    return np.concatenate([[0], np.cumsum(kept)]).astype(np.int32)


def _with_lots(problem: Problem, kept: Array) -> Problem:
    shop, listed = problem.shop, kept[problem.shop.links]
    lots, links = _places(kept), _places(listed)
    supplies = shop.couplings.supplies
    narrow = replace(
        shop,
        jobs=_renumbered(shop.jobs, lot=lots, first=links, last=links),
        operations=_renumbered(shop.operations, lot=lots, earlier=links, later=links),
        links=lots[shop.links[listed]],
        running=lots[shop.running],
        couplings=replace(shop.couplings, supplies=supplies[listed[: len(supplies)]]),
    )
    return replace(problem, shop=narrow)


def _renumbered(rows: Array, **places: Array) -> Array:
    """The rows with new places for the ranges of those names."""
    rows = rows.copy()
    for name, new in places.items():
        for field in (f"{name}_from", f"{name}_to"):
            rows[field] = new[rows[field]]
    return rows
