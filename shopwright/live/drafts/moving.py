"""Changes by hand: put a lot somewhere else, or pin it."""

from dataclasses import replace

from shopwright.evaluate import check
from shopwright.live.drafts.draft import Draft
from shopwright.model import BadInput, Lot, Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.events import SAME_TIME
from shopwright.model.kept import pinned_lots
from shopwright.model.open_time import OpenTime, OpenTimes
from shopwright.model.resources import Changeovers
from shopwright.model.ways import Ways
from shopwright.model.work import work_of

FURTHEST = 366 * DAY
"""Past the plan's end."""


def move(draft: Draft, name: str, machine: str, start: float) -> Draft:
    """The lot works from the first open minute at or after `start`, and no other work moves.

    Changeovers are redone where the order of lots has changed. Rules may be broken.
    """
    draft = pin(draft, name) if name in draft.pinned else draft  # Its pin goes with it.
    old, plant = draft.open_lot(name), draft.stopped
    end = max(lot.end for lot in draft.plan)
    if start > end + FURTHEST:
        raise BadInput("That start is over a year after the plan's end. Give an earlier one.")
    ways = Ways(plant)
    lot = ways.on(machine, old)
    if lot is None:
        raise BadInput(str(check(plant, (replace(old, machine=machine),)).faults[0]))
    option = ways[lot]
    routing, minutes = option.routing, option.minutes(lot.quantity)
    open_times = OpenTimes(Calendars(plant, 2 * max(end, start, minutes) + 60 * DAY))
    window = open_times[machine, routing.tools]
    start, end = window.place(max(start, draft.now), minutes, routing.pausable)
    kwh = None if routing.kw is None else option.kwh(lot.quantity)
    lot = replace(lot, setup_start=start, start=start, end=end, kwh=kwh, not_before=start or None)
    lots = {each.lot: each for each in draft.plan} | {name: lot}
    for unit in {old.machine, machine}:
        queue = sorted((each for each in lots.values() if each.machine == unit), key=_in_time)
        lots |= _changed_over(plant, ways, open_times, queue, draft.now)
    return replace(draft, plan=tuple(sorted(lots.values(), key=_in_time)))


def pin(draft: Draft, name: str, pinned: bool = True) -> Draft:
    """Either way, any pin that the lot has on record is released."""
    lot = draft.open_lot(name)
    earlier = {each for each, own in pinned_lots(draft.plant, draft.plan).items() if own == lot}
    pins = draft.pins | {name} if pinned else draft.pins - {name}
    return replace(draft, pins=pins, unpinned=draft.unpinned | earlier)


def _with_room(lot: Lot, open_time: OpenTime, minutes: float, free: float) -> Lot:
    """Starts a lot's changeover soon enough, but not before its machine is `free`."""
    has = open_time.until(lot.start) - open_time.until(lot.setup_start)
    enough = has >= minutes - SAME_TIME / 2
    setup = lot.setup_start if enough else open_time.latest(lot.start, minutes)
    if enough and setup >= free - SAME_TIME:
        return lot
    return replace(lot, setup_start=min(max(setup, free), lot.start))


def _changed_over(
    plant: Plant, ways: Ways, open_times: OpenTimes, queue: list[Lot], now: float
) -> dict[str, Lot]:
    changeovers, lots, free = Changeovers(plant), {}, 0.0
    mounted = work_of(plant).resources.machines[queue[0].machine].family if queue else ""
    for lot in queue:
        family = ways[lot].family
        if lot.start >= now - SAME_TIME:
            if change := changeovers.between(lot.machine, mounted, family):
                since = max(free, min(now, lot.setup_start))
                lot = _with_room(lot, open_times[lot.machine, change.tools], change.minutes, since)
            else:
                lot = replace(lot, setup_start=lot.start)
        lots[lot.lot], mounted, free = lot, family, max(free, lot.end)
    return lots


def _in_time(lot: Lot) -> tuple[float, float]:
    return lot.start, lot.end
