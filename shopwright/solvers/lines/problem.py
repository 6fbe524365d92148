"""A line problem as flat arrays, and the way from a plant and back to a plan."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shopwright.evaluate.bounds.lateness import DATED
from shopwright.model import Plan, Plant, named
from shopwright.model.calendars import Calendars
from shopwright.model.work import Job
from shopwright.solvers.lines.availability import NOISE, Availability
from shopwright.solvers.lines.spares import spare_machines

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Goals = tuple[str, ...]

DUE_GOALS = frozenset(DATED)


class Lines:
    """Jobs of one operation each. An option is one way to make a job: a machine and a mode."""

    def __init__(self, plant: Plant, jobs: Sequence[Job]) -> None:
        self.within = np.inf if plant.within is None else plant.within
        self.operations = [job.operations[0] for job in jobs]
        if spare := spare_machines(plant, self.operations):
            self.operations = [
                replace(each, options=tuple(o for o in each.options if o.machine not in spare))
                for each in self.operations
            ]
        self.machines = [name for name in plant.units if name not in spare]
        self.options = [option for operation in self.operations for option in operation.options]

        # By job. An order of no weight is never late at a cost, so it has no due date here.
        orders = [job.order for job in jobs]
        self.quantity = np.array([operation.quantity for operation in self.operations], float)
        self.weight = np.array([order.weight for order in orders], float)
        self.due = np.array([np.inf if o.due is None or not o.weight else o.due for o in orders])
        counts = np.array([len(operation.options) for operation in self.operations], int)
        self.min_lot = np.where(counts > 1, [o.min_lot for o in self.operations], 1)
        self.first_option = np.concatenate([[0], np.cumsum(counts)])

        # By option.
        numbers = {name: number for number, name in enumerate(self.machines)}
        routings = [option.routing for option in self.options]
        self.job = np.repeat(np.arange(len(jobs)), counts)
        self.machine = np.array([numbers[option.machine] for option in self.options], int)
        self.minutes_each = np.array([routing.minutes_each for routing in routings], float)
        self.minutes_fixed = np.array([routing.minutes_fixed for routing in routings], float)
        self.kwh_a_minute = np.array([(routing.kw or 0.0) / 60 for routing in routings])
        self.lumpy: Mask = (self.minutes_fixed > 0) | (self.min_lot[self.job] > 1)
        """Where it matters whether an option is used at all, and not just for how many pieces."""
        self.minutes_whole = self.minutes_fixed + self.minutes_each * self.quantity[self.job]

        # By machine. One that has nothing to make counts as always open.
        calendars, used = Calendars(plant, 0.0), {option.machine for option in self.options}
        self.numbers = np.arange(len(self.machines))
        self.availability = Availability(
            [calendars.windows(name) if name in used else ((0, np.inf),) for name in self.machines]
        )
        self.may_wait = self.availability.has_stops and not all(r.pausable for r in routings)
        """Whether a lot may have to wait for a stop to end, where the programs have it pause."""

    def unlimited(self) -> Lines:
        """The same problem without `within`."""
        lines = copy(self)
        lines.within = np.inf
        return lines

    def options_of(self, job: int) -> Ints:
        return np.arange(self.first_option[job], self.first_option[job + 1])

    def by_machine(self, amounts: Floats) -> Floats:
        """The sum of an amount given by option."""
        return np.bincount(self.machine, amounts, len(self.machines)).astype(float)

    @cached_property
    def least_minutes(self) -> Floats:
        """By job: its work, whole, on its fastest machine."""
        return np.minimum.reduceat(self.minutes_whole, self.first_option[:-1])

    @cached_property
    def ample_minutes(self) -> float:
        """Long enough for any machine to make every order that it can."""
        return float(self.by_machine(self.minutes_whole).max())

    def places(self, key: Floats) -> Ints:
        """By job: its place when sorted by `key`, then by due date, then by work for its weight."""
        ratio = self.least_minutes / np.maximum(self.weight, NOISE)
        return np.argsort(np.lexsort((ratio, self.due, key)))

    @cached_property
    def by_due_date(self) -> Ints:
        return self.places(self.due)

    def queues(self, options: Ints, places: Ints) -> tuple[Ints, Mask]:
        """The options machine by machine in the jobs' order, and which is first on its machine."""
        queued = options[np.lexsort((places[self.job[options]], self.machine[options]))]
        return queued, np.diff(self.machine[queued], prepend=-1) != 0


