"""Holds a report to what its machine has reported so far, and says in plain words why not."""

from dataclasses import replace
from datetime import UTC, datetime
from math import ceil

from shopwright.evaluate.checker.hours import OpenHours
from shopwright.live.floor.reports import COUNTS, Entry, Refused, Report, Stint, Work
from shopwright.live.floor.standing import Standing
from shopwright.model import Clock, Lot, Plant
from shopwright.model.work import work_of

EARLY_MINUTES = 60
"""A report this soon before a shift belongs to it. An earlier one shows overtime."""


def admit(standing: Standing, entry: Entry, run: str) -> Entry:
    """The entry with its place among the others. `run` is the plan that the terminal showed."""
    report = entry.report
    machine = report.machine
    running, stopped = standing.running.get(machine), standing.stopped.get(machine)
    match report.kind:
        case "down" if stopped:
            raise Refused(f"{machine} is reported as broken down already.")
        case "down":
            return replace(entry, opener=entry.number)
        case "up":
            if not stopped:
                raise Refused(f"{machine} is not reported as broken down.")
            return replace(entry, opener=stopped.first.number)
        case "start" if stopped:
            raise Refused(f"{machine} is broken down. Press Running again first.")
        case "start" if running:
            raise Refused(f"{machine} still runs order {running.work.order}. Press Done first.")
        case "start":
            return replace(entry, opener=entry.number, work=_work(standing, report, run))
    if not running:
        if (finished := standing.taken.get(report.lot)) and finished.end is not None:
            raise Refused(f"Lot {report.lot} is reported as done already.")
        raise Refused(f"No lot runs on {machine}. Press Start first.")
    _refuse_count(standing, running, report, run)
    breaks = _breaks(standing, running, entry.time)
    return replace(entry, opener=running.first.number, breaks=breaks)


def slip_of(report: Report, slip: Entry | None, last: Entry | None) -> Entry:
    """The entry that a report undoes or corrects, if it may.

    Any count can be corrected, and pieces and scrap undone. All else is undone from the last back.
    """
    if slip is None or slip.report.machine != report.machine or slip.opener is None:
        raise Refused(f"{report.machine} has no such report to undo.")
    if slip.undone_by:
        raise Refused("That report is undone already.")
    if report.kind != "undo":
        if report.kind not in COUNTS or report.kind != slip.report.kind:
            raise Refused("Only a count can be corrected, and by one of its own kind.")
    elif slip.report.kind not in ("pieces", "scrap") and slip != last:
        raise Refused(f"Undo the later reports of {report.machine} first.")
    return slip


def correction(standing: Standing, entry: Entry, slip: Entry, stint: Stint) -> Entry:
    """The entry in the place, and at the time, of the count that it corrects."""
    _refuse_too_many(standing, stint, entry.report, instead_of=slip.report.quantity)
    return replace(entry, time=slip.time, opener=slip.opener, breaks=slip.breaks)


def most_pieces(quantity: float) -> int:
    """The most good pieces, and the most scrap, that are believed of a lot of that size."""
    return 2 * ceil(quantity) + 10


def size_of(standing: Standing, stint: Stint) -> int:
    """The lot's size for `most_pieces`. A new plan may raise it, but never lowers it."""
    return max(standing.wanted(stint), stint.work.quantity)


def _work(standing: Standing, report: Report, run: str) -> Work:
    followed = standing.followed
    lot = _lot_meant(standing, report, run)
    if lot is None:
        raise Refused(f"The plan has no lot {report.lot} now. Choose one from the list.")
    if other := standing.taken.get(lot.lot):
        if other.end is None:
            raise Refused(f"Lot {lot.lot} runs on {other.machine}.")
        raise Refused(f"Lot {lot.lot} is done. Any rest gets a new lot in the next plan.")
    routing = followed.routing(lot, report.machine)
    if routing is None:
        raise Refused(f"Lot {lot.lot} cannot be made on {report.machine}. Ask the planner.")
    made = work_of(followed.plant).present.passed(followed.book.orders[lot.order], lot.step)
    tool = routing.mode if routing.mode in routing.tools else ""
    where = (followed.run, lot.lot, lot.order, lot.product, lot.step, tool)
    return Work(*where, ceil(lot.quantity), int(round(made, 6)), routing.mode)


def _lot_meant(standing: Standing, report: Report, run: str) -> Lot | None:
    """A start that was pressed under an older plan means this machine's next lot of that step."""
    named = standing.followed.lots.get(report.lot)
    if run in ("", standing.followed.run):
        return named
    alike = (lot for lot in standing.queue(report.machine) if _alike(lot.lot, report.lot))
    return next(alike, named)


def _alike(one: str, other: str) -> bool:
    """Lots are named ORDER/STEP/NUMBER."""
    return one.rsplit("/", 1)[0] == other.rsplit("/", 1)[0]


def _refuse_count(standing: Standing, running: Stint, report: Report, run: str) -> None:
    lot, work = standing.lot_of(running), running.work
    known = report.lot in ("", work.lot, lot and lot.lot)
    if not known and not (run != standing.followed.run and _alike(report.lot, work.lot)):
        raise Refused(f"{report.machine} runs lot {work.lot}, and not {report.lot}.")
    _refuse_too_many(standing, running, report)


def _refuse_too_many(standing: Standing, stint: Stint, report: Report, instead_of: int = 0) -> None:
    more, size = report.quantity - instead_of, size_of(standing, stint)
    total = more + (stint.scrap if report.kind == "scrap" else stint.good)
    if more > 0 and total > most_pieces(size):
        raise Refused(f"That would make {total:,} pieces in a lot of {size:,}. Check the number.")


def _breaks(standing: Standing, running: Stint, time: float) -> tuple[tuple[float, float], ...]:
    """The shifts off and planned stops since the lot's last report, which are no running time."""
    followed, since = standing.followed, running.entries[-1].time
    plant, lot = followed.plant, standing.lot_of(running)
    row, minutes = plant.units[running.machine], (time - since) / 60
    routing = lot and followed.routing(lot, running.machine)
    tools = routing.tools if routing else ()
    # `since` may lie before the plan's start, so the calendars get a clock of their own.
    clock = Clock(datetime.fromtimestamp(since, UTC), followed.clock.zone)
    offset = followed.clock.minutes(clock.start)
    downtime = tuple(
        replace(stop, start=stop.start - offset, end=stop.end - offset)
        for stop in plant.downtime
        if stop.end > offset and stop.start < offset + minutes and not stop.provisional
    )
    own = tuple(tool for tool in plant.tools if tool.tool in tools)
    alone = Plant((), (), (row,), tools=own, shifts=plant.shifts, downtime=downtime, clock=clock)
    reach = minutes + EARLY_MINUTES
    windows = OpenHours(alone, reach).windows(running.machine, 0.0, reach, tools)
    closings = (0.0, *(end for _, end in windows))
    return tuple(
        (since + 60 * closes, min(time, since + 60 * opens))
        for closes, (opens, _) in zip(closings, windows, strict=False)
        if closes < min(opens, minutes)
    )
