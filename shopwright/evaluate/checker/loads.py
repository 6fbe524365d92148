"""Rules for the lots that share a load of an oven: alike, together, and within its capacity."""

from collections.abc import Iterator

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault, figure, label
from shopwright.model.plan import Lot

_ROUNDING = 1e-6


def load_faults(book: PlantIndex, runs: list[Run]) -> Iterator[Fault]:
    for run in runs:
        capacity = book.plant.units[run.lot.machine].load_capacity
        if capacity is None or not run.leads:
            continue
        (first, routing), *others = run.load
        family = routing.family or routing.product
        for lot, own in others:
            if (own.family or own.product) != family:
                complaint = (
                    f"is of family {own.family or own.product}, and {label(first)} of {family}"
                )
                yield fault("load_family", lot, f"{complaint}: they cannot share {lot.load}", first)
            yield from _apart(book, lot, first)
        room = sum(lot.quantity * own.load_each for lot, own in run.load)
        if room > capacity + _ROUNDING:
            subject = f"and the rest of load {first.load} take" if others else "takes"
            complaint = (
                f"{subject} {figure(room)} of {first.machine}, which holds {figure(capacity)}"
            )
            yield fault("load_capacity", first, complaint, *(lot for lot, _ in others))


def _apart(book: PlantIndex, lot: Lot, first: Lot) -> Iterator[Fault]:
    for column in ("start", "end", "setup_start"):
        own, other = getattr(lot, column), getattr(first, column)
        if abs(own - other) > TOLERANCE:
            complaint = (
                f"has its {column} at {book.when(own)}, but {label(first)}, also of load "
                f"{lot.load}, at {book.when(other)}"
            )
            yield fault("load", lot, complaint, first)
            return
