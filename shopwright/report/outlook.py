"""What a plan means for each lot, order and machine, in the checker's figures."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from shopwright.evaluate import Verdict, check
from shopwright.evaluate.checker.verdict import Outcome
from shopwright.model import BadInput, Lot, Order, Result
from shopwright.model.budget import Budget, Listener
from shopwright.model.calendars import Calendars
from shopwright.model.loads import by_load
from shopwright.model.pieces import tidy
from shopwright.model.resources import Changeovers
from shopwright.model.ways import Ways
from shopwright.model.work import work_of
from shopwright.report.supplies import Supplies
from shopwright.report.units import naturally

if TYPE_CHECKING:
    from shopwright.solvers.uncertainty import Simulation


@dataclass(frozen=True, slots=True)
class Booking:
    """A lot on its machine, with the changeover before it."""

    lot: Lot
    tools: tuple[str, ...]
    setup_minutes: float
    setup_end: float
    setup_tools: tuple[str, ...]
    operation: str
    """The step's name, if it has one."""
    operator_share: float
    """0 if its work needs no operator."""


def in_loads(bookings: Iterable[Booking]) -> list[list[Booking]]:
    """The bookings in their order, with those of one load together. Any other stands alone."""
    own = {id(booking.lot): booking for booking in bookings}
    return [[own[id(lot)] for lot in load] for load in by_load(b.lot for b in own.values())]


@dataclass(frozen=True, slots=True)
class Delivery:
    """When an order is made. A finished, declined or blocked one has no start and no end."""

    order: Order
    declined: bool
    start: float | None = None
    end: float | None = None
    minutes_late: float = 0.0
    blocked: bool = False

    @classmethod
    def of(cls, order: Order, made: Outcome | None, declined: bool, blocked: bool) -> "Delivery":
        if made is None:
            return cls(order, declined, blocked=blocked)
        return cls(order, declined, made.start, made.end, made.minutes_late)

    @property
    def rank(self) -> tuple[object, ...]:
        """Blocked orders come first, then the latest, then by their ends, and proposals last."""
        proposed = bool(self.order.proposed_for)
        return not self.blocked, -self.minutes_late, self.end is None, proposed, self.end

    @property
    def pieces(self) -> float:
        return tidy(max(0, self.order.quantity - self.order.done))

    @property
    def status(self) -> str:
        if self.blocked:
            return "blocked"
        if self.end is None:
            return "declined" if self.declined else "finished"
        if self.order.proposed_for:
            return "proposed"
        if self.order.due is None:
            return "planned"
        return "late" if self.minutes_late else "on time"


@dataclass(frozen=True, slots=True)
class Usage:
    """How a machine spends the time from the plan's start to its end."""

    machine: str
    lots: int
    work_minutes: float
    setup_minutes: float
    open_minutes: float
    kwh: float
    unlimited: bool
    """It has no queue, so it is never busy."""

    @property
    def free_minutes(self) -> float:
        return max(0.0, self.open_minutes - self.work_minutes - self.setup_minutes)

    @property
    def busy_share(self) -> float:
        if self.unlimited:
            return 0.0
        return 1 - self.free_minutes / self.open_minutes if self.open_minutes else 0.0


class Outlook:
    def __init__(
        self, result: Result, listener: Listener | None = None, verdict: Verdict | None = None
    ) -> None:
        self._listener, self._result = listener, result
        self.plant = plant = result.plant
        self.end = max((lot.end for lot in result.plan), default=0.0)
        self.calendars = Calendars(plant, self.end)
        self._plan, self._has_past = result.plan, result.now > 0
        self._verdict = verdict or check(plant, result.plan)
        self._changeovers = Changeovers(plant)
        self._ways = Ways(plant)

    @cached_property
    def queues(self) -> dict[str, list[Booking]]:
        """Every machine with its lots in the order in which they run."""
        lots: dict[str, list[Lot]] = {name: [] for name in sorted(self.plant.units, key=naturally)}
        for lot in sorted(self._plan, key=lambda lot: (lot.start, lot.end)):
            lots[lot.machine].append(lot)
        return {machine: list(self._book(machine, queue)) for machine, queue in lots.items()}

    @cached_property
    def bookings(self) -> list[Booking]:
        """All lots in order of time."""
        every = (booking for queue in self.queues.values() for booking in queue)
        return sorted(every, key=lambda booking: (booking.lot.start, booking.lot.end))

    @cached_property
    def deliveries(self) -> dict[str, Delivery]:
        declined, blocked = set(self._verdict.declined), {row.order for row in self.plant.blocked}
        outcomes = self._verdict.orders
        return {
            name: Delivery.of(order, outcomes.get(name), name in declined, name in blocked)
            for order in self.plant.orders
            for name in [order.order]
        }

    @cached_property
    def supplies(self) -> Supplies:
        return Supplies(self._result)

    @cached_property
    def shown(self) -> list[str]:
        """The headers of the user's own columns of orders."""
        return list(dict.fromkeys(name for order in self.plant.orders for name, _ in order.shown))

    @cached_property
    def late(self) -> list[Delivery]:
        """The latest first."""
        late = (delivery for delivery in self.deliveries.values() if delivery.minutes_late)
        return sorted(late, key=lambda delivery: -delivery.minutes_late)

    @cached_property
    def loads(self) -> list[Usage]:
        return [self._usage(machine) for machine in self.queues]

    @cached_property
    def simulation(self) -> "Simulation | None":
        """The plan under chance, if anything is left to chance and it can be simulated."""
        if self._plan and self.plant.varies and not self._has_past:
            from shopwright.solvers.jit.compiled import compiling
            from shopwright.solvers.uncertainty.simulation import ample_samples, simulate

            told = Budget(listener=self._listener)
            with suppress(BadInput), compiling(told, "simulation", then="report"):
                return simulate(self.plant, self._plan, ample_samples(len(self._plan)))
        return None

    def _book(self, machine: str, lots: list[Lot]) -> Iterable[Booking]:
        family = work_of(self.plant).resources.machines[machine].family
        for lot in lots:
            option = self._ways[lot]
            tools, name = option.routing.tools, option.routing.operation
            share = option.routing.operator_share if option.routing.operator_skill else 0.0
            change = self._changeovers.between(machine, family, option.family)
            if change and (ready := self._ready(lot, lots)) is not None:
                yield Booking(lot, tools, change.minutes, ready, change.tools, name, share)
            else:
                yield Booking(lot, tools, 0.0, lot.setup_start, (), name, share)
            family = option.family

    def _ready(self, lot: Lot, queue: list[Lot]) -> float | None:
        """When the changeover before a lot is complete. One lot of a load has that for all."""
        ends = self._verdict.changeover_ends
        mates = (other for other in queue if other.load == lot.load) if lot.load else [lot]
        return next((ends[other.lot] for other in mates if other.lot in ends), None)

    def _usage(self, machine: str) -> Usage:
        load = self._verdict.machines[machine]
        windows = self.calendars.windows(machine)
        minutes = sum(max(0.0, min(end, self.end) - start) for start, end in windows)
        return Usage(
            machine,
            load.lots,
            load.work_minutes,
            load.changeover_minutes,
            minutes,
            load.kwh,
            self.plant.units[machine].unlimited,
        )
