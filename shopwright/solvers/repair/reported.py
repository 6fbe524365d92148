"""Where the floor's reports put the lots that they tell of."""

from collections import defaultdict, deque
from dataclasses import replace
from math import inf

from shopwright.model import Lot
from shopwright.model.event_history import History
from shopwright.model.events import REPORTS, SAME_TIME, Contradiction
from shopwright.model.loads import alongside, by_load
from shopwright.model.lot_reports import Trail
from shopwright.model.open_time import OpenTimes
from shopwright.model.precedence import Key, Precedence
from shopwright.model.ways import Ways
from shopwright.solvers.repair.attending import Attendance, within

QUICKEST = 0.5
"""A lot is taken to have ended early, to make way for a reported one, if so much of it fits."""


class ReportedWork:
    """`planned` is in order of time."""

    def __init__(
        self,
        history: History,
        planned: list[Lot],
        ways: Ways,
        open_times: OpenTimes,
        precedence: Precedence,
        attendance: Attendance,
    ) -> None:
        self.history, self.ways, self.open, self.precedence = history, ways, open_times, precedence
        self._attendance = attendance
        self.loads = {lot.lot: load for load in by_load(planned) for lot in load}
        self._ended_by = self._implied_ends(planned)
        self.fixed = {lot.lot: fixed for lot in planned if (fixed := self._reported(lot))}
        """By name, the lots whose start the reports decide."""
        for load in by_load(lot for lot in planned if lot.load):
            self._share_reports(load)
        self.queues = self._reported_queues()
        """By machine, those lots in their order."""

    def _implied_ends(self, planned: list[Lot]) -> dict[str, float]:
        """A report on a step shows that the lots which were to supply it have ended."""
        ended: dict[Key, float] = {}
        ends = {}
        for lot in reversed(planned):
            step = lot.order, lot.step
            if step in ended and not self.ways[lot].routing.transfer_pieces:
                ends[lot.lot] = ended[step]
            if (trail := self.history.trails.get(lot.lot)) and lot.lot not in self.ways.running:
                for arc in (arc for arc in self.precedence.upstream(step) if arc.within_order):
                    ended[arc.before] = min(trail.reports[0].time, ended.get(arc.before, inf))
        return ends

    def seen(self, lot: Lot) -> float:
        """A time by which the lot is known to have begun."""
        trail = self.history.trails.get(lot.lot)
        return trail.reports[0].time if trail else self._ended_by.get(lot.lot, inf)

    def is_done(self, lot: Lot) -> bool:
        trail = self.history.trails.get(lot.lot)
        return trail is not None and trail.end is not None

    def _reported(self, lot: Lot) -> Lot | None:
        """The lot where reports put it, if they leave no room for the planned start."""
        trail, seen = self.history.trails.get(lot.lot), self.seen(lot)
        if option := self.ways.running.get(lot.lot):
            told = [event.time for event in trail.of(*REPORTS[1:])] if trail else []
            opens = self.open.of(option).place(0.0, option.minutes(lot.quantity))[0]
            opens = lot.start if self._is_attended_as_planned(lot) else opens
            start = min(opens, self._ended_by.get(lot.lot, inf), *told)
        elif trail and trail.start is not None:
            start = trail.start
        elif seen < lot.start or seen == lot.start < lot.end:
            pieces = trail.reports[0].quantity if trail and not trail.of("done") else None
            start = min(seen, max(0.0, seen - self.ways[lot].minutes(pieces or lot.quantity)))
        else:
            return None
        return self.begun_at(lot, start)

    def begun_at(self, lot: Lot, start: float) -> Lot:
        option = self.ways[lot]
        minutes = max(self.ways[each].minutes(each.quantity) for each in self.loads[lot.lot])
        end, on_time = (
            self.open.of(option).place(start, minutes)[1],
            abs(start - lot.start) <= SAME_TIME,
        )
        if on_time and self._is_attended_as_planned(lot):
            return self.as_it_ended(
                replace(lot, setup_start=min(lot.setup_start, start), start=start)
            )
        setup = min(lot.setup_start, start) if on_time else start
        return self.as_it_ended(
            self._attended(replace(lot, setup_start=setup, start=start, end=end))
        )

    def _is_attended_as_planned(self, lot: Lot) -> bool:
        """Whether a lot has operators, for whom it may wait, and nothing has stopped meanwhile."""
        stops = (stop for stop in self.history.stops if stop.down.time < lot.end)
        undisturbed = all(stop.end is not None and stop.end <= lot.start for stop in stops)
        return bool(lot.operators) and undisturbed and lot == self.history.lots[lot.lot]

    def _attended(self, lot: Lot) -> Lot:
        ways = [self.ways[each] for each in self.loads[lot.lot]]
        return self._attendance.at_work(
            lot, [way.routing for way in ways if not way.round_the_clock]
        )

    def _share_reports(self, load: list[Lot]) -> None:
        """A report on one lot tells of its whole load, but for lots that were left out of it."""
        told = sorted(filter(None, (self.fixed.get(o.lot) for o in load)), key=lambda o: o.start)
        if not told:
            return
        for lot in (o for o in load if o.lot not in self.fixed and self.is_done(o)):
            told.append(self.with_end(alongside(lot, told[0])))
            self.fixed[lot.lot] = told[-1]
        done = list(filter(self.is_done, told))
        first = told[0]
        if done and done[0].start < first.end and first not in done:
            first = self._attended(replace(first, end=done[0].end))
        for lot in load:
            own = self.fixed.get(lot.lot)
            if own and own is not told[0] and own.start >= first.end > first.start:
                self.fixed[lot.lot] = replace(own, load="")
            elif own and own not in done:
                self.fixed[lot.lot] = replace(
                    own, end=max(own.start, first.end), operators=first.operators
                )
            elif own:
                self.fixed[lot.lot] = replace(own, operators=first.operators)
            elif self.goes_in(lot, first.start - 2 * SAME_TIME):
                self.fixed[lot.lot] = alongside(lot, first)

    def goes_in(self, lot: Lot, start: float) -> bool:
        """Whether no event keeps a lot out of a load that starts then."""
        history = self.history
        wanted = start < history.cancelled.get(lot.order, inf) - SAME_TIME
        return wanted and history.waiting.get(lot.lot, -inf) <= start + SAME_TIME

    def as_it_ended(self, lot: Lot) -> Lot:
        ended, trail = self.with_end(lot), self.history.trails.get(lot.lot)
        counted = trail and trail.outlook and abs(ended.end - lot.end) > SAME_TIME
        return self._attended(ended) if counted else _until(ended, ended.end)

    def with_end(self, lot: Lot) -> Lot:
        trail = self.history.trails.get(lot.lot)
        if trail and trail.good is not None:
            lot = replace(lot, quantity=min(lot.quantity, trail.good + trail.scrap()))
        if trail and trail.end is not None:
            return replace(lot, end=trail.end)
        end = self._end_by_count(lot, trail) if trail else lot.end
        by = self._ended_by.get(lot.lot, inf)
        return replace(lot, end=by if lot.start <= by < end - SAME_TIME else end)

    def _end_by_count(self, lot: Lot, trail: Trail) -> float:
        count, routing = trail.outlook, self.ways[lot].routing
        if count is None or self.ways[lot].round_the_clock:
            return lot.end
        passed = (count.quantity or 0) + trail.scrap(count.time)
        left = max(0, lot.quantity - passed) * routing.minutes_each
        open_time = self.open.of(self.ways[lot])
        if passed and not left:  # A last count in closed time tells of work that ended before.
            worked = open_time.until(count.time) - open_time.until(lot.start)
            return open_time.place(lot.start, worked)[1]
        end = open_time.place(count.time, left)[1]
        return end if passed else max(end, lot.end)

    def _reported_queues(self) -> dict[str, deque[Lot]]:
        queues: dict[str, deque[Lot]] = defaultdict(deque)
        for lot in sorted(self.fixed.values(), key=self._turn):
            queue = queues[lot.machine]
            if self.ways[lot].unlimited or (queue and lot.load and queue[-1].load == lot.load):
                queue.append(lot)
                continue
            if queue and queue[-1].start > lot.start:  # Only a lot under way is sorted out of turn.
                first = queue[-1]
                queue[-1] = self.fixed[first.lot] = self.begun_at(first, 0.0)
            if queue and queue[-1].end > lot.start + SAME_TIME:
                last, end = queue[-1], self._displaced(queue[-1], lot).end
                for at, each in enumerate(list(queue)):
                    if each is last or (last.load and each.load == last.load):
                        queue[at] = self.fixed[each.lot] = _until(each, end)
            queue.append(lot)
        return queues

    def _turn(self, lot: Lot) -> tuple[bool, float, float]:
        return lot.lot not in self.ways.running, lot.start, lot.end

    def _displaced(self, lot: Lot, by: Lot) -> Lot:
        """A reported lot whose machine has gone on to other work."""
        trails = [self.history.trails.get(each.lot) for each in (lot, by)]
        if trails[0] and trails[0].of("done"):
            return lot
        if short := cut_short(lot, by):
            return short
        starts = [event for trail in trails if trail for event in trail.of("start")[:1]]
        if len(starts) < 2:
            return replace(lot, end=by.start)
        raise Contradiction(
            f"{lot.machine} starts lot {by.lot} before half of lot {lot.lot} can be done. Report "
            "that one `done`, with the pieces that it made, or mend a time.",
            *starts,
        )


def cut_short(lot: Lot, by: Lot) -> Lot | None:
    fits = by.start - lot.start >= QUICKEST * (lot.end - lot.start)
    return _until(lot, by.start) if fits else None


def _until(lot: Lot, end: float) -> Lot:
    return replace(lot, end=end, operators=within(lot, lot.setup_start, end))
