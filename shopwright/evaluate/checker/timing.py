"""Rules for order in time: releases, steps, waits and deadlines."""

from collections.abc import Iterator
from itertools import groupby

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault, figure, label
from shopwright.model.plan import Lot
from shopwright.model.rows import Order


def timing_faults(book: PlantIndex, by_order: dict[str, list[Run]]) -> Iterator[Fault]:
    last = {name: max(runs, key=lambda run: run.lot.end).lot for name, runs in by_order.items()}
    for name, runs in by_order.items():
        order = book.orders[name]
        before = [last[earlier] for earlier in order.after if earlier in last]
        for run in runs:
            yield from _too_early(book, order, run.lot, before)
        if len(book.left[name]) > 1:
            yield from _steps_out_of_order(book, runs)
        yield from _too_late(book, order, last[name])


def _too_early(book: PlantIndex, order: Order, lot: Lot, before: list[Lot]) -> Iterator[Fault]:
    def starts_before(rule: str, what: str, moment: float, *others: Lot) -> Fault:
        complaint = f"starts at {book.when(lot.start)}, before {what} at {book.when(moment)}"
        return fault(rule, lot, complaint, *others)

    start = lot.start + TOLERANCE
    if lot.setup_start < -TOLERANCE:
        complaint = f"begins at {book.when(lot.setup_start)}, before the plan's start"
        yield fault("plan_start", lot, f"{complaint} at {book.when(0)}")
    if order.release > 0 and start < order.release:
        yield starts_before("release", f"the release of order {order.order}", order.release)
    if lot.not_before is not None and start < lot.not_before:
        yield starts_before("not_before", "its not_before", lot.not_before)
    for other in before:
        if start < other.end:
            what = f"order {other.order}, which must come first, ends"
            yield starts_before("after", what, other.end, other)


def _steps_out_of_order(book: PlantIndex, runs: list[Run]) -> Iterator[Fault]:
    slowest: Run | None = None
    for _, group in groupby(sorted(runs, key=_step), key=_step):
        step = list(group)
        for run in step:
            if slowest and run.lot.start < _ready(slowest) - TOLERANCE:
                yield _before_its_pieces(book, run.lot, slowest)
        slowest = max(step, key=_ready)


def _step(run: Run) -> int:
    return run.lot.step


def _ready(run: Run) -> float:
    return run.lot.end + run.routing.wait_minutes


def _before_its_pieces(book: PlantIndex, lot: Lot, earlier: Run) -> Fault:
    wait = earlier.routing.wait_minutes
    event = f"has waited its {figure(wait)} minutes" if wait else "ends"
    complaint = (
        f"starts step {lot.step} at {book.when(lot.start)}, before {label(earlier.lot)} "
        f"of step {earlier.lot.step} {event} at {book.when(_ready(earlier))}"
    )
    rule = "step" if lot.start < earlier.lot.end - TOLERANCE else "wait"
    return fault(rule, lot, complaint, earlier.lot)


def _too_late(book: PlantIndex, order: Order, last: Lot) -> Iterator[Fault]:
    limits = (
        ("deadline", order.deadline, f"the deadline of order {order.order}"),
        ("within", book.plant.within, "the limit that `within` sets"),
    )
    for rule, limit, what in limits:
        if limit is not None and last.end > limit + TOLERANCE:
            complaint = f"ends at {book.when(last.end)}, {figure(last.end - limit)} minutes after"
            yield fault(rule, last, f"{complaint} {what} at {book.when(limit, day_end=True)}")
