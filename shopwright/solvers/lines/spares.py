"""Finds the like machines that no plan needs, so that a large `count` costs nothing."""

from collections import Counter
from collections.abc import Iterable

from shopwright.model import Plant
from shopwright.model.work import Operation


def spare_machines(plant: Plant, operations: Iterable[Operation]) -> set[str]:
    """Of each row's machines, those past the most lots that could run on them.

    They are interchangeable with the ones that stay. One with downtime of its own is not.
    """
    lots: Counter[str] = Counter()
    for operation in operations:
        for name in {option.routing.machine for option in operation.options}:
            lots[name] += operation.quantity // operation.min_lot
    stopped = {row.machine for row in plant.downtime}
    return {
        unit
        for name, most in lots.items()
        for unit in [unit for unit in plant.units_of[name] if unit not in stopped][most:]
    }
