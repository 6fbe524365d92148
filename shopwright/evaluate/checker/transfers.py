"""The rule for transfer batches: the next step never comes to a piece that has not arrived."""

import numpy as np
from numpy.typing import NDArray

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault, figure

Floats = NDArray[np.float64]


def arrivals(book: PlantIndex, run: Run) -> tuple[Floats, Floats]:
    """When each batch of a lot reaches the next step, and its pieces."""
    lot, routing = run.lot, run.routing
    size = routing.transfer_pieces if _piece_by_piece(book, run) else None
    if not size or lot.quantity > book.left[lot.order].get(lot.step, 0):
        return np.array([lot.end + routing.wait_minutes]), np.array([float(lot.quantity)])
    made = np.arange(1, np.ceil(lot.quantity / size - 1e-9)) * size
    work = np.maximum(run.minutes - (lot.quantity - made) * routing.minutes_each, 0)
    opens, closes = np.array(run.working).T
    worked = np.cumsum(closes - opens)
    window = np.minimum(np.searchsorted(worked, work - TOLERANCE), len(worked) - 1)
    complete = closes[window] - np.maximum(worked[window] - work, 0)
    times = np.append(complete, lot.end) + routing.wait_minutes
    return times, np.diff(made, prepend=0, append=lot.quantity)


def starved(book: PlantIndex, earlier: list[Run], later: list[Run]) -> Fault | None:
    """The first moment, if any, at which the lots of a step lack the pieces of the step before."""
    first, step = min(later, key=lambda run: run.lot.start).lot, earlier[0].lot.step
    batches = [arrivals(book, run) for run in earlier]
    times, pieces = (np.concatenate(column) for column in zip(*batches, strict=True))
    sources = np.repeat(np.arange(len(earlier)), [len(own) for own, _ in batches])
    turn = np.argsort(times, kind="stable")
    times, pieces, sources = times[turn], pieces[turn], sources[turn]

    wanted = sum(run.lot.quantity for run in later)
    route = book.route(book.orders[first.order])
    total = max(pieces.sum(), route.taken_in(first.step, wanted))
    there = total - np.cumsum(pieces[::-1])[::-1]
    used = sum(_used(book, run, times - TOLERANCE) for run in later) * total / wanted
    short = used > there + 1e-9 * total
    short[0] |= there[0] < 1e-9 * total and first.start < times[0] - TOLERANCE
    if not short.any():
        return None
    at = int(short.argmax())
    lot = max((r.lot for r in later if r.lot.start < times[at]), key=lambda lot: lot.start)
    complaint = (
        f"starts at {book.when(lot.start)} and runs out of pieces: step {step} has delivered "
        f"only {figure(max(0.0, there[at]))} until {book.when(times[at])}"
    )
    return fault("transfer", lot, complaint, earlier[sources[at]].lot)


def _piece_by_piece(book: PlantIndex, run: Run) -> bool:
    in_loads = book.plant.units[run.lot.machine].load_capacity is not None
    return bool(run.routing.minutes_each and run.working) and not in_loads


def _used(book: PlantIndex, run: Run, times: Floats) -> Floats:
    """How many of its pieces a lot has taken in hand by each of the times."""
    quantity = float(run.lot.quantity)
    if not _piece_by_piece(book, run):
        return np.where(times > run.lot.start, quantity, 0.0)
    windows = np.array(run.working)
    worked = np.cumsum(np.diff(windows, prepend=windows[:, :1]))
    to_go = run.minutes - np.interp(times, windows.ravel(), worked)
    used = np.clip(quantity - to_go / run.routing.minutes_each, 0, quantity)
    return np.where(times > run.lot.start, used, 0.0)
