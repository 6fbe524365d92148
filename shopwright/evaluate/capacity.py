"""The work that is needed and planned against the open time, by resource and period."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, islice
from math import inf
from typing import Literal, NamedTuple

from shopwright.evaluate.bounds.paths import own_minutes
from shopwright.evaluate.checker.lots import malformed_lot_fault
from shopwright.evaluate.checker.operators import duties
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run, sequences
from shopwright.evaluate.latest import jobs_for, latest_times
from shopwright.model import Plan, Plant
from shopwright.model.calendars import Calendars
from shopwright.model.material.netting import as_planned
from shopwright.model.open_time import OpenTime
from shopwright.model.periods import Length, Period, ending_in, periods
from shopwright.model.routings import Option
from shopwright.model.work import Job, Operation

MOST_PERIODS = {"week": 104, "day": 182}
LATER, UNDATED = "later", "undated"
"""The names of the periods for work beyond the last one, and for work without a date."""
ALL_OPERATORS = "all operators"
NOTICED = 3.0
"""The least minutes that count as a shortage."""

Kind = Literal["work centre", "machine", "skill", "operators"]


@dataclass
class Cell:
    """Minutes of one resource in one period. The work is by order."""

    open: float = 0.0
    needed: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    planned: dict[str, float] = field(default_factory=lambda: defaultdict(float))


class Shortfall(NamedTuple):
    """Of the work that is due by the end of a period, against the open time up to then."""

    first: Period
    worst: Period
    minutes: float


@dataclass(eq=False)
class Resource:
    name: str
    kind: Kind
    cells: list[Cell]
    within: "Resource | None" = None
    """The work centre, or the machine with a `count`, whose figures include its own."""

    @property
    def lineage(self) -> list["Resource"]:
        return [self, *(self.within.lineage if self.within else ())]


class Capacity:
    """Machines without a queue are never short, and are left out. The plan may have faults."""

    def __init__(self, plant: Plant, plan: Plan | None = None, length: Length = "week") -> None:
        self.plant = plant = as_planned(plant, plan or ())
        self.length, self.has_plan = length, plan is not None
        jobs = jobs_for(plant, plan)
        self.dues = _dues(plant, jobs)
        """By order: the moment in whose period its work counts. Infinite if there is none."""
        times = [0.0, *self.dues.values(), *(lot.end for lot in plan or ())]
        last = max(time for time in times if time < inf)
        within = islice(periods(plant.clock, length), MOST_PERIODS[length])
        self.dated = [each for each in within if each.start < last or not each.start]
        self._ends = [each.end for each in self.dated]
        extra = [LATER] * (last > self._ends[-1]) + [UNDATED] * (inf in times)
        self.periods = [*self.dated, *(Period(name, self._ends[-1], inf) for name in extra)]
        self._calendars = Calendars(plant, max([self._ends[-1], *(o.end for o in plan or ())]))
        self.resources: list[Resource] = []
        """Each stands before those within it."""
        self._hours: dict[str, OpenTime] = {}
        self._machines = dict(self._add_machines())
        self._skills = dict(self._add_skills())
        self._need(operation for job in jobs for operation in job.operations)
        book = PlantIndex(plant)
        sound = [lot for lot in plan or () if not malformed_lot_fault(book, lot)]
        for runs in sequences(book, sound).values() if sound else ():
            for run in (run for run in runs if run.leads):
                self._book(run)

    @cached_property
    def shortfalls(self) -> dict[Resource, Shortfall]:
        """The largest first. A machine is left out where its work centre is short too."""
        found: dict[Resource, Shortfall] = {}
        for resource in self.resources:
            cells = resource.cells[: len(self.dated)]
            excess = accumulate(sum(cell.needed.values()) - cell.open for cell in cells)
            short = [each for each in zip(excess, self.dated, strict=True) if each[0] >= NOTICED]
            if short and found.keys().isdisjoint(resource.lineage):
                minutes, worst = max(short, key=lambda each: each[0])
                found[resource] = Shortfall(short[0][1], worst, minutes)
        return dict(sorted(found.items(), key=lambda each: -each[1].minutes))

    def _add(self, name: str, kind: Kind, within: Resource | None = None) -> Resource:
        self.resources.append(Resource(name, kind, [Cell() for _ in self.periods], within))
        return self.resources[-1]

    def _open(self, resources: Iterable[Resource], hours: OpenTime) -> None:
        minutes = [hours.until(each.end) - hours.until(each.start) for each in self.dated]
        for resource in resources:
            for cell, more in zip(resource.cells, minutes, strict=False):
                cell.open += more

    def _add_machines(self) -> Iterator[tuple[str, Resource]]:
        centres = defaultdict(list)
        for row in (row for row in dict.fromkeys(self.plant.units.values()) if not row.unlimited):
            centres[row.work_centre, "" if row.work_centre else row.machine].append(row)
        for (name, _), rows in centres.items():
            is_own = [row.machine for row in rows] == [name]
            centre = self._add(name, "work centre") if name and not is_own else None
            for row in rows:
                group = self._add(row.machine, "work centre", centre) if row.count > 1 else centre
                for unit in row.units:
                    machine = self._add(unit, "machine", group)
                    self._hours[unit] = OpenTime(self._calendars.windows(unit))
                    self._open(machine.lineage, self._hours[unit])
                    yield unit, machine

    def _add_skills(self) -> Iterator[tuple[str, Resource]]:
        """One who has two skills is open to both, so all operators are also counted together."""
        people = self.plant.people
        names = sorted({skill for row in people.values() for skill in row.skills})
        skills = {name: self._add(name, "skill") for name in names}
        if any(len(row.skills) > 1 for row in people.values()):
            skills[""] = self._add(ALL_OPERATORS, "operators")
        for name, row in people.items():
            own = (skills[skill] for skill in {*row.skills, ""} if skill in skills)
            self._open(own, OpenTime(self._calendars.attendance(name)))
        yield from skills.items()

    def _staff(self, skills: Iterable[str]) -> list[Resource]:
        named = set(skills) - {""}
        return [self._skills[name] for name in {*named, ""} if named and name in self._skills]

    def _need(self, operations: Iterable[Operation]) -> None:
        """Work with a choice of machines comes last, and goes to those that have the most room."""
        taken: dict[tuple[str, int], float] = defaultdict(float)
        for operation in sorted(operations, key=lambda each: len(each.options)):
            order, ways = operation.order.order, self._ways(operation)
            due = self.dues[order]
            at = len(self.periods) - 1 if due == inf else ending_in(self._ends, due)
            shares = _levelled(
                [(minutes, taken[o.machine, at], self._room(o, at)) for o, minutes in ways]
            )
            for (option, minutes), share in zip(ways, shares, strict=True):
                if (part := share * minutes) <= 0:
                    continue
                taken[option.machine, at] += part
                for resource in () if option.unlimited else self._machines[option.machine].lineage:
                    resource.cells[at].needed[order] += part
                for resource in self._staff([option.routing.operator_skill]):
                    resource.cells[at].needed[order] += part * option.routing.operator_share

    def _ways(self, operation: Operation) -> list[tuple[Option, float]]:
        """The quickest option on each machine, with its minutes.

        Substitutes, routings that are not valid in time, and machines without a queue count only
        where there is no other.
        """
        due = max(0.0, self.dues[operation.order.order])
        best: dict[str, tuple[Option, float]] = {}

        def rank(option: Option) -> tuple[bool, ...]:
            opens, closes = option.period
            return closes <= 0 or opens > due, option.routing.substitute, option.unlimited

        first = min(map(rank, operation.options))
        for option in (option for option in operation.options if rank(option) == first):
            minutes = float(own_minutes(operation, option))
            if option.round_the_clock and minutes and not option.unlimited:
                whole = option.minutes(operation.quantity)
                minutes *= self._hours[option.machine].until(whole) / whole
            if option.machine not in best or minutes < best[option.machine][1]:
                best[option.machine] = option, minutes
        return list(best.values())

    def _room(self, option: Option, at: int) -> float:
        if option.unlimited:
            return 1.0
        if at < len(self.dated):
            return self._machines[option.machine].cells[at].open
        return self._hours[option.machine].until(self._ends[-1])

    def _book(self, run: Run) -> None:
        """A load counts once, and its lots share it by the room that they take."""
        rooms = [(lot.order, lot.quantity * routing.load_each) for lot, routing in run.load]
        whole = sum(room for _, room in rooms)
        shares = [(order, room / whole if whole else 1 / len(rooms)) for order, room in rooms]

        def book(resources: list[Resource], parts: Iterable[tuple[int, float]], by: float) -> None:
            for at, minutes in parts:
                for cell in (resource.cells[at] for resource in resources if minutes > 0):
                    for order, share in shares:
                        cell.planned[order] += by * share * minutes

        if machine := self._machines.get(run.lot.machine):
            hours = self._hours[run.lot.machine]
            for stretch in run.working:
                book(machine.lineage, self._cut(*stretch, hours), 1.0)
            if run.setup:
                parts = list(self._cut(run.lot.setup_start, run.setup.end, hours))
                if spent := sum(minutes for _, minutes in parts):
                    book(machine.lineage, parts, min(1.0, run.setup.row.minutes / spent))
        for duty in duties(run) if run.lot.operators else ():
            for stint in duty.stints:
                book(self._staff(duty.skills), self._cut(stint.start, stint.end), duty.share)

    def _cut(
        self, start: float, end: float, hours: OpenTime | None = None
    ) -> Iterator[tuple[int, float]]:
        """By the place of each period, the open minutes that a stretch has in it."""
        for at in range(ending_in(self._ends, start), ending_in(self._ends, end) + 1):
            low, high = max(start, self.periods[at].start), min(end, self.periods[at].end)
            yield at, hours.until(high) - hours.until(low) if hours else high - low


def _dues(plant: Plant, jobs: tuple[Job, ...]) -> dict[str, float]:
    """An order without a due date is due at its deadline, or when another order needs it."""
    dues = {job.order.order: job.order.due for job in jobs}
    needed = latest_times(plant, jobs).ends if None in dues.values() else {}
    return {
        name: max(0.0, needed[name]) if due is None else float(due) for name, due in dues.items()
    }


def _levelled(ways: Sequence[tuple[float, float, float]]) -> list[float]:
    """The shares of some work that leave its machines as evenly loaded as can be.

    Each way has the minutes of all the work there, those that are taken, and those that are open.
    """
    if len(ways) == 1 or not all(minutes for minutes, _, _ in ways):
        quickest = ways.index(min(ways))
        return [float(at == quickest) for at in range(len(ways))]
    if not any(room for _, _, room in ways):
        ways = [(minutes, taken, 1.0) for minutes, taken, _ in ways]
    level, work, rate = inf, 1.0, 0.0
    for minutes, taken, room in sorted((w for w in ways if w[2]), key=lambda w: w[1] / w[2]):
        if taken / room < level:
            work, rate = work + taken / minutes, rate + room / minutes
            level = work / rate
    return [max(0.0, level * room - taken) / minutes for minutes, taken, room in ways]
