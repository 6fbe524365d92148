"""The variables of the CP-SAT model."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from math import floor

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExprT

from shopwright.model import Budget, Changeover
from shopwright.model.pieces import tidy
from shopwright.model.precedence import Key
from shopwright.model.work import Job, Operation
from shopwright.solvers.shop.cpsat.frame import Frame
from shopwright.solvers.shop.cpsat.slots import Slot


class OutOfTime(Exception):
    """The budget ended while a model was being built."""


@dataclass(frozen=True)
class Span:
    """A stretch of time, pauses included."""

    start: IntVar
    size: IntVar
    end: IntVar


@dataclass(frozen=True)
class Attendance:
    """A stint that an operator might have in one window."""

    operator: str
    window: tuple[int, int]
    present: IntVar
    span: Span
    interval: IntervalVar
    share: LinearExprT


@dataclass(eq=False)
class Run:
    """A slot's variables. The options of a step that does not split share one span."""

    slot: Slot
    present: IntVar
    leads: IntVar
    """It takes the machine. That is `present`, unless it might join another's load."""
    span: Span
    quantity: IntVar | None
    """Whole pieces. None where the slot fixes the quantity."""
    fraction: IntVar | int
    """Whether it has the step's fraction of a piece besides."""
    ticks: int | None
    """The work, where it does not depend on the solver's choice of quantity."""
    length: LinearExprT
    """Ticks of its own work, if it is present."""
    work: LinearExprT
    """Ticks that the machine works for it; 0 unless it leads."""
    setup: Span | None = None
    """Only where tools, operators or calendars make the changeover's own time matter."""
    joiners: dict["Run", IntVar] = field(default_factory=dict)
    """The runs that might join its load, each with the flag for that."""
    stints: list[Attendance] = field(default_factory=list)
    setup_stints: list[Attendance] = field(default_factory=list)

    @property
    def load(self) -> dict["Run", IntVar]:
        """As `joiners`, after the run itself."""
        return {self: self.leads} | self.joiners


@dataclass(frozen=True)
class Step:
    operation: Operation
    span: Span
    """Covers every lot."""
    runs: list[Run]
    shared: bool
    """Whether all runs have the step's own span."""


@dataclass(frozen=True)
class Booking:
    """A job's variables."""

    job: Job
    taken: IntVar
    optional: bool
    steps: list[Step]
    start: IntVar
    end: IntVar


@dataclass(frozen=True)
class Succession:
    """One run directly follows another on a machine. None is the machine's start or end."""

    before: Run | None
    after: Run | None
    chosen: IntVar
    changeover: Changeover | None


@dataclass
class Variables:
    frame: Frame
    budget: Budget
    model: CpModel = field(default_factory=CpModel)
    bookings: list[Booking] = field(default_factory=list)
    steps: dict[Key, tuple[Booking, Step]] = field(default_factory=dict)
    queues: dict[str, list[Run]] = field(default_factory=lambda: defaultdict(list))
    """The runs that each machine might have."""
    successions: dict[str, list[Succession]] = field(default_factory=dict)
    """Only for machines that may need a changeover."""

    def __post_init__(self) -> None:
        for job in self.frame.facts.jobs:
            optional = job.order.optional and self.frame.facts.declines
            taken = self.model.new_int_var(0 if optional else 1, 1, "")
            steps = [self._step(operation) for operation in job.operations]
            spans = {step.operation.key: step.span for step in steps}
            starts = [spans[each.key].start for each in job.firsts]
            ends = [spans[each.key].end for each in job.lasts]
            start = self._extreme(self.model.add_min_equality, starts)
            end = self._extreme(self.model.add_max_equality, ends)
            booking = Booking(job, taken, optional, steps, start, end)
            self.bookings.append(booking)
            self.steps |= {step.operation.key: (booking, step) for step in steps}

    def mind_the_time(self) -> None:
        if self.budget.spent:
            raise OutOfTime

    def time(self) -> IntVar:
        return self.model.new_int_var(0, self.frame.horizon, "")

    def flag(self) -> IntVar:
        return self.model.new_bool_var("")

    def span(self) -> Span:
        span = Span(self.time(), self.time(), self.time())
        self.model.new_interval_var(span.start, span.size, span.end, "")
        return span

    def one_at_a_time(self, intervals: Iterable[IntervalVar]) -> None:
        self.model.add_no_overlap([*intervals, *self._spacer()])

    def share(self, uses: Sequence[tuple[IntervalVar, LinearExprT]], capacity: int) -> None:
        """Keeps the demands of the intervals within the capacity at every moment."""
        every = [*uses, *((interval, capacity) for interval in self._spacer())]
        intervals, demands = zip(*every, strict=True)
        self.model.add_cumulative(intervals, demands, capacity)

    def _spacer(self) -> list[IntervalVar]:
        """An interval that always finds room, before or after all others.

        CP-SAT 9.15 takes an interval with a fixed end that is its resource's last for a makespan,
        and bounds its start by those of the others even if they are absent. That cuts off best
        plans, above all where a stint ends with its shift. With a spacer no interval is last.
        """
        if not self.frame.facts.exactness.rules:
            return []
        start = self.model.new_int_var(-1, self.frame.horizon + 1, "")
        return [self.model.new_fixed_size_interval_var(start, 1, "")]

    def _extreme(self, equate: Callable[..., object], times: list[IntVar]) -> IntVar:
        """The least or the greatest of some times, as `equate` has it."""
        if len(times) == 1:
            return times[0]
        extreme = self.time()
        equate(extreme, times)
        return extreme

    def _step(self, operation: Operation) -> Step:
        slots = self.frame.slots[operation.key]
        span = self.span()
        shared = all(slot.quantity == operation.quantity for slot in slots)
        runs = [self._run(slot, span if shared else self.span()) for slot in slots]
        for run in runs:
            self.queues[run.slot.option.machine].append(run)
        return Step(operation, span, runs, shared)

    def _run(self, slot: Slot, span: Span) -> Run:
        self.mind_the_time()
        present = self.model.new_int_var(1 if slot.kept else 0, 1, "")
        model, routing, up = self.model, slot.option.routing, self.frame.up
        leads = present if slot.option.capacity is None else self.flag()
        quantity, part = None, 0.0
        if slot.quantity is None:
            quantity = model.new_int_var(0, floor(slot.option.most(slot.operation.quantity)), "")
            part = tidy(slot.operation.quantity % 1)
        fraction = self.flag() if part else 0
        lot = slot, present, leads, span, quantity, fraction
        if quantity is None or not routing.minutes_each:
            ticks = up(slot.most_minutes)
            return Run(*lot, ticks, ticks, ticks * leads)
        length = up(routing.minutes_fixed) * present + up(routing.minutes_each) * quantity
        length += up(routing.minutes_each * part) * fraction
        if leads is present:
            return Run(*lot, None, length, length)
        work = self.time()
        model.add(work == length).only_enforce_if(leads)
        model.add(work == 0).only_enforce_if(~leads)
        return Run(*lot, None, length, work)
