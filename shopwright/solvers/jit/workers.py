"""Runs a search's workers side by side, and tells how far each has come."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from shopwright.model import Budget

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def progress(budget: Budget, iterations: int) -> float:
    """The share of the budget that is used up, by one worker that has done so many iterations."""
    if budget.spent:
        return 1.0
    if budget.iterations is not None:
        return iterations / budget.iterations
    return budget.elapsed / budget.seconds


def in_parallel(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """A thread for each item. The kernels hold no lock, so each thread has a core to itself."""
    items = list(items)
    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(work, items))
