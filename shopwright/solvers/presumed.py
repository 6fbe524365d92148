"""Lots that the last plan has running at the new start, where the tables do not say what runs.

They are planned as running lots, so the search sees them. But they are only presumed to be: each
keeps the changeover and the `minutes_fixed` that the tables ask for, and a hard limit may move it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import ceil

from shopwright.evaluate import check
from shopwright.model import Budget, Found, Infeasible, Lot, NoPlanFound, Plan, Plant, Progress
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.events import SAME_TIME
from shopwright.model.open_time import OpenTimes
from shopwright.model.routings import Option
from shopwright.model.work import Operation, work_of
from shopwright.solvers.methods import Method

WITH_THEM = 0.8
"""The share of the time, where a hard limit may call for another try without them."""


def going_on(method: Method, plant: Plant, budget: Budget, last: Plan | None) -> Found:
    """`last` is the last plan in this one's minutes. The method's bounds are not the plant's."""
    presumed = dict(_presumed(plant, last or ()))
    if not presumed:
        return method(plant, budget, last)
    busy = replace(plant, progress=(*plant.progress, *presumed))
    limited = plant.within is not None or any(o.deadline is not None for o in plant.orders)
    part = replace(budget.part(WITH_THEM if limited else 1.0), listener=budget.pass_note)
    with suppress(Infeasible, NoPlanFound):
        found = method(busy, part, last)
        running = work_of(busy).running_lots(found.plan).values()
        set_up = {(lot.order, lot.machine): lot for lot in presumed.values() if lot}
        plan = tuple(
            replace(own, lot=lot.lot)
            if (own := set_up.get((lot.order, lot.machine))) and lot in running
            else lot
            for lot in found.plan
        )
        if check(plant, plan).ok:
            return Found(plan, hedged=found.hedged)
    budget.tell(note="a hard limit forces work under way to be interrupted")
    return method(plant, budget, last)


def _presumed(plant: Plant, last: Plan) -> Iterator[tuple[Progress, Lot | None]]:
    """A row for each, with the lot that stands for it where setting up makes that another."""
    lots = [lot for lot in last if lot.start < -SAME_TIME and lot.end > SAME_TIME]
    work = work_of(plant)
    begun = {each.order.order for each in work.running}
    taken = {each.options[0].machine for each in work.running if not each.options[0].unlimited}
    left = {key: each.quantity for key, each in work.operations.items()} if lots else {}
    open_times = OpenTimes(Calendars(plant, max([0.0, *(o.end for o in lots)]) + 60 * DAY))
    for lot in (lot for lot in lots if lot.order not in begun and lot.machine not in taken):
        key = lot.order, lot.step
        operation = work.operations.get(key)
        if not operation or operation.arcs or operation.release > 0 or not left[key]:
            continue
        option = work.routings.option(operation.order, lot)
        if option is None or option not in operation.options or _is_broken_down(plant, lot.machine):
            continue
        pieces = max(ceil(lot.quantity * lot.end / (lot.end - lot.start)), operation.min_lot)
        pieces = pieces if left[key] - pieces >= operation.min_lot else left[key]
        row = Progress(*key, 0, lot.machine, mode=lot.mode, pieces_left=pieces)
        own = _set_up(plant, open_times, operation, option, pieces)
        if not (own and (option.capacity or option.routing.operator_skill)):
            left[key] -= pieces
            yield replace(row, expected_end=own.end) if own else row, own


def _is_broken_down(plant: Plant, machine: str) -> bool:
    """A guess must not tie a lot to such a machine."""
    return any(row.provisional and row.machine == machine for row in plant.downtime)


def _set_up(
    plant: Plant, open_times: OpenTimes, operation: Operation, option: Option, pieces: float
) -> Lot | None:
    """The lot as the first on its machine. None if it would run just as a running lot does."""
    resources, routing = work_of(plant).resources, option.routing
    mounted = resources.machines[option.machine].family
    change = resources.changeovers.between(option.machine, mounted, option.family)
    if not (change or routing.minutes_fixed or not routing.pausable):
        return None
    setup, ready = None, 0.0
    if change:
        setup, ready = open_times[option.machine, change.tools].place(0.0, change.minutes)
    times = open_times.of(option).place(ready, option.minutes(pieces), routing.pausable)
    return operation.lot(option, pieces, *times, setup)
