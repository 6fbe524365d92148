"""Holds a plan to the promises and pins of its plant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import ceil

from shopwright.model.deciding import is_open
from shopwright.model.decisions import Pin, Promise, stored
from shopwright.model.events import SAME_TIME, Event
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant
from shopwright.model.precedence import Key
from shopwright.model.wording import date_and_time
from shopwright.model.work import work_of


@dataclass(frozen=True)
class Broken:
    """A promise or a pin that a plan does not keep."""

    decision: Promise | Pin
    text: str
    minutes: float = 0.0
    """By which a promised order is late."""

    @property
    def kind(self) -> str:
        return "promise" if isinstance(self.decision, Promise) else "pin"

    def summary(self) -> dict[str, str]:
        return {"kind": self.kind, "order": self.decision.order, "text": self.text}


def broken(plant: Plant, plan: Plan, now: float = 0.0) -> list[Broken]:
    """The promises come first, and of those the latest. What began before `now` needs no pin."""
    if not (plant.decisions.promises or plant.decisions.pins):
        return []
    promises = sorted(_broken_promises(plant, plan), key=lambda each: -each.minutes)
    return [*promises, *_broken_pins(plant, plan, now)]


def ends_of(plan: Plan) -> dict[str, float]:
    """When each order ends."""
    return {lot.order: lot.end for lot in sorted(plan, key=lambda lot: lot.end)}


def pin_of(lot: Lot) -> Pin:
    return Pin(lot.order, lot.step, lot.machine, stored(lot.start), lot.quantity)


def holds(pin: Pin, lot: Lot, now: float = 0.0) -> bool:
    """Whether the pin's lot is where it should be."""
    on_time = pin.start < now or abs(lot.start - pin.start) <= SAME_TIME
    return lot.machine == pin.machine and on_time


def open_pins(plant: Plant) -> list[Pin]:
    """Those whose lots have not begun."""
    return [pin for pin in plant.decisions.pins if is_open(plant, pin)]


def pinned_lots(plant: Plant, plan: Plan) -> dict[Pin, Lot]:
    """For each open pin, the lot of its step that is nearest to it, if the plan has one."""
    pins = open_pins(plant)
    steps: dict[Key, list[Lot]] = defaultdict(list)
    for lot in plan if pins else ():
        steps[lot.order, lot.step].append(lot)
    pairs = [(pin, lot) for pin in pins for lot in steps[pin.order, pin.step]]
    pairs.sort(key=lambda p: (p[0].machine != p[1].machine, abs(p[0].start - p[1].start)))
    found: dict[Pin, Lot] = {}
    for pin, lot in pairs:
        if pin not in found and lot not in found.values():
            found[pin] = lot
    return found


def pin_events(
    plant: Plant, plan: Plan, now: float = 0.0, events: Iterable[Event] = ()
) -> tuple[Event, ...]:
    """The events, and the plant's pins as further events for the lots that they do not pin."""
    events = tuple(events)
    taken = {event.lot for event in events if event.kind == "pin"}
    return events + tuple(
        Event(now, "pin", pin.machine, lot=lot.lot, until=start, place="the board")
        for pin, lot in pinned_lots(plant, plan).items()
        for start in [pin.start if pin.start >= now else None]
        if lot.lot not in taken and _can_run(plant, pin)
    )


def _can_run(plant: Plant, pin: Pin) -> bool:
    options = work_of(plant).operations[pin.order, pin.step].options
    return any(option.machine == pin.machine for option in options)


def _broken_promises(plant: Plant, plan: Plan) -> Iterator[Broken]:
    ends, optional = ends_of(plan), {order.order for order in plant.orders if order.optional}
    for promise in plant.decisions.promises:
        head = f"Order {promise.order} was promised for {_when(plant, promise.end)}"
        if (end := ends.get(promise.order)) is None:
            if promise.order in optional and is_open(plant, promise):
                yield Broken(promise, f"{head}, but is left out of the plan.")
        elif end > promise.end + SAME_TIME:
            yield Broken(promise, f"{head}, but ends {_when(plant, end)}.", end - promise.end)


def _broken_pins(plant: Plant, plan: Plan, now: float) -> Iterator[Broken]:
    lots, planned = pinned_lots(plant, plan), {(lot.order, lot.step) for lot in plan}
    for pin in plant.decisions.pins:
        place = f"is pinned to {pin.machine} at {_when(plant, pin.start)}"
        if lot := lots.get(pin):
            if lot.start >= now - SAME_TIME and not holds(pin, lot, now):
                there = f"{lot.machine} at {_when(plant, lot.start)}"
                yield Broken(pin, f"Lot {lot.lot} {place}, but starts on {there}.")
        elif (pin.order, pin.step) in planned and is_open(plant, pin):
            yield Broken(pin, f"A lot of order {pin.order} {place}, but is joined with another.")


def _when(plant: Plant, minutes: float) -> str:
    whole = ceil(minutes - SAME_TIME)
    return date_and_time(plant.clock.moment(whole)) if plant.clock else f"minute {whole:,}"
