"""For searches that keep a schedule's quantities, and choose the order and options of its lots."""

from copy import deepcopy
from math import inf

import numpy as np

from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import Schedule, Shop
from shopwright.solvers.shop.measures import evaluate


def arcs_between(shop: Shop, start: Schedule) -> tuple[Array, tuple[Array, Array], Array]:
    """Which lots are neither spare nor running, the arcs among those, and each lot's release.

    The arcs are a list of earlier lots beside one of later lots.
    """
    lots, operations = start.lots, shop.operations[start.lots["operation"]]
    free = (lots["quantity"] > 0) & (operations["running"] == 0)
    counts = operations["earlier_to"] - operations["earlier_from"]
    takers = np.repeat(np.arange(len(lots)), counts)
    givers = shop.links[
        (operations["earlier_to"] - counts.cumsum())[takers] + np.arange(len(takers))
    ]
    releases = np.maximum(operations["release"], lots["hold"])
    np.maximum.at(releases, takers, np.where(free, 0.0, lots["handover"])[givers])
    both = free[givers] & free[takers]
    return free, (givers[both].astype(np.int64), takers[both]), releases


def run_by(
    shop: Shop, start: Schedule, order: Array, options: Array, joins: Array | None = None
) -> Schedule:
    """The schedule in which the free lots go in that order, by the options and loads beside it.

    A spare lot stands with another of its operation, so no job may have been declined.
    """
    schedule, ways = deepcopy(start), shop.options[options]
    lots = schedule.lots
    lots["option"][order], lots["machine"][order] = options, ways["machine"]
    lots["work"][order] = ways["fixed"] + lots["quantity"][order] * ways["each"]
    if joins is not None:
        lots["joins"][order] = joins
    by_operation = np.full(len(shop.operations), -inf)
    by_operation[lots["operation"][order]] = np.arange(len(order)) + 0.5
    turns = by_operation[lots["operation"]]
    turns[order] = np.arange(len(order))
    schedule.sequence[:] = start.sequence[turns[start.sequence].argsort(kind="stable")]
    evaluate(shop, schedule)
    return schedule
