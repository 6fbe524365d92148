"""Holds a plan to every rule of docs/reference/rules.md."""

import gc
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from math import isclose

from shopwright.evaluate.checker.going_on import under_way_faults
from shopwright.evaluate.checker.loads import load_faults
from shopwright.evaluate.checker.lots import malformed_lot_fault, repeated_names
from shopwright.evaluate.checker.measures import Tally, load, measures, outcome
from shopwright.evaluate.checker.operators import operator_faults
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.prices import bill
from shopwright.evaluate.checker.quantities import declined_orders, quantity_faults
from shopwright.evaluate.checker.resources import machine_faults, tool_faults
from shopwright.evaluate.checker.runs import Run, sequences
from shopwright.evaluate.checker.stock import stock_faults
from shopwright.evaluate.checker.timing import timing_faults
from shopwright.evaluate.checker.verdict import Fault, Verdict, fault, figure
from shopwright.model.plan import Plan
from shopwright.model.plant import Plant


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Checking makes no cycles, and looking for them would take a third of a large plan's time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def check(plant: Plant, plan: Plan) -> Verdict:
    """Verifies any plan, whoever made it, and works out its measures afresh."""
    return judge(PlantIndex(plant), plan)


@_collector_paused()
def judge(book: PlantIndex, plan: Plan) -> Verdict:
    plant = book.plant
    objections = [malformed_lot_fault(book, lot) for lot in plan]
    sound = [lot for lot, no in zip(plan, objections, strict=True) if not no]
    by_machine = sequences(book, sound)
    runs = [run for sequence in by_machine.values() for run in sequence]
    by_order = _by_order(runs)
    declined = declined_orders(book, plan)
    faults = [
        *filter(None, objections),
        *repeated_names(plan),
        *quantity_faults(book, plan, frozenset(declined)),
        *under_way_faults(book, by_machine),
        *timing_faults(book, by_order),
        *machine_faults(book, by_machine),
        *load_faults(book, runs),
        *tool_faults(book, runs),
        *operator_faults(book, runs),
        *stock_faults(book, sound),
    ]
    energy_cost = None
    if plant.tariff or "energy_cost" in plant.aims:
        priced = bill(book, by_machine)
        energy_cost = None if priced.unpriced else priced.cost
        if "energy_cost" in plant.aims:
            faults += priced.unpriced
    outcomes = {
        name: outcome(order, by_order[name])
        for name, order in book.orders.items()
        if name in by_order
    }
    loads = {name: load(row, by_machine[name]) for name, row in plant.units.items()}
    return Verdict(
        faults=tuple(faults),
        measures=measures(Tally(book, runs, outcomes, loads, energy_cost)),
        declined=declined,
        orders=outcomes,
        machines=loads,
        changeover_ends={run.lot.lot: run.setup.end for run in runs if run.setup},
        warnings=tuple(_stale_kwh(runs)),
    )


def _by_order(runs: list[Run]) -> dict[str, list[Run]]:
    by_order = defaultdict(list)
    for run in runs:
        by_order[run.lot.order].append(run)
    return dict(by_order)


def _stale_kwh(runs: list[Run]) -> Iterator[Fault]:
    for run in runs:
        stated = run.lot.kwh
        if stated is not None and not isclose(stated, run.kwh, rel_tol=1e-4, abs_tol=0.01):
            complaint = f"states {stated} kWh, but draws {figure(run.kwh)}, which is what counts"
            yield fault("kwh", run.lot, complaint)
