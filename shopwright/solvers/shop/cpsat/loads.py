"""Constraints that put an oven's lots into loads.

The longest lot of a load leads it: that run alone takes the machine, works and has a changeover.
The others join it, and have its times.
"""

from collections import defaultdict
from math import floor

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

from shopwright.model.pieces import CRUMB
from shopwright.solvers.shop.cpsat.variables import Run, Variables

PARTS = 10**12
"""Room is counted in so many parts of a load."""


def add_loads(variables: Variables, runs: list[Run]) -> list[Run]:
    """Gives those of one oven's runs that might lead a load."""
    model, given = variables.model, _given_loads(runs)
    free = [run for run in runs if not (run.slot.kept or run.slot.operation.running)]
    for leader, *others in given:
        model.add(leader.leads == leader.present)
        for run in others:
            model.add(run.leads == 0)
            _join(variables, run, leader, run.present)
    leaders = [*(load[0] for load in given), *free]
    for place, run in enumerate(free, len(given)):
        variables.mind_the_time()
        choices = [~run.present, run.leads]
        for turn, leader in enumerate(leaders):
            if run is leader or not _may_join(variables, run, leader):
                continue
            if (shorter := run.length + int(turn > place) <= leader.length) is not False:
                choices.append(joins := variables.flag())
                model.add(shorter).only_enforce_if(joins)
                _join(variables, run, leader, joins)
        model.add_exactly_one(choices)
    for leader in leaders:
        _fill(variables, leader)
    return leaders


def _given_loads(runs: list[Run]) -> list[list[Run]]:
    """The load that is under way, and those that are kept, each with its longest lot first."""
    loads: dict[object, list[Run]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: -(run.ticks or 0)):
        if run.slot.operation.running:
            loads[run if run.slot.option.unlimited else None].append(run)
        elif run.slot.kept:
            loads[run.slot.kept.load or run].append(run)
    return list(loads.values())


def _may_join(variables: Variables, run: Run, leader: Run) -> bool:
    """A lot's tools must be open whenever those of its leader are."""
    own, other = run.slot.option, leader.slot.option
    if own.family != other.family or run.span is leader.span or leader.slot.operation.running:
        return False
    least = (s.option.room(s.quantity or s.operation.smallest_lot) for s in (run.slot, leader.slot))
    both = variables.frame.windows(own.machine, other.routing.tools + own.routing.tools)
    return sum(least) <= (own.capacity or 0) + CRUMB and both == variables.frame.windows_of(other)


def _join(variables: Variables, run: Run, leader: Run, joins: IntVar) -> None:
    model = variables.model
    leader.joiners[run] = joins
    model.add_implication(joins, leader.leads)
    model.add(run.span.start == leader.span.start).only_enforce_if(joins)
    model.add(run.span.end == leader.span.end).only_enforce_if(joins)
    if not run.slot.option.routing.pausable:
        model.add(leader.span.size == leader.work).only_enforce_if(joins)


def _fill(variables: Variables, leader: Run) -> None:
    model, rooms = variables.model, [_room(leader, leader.present)]
    for run, joins in leader.joiners.items():
        if run.quantity is None:
            rooms.append(_room(run, joins))
        else:
            rooms.append(room := model.new_int_var(0, PARTS, ""))
            model.add(room >= _room(run, joins)).only_enforce_if(joins)
    model.add(LinearExpr.sum(rooms) <= PARTS)


def _room(run: Run, present: IntVar) -> LinearExprT:
    """Rounded down, so that lots which just fill a load do fit."""
    option, capacity = run.slot.option, run.slot.option.capacity or 0.0

    def parts(pieces: float) -> int:
        return floor(PARTS * option.room(pieces) / (capacity + CRUMB))

    if run.quantity is None:
        return parts(run.slot.quantity or 0) * present
    return parts(1) * run.quantity + parts(run.slot.operation.quantity % 1) * run.fraction
