"""Rules for how much is made: every piece that is left, and no other."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, floor

from shopwright.evaluate.checker.lots import has_pieces, is_whole
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.verdict import Fault, fault
from shopwright.model.plan import Lot, Plan
from shopwright.model.rows import Order

_ROUNDING = 1e-6


def declined_orders(book: PlantIndex, plan: Plan) -> tuple[str, ...]:
    """The optional orders that the plan leaves out, where it may."""
    if not book.may_decline():
        return ()
    planned = {lot.order for lot in plan}
    return tuple(
        name
        for name, order in book.orders.items()
        if order.optional and book.left[name] and name not in planned
    )


def quantity_faults(book: PlantIndex, plan: Plan, declined: frozenset[str]) -> Iterator[Fault]:
    lots: dict[str, dict[int, list[Lot]]] = defaultdict(dict)
    for lot in plan:
        lots[lot.order].setdefault(lot.step, []).append(lot)
    for name, order in book.orders.items():
        left, steps = book.left[name], lots[name]
        if steps:
            for step in left | steps:
                yield from _step_faults(book, order, step, steps.get(step, []))
            yield from _after_declined(book, order, steps, declined)
        elif left and name not in declined:
            yield _missing(order, max(left.values()))


def _missing(order: Order, pieces: float) -> Fault:
    message = f"Order {order.order} has {_pieces(pieces)} pieces left and no lots."
    if order.optional:
        message += " It is optional, but neither value nor a hard limit is a reason to decline it."
    return Fault("missing", (), message)


def _step_faults(book: PlantIndex, order: Order, step: int, lots: list[Lot]) -> Iterator[Fault]:
    left = book.left[order.order].get(step, 0)
    if len(lots) == 1 and lots[0].quantity == left:
        return
    if not all(has_pieces(book, lot) for lot in lots):
        return
    made = sum(lot.quantity for lot in lots)
    if abs(made - left) > _ROUNDING:
        message = f"has lots for {_pieces(made)} pieces, but {_pieces(left)} are left to make"
        yield _step_fault("quantity", order, step, lots, message)
    left -= sum(lot.quantity for lot in lots if book.resumes(lot))  # They were cut before.
    lots = [lot for lot in lots if not book.resumes(lot)]
    if len(lots) < 2:
        return
    if (parts := sum(not is_whole(lot.quantity) for lot in lots)) > 1:
        yield _step_fault("pieces", order, step, lots, f"has {parts} lots with a fraction, not one")
    loads = [_loads_needed(book, lot, left) for lot in lots]
    if not book.splits(order):
        needed = max(loads) if all(loads) else 1
        if len(lots) > needed:
            limit = f"fits in {needed} loads and " * (needed > 1) + "may not be split"
            yield _step_fault("split", order, step, lots, f"has {len(lots)} lots, but {limit}")
    elif max(loads) < 2:
        for lot in (lot for lot in lots if lot.quantity < min(order.min_lot, left)):
            complaint = (
                f"has {_pieces(lot.quantity)} pieces, below the min_lot of {order.min_lot:,}"
            )
            yield fault("min_lot", lot, complaint)


def _pieces(quantity: float) -> str:
    return f"{quantity:,.6f}".rstrip("0").rstrip(".")


def _loads_needed(book: PlantIndex, lot: Lot, left: float) -> int:
    """In how many loads of the lot's machine its whole step fits. 0 where that runs no loads."""
    routing = book.routing_of(lot)
    if not routing or (capacity := book.plant.units[lot.machine].load_capacity) is None:
        return 0
    if left * routing.load_each <= capacity + 1e-9:
        return 1
    return ceil(left / max(1, floor(capacity / routing.load_each + 1e-9)))


def _step_fault(rule: str, order: Order, step: int, lots: list[Lot], complaint: str) -> Fault:
    names = tuple(lot.lot for lot in lots)
    return Fault(rule, names, f"Step {step} of order {order.order} {complaint}.")


def _after_declined(
    book: PlantIndex, order: Order, steps: dict[int, list[Lot]], declined: frozenset[str]
) -> Iterator[Fault]:
    for earlier, _ in book.awaited(order):
        if earlier in declined and not all(book.resumes(o) for own in steps.values() for o in own):
            names = tuple(lot.lot for lots in steps.values() for lot in lots)
            message = f"Order {order.order} comes after order {earlier}, which the plan declines."
            yield Fault("after", names, message)
