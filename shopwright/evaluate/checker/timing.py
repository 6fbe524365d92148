"""Rules for order in time: releases, periods, steps, waits and deadlines."""

from collections import defaultdict
from collections.abc import Iterator

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run
from shopwright.evaluate.checker.transfers import starved
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault, figure, label
from shopwright.model.plan import Lot
from shopwright.model.rows import Order


def timing_faults(book: PlantIndex, by_order: dict[str, list[Run]]) -> Iterator[Fault]:
    last = {name: max(runs, key=lambda run: run.lot.end).lot for name, runs in by_order.items()}
    for name, runs in by_order.items():
        order = book.orders[name]
        route = book.route(order)
        awaited = [
            (last[other], route.rows.keys() if step is None else route.onward(step))
            for other, step in book.awaited(order)
            if other in last
        ]
        for run in runs:
            before = [other for other, steps in awaited if run.lot.step in steps] if awaited else []
            yield from _too_early(book, order, run.lot, [] if run.resumes else before)
            if name in book.progress and not run.resumes:
                yield from _after_reported_end(book, order, run, runs)
            if found := _out_of_period(book, run):
                yield found
        if len(book.left[name]) > 1:
            yield from _steps_out_of_order(book, order, runs)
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


def _after_reported_end(
    book: PlantIndex, order: Order, run: Run, runs: list[Run]
) -> Iterator[Fault]:
    """The waits of steps that `progress` gives an end. One that is past its limit is past help."""
    lot = run.lot
    for step, routing, end in book.ended_before(order, lot.step):
        wait, limit = routing.wait_minutes, routing.max_wait_minutes
        if max(lot.start, 0.0) < end + wait - TOLERANCE:
            complaint = (
                f"starts at {book.when(lot.start)}, but step {step} ends at {book.when(end)} "
                f"and has waited its {figure(wait)} minutes at {book.when(end + wait)}"
            )
            yield fault("wait", lot, complaint)
        if limit is None or step in book.left[order.order] or end + limit < 0:
            continue
        first = min((each for each in runs if each.lot.step == lot.step), key=lambda r: r.begins)
        if first is run and run.begins > end + limit + TOLERANCE:
            complaint = (
                f"begins work at {book.when(run.begins)}, but step {step} ends at "
                f"{book.when(end)}, and its pieces may wait only {figure(limit)} minutes"
            )
            yield fault("max_wait", lot, complaint)


def _out_of_period(book: PlantIndex, run: Run) -> Fault | None:
    lot, opens, closes = run.lot, run.routing.valid_from, run.routing.valid_until
    if opens is not None and lot.start < opens - TOLERANCE:
        complaint = f"starts at {book.when(lot.start)}, but its routing on {lot.machine} is valid"
        return fault("valid", lot, f"{complaint} only from {book.when(opens)}")
    if closes is not None and run.begins >= closes - 1e-7:
        complaint = f"begins work at {book.when(run.begins)}, but its routing on {lot.machine} is"
        return fault("valid", lot, f"{complaint} valid only before {book.when(closes)}")
    return None


def _steps_out_of_order(book: PlantIndex, order: Order, runs: list[Run]) -> Iterator[Fault]:
    steps: dict[int, list[Run]] = defaultdict(list)
    for run in runs:
        steps[run.lot.step].append(run)
    before = book.route(order).nearest_before(steps)
    for step in sorted(steps):
        later = [run for run in steps[step] if not run.resumes]
        for earlier in (steps[each] for each in sorted(before[step]) if later):
            if not any(run.routing.transfer_pieces for run in earlier):
                slowest = max(earlier, key=_ready)
                for run in later:
                    if run.lot.start < _ready(slowest) - TOLERANCE:
                        yield _before_its_pieces(book, run.lot, slowest)
            elif found := starved(book, earlier, later):
                yield found
            for run in earlier:
                if found := _waits_too_long(book, run, later):
                    yield found


def _waits_too_long(book: PlantIndex, earlier: Run, later: list[Run]) -> Fault | None:
    if (limit := earlier.routing.max_wait_minutes) is None:
        return None
    first = min(later, key=lambda run: run.begins)
    if (wait := first.begins - earlier.lot.end) <= limit + TOLERANCE:
        return None
    complaint = (
        f"begins work at {book.when(first.begins)}, {figure(wait)} minutes after "
        f"{label(earlier.lot)} ends, and its pieces may wait only {figure(limit)}"
    )
    return fault("max_wait", first.lot, complaint, earlier.lot)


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
