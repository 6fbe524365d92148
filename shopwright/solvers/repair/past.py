"""What has happened by now: the plan as the events correct it.

Lots that the tables have under way go on, and reported lots stand where they were reported.
The others went as planned, or were pushed back with every machine keeping its sequence. Those that
this pushes past now have not begun. The evaluator does the pushing, through a `Timetable`.
"""

from collections import defaultdict, deque
from dataclasses import replace
from math import inf

from shopwright.model import BadInput, Lot, Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.event_history import History
from shopwright.model.events import REPORTS, SAME_TIME, Contradiction, Event
from shopwright.model.loads import alongside, by_load
from shopwright.model.lot_reports import Trail
from shopwright.model.open_time import OpenTimes
from shopwright.model.precedence import Key
from shopwright.model.routings import Option
from shopwright.model.ways import Ways
from shopwright.model.work import precedence_among, work_of
from shopwright.solvers.repair.attending import Attendance, within
from shopwright.solvers.shop.scheduler import Timetable

QUICKEST = 0.5
"""A lot is taken to have ended early, to make way for a reported one, if so much of it fits."""


class PastWork:
    """The lots named in `frozen` count as begun too, if all that they wait for does.

    So do those that the tables have started, and that are in line behind a running one.
    """

    def __init__(self, history: History, plant: Plant, now: float, frozen: set[str]) -> None:
        self.history, self.now = history, now
        self.ways = Ways(plant, _running(history, plant), _in_line(history, plant))
        self._frozen = frozen.union(self.ways.in_line)
        self._changeovers = work_of(plant).resources.changeovers
        self.begun: list[Lot] = []
        self.ahead: list[Lot] = []
        """The other lots that are still wanted, as planned or as pinned."""
        self.changing: dict[str, tuple[str, float]] = {}
        """By single machine: the family to which it is being changed, and since when."""
        planned = sorted(self._planned(), key=lambda lot: (lot.start, lot.end, lot.step))
        horizon = _horizon(plant, planned, now)
        self.open = OpenTimes(Calendars(plant, horizon))
        self._unbroken = OpenTimes(Calendars(history.plant, horizon))
        """Open time as it was planned for, without the breakdowns."""
        self.precedence = precedence_among(plant, ((lot.order, lot.step) for lot in planned))
        self.timetable = Timetable(plant, self.ways, planned, now, horizon)
        """With the lots that have begun."""
        self._attendance = Attendance(plant, self.open.calendars)
        self._loads = {lot.lot: load for load in by_load(planned) for lot in load}
        self._ended_by = self._implied_ends(planned)
        self._fixed = {lot.lot: fixed for lot in planned if (fixed := self._reported(lot))}
        for load in by_load(lot for lot in planned if lot.load):
            self._share_reports(load)
        self._queues = self._reported_queues()
        self._decided: dict[str, Lot | None] = {}
        """By name, the lots that began or stayed behind with the first of their load."""
        self._stalled_machines: set[str] = set()
        self._stalled_steps: set[Key] = set()
        for queue in self._queues.values():
            while queue and queue[0].lot in self.ways.running:
                self._book_reported(queue.popleft())
        for lot in sorted(planned, key=lambda lot: lot.lot not in self.ways.in_line):
            self._follow(lot)
        for queue in self._queues.values():
            while queue:
                self._book_reported(queue.popleft())

    def _planned(self) -> list[Lot]:
        """The plan's lots on the machines that events give them, less those that are void."""
        lots = []
        for name, lot in self.history.lots.items():
            trail, pin = self.history.trails.get(name), self.history.pins.get(name)
            if trail:
                lot = self._on_machine(lot, next((e for e in trail.reports if e.machine), None))
            elif pin and name not in self.ways.running and pin.time <= lot.start + SAME_TIME:
                lot = self.pinned(lot)
            if lot in self.ways:
                lots.append(lot)
            elif trail or lot.start < self.now - SAME_TIME:
                raise BadInput(
                    f"Lot {name} has begun, but the tables have lost its order, or its routing "
                    f"on {lot.machine}. Put the row back; a `cancel` event drops an order."
                )
        return self._as_loaded(lots)

    def _as_loaded(self, lots: list[Lot]) -> list[Lot]:
        """Lots that start together in an oven, by their reports, are one load."""
        names: dict[tuple[str, float], str] = {}
        for at, lot in sorted(enumerate(lots), key=lambda each: each[1].start):
            trail = self.history.trails.get(lot.lot)
            if trail and trail.start is not None and self.ways[lot].capacity is not None:
                together = lot.machine, round(trail.start, 3)
                lots[at] = replace(lot, load=names.setdefault(together, lot.load or lot.lot))
        return lots

    def pinned(self, lot: Lot) -> Lot:
        pin = self.history.pins.get(lot.lot)
        lot = self._on_machine(lot, pin)
        if pin is None or pin.until is None or abs(pin.until - lot.start) <= SAME_TIME:
            return lot
        later = pin.until - lot.start
        setup = max(min(pin.time, pin.until), lot.setup_start + later)
        return replace(
            lot.shifted(later), setup_start=setup, start=pin.until, not_before=lot.not_before
        )

    def _on_machine(self, lot: Lot, event: Event | None) -> Lot:
        if event is None or event.machine in ("", *self.history.names(lot.machine)):
            return lot
        if moved := self.ways.on(event.machine, lot):
            return moved
        complaint = f"no routing lets lot {lot.lot} run on the single machine {event.machine!r}."
        raise Contradiction(f"{complaint} Correct the machine, or add the routing.", event)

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

    def _seen(self, lot: Lot) -> float:
        """A time by which the lot is known to have begun."""
        trail = self.history.trails.get(lot.lot)
        return trail.reports[0].time if trail else self._ended_by.get(lot.lot, inf)

    def _reported(self, lot: Lot) -> Lot | None:
        """The lot where reports put it, if they leave no room for the planned start."""
        trail, seen = self.history.trails.get(lot.lot), self._seen(lot)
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
        return self._begun_at(lot, start)

    def _begun_at(self, lot: Lot, start: float) -> Lot:
        option = self.ways[lot]
        minutes = max(self.ways[each].minutes(each.quantity) for each in self._loads[lot.lot])
        end, on_time = (
            self.open.of(option).place(start, minutes)[1],
            abs(start - lot.start) <= SAME_TIME,
        )
        if on_time and self._is_attended_as_planned(lot):
            return self._as_it_ended(
                replace(lot, setup_start=min(lot.setup_start, start), start=start)
            )
        setup = min(lot.setup_start, start) if on_time else start
        return self._as_it_ended(
            self._attended(replace(lot, setup_start=setup, start=start, end=end))
        )

    def _is_attended_as_planned(self, lot: Lot) -> bool:
        """Whether a lot has operators, for whom it may wait, and nothing has stopped meanwhile."""
        stops = (stop for stop in self.history.stops if stop.down.time < lot.end)
        undisturbed = all(stop.end is not None and stop.end <= lot.start for stop in stops)
        return bool(lot.operators) and undisturbed and lot == self.history.lots[lot.lot]

    def _attended(self, lot: Lot) -> Lot:
        ways = [self.ways[each] for each in self._loads[lot.lot]]
        return self._attendance.at_work(
            lot, [way.routing for way in ways if not way.round_the_clock]
        )

    def _share_reports(self, load: list[Lot]) -> None:
        """A report on one lot tells of its whole load, but for lots that were left out of it."""
        told = sorted(filter(None, (self._fixed.get(o.lot) for o in load)), key=lambda o: o.start)
        if not told:
            return
        for lot in (o for o in load if o.lot not in self._fixed and self._is_done(o)):
            told.append(self._with_end(alongside(lot, told[0])))
            self._fixed[lot.lot] = told[-1]
        done = list(filter(self._is_done, told))
        first = told[0]
        if done and done[0].start < first.end and first not in done:
            first = self._attended(replace(first, end=done[0].end))
        for lot in load:
            own = self._fixed.get(lot.lot)
            if own and own is not told[0] and own.start >= first.end > first.start:
                self._fixed[lot.lot] = replace(own, load="")
            elif own and own not in done:
                self._fixed[lot.lot] = replace(
                    own, end=max(own.start, first.end), operators=first.operators
                )
            elif own:
                self._fixed[lot.lot] = replace(own, operators=first.operators)
            elif self._goes_in(lot, first.start - 2 * SAME_TIME):
                self._fixed[lot.lot] = alongside(lot, first)

    def _goes_in(self, lot: Lot, start: float) -> bool:
        """Whether no event keeps a lot out of a load that starts then."""
        history = self.history
        wanted = start < history.cancelled.get(lot.order, inf) - SAME_TIME
        return wanted and history.waiting.get(lot.lot, -inf) <= start + SAME_TIME

    def _as_it_ended(self, lot: Lot) -> Lot:
        ended, trail = self._with_end(lot), self.history.trails.get(lot.lot)
        counted = trail and trail.outlook and abs(ended.end - lot.end) > SAME_TIME
        return self._attended(ended) if counted else _until(ended, ended.end)

    def _with_end(self, lot: Lot) -> Lot:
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
        for lot in sorted(self._fixed.values(), key=self._turn):
            queue = queues[lot.machine]
            if self.ways[lot].unlimited or (queue and lot.load and queue[-1].load == lot.load):
                queue.append(lot)
                continue
            if queue and queue[-1].start > lot.start:  # Only a lot under way is sorted out of turn.
                first = queue[-1]
                queue[-1] = self._fixed[first.lot] = self._begun_at(first, 0.0)
            if queue and queue[-1].end > lot.start + SAME_TIME:
                last, end = queue[-1], self._displaced(queue[-1], lot).end
                for at, each in enumerate(list(queue)):
                    if each is last or (last.load and each.load == last.load):
                        queue[at] = self._fixed[each.lot] = _until(each, end)
            queue.append(lot)
        for lot in self._fixed.values():
            self.timetable.reserve(lot)
        return queues

    def _turn(self, lot: Lot) -> tuple[bool, float, float]:
        return lot.lot not in self.ways.running, lot.start, lot.end

    def _displaced(self, lot: Lot, by: Lot) -> Lot:
        """A reported lot whose machine has gone on to other work."""
        trails = [self.history.trails.get(each.lot) for each in (lot, by)]
        if trails[0] and trails[0].of("done"):
            return lot
        if short := _cut_short(lot, by):
            return short
        starts = [event for trail in trails if trail for event in trail.of("start")[:1]]
        if len(starts) < 2:
            return replace(lot, end=by.start)
        raise Contradiction(
            f"{lot.machine} starts lot {by.lot} before half of lot {lot.lot} can be done. Report "
            "that one `done`, with the pieces that it made, or mend a time.",
            *starts,
        )

    def _follow(self, lot: Lot) -> None:
        cancelled = self.history.cancelled.get(lot.order, inf) - SAME_TIME
        begun = self._fixed.get(lot.lot) or self._in_turn(lot, cancelled)
        if begun is None and cancelled == inf:
            self.ahead.append(self.pinned(lot))
            self._stall(lot)
        if begun is None:
            self._stalled_steps.add((lot.order, lot.step))
        elif lot.lot in self._fixed:
            self.timetable.hand_over(begun)

    def _in_turn(self, lot: Lot, cancelled: float) -> Lot | None:
        """Books a lot whose start was not reported, if it has begun."""
        if lot.lot in self._decided:
            return self._decided[lot.lot]
        others = (o for o in self._loads[lot.lot] if o is not lot and o.lot not in self._fixed)
        others = (o for o in others if o.lot not in self._decided and self._goes_in(o, lot.start))
        load = [lot, *others] if self._goes_in(lot, lot.start) else [lot]
        first, *mates = sorted(load, key=lambda o: (not self._is_done(o), self._seen(o)))
        seen, latest = min(map(self._seen, load)), min(self.now - SAME_TIME, cancelled)
        if seen == inf and cancelled == inf and all(map(self._is_frozen, load)):
            latest = inf
        timed = self._fitted(first, mates, seen + SAME_TIME if seen < inf else latest)
        if timed is None and seen < inf:
            timed = self._begun_at(first, first.start)
        self._decided |= dict.fromkeys(each.lot for each in load)
        for each in (timed, *(alongside(mate, timed) for mate in mates)) if timed else ():
            own = self._decided[each.lot] = self._with_end(each) if self._is_done(each) else each
            self.timetable.book(own)
            self.begun.append(own)
        return self._decided[lot.lot]

    def _is_done(self, lot: Lot) -> bool:
        trail = self.history.trails.get(lot.lot)
        return trail is not None and trail.end is not None

    def _is_frozen(self, lot: Lot) -> bool:
        free = lot.lot in self.history.pins and self.pinned(lot) != self.history.lots[lot.lot]
        return lot.lot in self._frozen and not free

    def _fitted(self, lot: Lot, mates: list[Lot], latest: float) -> Lot | None:
        """The lot between the reported ones, unless it then starts at `latest` or after."""
        queue = deque() if self.ways[lot].unlimited else self._queues[lot.machine]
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
            timed = self._as_it_ended(timed) if timed.start <= self._seen(lot) else timed
            if not queue or timed.end <= queue[0].start + SAME_TIME:
                return timed if timed.start <= self._seen(lot) else None
            trail = self.history.trails.get(lot.lot)
            if not (trail and trail.outlook) and (short := _cut_short(timed, queue[0])):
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


