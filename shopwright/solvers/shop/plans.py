"""Between the plans that users see and the schedules of the kernels."""

from bisect import bisect_left
from dataclasses import replace
from math import inf

import numpy as np

from shopwright.model import Lot, Plan, named
from shopwright.model.work import Operation, work_of
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import Problem

Moment = tuple[float, float, float]
"""Setup start, start and end: what puts the lots of a plan in order."""


def to_plan(problem: Problem, schedule: Schedule) -> Plan:
    lots = schedule.lots[schedule.sequence]
    lots = lots[lots["quantity"] > 0]
    held = (lots["hold"] > 0) & (lots["cause"] == NONE)
    held &= lots["hold"] > problem.shop.operations["release"][lots["operation"]]
    columns = lots[["operation", "option", "quantity", "start", "end"]].tolist()
    plan = []
    for row, setup, waits in zip(columns, _setup_starts(problem, lots), held, strict=True):
        operation, option, quantity, start, end = row
        lot = problem.operations[operation].lot(
            problem.options[option], quantity, start, end, setup
        )
        plan.append(replace(lot, not_before=start) if waits else lot)
    return named(plan)


def _setup_starts(problem: Problem, lots: Array) -> list[float]:
    """Changeovers that need no scarce tool are put off until just before their lot."""
    shop = problem.shop
    opens, closes = shop.windows["opens"].tolist(), shop.windows["closes"].tolist()
    firsts = [*np.flatnonzero(shop.windows["opens"] == -inf).tolist(), len(opens)]
    changes = shop.changes[["minutes", "kit", "need_from", "need_to"]].tolist()
    starts: list[float] = lots["setup_start"].tolist()
    early = (lots["change"] != NONE) & (lots["setup_end"] < lots["start"])
    for at in np.flatnonzero(early):
        minutes, kit, need_from, need_to = changes[lots["change"][at]]
        if need_from < need_to:
            continue
        end = float(lots["start"][at])
        calendar = shop.change_calendars[kit * len(shop.machines) + lots["machine"][at]]
        if calendar != NONE:
            window = bisect_left(opens, end, firsts[calendar], firsts[calendar + 1]) - 1
            while (end := min(end, closes[window])) - minutes < opens[window] - 2 * EPSILON:
                minutes -= end - opens[window]
                window -= 1
        starts[at] = max(starts[at], end - minutes)
    return starts


def to_schedule(problem: Problem, plan: Plan) -> Schedule:
    """The schedule nearest to any plan, even one made for other orders or another day."""
    shop, schedule = problem.shop, problem.blank()
    given = work_of(problem.plant).lots_by_operation(plan)
    planned = {lot.order for lot in plan}
    moments: list[Moment] = []
    declined: set[str] = set()
    for job, optional in zip(problem.jobs, shop.jobs["optional"].tolist(), strict=True):
        if optional and (job.order.order not in planned or declined.intersection(job.after)):
            declined.add(job.order.order)
    for number, operation in enumerate(problem.operations):
        row, order = shop.operations[number], operation.order
        earlier = shop.links[row["earlier_from"] : row["earlier_to"]].tolist()
        ready = max((moments[lot] for lot in earlier), default=(-inf, -inf, -inf))
        room = row["lot_to"] - row["lot_from"]
        moments += [ready] * room
        if order.order in declined:
            continue
        latest = (
            min(shop.jobs["due"][row["job"]], shop.jobs["limit"][row["job"]]) - row["remaining"]
        )
        parts = _parts(operation, given.get(operation.key, []), room, latest)
        for index, (way, quantity, hold, moment) in enumerate(parts, row["lot_from"]):
            option = row["option_from"] + way
            slot = schedule.lots[index]
            slot["option"], slot["machine"] = option, shop.options["machine"][option]
            slot["quantity"], slot["work"] = quantity, operation.options[way].minutes(quantity)
            slot["hold"] = hold
            moments[index] = ready if operation.running else max(moment, ready)
    schedule.sequence[:] = sorted(range(len(moments)), key=moments.__getitem__)
    evaluate(shop, schedule)
    return schedule


def _parts(
    operation: Operation, lots: list[Lot], room: int, latest: float
) -> list[tuple[int, int, float, Moment]]:
    """Option, quantity, hold and moment of each lot, mended to fit the operation as it now is."""
    ways = {(o.machine, o.routing.mode): way for way, o in enumerate(operation.options)}
    lots = [lot for lot in lots if (lot.machine, lot.mode) in ways and lot.quantity > 0]
    lots.sort(key=lambda lot: -lot.start)  # Pieces made since were those of the earliest lots.
    lots = lots[:room]
    parts, left = [], operation.quantity
    for lot in lots:
        quantity = max(int(lot.quantity), operation.min_lot)
        if lot is lots[-1] or left - quantity < operation.min_lot:
            quantity = left
        moment = (lot.setup_start, lot.start, lot.end)
        parts.append((ways[lot.machine, lot.mode], quantity, lot.not_before or 0.0, moment))
        left -= quantity
        if not left:
            return parts
    fastest = min(ways.values(), key=lambda way: operation.options[way].minutes(left))
    return [(fastest, left, 0.0, (latest, latest, latest))]
