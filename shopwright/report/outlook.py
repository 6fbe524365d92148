"""What a checked plan means for each lot, order and machine."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from shopwright.model import Lot, Order, Result
from shopwright.model.calendars import Calendars, Windows
from shopwright.model.work import Changeovers, Option
from shopwright.report.units import naturally

TOLERANCE = 1e-3


@dataclass(frozen=True, slots=True)
class Booking:
    """A lot on its machine, with the changeover before it."""

    lot: Lot
    tools: tuple[str, ...]
    work_minutes: float
    kwh: float
    setup_minutes: float
    setup_end: float
    setup_tools: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Delivery:
    """When an order is made. A finished or declined one has no start and no end."""

    order: Order
    start: float | None
    end: float | None
    declined: bool

    @property
    def minutes_late(self) -> float:
        if self.end is None or self.order.due is None or self.end <= self.order.due + TOLERANCE:
            return 0.0
        return self.end - self.order.due

    @property
    def pieces(self) -> int:
        return max(0, self.order.quantity - self.order.done)

    @property
    def status(self) -> str:
        if self.end is None:
            return "declined" if self.declined else "finished"
        if self.order.due is None:
            return "planned"
        return "late" if self.minutes_late else "on time"


@dataclass(frozen=True, slots=True)
class Load:
    """How a machine spends the time from the plan's start to its end."""

    machine: str
    lots: int
    work_minutes: float
    setup_minutes: float
    open_minutes: float
    work_kwh: float
    idle_kwh: float

    @property
    def free_minutes(self) -> float:
        return max(0.0, self.open_minutes - self.work_minutes - self.setup_minutes)

    @property
    def busy_share(self) -> float:
        return 1 - self.free_minutes / self.open_minutes if self.open_minutes else 0.0


class Outlook:
    def __init__(self, result: Result) -> None:
        self.plant = plant = result.plant
        self.end = max((lot.end for lot in result.plan), default=0.0)
        self.calendars = Calendars(plant, self.end)
        self._result = result
        self._changeovers = Changeovers(plant)
        self._routings = {(r.product, r.step, r.machine, r.mode): r for r in plant.routings}

    @cached_property
    def queues(self) -> dict[str, list[Booking]]:
        """Every machine with its lots in the order in which they run."""
        lots: dict[str, list[Lot]] = {name: [] for name in sorted(self.plant.units, key=naturally)}
        for lot in sorted(self._result.plan, key=lambda lot: (lot.start, lot.end)):
            lots[lot.machine].append(lot)
        return {machine: list(self._book(machine, queue)) for machine, queue in lots.items()}

    @cached_property
    def bookings(self) -> list[Booking]:
        """All lots in order of time."""
        every = (booking for queue in self.queues.values() for booking in queue)
        return sorted(every, key=lambda booking: (booking.lot.start, booking.lot.end))

    @cached_property
    def deliveries(self) -> dict[str, Delivery]:
        lots: dict[str, list[Lot]] = defaultdict(list)
        for lot in self._result.plan:
            lots[lot.order].append(lot)
        declined = set(self._result.declined)
        return {
            order.order: Delivery(
                order,
                min((lot.start for lot in lots[order.order]), default=None),
                max((lot.end for lot in lots[order.order]), default=None),
                order.order in declined,
            )
            for order in self.plant.orders
        }

    @cached_property
    def late(self) -> list[Delivery]:
        """The latest first."""
        late = (delivery for delivery in self.deliveries.values() if delivery.minutes_late)
        return sorted(late, key=lambda delivery: -delivery.minutes_late)

    @cached_property
    def loads(self) -> list[Load]:
        return [self._load(machine, queue) for machine, queue in self.queues.items()]

    def _book(self, machine: str, lots: list[Lot]) -> Iterable[Booking]:
        row = self.plant.units[machine]
        family = row.family
        for lot in lots:
            option = Option(machine, self._routings[lot.product, lot.step, row.machine, lot.mode])
            work = (option.routing.tools, option.minutes(lot.quantity), option.kwh(lot.quantity))
            if change := self._changeovers.between(machine, family, option.family):
                windows = self.calendars.windows(machine, change.tools)
                ready = _after(windows, lot.setup_start, change.minutes)
                yield Booking(lot, *work, change.minutes, min(ready, lot.start), change.tools)
            else:
                yield Booking(lot, *work, 0.0, lot.setup_start, ())
            family = option.family

    def _load(self, machine: str, queue: list[Booking]) -> Load:
        work = sum(booking.work_minutes for booking in queue)
        powered = queue[-1].lot.end - queue[0].lot.start if queue else 0.0
        windows = self.calendars.windows(machine)
        return Load(
            machine,
            lots=len(queue),
            work_minutes=work,
            setup_minutes=sum(booking.setup_minutes for booking in queue),
            open_minutes=sum(max(0.0, min(end, self.end) - start) for start, end in windows),
            work_kwh=sum(booking.kwh for booking in queue),
            idle_kwh=self.plant.units[machine].idle_kw * max(0.0, powered - work) / 60,
        )


def _after(windows: Windows, moment: float, minutes: float) -> float:
    """When so many open minutes have passed since the moment."""
    first = bisect_right(windows, moment, key=lambda window: window[1])
    for start, end in islice(windows, first, None):
        moment = max(moment, start)
        if moment + minutes <= end + TOLERANCE:
            break
        minutes -= end - moment
    return moment + minutes
