"""Brings a new plan in line with limits and pins that its method did not know."""

from dataclasses import replace

from shopwright.model import Budget, Infeasible, Plan, Plant, named
from shopwright.model.deciding import is_open
from shopwright.model.kept import broken, pin_events, pinned_lots
from shopwright.model.work import work_of
from shopwright.solvers.repair.repair import repair
from shopwright.solvers.repair.situation import Situation


def brought_in_line(plant: Plant, plan: Plan, budget: Budget, hint: Plan | None = None) -> Plan:
    """Raises `Infeasible` or `NoPlanFound` unless all the plant's pins and deadlines then hold."""
    plan = _with_pinned_lots(plant, plan)
    situation = Situation(plant, plan, pin_events(plant, plan), 0.0)
    plan = named(repair(situation, "auto", budget, hint=hint).plan)
    for each in broken(plant, plan):
        raise Infeasible(each.text)
    return plan


def _with_pinned_lots(plant: Plant, plan: Plan) -> Plan:
    """A step that may be split gets a lot of the pinned size for each of its pins."""
    found, lots = pinned_lots(plant, plan), {lot.lot: lot for lot in plan}
    for number, pin in enumerate(pin for pin in plant.decisions.pins if is_open(plant, pin)):
        twin = next((lot for lot in plan if (lot.order, lot.step) == (pin.order, pin.step)), None)
        operation = work_of(plant).operations[pin.order, pin.step]
        if twin and operation.splits:
            lot = found.get(pin, replace(twin, lot=f"pinned {number}"))
            lots[lot.lot] = replace(lot, quantity=min(pin.quantity, operation.quantity))
    return tuple(lots.values())
