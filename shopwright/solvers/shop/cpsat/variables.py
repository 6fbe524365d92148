"""The variables of the CP-SAT model."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT

from shopwright.model import Budget, Changeover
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


@dataclass(eq=False)
class Run:
    """A slot's variables. The options of a step that does not split share one span."""

    slot: Slot
    present: IntVar
    span: Span
    quantity: IntVar | None
    """None where the slot fixes it."""
    ticks: int | None
    """The work, where it does not depend on the solver's choice of quantity."""
    work: LinearExprT
    """Ticks of work; 0 if absent."""
    setup: Span | None = None
    """Only where tools or calendars make the changeover's own time matter."""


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
        routing, up = slot.option.routing, self.frame.up
        quantity = None
        if slot.quantity is None:
            quantity = self.model.new_int_var(0, slot.operation.quantity, "")
        if quantity is None or not routing.minutes_each:
            ticks = up(slot.most_minutes)
            return Run(slot, present, span, quantity, ticks, ticks * present)
        work = up(routing.minutes_fixed) * present + up(routing.minutes_each) * quantity
        return Run(slot, present, span, quantity, None, work)
