"""What if: changes to a plant's tables. They hold for a draft, and go on record with it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import ceil
from typing import Literal

from shopwright.live.drafts.additions import Addition, refuse_unknown
from shopwright.model import BadInput, Downtime, Order, Plan, Plant, Receipt
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.deciding import decide, stoppable
from shopwright.model.decisions import Closure, Decisions, Opening, Promise, RushOrder, stored
from shopwright.model.material.account import account
from shopwright.model.material.netting import netted
from shopwright.model.work import open_jobs


@dataclass(frozen=True)
class Rush:
    order: str
    product: str
    quantity: int
    release: float
    due: float | None = None
    earliest: float | None = None
    """The earliest end that the search found for it."""
    kind: Literal["rush"] = "rush"
    unfrozen: float | None = None
    """Where frozen lots hold it up: the earlier end that was found without the freeze."""

    @property
    def what(self) -> str:
        return f"Added the rush order {self.order}"

    @property
    def promised(self) -> float | None:
        """When it is wanted, or its earliest end if that is later. Unset until that is known."""
        if self.earliest is None:
            return None
        return float(ceil(round(max(self.due or 0.0, self.earliest), 3)))

    @property
    def decisions(self) -> Decisions:
        if (date := self.promised) is None:
            return Decisions()
        order = RushOrder(self.order, self.product, self.quantity, date)
        return Decisions.of([order, Promise(self.order, date)])

    def applied(self, plant: Plant) -> Plant:
        products = {row.product for row in plant.routings if not row.for_order}
        refuse_unknown("product", self.product, products)
        if any(order.order == self.order for order in plant.orders):
            raise BadInput(f"There is an order {self.order!r} already. Choose another name.")
        order = Order(self.order, self.product, self.quantity, release=self.release, due=self.due)
        decisions = plant.decisions.plus(*self.decisions)
        wider = replace(plant, orders=(*plant.orders, order), decisions=decisions)
        wider = netted(wider, first={job.order.order for job in open_jobs(plant)})
        for row in (row for row in wider.blocked if row.order == self.order):
            raise BadInput(
                f"That order is short of {row.short:g} of {row.item}, and there will be no more. "
                "Add a receipt, or give the item its lead_days."
            )
        return wider


@dataclass(frozen=True)
class LateDelivery:
    """The receipts of an item that are due at one time come at another."""

    item: str
    due: float
    arrives: float
    known_at: float = 0.0
    """No more of the item can be ordered before this, to make up for it."""
    ordered: tuple[tuple[float, float], ...] = ()
    """The time and quantity of each purchase of the item that the plan had ordered by then."""
    kind: Literal["late_delivery"] = "late_delivery"

    @property
    def what(self) -> str:
        return f"Moved a delivery of {self.item}"

    def heard(self, plant: Plant, plan: Plan, now: float) -> "LateDelivery":
        """As it bears on a plan that has run until now."""
        own = (each for each in account(plant, plan).purchases if each.item == self.item)
        ordered = tuple((each.needed_at, each.quantity) for each in own if each.order_by < now)
        return replace(self, known_at=now, ordered=ordered)

    def applied(self, plant: Plant) -> Plant:
        refuse_unknown("receipt of", self.item, {row.item for row in plant.receipts})
        rows = tuple(
            replace(row, time=self.arrives)
            if row.item == self.item and abs(row.time - self.due) < 1
            else row
            for row in plant.receipts
        )
        if rows == plant.receipts:
            raise BadInput(f"That moves no receipt of {self.item}. Correct either time.")
        items = (
            replace(row, order_from=max(row.order_from, self.known_at))
            if row.item == self.item
            else row
            for row in plant.items
        )
        rows += tuple(Receipt(self.item, *each) for each in self.ordered)
        return replace(plant, receipts=rows, items=tuple(items))


@dataclass(frozen=True)
class Breakdown:
    machine: str
    """A machine or a tool. Blank means the whole plant."""
    start: float
    end: float
    kind: Literal["breakdown"] = "breakdown"

    @property
    def what(self) -> str:
        return f"Stopped {self.machine or 'the plant'}"

    def applied(self, plant: Plant) -> Plant:
        refuse_unknown("machine or tool", self.machine, stoppable(plant))
        if self.end <= self.start:
            raise BadInput("The breakdown ends before it starts. Give a later end.")
        stop = Closure(self.machine, stored(self.start), stored(self.end))
        return decide(plant, plant.decisions.plus(stop))


@dataclass(frozen=True)
class ExtraShift:
    """Opens a calendar once, on a day off of the whole plant too."""

    calendar: str
    """Blank means all machines and tools."""
    start: float
    end: float
    horizon: float = 0.0
    """Only in older runs, which have a weekly shift, and downtime on its repeats up to then."""
    kind: Literal["extra_shift"] = "extra_shift"

    @property
    def what(self) -> str:
        return "Added an extra shift"

    def applied(self, plant: Plant) -> Plant:
        refuse_unknown("calendar", self.calendar, {"", *(row.calendar for row in plant.shifts)})
        if not 0 < self.end - self.start <= DAY:
            raise BadInput("An extra shift ends after it starts, and lasts at most 24 hours.")
        opening = Opening(self.calendar, stored(self.start), stored(self.end))
        opened = decide(plant, plant.decisions.plus(opening))
        if opened is not plant and _hours(opened, self.end) == _hours(plant, self.end):
            raise BadInput("That shift opens nothing that is closed. Choose another time.")
        return opened

    def closes_a_repeat(self, row: Downtime) -> bool:
        """Whether that is one of an older run's rows of downtime on the shift's repeats."""
        weeks = round((row.start - self.start) / (7 * DAY))
        start, end = (time - weeks * 7 * DAY for time in (row.start, row.end))
        clock_change = 60
        inside = self.start - clock_change <= start < end <= self.end + clock_change
        return self.horizon > 0 and weeks != 0 and inside


@dataclass(frozen=True)
class Decided:
    """The decisions that were in force at some point of a published draft."""

    decisions: Decisions
    kind: Literal["decided"] = "decided"

    def applied(self, plant: Plant) -> Plant:
        return decide(plant, self.decisions)


Supposition = Rush | Breakdown | ExtraShift | LateDelivery | Addition


def supposed(plant: Plant, suppositions: Iterable[Supposition | Decided]) -> Plant:
    """Raises `BadInput`."""
    for each in suppositions:
        plant = each.applied(plant)
    return plant


def _hours(plant: Plant, until: float) -> list[object]:
    """When each machine, tool and operator is open."""
    calendars = Calendars(plant, until + DAY)
    return [
        *(calendars.windows(unit) for unit in plant.units),
        *(calendars.windows(None, (row.tool,)) for row in plant.tools),
        *(calendars.attendance(person) for person in plant.people),
    ]
