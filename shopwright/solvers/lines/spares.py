"""Finds the like machines that no plan needs, so that a large `count` costs nothing."""

from collections import Counter
from collections.abc import Iterable

from shopwright.model import Plant
from shopwright.model.work import Operation


def spare_machines(plant: Plant, operations: Iterable[Operation]) -> set[str]:
    """Of each row's machines, those past the most lots that could run on them.

    They are interchangeable with the ones that stay. One that downtime or a routing names is not.
    """
    lots: Counter[str] = Counter()
    for operation in operations:
        for name in {option.routing.machine for option in operation.options}:
            lots[name] += int(operation.quantity // operation.min_lot)
    named = {row.machine for row in plant.downtime} | lots.keys()
    return {
        unit
        for name, most in lots.items()
        for unit in [unit for unit in plant.units_of[name] if unit not in named][most:]
    }
