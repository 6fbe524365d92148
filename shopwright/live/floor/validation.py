"""Holds a report to what its machine has reported so far, and says in plain words why not."""

from dataclasses import replace
from datetime import UTC, datetime
from math import ceil

from shopwright.evaluate.checker.hours import OpenHours
from shopwright.live.floor.reports import COUNTS, Entry, Refused, Report, Stint, Work
from shopwright.live.floor.standing import Standing
from shopwright.model import Clock, Lot, Plant
from shopwright.model.pieces import tidy
from shopwright.model.wording import listed
from shopwright.model.work import work_of

EARLY_MINUTES = 60
"""A report this soon before a shift belongs to it. An earlier one shows overtime."""


def admit(standing: Standing, entry: Entry, run: str) -> Entry:
    """The entry with its place among the others. `run` is the plan that the terminal showed."""
    report = entry.report
    machine = report.machine
    running, stopped = standing.running[machine], standing.stopped.get(machine)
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
        case "start":
            _refuse_taken_machine(standing, entry)
            work = _work(standing, report, run)
            _refuse_misfit(standing, machine, work)
            return replace(entry, opener=entry.number, work=work)
    stint = _stint_meant(standing, running, report, run)
    _refuse_too_many(standing, stint, report)
    return replace(entry, opener=stint.first.number, breaks=_breaks(standing, stint, entry.time))


def slip_of(report: Report, slip: Entry | None) -> Entry:
    """The entry that a report undoes or corrects. Any count can be corrected."""
    if slip is None or slip.report.machine != report.machine or slip.opener is None:
        raise Refused(f"{report.machine} has no such report to undo.")
    if slip.undone_by:
        raise Refused("That report is undone already.")
    if report.kind != "undo" and (report.kind not in COUNTS or report.kind != slip.report.kind):
        raise Refused("Only a count can be corrected, and by one of its own kind.")
    return slip


def correction(standing: Standing, entry: Entry, slip: Entry, stint: Stint) -> Entry:
    """The entry in the place, and at the time, of the count that it corrects."""
    _refuse_too_many(standing, stint, entry.report, instead_of=slip.report.quantity)
    return replace(entry, time=slip.time, opener=slip.opener, breaks=slip.breaks, group=slip.group)


def most_pieces(quantity: float) -> int:
    """The most good pieces, and the most scrap, that are believed of a lot of that size."""
    return 2 * ceil(quantity) + 10


def size_of(standing: Standing, stint: Stint) -> float:
    """The lot's size for `most_pieces`. A new plan may raise it, but never lowers it."""
    return max(standing.wanted(stint), stint.work.quantity)


def _refuse_taken_machine(standing: Standing, entry: Entry) -> None:
    """Only the lots of one report go into an oven together."""
    machine = entry.report.machine
    running, row = standing.running[machine], standing.followed.plant.units[machine]
    if not running or row.unlimited:
        return
    if not entry.group or any(each.first.group != entry.group for each in running):
        what = "a load" if len(running) > 1 else f"order {running[0].work.order}"
        raise Refused(f"{machine} still runs {what}. Press Done first.")
    if row.load_capacity is None:
        raise Refused(f"{machine} runs one lot at a time. Start only one.")


def _refuse_misfit(standing: Standing, machine: str, work: Work) -> None:
    """A lot joins a load only if it is of its family, and there is room."""
    followed, capacity = standing.followed, standing.followed.plant.units[machine].load_capacity
    if capacity is None:
        return
    lots = [
        followed.lots[each.lot] for each in (*(s.work for s in standing.running[machine]), work)
    ]
    ways = [(lot, way) for lot in lots if (way := followed.routing(lot, machine))]
    if len(families := {way.family or way.product for _, way in ways}) > 1:
        raise Refused(f"The families {listed(sorted(families))} cannot share a load of {machine}.")
    if (room := tidy(sum(lot.quantity * way.load_each for lot, way in ways))) > capacity + 1e-6:
        raise Refused(f"These lots take {room:,}, and {machine} holds {tidy(capacity):,}.")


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
    return Work(*where, tidy(lot.quantity), tidy(made), routing.mode)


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


def _stint_meant(standing: Standing, running: list[Stint], report: Report, run: str) -> Stint:
    """The running lot that a count is of. Under an older plan, it may have had another number."""
    machine, name = report.machine, report.lot
    named = [s for s in running if (lot := standing.lot_of(s)) and lot.lot == name]
    named = named or [s for s in running if name in ("", s.work.lot)]
    if not named and run != standing.followed.run:
        named = [stint for stint in running if _alike(name, stint.work.lot)]
    if len(named) > 1 and not name:
        raise Refused(f"{machine} runs several lots. Say which one is meant.")
    if named:
        return named[0]
    if (finished := standing.taken.get(name)) and finished.end is not None:
        raise Refused(f"Lot {name} is reported as done already.")
    if not running:
        raise Refused(f"No lot runs on {machine}. Press Start first.")
    lots = ", ".join(stint.work.lot for stint in running)
    raise Refused(f"{machine} runs lot{'s' * (len(running) > 1)} {lots}, and not {name}.")


def _refuse_too_many(
    standing: Standing, stint: Stint, report: Report, instead_of: float = 0
) -> None:
    if report.quantity % 1 and not (standing.followed.has_fractions or stint.work.quantity % 1):
        raise Refused(f"{report.quantity} is not a whole number of pieces. Check the number.")
    more, size = report.quantity - instead_of, size_of(standing, stint)
    total = tidy(more + (stint.scrap if report.kind == "scrap" else stint.good))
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
