"""A plan's loads and operators, from a schedule's ledger and back."""

from collections import defaultdict
from dataclasses import replace
from math import inf

from shopwright.model import Lot
from shopwright.model.loads import with_shared_energy
from shopwright.model.plan import Stint
from shopwright.model.work import work_of
from shopwright.solvers.jit.compiled import Record
from shopwright.solvers.shop.arrays import NONE, Schedule
from shopwright.solvers.shop.coupled.flat import duties_of
from shopwright.solvers.shop.problem import Problem


def with_couplings(problem: Problem, schedule: Schedule, lots: dict[int, Lot]) -> list[Lot]:
    """The lots, which are given by their places in a timed schedule, with loads and operators."""
    loads: dict[int, list[int]] = defaultdict(list)
    for index in lots:
        loads[int(schedule.ledger.ties["lead"][index])].append(index)
    plan = []
    for lead, members in loads.items():
        options = [problem.options[option] for option in schedule.lots["option"][members]]
        name = "" if options[0].capacity is None else str(lead)
        setup, stints = lots[lead].setup_start, stints_of(problem, schedule, lead)
        load = [replace(lots[i], setup_start=setup, load=name, operators=stints) for i in members]
        plan += with_shared_energy(load, options) if len(load) > 1 else load
    return plan


def stints_of(problem: Problem, schedule: Schedule, lead: int) -> tuple[Stint, ...]:
    """Those of a load that has been fitted."""
    tie, names = schedule.ledger.ties[lead], list(work_of(problem.plant).resources.operators)
    rows = schedule.ledger.stretches[tie["change_from"] : tie["work_to"]]
    rows = rows[rows["person"] != NONE][["person", "start", "end"]].tolist()
    return tuple(Stint(names[person], start, end) for person, start, end in rows)


def choose_as_planned(problem: Problem, schedule: Schedule, lots: dict[int, Lot]) -> None:
    """Gives the places of a schedule the loads and the first operators of a plan's lots."""
    people = {name: at for at, name in enumerate(work_of(problem.plant).resources.operators)}
    loads: dict[str, str] = {}
    for index in filter(lots.__contains__, schedule.sequence.tolist()):
        lot, slot = lots[index], schedule.lots[index]
        if not problem.operations[slot["operation"]].running:
            slot["joins"] = bool(lot.load) and loads.get(lot.machine) == lot.load
            loads[lot.machine] = lot.load
        choose_operators(slot, lot, people)


def take_any_operator(problem: Problem, schedule: Schedule) -> bool:
    """Frees the first running lot that waits for its chosen operator. Tells if there is one."""
    for index in problem.shop.running:
        lot, waits = schedule.lots[index], schedule.ledger.ties["gap"][index] == -inf
        if waits and lot["operator"] != NONE and not problem.operations[lot["operation"]].turn:
            lot["operator"] = NONE
            return True
    return False


def choose_operators(slot: Record, lot: Lot, people: dict[str, int]) -> None:
    for role, stints in zip(("setter", "operator"), duties_of(lot), strict=True):
        slot[role] = people.get(stints[0].operator, NONE) if stints else NONE
