"""Lots under way on lines: each line is free once its lot ends, and the rest is a line problem."""

from dataclasses import replace

from shopwright.evaluate import check
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.choice import stronger
from shopwright.model import Budget, Downtime, Found, Lot, Plan, Plant, named
from shopwright.model.calendars import Calendars
from shopwright.model.open_time import OpenTimes
from shopwright.model.work import work_of
from shopwright.solvers.methods import Method


def after_running(plant: Plant, budget: Budget, start: Plan | None, plan_lines: Method) -> Found:
    """The running lots, and the plan that `plan_lines` makes of the other pieces.

    Running lots only add to a measure, so a bound on the other pieces holds for the whole.
    """
    work, lots = work_of(plant), _running(plant)
    free = {
        o.order.order: ((o.step, o.quantity),) for o in work.operations.values() if not o.running
    }
    rest = replace(
        plant,
        orders=tuple(replace(order, left=free.get(order.order, ())) for order in plant.orders),
        downtime=(*plant.downtime, *(Downtime(0.0, lot.end, lot.machine) for lot in lots)),
        progress=(),
    )
    gone = work.running_lots(start or ()).values()
    hint = start and tuple(lot for lot in start if lot not in gone)
    found = plan_lines(rest, replace(budget, listener=budget.pass_note), hint)
    known, first = dict(found.bounds), plant.objectives[0]
    if found.proved:
        known[first] = check(rest, found.plan).measures.get(first, 0.0)
    if "energy" in known:
        known["energy"] += sum(lot.kwh or 0.0 for lot in lots)
    return Found(named([*lots, *found.plan]), stronger(bounds(plant, plant.objectives), known))


def _running(plant: Plant) -> list[Lot]:
    open_times, lots = OpenTimes(Calendars(plant, 0.0)), []
    free: dict[str, float] = {}
    for each in work_of(plant).running:
        [option] = each.options
        times = open_times.of(option).place(free.get(option.machine, 0.0), each.least_minutes)
        free[option.machine] = times[1]
        lots.append(each.lot(option, each.quantity, *times))
    return lots