def _running(history: History, plant: Plant) -> dict[str, Option]:
    """By name, the lots that carry on the tables' work under way, unless events deny it.

    One that nobody reports on was not under way if another lot starts before half of it is done.
    """
    work, taken = work_of(plant), defaultdict(list)
    lots = work.lots_going_on(tuple(history.lots.values()))
    for name, trail in history.trails.items():
        if history.lots[name] not in lots.values():
            taken[trail.machine or history.lots[name].machine].append(trail.reports[0].time)

    def holds(lot: Lot, option: Option) -> bool:
        if trail := history.trails.get(lot.lot):
            return trail.machine in ("", *history.names(lot.machine))
        halfway = lot.start + QUICKEST * (lot.end - lot.start)
        return option.unlimited or min(taken[lot.machine], default=inf) >= halfway

    options = ((lot, work.operations[key].options[0]) for key, lot in lots.items())
    return {o.lot: way for o, way in options if holds(o, way) and not history.denies_running(o.lot)}


def _in_line(history: History, plant: Plant) -> dict[str, Option]:
    work = work_of(plant)
    lots = work.running_lots(tuple(history.lots.values())).items()
    return {o.lot: each.options[0] for key, o in lots if (each := work.operations[key]).turn}


def _horizon(plant: Plant, lots: list[Lot], now: float) -> float:
    """A time that no lot is pushed past."""
    stops = (row.end for row in plant.downtime if row.end < 1e6)
    return 2 * max([now, *stops, *(lot.end for lot in lots)]) + 60 * DAY


def _cut_short(lot: Lot, by: Lot) -> Lot | None:
    fits = by.start - lot.start >= QUICKEST * (lot.end - lot.start)
    return _until(lot, by.start) if fits else None


def _until(lot: Lot, end: float) -> Lot:
    return replace(lot, end=end, operators=within(lot, lot.setup_start, end))
