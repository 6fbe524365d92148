"""Between the plans that users see and the schedules of the kernels."""

from bisect import bisect_left
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from math import floor, inf
from typing import NamedTuple

import numpy as np

from shopwright.model import Lot, Plan, named
from shopwright.model.pieces import tidy
from shopwright.model.routings import option_for
from shopwright.model.work import Operation, work_of
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule
from shopwright.solvers.shop.coupled.plans import (
    choose_as_planned,
    take_any_operator,
    with_couplings,
)
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import Problem

Moment = tuple[float, float, float]
"""Setup start, start and end: what puts the lots of a plan in order."""


def to_plan(problem: Problem, schedule: Schedule) -> Plan:
    if problem.shop.coupled:  # The search does not keep a schedule's ledger.
        _evaluate_going_on(problem, schedule := deepcopy(schedule))
    used = schedule.sequence[schedule.lots["quantity"][schedule.sequence] > 0]
    lots = schedule.lots[used]
    held = (lots["hold"] > 0) & (lots["cause"] == NONE)
    held &= lots["hold"] > problem.shop.operations["release"][lots["operation"]]
    columns = lots[["operation", "option", "quantity", "start", "end"]].tolist()
    plan = []
    for row, setup, waits in zip(columns, _setup_starts(problem, lots), held, strict=True):
        operation, option, quantity, start, end = row
        lot = problem.operations[operation].lot(
            problem.options[option], tidy(quantity), start, end, setup
        )
        plan.append(replace(lot, not_before=start) if waits else lot)
    if problem.shop.coupled:
        plan = with_couplings(problem, schedule, dict(zip(used.tolist(), plan, strict=True)))
    return named(plan)


def _setup_starts(problem: Problem, lots: Array) -> list[float]:
    """Changeovers that need no scarce tool or operator are put off until just before their lot."""
    shop = problem.shop
    opens, closes = shop.windows["opens"].tolist(), shop.windows["closes"].tolist()
    firsts = [*np.flatnonzero(shop.windows["opens"] == -inf).tolist(), len(opens)]
    changes = shop.changes[
        ["minutes", "kit", "need_from", "need_to", "crew_from", "crew_to"]
    ].tolist()
    starts: list[float] = lots["setup_start"].tolist()
    early = (lots["change"] != NONE) & (lots["setup_end"] < lots["start"])
    for at in np.flatnonzero(early):
        minutes, kit, need_from, need_to, crew_from, crew_to = changes[lots["change"][at]]
        if need_from < need_to or crew_from < crew_to:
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
    sources: dict[int, Lot] = {}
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
        parts = _parts(operation, given.get(operation.key, []), room)
        for index, (way, quantity, lot) in enumerate(parts, row["lot_from"]):
            option = row["option_from"] + way
            slot = schedule.lots[index]
            slot["option"], slot["machine"] = option, shop.options["machine"][option]
            slot["quantity"], slot["work"] = quantity, operation.options[way].minutes(quantity)
            moment = (latest, latest, latest)
            if lot:
                slot["hold"], sources[index] = lot.not_before or 0.0, lot
                moment = (lot.start if lot.load else lot.setup_start, lot.start, lot.end)
            moments[index] = ready if operation.running else max(moment, ready)
    schedule.sequence[:] = sorted(range(len(moments)), key=moments.__getitem__)
    if shop.coupled:
        choose_as_planned(problem, schedule, sources)
    _evaluate_going_on(problem, schedule)
    return schedule


def _evaluate_going_on(problem: Problem, schedule: Schedule) -> None:
    """A running lot does not wait for an operator whom a search or an old plan chose."""
    evaluate(problem.shop, schedule)
    while problem.shop.coupled and take_any_operator(problem, schedule):
        evaluate(problem.shop, schedule)


class Part(NamedTuple):
    way: int
    """The place of its option among the operation's."""
    quantity: float
    lot: Lot | None
    """The plan's lot that it stands for."""


def _parts(operation: Operation, lots: list[Lot], room: int) -> list[Part]:
    """A plan's lots, mended to fit the operation as it now is."""
    options = operation.options
    found = ((option_for(options, lot), lot) for lot in sorted(lots, key=lambda lot: -lot.start))
    parts = [
        Part(options.index(o), lot.quantity, lot) for o, lot in found if o and lot.quantity > 0
    ]
    if not parts:
        fastest = min(options, key=lambda o: o.minutes(operation.quantity) * operation.loads(o))
        parts = [Part(options.index(fastest), operation.quantity, None)]
    elif len(parts) > room or not _are_whole_step(operation, parts):
        parts = list(_resized(operation, parts[:room]))
    if any(options[part.way].most(part.quantity) < part.quantity for part in parts):
        return list(_fills(operation, parts))
    return parts


def _are_whole_step(operation: Operation, parts: list[Part]) -> bool:
    sizes = [part.quantity for part in parts]
    large = operation.overflows or min(sizes) >= operation.min_lot
    return large and sum(n % 1 > 0 for n in sizes) < 2 and tidy(sum(sizes)) == operation.quantity


def _resized(operation: Operation, parts: list[Part]) -> Iterator[Part]:
    """The latest stand first: pieces made since were those of the earliest lots."""
    left, least = operation.quantity, 1 if operation.overflows else operation.min_lot
    for part in parts:
        quantity = max(floor(part.quantity), least)
        if part is parts[-1] or left - quantity < least:
            quantity = left
        yield part._replace(quantity=quantity)
        if not (left := tidy(left - quantity)):
            return


def _fills(operation: Operation, parts: list[Part]) -> Iterator[Part]:
    """The whole step in full loads of the first part's oven, at the times of the parts."""
    way, left = parts[0].way, operation.quantity
    most = operation.options[way].most(left)
    for number in range(operation.loads(operation.options[way])):
        yield Part(way, min(most, left), parts[min(number, len(parts) - 1)].lot)
        left = tidy(left - most)
