"""What if: changes to a plant's tables, which hold for one draft and the plans made from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from shopwright.model import BadInput, Downtime, Order, Plant, Shift
from shopwright.model.calendars import DAY, Calendars, gaps_in
from shopwright.model.wording import suggest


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

    def applied(self, plant: Plant) -> Plant:
        products = {row.product for row in plant.routings if not row.for_order}
        _refuse_unknown("product", self.product, products)
        if any(order.order == self.order for order in plant.orders):
            raise BadInput(f"There is an order {self.order!r} already. Choose another name.")
        order = Order(self.order, self.product, self.quantity, release=self.release, due=self.due)
        return replace(plant, orders=(*plant.orders, order))


@dataclass(frozen=True)
class Breakdown:
    machine: str
    """A machine or a tool. Blank means the whole plant."""
    start: float
    end: float
    kind: Literal["breakdown"] = "breakdown"

    def applied(self, plant: Plant) -> Plant:
        rows = {row.machine for row in plant.units.values()}
        _refuse_unknown("machine or tool", self.machine, {"", *rows, *_calendars(plant)})
        if self.end <= self.start:
            raise BadInput("The breakdown ends before it starts. Give a later end.")
        stop = Downtime(self.start, self.end, self.machine)
        return replace(plant, downtime=(*plant.downtime, stop))


@dataclass(frozen=True)
class ExtraShift:
    """Opens a calendar once, on a day off of the whole plant too.

    A row of `shifts` comes back every week, so downtime closes its repeats as far as `horizon`.
    """

    calendar: str
    """Blank means all machines and tools."""
    start: float
    end: float
    horizon: float
    kind: Literal["extra_shift"] = "extra_shift"

    def applied(self, plant: Plant) -> Plant:
        names = sorted({shift.calendar for shift in plant.shifts})
        _refuse_unknown("calendar", self.calendar, {"", *names})
        if not 0 < self.end - self.start <= DAY:
            raise BadInput("An extra shift ends after it starts, and lasts at most 24 hours.")
        calendars = _calendars(plant)
        crew = [name for name, own in calendars.items() if self.calendar in ("", own)]
        others = sorted(calendars.keys() - set(crew))
        shifts = [self._shift(plant, name) for name in names if self.calendar in ("", name)]
        downtime = [part for row in plant.downtime for part in self._lifted(row, others)]
        opened = replace(plant, shifts=(*plant.shifts, *shifts), downtime=tuple(downtime))
        gained = list(_gained(plant, opened, crew, self.horizon))
        if not any(row.start < self.end and row.end > self.start for row in gained):
            raise BadInput("That shift opens nothing that is closed. Choose another time.")
        repeats = [part for row in gained for part in self._outside(row)]
        return replace(opened, downtime=(*downtime, *repeats))

    def closes_a_repeat(self, row: Downtime) -> bool:
        """Whether that is one of the rows of downtime which keep the shift to one week."""
        weeks = round((row.start - self.start) / (7 * DAY))
        start, end = (time - weeks * 7 * DAY for time in (row.start, row.end))
        clock_change = 60
        return weeks != 0 and self.start - clock_change <= start < end <= self.end + clock_change

    def _shift(self, plant: Plant, calendar: str) -> Shift:
        assert plant.clock is not None, "a plant with shifts has a start date"
        start, end = plant.clock.moment(self.start), plant.clock.moment(self.end)
        opens, closes = (t.hour * 60.0 + t.minute for t in (start, end))
        return Shift(calendar, (start.weekday(),), opens, closes)

    def _lifted(self, row: Downtime, others: list[str]) -> list[Downtime]:
        """Only the whole plant's downtime is a day off. A machine's own is a repair, and stays."""
        start, end = max(row.start, self.start), min(row.end, self.end)
        if row.machine or end <= start:
            return [row]
        return [*self._outside(row), *(Downtime(start, end, name) for name in others)]

    def _outside(self, row: Downtime) -> list[Downtime]:
        before = replace(row, end=min(row.end, self.start))
        after = replace(row, start=max(row.start, self.end))
        return [part for part in (before, after) if part.start < part.end]


Supposition = Rush | Breakdown | ExtraShift


def supposed(plant: Plant, suppositions: Iterable[Supposition]) -> Plant:
    """Raises `BadInput`."""
    for each in suppositions:
        plant = each.applied(plant)
    return plant


def _calendars(plant: Plant) -> dict[str, str]:
    """Of each single machine and each tool."""
    tools = {tool.tool: tool.calendar for tool in plant.tools}
    return {unit: row.calendar for unit, row in plant.units.items()} | tools


def _gained(old: Plant, new: Plant, names: list[str], horizon: float) -> Iterator[Downtime]:
    """The stretches in which machines and tools are open in the new plant alone."""
    both = Calendars(old, horizon), Calendars(new, horizon)
    for name in names:
        whose = (name, ()) if name in old.units else (None, (name,))
        was, now = (calendars.windows(*whose) for calendars in both)
        for start, end in gaps_in([*was, *gaps_in(list(now))]):
            yield Downtime(start, end, name)


def _refuse_unknown(what: str, name: str, known: set[str]) -> None:
    if name not in known:
        fix = suggest(name, known) or " Choose one that it has."
        raise BadInput(f"The plant has no {what} {name!r}.{fix}")
