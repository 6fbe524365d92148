"""How early an operation could have its components, if no other took any."""

from collections import defaultdict
from math import inf

from shopwright.model.material.bills import TRACE
from shopwright.model.material.stores import Pool
from shopwright.model.precedence import Key
from shopwright.model.work import Operation, Work


class Supplies:
    """Operations are to be given in turn. A maker that has not been given is taken to be done."""

    def __init__(self, work: Work) -> None:
        self._pools: dict[Key, list[tuple[Pool, float]]] = defaultdict(list)
        for pool in work.stores.whole_pools:
            for operation, each in pool.takers:
                self._pools[operation.key].append((pool, each))
        self._first_ends: dict[Key, float] = {}

    def earliest(self, operation: Operation) -> tuple[float, float]:
        """When its first lot could start, and when its last."""
        first = whole = 0.0
        for pool, each in self._pools.get(operation.key, ()):
            made = [(self._first_ends.get(o.key, 0.0), o.quantity) for o in pool.makers]
            supplies = sorted([*pool.arrivals, *made, (pool.lead, inf)])
            first = max(first, _enough_at(supplies, each * operation.smallest_lot))
            whole = max(whole, _enough_at(supplies, each * operation.quantity))
        return first, whole

    def ended(self, operation: Operation, first: float, whole: float, end: float) -> float:
        """The operation's earliest end, given those two starts and the `end` without material."""
        if not self._pools:
            return end
        lot = min((o.minutes(operation.smallest_lot) for o in operation.options), default=0.0)
        self._first_ends[operation.key] = first + lot if operation.divides else end
        return max(end, whole + lot)


def _enough_at(supplies: list[tuple[float, float]], need: float) -> float:
    """Where there is never enough, nothing is claimed."""
    for time, quantity in supplies:
        if (need := need - quantity) <= 10 * TRACE:
            return time if time < inf else 0.0
    return 0.0
