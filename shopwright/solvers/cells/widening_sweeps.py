"""Ever wider sweeps, until one proves its result or meets the bound, or the time is up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf

from shopwright.model import Budget
from shopwright.solvers.cells import mps
from shopwright.solvers.cells.model import Batch
from shopwright.solvers.cells.prices import priced_bound
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.sweep import Ranking, by_bound, by_price, sweep

WIDTHS = (8, 64, 512, 4096, 32768, 262144)
QUICK_LABELS = 600_000
"""Sweeps of up to so many labels in all come before anything that takes longer to start."""
SHORT_COMMANDS = 2000
"""A longer batch is first put together from part sets, so that there is a result at once."""
PART_SET_SIZES = (6, 5, 4, 3, 2, 1)
PART_SET_WIDTH = 64


@dataclass
class _Best:
    cell: Cell
    batch: Batch
    budget: Budget
    bound: float
    found: Sequenced | None = None

    @property
    def makespan(self) -> float:
        return self.found.makespan if self.found else inf

    @property
    def done(self) -> bool:
        return self.bound >= self.makespan or self.budget.spent

    def take(self, found: Sequenced | None, bound: float = 0.0) -> None:
        if found and found.makespan < self.makespan:
            self.found = found
        self.bound = max(self.bound, float(bound))
        if self.found:
            shown = self.bound / self.cell.scale if self.cell.exact else None
            self.budget.tell(self.makespan / self.cell.scale, shown)

    def sweep(self, width: int, rank: Ranking = by_bound) -> None:
        if not self.done:
            self.take(*sweep(self.cell, self.batch, width, self.budget, self.makespan, rank))


def solve(cell: Cell, batch: Batch, budget: Budget) -> tuple[Sequenced | None, float]:
    """The best sequence, and a bound that is infinite if the cell has none.

    `iterations` is the greatest width.
    """
    best, size = _Best(cell, batch, budget, cell.loads(batch).bound), cell.model.size(batch)
    widths = sorted({min(width, budget.iterations or width) for width in WIDTHS})
    if size > SHORT_COMMANDS:
        for found in _from_part_sets(cell, batch):
            best.take(found)
            if best.found and budget.left < 0.8 * budget.seconds:
                break
    for width in (width for width in widths if width * size <= QUICK_LABELS):
        best.sweep(width)
    if not best.done:
        _long_search(best, widths)
    if not best.found and best.bound < inf:
        best.take(next(filter(None, _from_part_sets(cell, batch)), None))
    return best.found, best.bound


def _long_search(best: _Best, widths: list[int]) -> None:
    cell, batch, budget = best.cell, best.batch, best.budget
    rankings: list[Ranking] = [by_bound]
    if priced := priced_bound(cell, batch, budget.part(0.4)):
        best.take(None, priced[0])
        rankings.insert(0, by_price(priced[1][cell.steps.event]))
    for width in widths:
        for rank in rankings:
            if rank is not by_bound or width * cell.model.size(batch) > QUICK_LABELS:
                best.sweep(width, rank)
        if width == widths[0] and not best.done:
            own = replace(budget.part(0.25), iterations=budget.iterations)
            best.take(mps.solve(cell, batch, own))


def _from_part_sets(cell: Cell, batch: Batch) -> Iterator[Sequenced | None]:
    """For each size, the concatenation of sets that are swept and not searched."""
    whole = Budget(inf, PART_SET_WIDTH)
    for size in PART_SET_SIZES:
        part_sets = mps.decompose(batch, size)
        solved = {
            part_set: sweep(cell, dict(part_set), PART_SET_WIDTH, whole)[0]
            for part_set in dict.fromkeys(part_sets)
        }
        yield mps.concatenate(cell, part_sets, solved)
