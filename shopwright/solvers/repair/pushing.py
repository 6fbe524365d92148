"""Pushes lots back: each stays where it is, or follows as soon after as the evaluator allows."""

from collections import Counter, defaultdict, deque
from collections.abc import Set
from dataclasses import replace
from heapq import heapify, heappop, heappush
from math import inf, nextafter

from shopwright.model import Lot, Plan
from shopwright.model.events import SAME_TIME
from shopwright.model.loads import alongside, by_load
from shopwright.model.precedence import Key
from shopwright.solvers.repair.situation import Situation


def pushed_back(
    situation: Situation, pins: Set[str], first: str | None = None, hurried: Set[str] = frozenset()
) -> Plan:
    """The lots that are ahead, in order of time. This books them in the situation's timetable.

    They go round the `pins`, and one whose pieces are late lets others go first. The lot `first`
    goes before any other of which it covers more than the end. The `hurried` lots go as soon as
    their pieces are there.
    """
    now, past = situation.now, situation.past
    ahead = tuple(
        replace(lot, setup_start=now, start=now, not_before=None) if lot.lot in hurried else lot
        for lot in situation.ahead
    )
    unbooked = Counter[Key]((lot.order, lot.step) for lot in ahead)
    pinned: dict[str, deque[Lot]] = defaultdict(deque)
    for lot in sorted((lot for lot in ahead if lot.lot in pins), key=lambda lot: lot.start):
        pinned[lot.machine].append(lot)
    loads = _loads(ahead)
    turns = [(min(_turn(o, ahead, first) for o in load), at) for at, load in enumerate(loads)]
    heapify(turns)
    booked, waiting, starved = [], defaultdict(list), []
    while turns:
        turn, place = heappop(turns)
        lot, *mates = load = loads[place]
        supplies = (arc.before for o in load for arc in past.precedence.awaited((o.order, o.step)))
        if supply := next((each for each in supplies if unbooked[each]), None):
            waiting[supply].append((turn, place))
            continue
        timed = past.timetable.timed(lot, mates=mates)
        if timed.start == inf:  # A lot that makes one of its components comes later.
            starved.append((turn, place))
            continue
        if (later := _later_turn(situation, load, timed, pinned[lot.machine])) > turn:
            heappush(turns, (later, place))
            continue
        pinned[lot.machine] = deque(o for o in pinned[lot.machine] if not _is_in(o, load))
        for member in (alongside(each, timed) for each in load):
            past.timetable.book(member)
            booked.append(member)
            unbooked[step := (member.order, member.step)] -= 1
            for each in () if unbooked[step] else waiting.pop(step, ()):
                heappush(turns, each)
        while starved:
            heappush(turns, starved.pop())
    return tuple(booked)


def _loads(ahead: Plan) -> list[list[Lot]]:
    """A lot that has been given another start than most of its load runs by itself."""
    loads = []
    for load in by_load(ahead):
        start = Counter(lot.start for lot in load).most_common(1)[0][0]
        loads.append([lot for lot in load if lot.start == start])
        loads += ([replace(lot, load="")] for lot in load if lot.start != start)
    return loads


def _is_in(lot: Lot, load: list[Lot]) -> bool:
    return any(lot.lot == each.lot for each in load)


def _turn(lot: Lot, ahead: Plan, first: str | None) -> float:
    if lot.lot != first:
        return lot.start
    rivals = (other for other in ahead if other.machine == lot.machine)
    covered = (o.start for o in rivals if o.start <= lot.start <= (o.start + o.end) / 2)
    return nextafter(min(covered, default=lot.start), -inf)


def _later_turn(situation: Situation, load: list[Lot], timed: Lot, pinned: deque[Lot]) -> float:
    """The turn of a lot whose pieces are late, or which would run into a pinned one."""
    lot = load[0]
    if pinned and not (situation.past.ways[lot].unlimited or any(_is_in(o, load) for o in pinned)):
        behind = situation.past.timetable.timed(pinned[0], after=timed)
        if behind.start > pinned[0].start + SAME_TIME:
            return nextafter(pinned[0].start, inf)
    ready = max(situation.ready((each.order, each.step)) for each in load)
    ready = max(ready, situation.past.timetable.supplied(*load))
    return ready if ready > lot.start + SAME_TIME else -inf
