"""Cuts a step that may be split, so that a part of it starts on the material that is there.

The search has a step wait for all its supplies. Here each lot waits only for its own.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import floor

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.choice import best_of
from shopwright.model import Budget, Found, Lot, Plan, Plant
from shopwright.model.material.account import Peg, pegs_of
from shopwright.model.pieces import CRUMB, tidy
from shopwright.model.stopwatch import loading
from shopwright.model.work import work_of

MOST_PARTS = 16
"""Into which one lot is cut."""
ROUNDS = 4
"""A maker that ends sooner lets its takers start sooner in the next round."""


def staged(plant: Plant, found: Found, budget: Budget) -> Found:
    """Every machine keeps its sequence. The checker has to find the plan better."""
    work = work_of(plant)
    if found.proved or not any(o.splits for pool in work.stores.pools for o, _ in pool.takers):
        return found
    for _ in range(ROUNDS):
        better = best_of(plant, found, Found(_retimed(plant, found.plan, budget)))
        if better.plan == found.plan:
            break
        found = better
    return found


def _retimed(plant: Plant, plan: Plan, budget: Budget) -> Plan:
    with loading():
        from shopwright.solvers.jit.compiled import compiling
        from shopwright.solvers.shop.plans import to_plan, to_schedule
        from shopwright.solvers.shop.rules import ATC, first_schedule

    pegs: dict[str, list[Peg]] = defaultdict(list)
    for peg in pegs_of(plant, plan):
        pegs[peg.lot].append(peg)
    free: dict[str, float] = defaultdict(float)
    lots: list[Lot] = []
    for lot in sorted(plan, key=lambda lot: (lot.start, lot.end)):
        lots += _parts(plant, lot, pegs[lot.lot], free[lot.machine])
        free[lot.machine] = lot.end
    problem, _ = first_schedule(plant, budget, ATC, tuple(lots))
    problem = replace(problem, shop=problem.unpegged, pegging=None, allocation=None)
    with compiling(budget):
        timed = to_plan(problem, to_schedule(problem, tuple(lots)))
    held = {(lot.order, lot.step) for lot in plan if lot.not_before is not None}
    return tuple(o if (o.order, o.step) in held else replace(o, not_before=None) for o in timed)


def _parts(plant: Plant, lot: Lot, pegs: list[Peg], free: float) -> Iterator[Lot]:
    """Each is held until its supplies are there. The lot's machine is `free` from then on."""
    work = work_of(plant)
    times = [peg.there_from(work.bills) for peg in pegs]
    operation, last = work.operations.get((lot.order, lot.step)), max([0.0, *times])
    cuts = {max(time, free) for time in times if max(time, free) < last - TOLERANCE}
    if lot.load or not (operation and operation.splits):
        cuts = set()
    done, earlier = 0.0, sorted(cuts)
    for number, time in enumerate([*earlier[:: 1 + len(earlier) // MOST_PARTS], last]):
        there, whole = defaultdict[str, float](float), defaultdict[str, float](float)
        for peg, since in zip(pegs, times, strict=True):
            there[peg.item] += peg.quantity * (since <= time)
            whole[peg.item] += peg.quantity
        upto = lot.quantity
        if operation and time < last:
            supplied = lot.quantity * min(there[item] / whole[item] for item in whole)
            upto = floor(min(supplied, lot.quantity - operation.min_lot) + CRUMB)
            if upto - done < operation.min_lot:
                continue
        hold = max(time, lot.not_before or 0.0)
        turn = lot.end + number * CRUMB
        yield replace(lot, quantity=tidy(upto - done), end=turn, not_before=hold)
        done = upto
