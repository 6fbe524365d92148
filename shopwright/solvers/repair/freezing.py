"""Which of the last plan's lots a night's freeze holds."""

from collections.abc import Container

from shopwright.model import Lot, Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.model.precedence import Key
from shopwright.model.work import Operation, work_of

LONGEST_IDLE = 120.0
"""The open minutes past a frozen lot's planned start for which its machine may stand waiting."""


def frozen_lots(plant: Plant, last: Plan, freeze: float, late: Container[Key] = ()) -> set[Lot]:
    """Those planned to start within the freeze, unless they would hold up their machine.

    That is where the machine has stopped, where the lot waits for work that is not frozen, or
    where its operation is `late`.
    """
    lots, stopped = usable_lots(plant, last), stopped_machines(plant, freeze)
    held_up: set[Key] = set()
    frozen: set[Lot] = set()
    for key, operation in work_of(plant).operations.items() if freeze else ():
        waits = key in late or any(arc.before in held_up for arc in operation.arcs)
        soon = [lot for lot in lots[key] if lot.start < freeze]
        if operation.running:
            stays = operation.options[0].machine not in stopped
        else:
            own = [lot for lot in soon if not waits and lot.machine not in stopped]
            stays = 0 < len(own) == len(soon)
            frozen.update(own)
        if not stays:
            held_up.add(key)
    return frozen


def stopped_machines(plant: Plant, minutes: float = DAY) -> set[str]:
    """The single machines that are down from the plan's start for so long, or for a day."""
    stops = (row for row in plant.downtime if row.start <= 0 and row.end >= min(minutes, DAY))
    return {unit for row in stops for unit in plant.units_of.get(row.machine, (row.machine,))}


def usable_lots(plant: Plant, plan: Plan) -> dict[Key, list[Lot]]:
    """For each operation, those of the plan's lots whose machine and mode can still make it."""
    work = work_of(plant)
    lots = work.lots_by_operation(plan)
    return {
        key: [lot for lot in lots.get(key, ()) if way_of(operation, lot) is not None]
        for key, operation in work.operations.items()
    }


def way_of(operation: Operation, lot: Lot) -> int | None:
    """The place of the lot's machine and mode among the operation's options."""
    ways = [(option.machine, option.routing.mode) for option in operation.options]
    return ways.index((lot.machine, lot.mode)) if (lot.machine, lot.mode) in ways else None
