"""The methods for cells, by name."""

from dataclasses import dataclass

import numpy as np

from shopwright.model import BadInput, Budget
from shopwright.model.wording import offer
from shopwright.solvers.cells import greedy, mps, vns
from shopwright.solvers.cells import widening_sweeps as auto
from shopwright.solvers.cells.model import Batch
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.shuffling import encode, evaluate
from shopwright.solvers.cells.sweep import sweep

METHODS = ("auto", "greedy", "vns", "mps")


@dataclass(frozen=True)
class Method:
    name: str = "auto"
    part_set: int | None = None
    library: mps.Library | None = None
    """For `mps`: how many products make a set, and where the optimised sets are kept."""

    def __post_init__(self) -> None:
        if self.name not in METHODS:
            raise BadInput(f"{self.name!r} is not a method for cells.{offer(self.name, METHODS)}")
        if self.name != "mps" and (self.part_set or self.library):
            raise BadInput("--part-set and --library are for part sets. Add --method mps.")

    def search(self, cell: Cell, batch: Batch, budget: Budget) -> tuple[Sequenced | None, float]:
        """The best sequence found, and what was proved of all sequences."""
        if self.name == "auto":
            return auto.solve(cell, batch, budget)
        if self.name == "mps":
            return mps.solve(cell, batch, budget, self.part_set or mps.SIZE, self.library), 0.0
        return (vns if self.name == "vns" else greedy).solve(cell, batch, budget), 0.0

    def warm_up(self, cell: Cell) -> None:
        """Has the kernels compiled or loaded, so that the search's clock need not count that."""
        sweep(cell, {cell.model.products[0].name: 1}, 1, Budget(), cutoff=0.0)
        words, string = encode(cell, np.ones(1, np.int64))
        evaluate(words, string)
        if self.name != "greedy":
            vns.warm_up(words, string)
