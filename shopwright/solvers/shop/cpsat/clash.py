"""Finds, in a plant that has no plan, a few orders and limits that are to blame."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from ortools.sat.python import cp_model

from shopwright.evaluate.checker.verdict import figure
from shopwright.model import Budget, Infeasible, Plant
from shopwright.model.wording import listed
from shopwright.model.work import open_jobs, required
from shopwright.solvers.shop.cpsat import engine
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.frame import Frame
from shopwright.solvers.shop.cpsat.overload import overloaded
from shopwright.solvers.shop.cpsat.slots import holds_every_split
from shopwright.solvers.shop.cpsat.variables import OutOfTime
from shopwright.solvers.shop.infeasibility import moment, refuse_impossible

TRIAL_SHARE = 0.2

Item = TypeVar("Item")


def disproved(frame: Frame, budget: Budget) -> bool:
    """Whether a model that lets every true plan through has no solution.

    An order in between can shorten a changeover, and one in the same load can shorten a wait.
    Otherwise leaving orders out only helps the rest. So the model then leaves out optional orders,
    and those whose splits it cannot all hold.
    """
    plant = replace(frame.facts.plant, objectives=("makespan",))
    in_loads = {"machines.load_capacity", "routings.max_wait_minutes"}
    others_help = in_loads <= frame.facts.exactness.rules or bool(plant.changeovers)
    if not others_help:
        cut = {key[0] for key, slots in frame.slots.items() if not holds_every_split(slots)}
        plant = _excusing(plant, () if frame.facts.merges else cut)
    jobs = open_jobs(plant)
    facts = Facts(plant, jobs if others_help else required(jobs))
    facts.declines = True
    frame = Frame(facts, frame.reach, frame.copies, hopeful=True)
    with suppress(OutOfTime):
        if frame.proves:
            variables = engine.build(frame, budget)
            solver = engine.new_solver(variables, budget)
            return engine.run(solver, variables, budget) == cp_model.INFEASIBLE
    return False


def smallest_clash(frame: Frame, budget: Budget) -> Plant:
    """The plant with every limit lifted, and every order optional, that the proof can spare."""
    whole = frame.facts.plant

    def impossible(plant: Plant) -> bool:
        try:
            refuse_impossible(plant)
        except Infeasible:
            return True
        trial = Frame(Facts(plant, open_jobs(plant)), frame.reach, frame.copies)
        return overloaded(trial.facts, budget) or disproved(trial, budget.part(TRIAL_SHARE))

    names = [job.order.order for job in required(frame.facts.jobs)]
    spared = _spare(names, lambda some: impossible(_excusing(whole, some)), budget)
    fewer = _excusing(whole, spared)
    limits = [o.order for o in fewer.orders if o.deadline is not None] + [None]
    return _lifting(fewer, _spare(limits, lambda some: impossible(_lifting(fewer, some)), budget))


def _spare(items: list[Item], holds: Callable[[set[Item]], bool], budget: Budget) -> set[Item]:
    """Items without which the proof still holds, tried in ever smaller batches."""
    spared: set[Item] = set()
    batches = [items]
    while batches and not budget.spent:
        batch = batches.pop(0)
        if holds(spared | set(batch)):
            spared.update(batch)
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return spared


def _excusing(plant: Plant, names: Collection[str]) -> Plant:
    orders = (replace(o, optional=True) if o.order in names else o for o in plant.orders)
    return replace(plant, orders=tuple(orders))


def _lifting(plant: Plant, limits: Collection[str | None]) -> Plant:
    """Lifts the deadlines of the orders named. None stands for `within`."""
    orders = (replace(o, deadline=None) if o.order in limits else o for o in plant.orders)
    return replace(plant, orders=tuple(orders), within=None if None in limits else plant.within)


def describe(clash: Plant, shortest: float | None) -> str:
    orders = [job.order for job in required(open_jobs(clash))]
    names = [
        o.order if o.deadline is None else f"{o.order} (deadline {moment(clash, o.deadline)})"
        for o in orders
    ]
    text = f"No plan can make {'these orders together' if len(names) > 1 else 'this order'}"
    fixes = ["move a deadline"] if any(order.deadline is not None for order in orders) else []
    if clash.within is not None:
        text += f" within {figure(clash.within)} minutes (--within)"
        fixes.append("allow more time")
    text += f": {listed(names)}."
    steps = (each for job in required(open_jobs(clash)) for each in job.operations)
    rows = [option.routing for each in steps for option in each.options]
    for column, verb in (("max_wait_minutes", "raise"), ("valid_until", "move")):
        if any(getattr(row, column) is not None for row in rows):
            fixes.append(f"{verb} a {column}")
    if shortest is not None:
        text += f" The shortest plan of all orders takes {figure(shortest)} minutes."
    advice = ", ".join(
        [*fixes, f"add machines, tools{', operators' * bool(clash.operators)} or shifts"]
    )
    return f"{text} {advice.capitalize()}, or make an order optional."
