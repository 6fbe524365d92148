"""Rules for one row of a plan: its names exist, and its numbers make sense."""

from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault
from shopwright.model.limits import LATEST
from shopwright.model.plan import Lot, Plan

MOST_PIECES = 1e15
_FEW_MACHINES = 10


def is_whole(quantity: float) -> bool:
    return 1 <= quantity <= MOST_PIECES and quantity == int(quantity)


def has_pieces(book: PlantIndex, lot: Lot) -> bool:
    """Whether its quantity is whole, or a fraction where the step has one."""
    if is_whole(lot.quantity):
        return True
    left = book.left.get(lot.order, {}).get(lot.step, 0)
    return bool(left % 1) and 0 < lot.quantity <= MOST_PIECES


def repeated_names(plan: Plan) -> Iterator[Fault]:
    for name, count in Counter(lot.lot for lot in plan).items():
        if name and count > 1:
            yield Fault("name", (name,), f"{count} lots are named {name}: give each its own name.")


def malformed_lot_fault(book: PlantIndex, lot: Lot) -> Fault | None:
    """The reason, if there is one, why the other rules cannot be applied to a lot."""
    return _unknown_name(book, lot) or _unusable_number(book, lot)


def _unknown_name(book: PlantIndex, lot: Lot) -> Fault | None:
    order = book.orders.get(lot.order)
    if order is None:
        return fault("order", lot, f"is for order {lot.order!r}, which is not among the orders")
    if lot.product != order.product:
        complaint = f"makes {lot.product!r}, but order {order.order} is for {order.product}"
        return fault("product", lot, complaint)
    if lot.machine not in book.plant.units:
        complaint = f"is on machine {lot.machine!r}, which the plant does not have"
        return fault("machine", lot, complaint + _choices(book, lot))
    if not book.route(order).on(lot.step, lot.machine, lot.mode):
        where = _place(lot.machine, lot.mode)
        complaint = f"has no routing for step {lot.step} of {lot.product} on {where}"
        return fault("routing", lot, complaint + _choices(book, lot))
    return None


def _choices(book: PlantIndex, lot: Lot) -> str:
    routings = book.alternatives(book.orders[lot.order], lot.step)
    if not routings:
        return f"; its product has no step {lot.step}"
    places = list(dict.fromkeys(_place(unit, routing.mode) for unit, routing in routings))
    if len(places) > _FEW_MACHINES:
        places = get_close_matches(str(lot.machine), places, _FEW_MACHINES, cutoff=0)
    return f"; it can run on {', '.join(places)}"


def _place(machine: str, mode: str) -> str:
    return f"{machine} in mode {mode}" if mode else machine


def _unusable_number(book: PlantIndex, lot: Lot) -> Fault | None:
    if not has_pieces(book, lot):
        complaint = f"has a quantity of {lot.quantity}: give a whole number of pieces, 1 or more"
        return fault("pieces", lot, complaint)
    for column in ("setup_start", "start", "end", "not_before"):
        minutes = getattr(lot, column)
        if minutes is None and column == "not_before":
            continue
        if minutes is None or not -LATEST <= minutes <= LATEST:
            complaint = f"has {minutes} minutes as its {column}: give a time within 190 years"
            return fault("time", lot, f"{complaint} of the plan's start")
    if lot.end < lot.start - TOLERANCE:
        complaint = f"ends at {book.when(lot.end)}, before it starts at {book.when(lot.start)}"
        return fault("time", lot, complaint)
    if lot.setup_start > lot.start + TOLERANCE:
        complaint = f"has its setup_start at {book.when(lot.setup_start)}, after its start"
        return fault("time", lot, f"{complaint} at {book.when(lot.start)}")
    for stint in lot.operators:
        if not -LATEST <= stint.start <= stint.end <= LATEST:
            complaint = (
                f"has operator {stint.operator} from minute {stint.start:g} to {stint.end:g}"
            )
            return fault("time", lot, f"{complaint}: give a start and a later end")
    return None
