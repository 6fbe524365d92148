"""Makes room in a draft: each lot stays where it is, or follows as soon after as it can."""

from collections import Counter, defaultdict, deque
from dataclasses import replace
from heapq import heapify, heappop, heappush
from math import inf, nextafter

from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.moving import with_room
from shopwright.model import Infeasible, Lot, Plan
from shopwright.model.events import SAME_TIME
from shopwright.solvers.repair.situation import Situation, Step


def push_back(draft: Draft, first: str | None = None) -> Draft:
    """`first` names a lot that goes before any other of which it covers more than the end.

    Lots go around pinned ones. Raises `Infeasible` if one of those would have to move.
    """
    situation = Situation(draft.plant, draft.plan, draft.events, draft.now)
    pushed = _Pusher(situation, draft.pins - {first}, first).lots()
    for lot in pushed:
        planned = situation.history.lots[lot.lot].start
        if lot.lot in draft.pins - {first} and lot.start > planned + SAME_TIME:
            raise Infeasible(f"That would push the pinned lot {lot.lot}. Unpin it, or replan.")
    plan = sorted((*situation.begun, *pushed), key=lambda lot: (lot.start, lot.end))
    return replace(draft, plan=tuple(plan))


class _Pusher:
    """Books the lots in order of time. One whose pieces are late lets others go first."""

    def __init__(self, situation: Situation, pins: frozenset[str], first: str | None) -> None:
        self._situation, self._bookings = situation, situation.past.bookings
        self._ahead = ahead = situation.ahead
        self._orders = {order.order: order for order in situation.plant.orders}
        self._unbooked = Counter[Step]((lot.order, lot.step) for lot in ahead)
        self._steps: dict[str, list[int]] = defaultdict(list)
        for order, step in self._unbooked:
            self._steps[order].append(step)
        self._ends: dict[Step, float] = defaultdict(float)
        self._handovers: dict[Step, float] = defaultdict(float)
        self._pinned: dict[str, deque[Lot]] = defaultdict(deque)
        for lot in sorted((lot for lot in ahead if lot.lot in pins), key=lambda lot: lot.start):
            self._pinned[lot.machine].append(lot)
        self._turns = [(self._turn(lot, first), place) for place, lot in enumerate(ahead)]
        heapify(self._turns)

    def _turn(self, lot: Lot, first: str | None) -> float:
        if lot.lot != first:
            return lot.start
        rivals = (other for other in self._ahead if other.machine == lot.machine)
        covered = (o.start for o in rivals if o.start <= lot.start <= (o.start + o.end) / 2)
        return nextafter(min(covered, default=lot.start), -inf)

    def lots(self) -> Plan:
        booked: list[Lot] = []
        waiting: dict[Step, list[tuple[float, int]]] = defaultdict(list)
        while self._turns:
            turn, place = heappop(self._turns)
            lot = self._ahead[place]
            if supply := next((s for s in self._supplies(lot) if self._unbooked[s]), None):
                waiting[supply].append((turn, place))
                continue
            ready = self._ready(lot)
            timed = self._timed(lot, ready)
            if (later := self._later_turn(lot, timed, ready)) > turn:
                heappush(self._turns, (later, place))
                continue
            booked.append(self._book(lot, timed))
            if not self._unbooked[lot.order, lot.step]:
                for each in waiting.pop((lot.order, lot.step), ()):
                    heappush(self._turns, each)
        return tuple(booked)

    def _supplies(self, lot: Lot) -> list[Step]:
        own = [(lot.order, step) for step in self._steps[lot.order] if step < lot.step]
        return own + [(o, step) for o in self._orders[lot.order].after for step in self._steps[o]]

    def _ready(self, lot: Lot) -> float:
        supplies = self._supplies(lot)
        times = [(self._handovers if s[0] == lot.order else self._ends)[s] for s in supplies]
        return max([self._situation.ready(self._orders[lot.order], lot.step), *times])

    def _timed(self, lot: Lot, ready: float) -> Lot:
        bookings = self._bookings
        if change := bookings.change_for(lot):
            open_time = bookings.open[lot.machine, change.tools]
            since = min(self._situation.now, lot.setup_start)
            return bookings.timed(with_room(lot, open_time, change.minutes, since), ready)
        return bookings.timed(replace(lot, setup_start=lot.start), ready)

    def _later_turn(self, lot: Lot, timed: Lot, ready: float) -> float:
        """For a lot whose pieces are late, or which would run into a pinned one."""
        pinned = self._pinned[lot.machine]
        if pinned and lot not in pinned and timed.end > self._claim(pinned[0], lot) + SAME_TIME:
            return nextafter(pinned[0].start, inf)
        return ready if ready > lot.start + SAME_TIME else -inf

    def _claim(self, pinned: Lot, after: Lot) -> float:
        """From when a pinned lot needs its machine, if it follows that one."""
        change = self._bookings.change_between(after, pinned)
        if change is None:
            return pinned.start
        return self._bookings.open[pinned.machine, change.tools].latest(
            pinned.start, change.minutes
        )

    def _book(self, lot: Lot, timed: Lot) -> Lot:
        step, wait = (lot.order, lot.step), self._situation.past.ways[lot].routing.wait_minutes
        self._bookings.take(timed)
        self._unbooked[step] -= 1
        self._ends[step] = max(self._ends[step], timed.end)
        self._handovers[step] = max(self._handovers[step], timed.end + wait)
        if lot in self._pinned[lot.machine]:
            self._pinned[lot.machine].remove(lot)
        return timed
