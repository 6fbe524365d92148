"""What has happened by now: the plan as the events correct it.

Lots that the tables have under way go on, and reported lots stand where they were reported. The
others went as planned, or were pushed back with every machine keeping its sequence. Those that this
pushes past now have not begun. The evaluator does the pushing, through a `Timetable`.
"""

from collections import deque
from dataclasses import replace
from math import inf

from shopwright.model import Lot, Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.event_history import History
from shopwright.model.events import SAME_TIME
from shopwright.model.loads import alongside
from shopwright.model.open_time import OpenTimes
from shopwright.model.precedence import Key
from shopwright.model.work import precedence_among, work_of
from shopwright.solvers.repair.attending import Attendance
from shopwright.solvers.repair.corrected_plan import CorrectedPlan
from shopwright.solvers.repair.reported import ReportedWork, cut_short
from shopwright.solvers.shop.scheduler import Timetable


class PastWork:
    """The lots named in `frozen` count as begun too, if all that they wait for does.

    So do those that the tables have started, and that are in line behind a running one.
    """

    def __init__(self, history: History, plant: Plant, now: float, frozen: set[str]) -> None:
        self._corrected = CorrectedPlan(history, plant, now)
        self.history, self.now, self.ways = history, now, self._corrected.ways
        self._frozen = frozen.union(self.ways.in_line)
        self._changeovers = work_of(plant).resources.changeovers
        self.begun: list[Lot] = []
        self.ahead: list[Lot] = []
        """The other lots that are still wanted, as planned or as pinned."""
        self.changing: dict[str, tuple[str, float]] = {}
        """By single machine: the family to which it is being changed, and since when."""
        planned = self._corrected.lots
        horizon = _horizon(plant, planned, now)
        self.open = OpenTimes(Calendars(plant, horizon))
        self._unbroken = OpenTimes(Calendars(history.plant, horizon))
        """Open time as it was planned for, without the breakdowns."""
        self.precedence = precedence_among(plant, ((lot.order, lot.step) for lot in planned))
        self.timetable = Timetable(plant, self.ways, planned, now, horizon)
        """With the lots that have begun."""
        self._attendance = Attendance(plant, self.open.calendars)
        self._reports = ReportedWork(
            history, planned, self.ways, self.open, self.precedence, self._attendance
        )
        for lot in self._reports.fixed.values():
            self.timetable.reserve(lot)
        self._decided: dict[str, Lot | None] = {}
        """By name, the lots that began or stayed behind with the first of their load."""
        self._stalled_machines: set[str] = set()
        self._stalled_steps: set[Key] = set()
        for queue in self._reports.queues.values():
            while queue and queue[0].lot in self.ways.running:
                self._book_reported(queue.popleft())
        for lot in sorted(planned, key=lambda lot: lot.lot not in self.ways.in_line):
            self._follow(lot)
        for queue in self._reports.queues.values():
            while queue:
                self._book_reported(queue.popleft())

    def _follow(self, lot: Lot) -> None:
        cancelled = self.history.cancelled.get(lot.order, inf) - SAME_TIME
        begun = self._reports.fixed.get(lot.lot) or self._in_turn(lot, cancelled)
        if begun is None and cancelled == inf:
            self.ahead.append(self._corrected.pinned(lot))
            self._stall(lot)
        if begun is None:
            self._stalled_steps.add((lot.order, lot.step))
        elif lot.lot in self._reports.fixed:
            self.timetable.hand_over(begun)

    def _in_turn(self, lot: Lot, cancelled: float) -> Lot | None:
        """Books a lot whose start was not reported, if it has begun."""
        if lot.lot in self._decided:
            return self._decided[lot.lot]
        others = (
            o
            for o in self._reports.loads[lot.lot]
            if o is not lot and o.lot not in self._reports.fixed
        )
        others = (
            o for o in others if o.lot not in self._decided and self._reports.goes_in(o, lot.start)
        )
        load = [lot, *others] if self._reports.goes_in(lot, lot.start) else [lot]
        first, *mates = sorted(
            load, key=lambda o: (not self._reports.is_done(o), self._reports.seen(o))
        )
        seen, latest = min(map(self._reports.seen, load)), min(self.now - SAME_TIME, cancelled)
        if seen == inf and cancelled == inf and all(map(self._is_frozen, load)):
            latest = inf
        timed = self._fitted(first, mates, seen + SAME_TIME if seen < inf else latest)
        if timed is None and seen < inf:
            timed = self._reports.begun_at(first, first.start)
        self._decided |= dict.fromkeys(each.lot for each in load)
        for each in (timed, *(alongside(mate, timed) for mate in mates)) if timed else ():
            own = self._decided[each.lot] = (
                self._reports.with_end(each) if self._reports.is_done(each) else each
            )
            self.timetable.book(own)
            self.begun.append(own)
        return self._decided[lot.lot]

    def _is_frozen(self, lot: Lot) -> bool:
        free = (
            lot.lot in self.history.pins
            and self._corrected.pinned(lot) != self.history.lots[lot.lot]
        )
        return lot.lot in self._frozen and not free

    def _fitted(self, lot: Lot, mates: list[Lot], latest: float) -> Lot | None:
        """The lot between the reported ones, unless it then starts at `latest` or after."""
        queue = deque() if self.ways[lot].unlimited else self._reports.queues[lot.machine]
        if self.history.waiting.get(lot.lot, -inf) > lot.start + SAME_TIME:
            wanted = replace(lot, start=max(self.now, lot.start))
        else:
            wanted = lot
        if wanted.start >= latest or any(
            self._is_stalled(each) or self.timetable.ready((each.order, each.step)) >= latest
            for each in (lot, *mates)
            if each.lot not in self.ways.in_line
        ):
            return None
        while queue and queue[0].start < lot.start - SAME_TIME:  # They decide its changeover.
            self._book_reported(queue.popleft())
        while (timed := self._timed(wanted, mates)).start < latest:
            timed = (
                self._reports.as_it_ended(timed)
                if timed.start <= self._reports.seen(lot)
                else timed
            )
            if not queue or timed.end <= queue[0].start + SAME_TIME:
                return timed if timed.start <= self._reports.seen(lot) else None
            trail = self.history.trails.get(lot.lot)
            if not (trail and trail.outlook) and (short := cut_short(timed, queue[0])):
                return short
            self._book_reported(queue.popleft())
        return None

    def _is_stalled(self, lot: Lot) -> bool:
        """Whether an earlier lot of its machine, or one that supplies it, has not begun."""
        arcs = self.precedence.awaited((lot.order, lot.step))
        return lot.machine in self._stalled_machines or any(
            arc.before in self._stalled_steps for arc in arcs
        )

    def _timed(self, lot: Lot, mates: list[Lot]) -> Lot:
        """A breakdown is not foreseen, so it makes even work that may not pause resume later."""
        option = self.ways[lot]
        unbroken = self._unbroken.of(option)
        while not option.routing.pausable and lot.start < self.now - SAME_TIME:
            paused = self.timetable.timed(lot, may_pause=True, mates=mates)
            hoped = unbroken.place(paused.start, option.minutes(lot.quantity), pausable=False)[0]
            if hoped <= paused.start < self.now - SAME_TIME:
                if paused.operators and not self._breaks_down(paused):
                    break
                return paused
            lot = replace(lot, start=hoped)
        return self.timetable.timed(lot, mates=mates)

    def _breaks_down(self, lot: Lot) -> bool:
        names = {"", *self.history.names(lot.machine), *self.ways[lot].routing.tools}
        people = self.history.plant.people
        names.update(n for s in lot.operators for n in (s.operator, people[s.operator].operator))
        downs = (stop.down for stop in self.history.stops)
        return any(down.machine in names and lot.start <= down.time < lot.end for down in downs)

    def _book_reported(self, lot: Lot) -> None:
        """Its changeover, of which nobody tells, lies just before it."""
        mounted, setup = self.timetable.mounted[lot.machine], lot.start
        change = self._changeovers.between(lot.machine, mounted, self.ways[lot].family)
        if change and lot.lot not in self.ways.running:
            setup = lot.setup_start if lot.setup_start < lot.start else lot.start - change.minutes
        lot = replace(
            lot, setup_start=min(max(setup, self.timetable.free.get(lot.machine, 0)), lot.start)
        )
        lot = self._attendance.at_changeover(lot, change)
        mates = (each for each in self.begun if each.load == lot.load) if lot.load else iter(())
        if (first := next(mates, None)) and first.start == lot.start:
            lot = replace(lot, setup_start=first.setup_start, operators=first.operators)
        self.timetable.book(lot)
        self.begun.append(lot)

    def _stall(self, lot: Lot) -> None:
        if self.ways[lot].unlimited:
            return
        if lot.machine not in self._stalled_machines and lot.setup_start < min(lot.start, self.now):
            self.changing[lot.machine] = (self.ways[lot].family, lot.setup_start)
        self._stalled_machines.add(lot.machine)


def _horizon(plant: Plant, lots: list[Lot], now: float) -> float:
    """A time that no lot is pushed past."""
    stops = (row.end for row in plant.downtime if row.end < 1e6)
    return 2 * max([now, *stops, *(lot.end for lot in lots)]) + 60 * DAY