@dataclass(frozen=True, eq=False)
class Loading:
    """How many pieces each option makes, and one order of the jobs that all machines follow.

    A common order loses nothing: any plan stays as good when each machine takes its lots in the
    order in which their jobs end. Lots run back to back in their machine's open time.
    """

    lines: Lines
    pieces: Floats
    places: Ints

    @cached_property
    def minutes(self) -> Floats:
        """By option."""
        return self.pieces * self.lines.minutes_each + (self.pieces > 0) * self.lines.minutes_fixed

    @cached_property
    def loads(self) -> Floats:
        """By machine: its minutes of work."""
        return self.lines.by_machine(self.minutes)

    @cached_property
    def finishes(self) -> Floats:
        """By machine: when its last lot ends."""
        return self.lines.availability.finish(self.lines.numbers, self.loads)

    @cached_property
    def ends(self) -> Floats:
        """By job."""
        lots, first = self.lines.queues(np.flatnonzero(self.pieces), self.places)
        minutes = self.minutes[lots]
        total = np.cumsum(minutes)
        ends = np.zeros(len(self.places))
        before_machine = np.maximum.accumulate((total - minutes) * first)
        times = self.lines.availability.finish(self.lines.machine[lots], total - before_machine)
        np.maximum.at(ends, self.lines.job[lots], times)
        return ends

    @cached_property
    def minutes_late(self) -> Floats:
        late = self.ends - self.lines.due
        return np.where(late > NOISE, late, 0.0)

    @property
    def late(self) -> Mask:
        return self.minutes_late > 0

    @property
    def makespan(self) -> float:
        return float(self.finishes.max())

    @property
    def stopped_minutes(self) -> float:
        """The minutes of stops that lie before the machines' ends."""
        return float((self.finishes - self.loads).sum())

    @property
    def overrun(self) -> float:
        """Minutes past `within`, over all machines."""
        over = self.finishes - self.lines.within
        return float(over[over > NOISE].sum())

    def measure(self, goal: str) -> float:
        match goal:
            case "makespan":
                return self.makespan
            case "energy":
                return float(self.minutes @ self.lines.kwh_a_minute)
            case "tardiness":
                return float(self.lines.weight @ self.minutes_late)
            case "late_orders":
                return float(self.lines.weight @ self.late)
            case "penalty":
                return float(self.lines.weight @ self.minutes_late**2)
        assert goal == "changeover", goal
        return 0.0

    def rank(self, goals: Goals) -> tuple[float, ...]:
        """Less is better. Keeping to `within` comes first."""
        return (self.overrun, *map(self.measure, goals))

    def plan(self) -> Plan:
        lines, lots = self.lines, []
        free = [0.0] * len(lines.machines)
        for k in lines.queues(np.flatnonzero(self.pieces), self.places)[0]:
            option, pieces, machine = lines.options[k], int(self.pieces[k]), lines.machine[k]
            start, free[machine] = lines.availability.open_times[machine].place(
                free[machine], option.minutes(pieces), option.routing.pausable
            )
            lots.append(lines.operations[lines.job[k]].lot(option, pieces, start, free[machine]))
        return named(lots)


def loading_of(lines: Lines, plan: Plan) -> Loading | None:
    """A plan's quantities and order, or None if they do not make exactly the open orders."""
    numbers = {
        (lines.operations[job].order.order, option.machine, option.routing.mode): number
        for number, (job, option) in enumerate(zip(lines.job, lines.options, strict=True))
    }
    pieces, ends = np.zeros(len(lines.options)), np.zeros(len(lines.operations))
    for lot in plan:
        number = numbers.get((lot.order, lot.machine, lot.mode))
        if number is None:
            return None
        pieces[number] += lot.quantity
        ends[lines.job[number]] = max(ends[lines.job[number]], lot.end)
    sized = (pieces == 0) | ((pieces >= lines.min_lot[lines.job]) & (pieces == pieces.round()))
    if sized.all() and np.array_equal(np.bincount(lines.job, pieces), lines.quantity):
        return Loading(lines, pieces, lines.places(ends))
    return None
