"""Joins lots that a search has cut apart to no purpose."""

from dataclasses import replace
from itertools import groupby, pairwise

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.choice import best_of
from shopwright.model import Found, Lot, Plant, named
from shopwright.model.calendars import Calendars
from shopwright.model.open_time import OpenTimes
from shopwright.model.pieces import tidy
from shopwright.model.routings import option_for
from shopwright.model.work import Operation, work_of


def merged(plant: Plant, found: Found) -> Found:
    """With one lot for those of a step that run back to back, if the checker finds it no worse."""
    split = {key: each for key, each in work_of(plant).operations.items() if each.splits}
    if not split:
        return found
    open_times = OpenTimes(Calendars(plant, max((lot.end for lot in found.plan), default=0.0)))
    lots = list(work_of(plant).running_lots(found.plan).values())
    free = [lot for lot in found.plan if lot not in lots]
    for _, group in groupby(sorted(free, key=lambda lot: lot.machine), _work):
        first, *others = group
        lots.append(first)
        for before, lot in pairwise([first, *others]):
            operation = split.get((lot.order, lot.step))
            both = operation and _joined(operation, lots[-1], before.end, lot, open_times)
            lots[-1:] = [both] if both else [lots[-1], lot]
    if len(lots) == len(found.plan):
        return found
    return best_of(plant, Found(named(lots)), found)


def _work(lot: Lot) -> tuple[str, str, int, str]:
    return lot.machine, lot.order, lot.step, lot.mode


def _joined(
    operation: Operation, first: Lot, free: float, second: Lot, open_times: OpenTimes
) -> Lot | None:
    """None if the second waits after the machine is `free`, or both would not fit the window.

    Lots with a load or an operator are left to the search, and so are those that run side by side.
    """
    option, pieces = option_for(operation.options, first), tidy(first.quantity + second.quantity)
    if not option or option.unlimited or first.load or first.operators or second.operators:
        return None
    open_time = open_times[first.machine, option.routing.tools]
    start, end = open_time.place(first.start, option.minutes(pieces), option.routing.pausable)
    waits = open_time.until(second.start) - open_time.until(free)
    if waits > TOLERANCE or start > first.start + TOLERANCE:
        return None
    both = operation.lot(option, pieces, first.start, end, first.setup_start)
    return replace(both, not_before=first.not_before)
