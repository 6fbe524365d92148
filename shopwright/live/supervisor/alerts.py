"""Compares the events with the plan, which is the reference pattern, and finds the exceptions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf

from shopwright.model import Lot, Plan, Plant
from shopwright.model.events import SAME_TIME, Event, Stop
from shopwright.model.open_time import OpenTime
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.shop.infeasibility import moment

STILL_TO_GO = 0.25
"""A lot that is overdue is expected to need this share of its work yet."""


@dataclass(frozen=True)
class Patience:
    grace: float = 10.0
    """Open minutes by which a start or an end may be late."""
    silence: float = 60.0
    """Open minutes for which a machine's report may be overdue."""


@dataclass(frozen=True)
class Alert:
    kind: str
    machine: str
    subject: str
    """With the kind and the machine, it tells one exception from another."""
    message: str = field(compare=False)

    @property
    def key(self) -> str:
        return f"{self.kind}|{self.machine}|{self.subject}"


class AlertFinder:
    """Reads what is missing too: a machine that reports starts, or ends, would report them all."""

    def __init__(
        self, plant: Plant, plan: Plan, events: Sequence[Event], now: float, patience: Patience
    ) -> None:
        self._now, self._patience = now, patience
        seen = self._seen = Situation(plant, plan, events, now)
        self._trails = seen.history.trails
        self._reports: dict[str, list[Event]] = defaultdict(list)
        for lot in (lot for lot in seen.begun if lot.lot in self._trails):
            self._reports[lot.machine] += self._trails[lot.lot].reports
        self._overdue = self._overdue_lots()
        guesses = [
            Event(now, "progress", lot=lot.lot, until=self._ends(lot, now, STILL_TO_GO))
            for lot in self._overdue.values()
        ]
        if guesses:
            self._seen = Situation(plant, plan, [*events, *guesses], now)
        self._starters = self._reporting("start")
        guesses += [
            Event(now, "waiting", lot=lot.lot)
            for lot in plan
            if lot.start < now and lot.machine in self._starters and lot.lot not in self._trails
        ]
        self.events = (*events, *guesses)
        """With those that the silence implies: lots that still run, or have yet to start."""

    def alerts(self) -> list[Alert]:
        by_machine = defaultdict(list)
        for lot in sorted(self._seen.begun, key=lambda lot: (lot.start, lot.end)):
            by_machine[lot.machine].append(lot)
        found = list(self._announced())
        for machine, lots in by_machine.items():
            queues = not self._seen.plant.units[machine].unlimited
            for before, lot in zip([None, *lots], lots, strict=False):
                before = before if queues else None
                found += filter(None, (self._late_start(lot, before), self._overrun(lot)))
            if queues:
                found += [*self._wrong_order(machine, lots), *self._silence(machine, lots)]
        return found

    def _reporting(self, kind: str) -> set[str]:
        return {name for name, own in self._reports.items() if any(e.kind == kind for e in own)}

    def _overdue_lots(self) -> dict[str, Lot]:
        """The reported lots that a machine still has, if they should have ended by now.

        Those are its last lot or load, or on an unlimited machine all.
        """
        begun = sorted(self._seen.begun, key=lambda lot: lot.start)
        reported = [lot for lot in begun if lot.lot in self._trails]
        last, ways = {lot.machine: lot.load or lot.lot for lot in reported}, self._seen.past.ways
        return {
            lot.lot: lot
            for lot in reported
            if (ways[lot].unlimited or last[lot.machine] == (lot.load or lot.lot))
            and lot.end < self._now - SAME_TIME
            and not self._trails[lot.lot].of("done")
            and self._trails[lot.lot].of("start", "progress")
            and (ways[lot].routing.transfer_pieces or not self._went_on(lot))
        }

    def _went_on(self, lot: Lot) -> bool:
        """A lot that was under way at the plan's start had other pieces."""
        later = (
            o.lot for o in self._seen.begun_of[lot.order] if self._seen.past.ways.precedes(lot, o)
        )
        return any(
            name in self._trails and name not in self._seen.past.ways.running for name in later
        )

    def _open(self, lot: Lot) -> OpenTime:
        past = self._seen.past
        return past.open.of(past.ways[lot])

    def _ends(self, lot: Lot, start: float, share: float = 1.0) -> float:
        """A lot has as long as its load, and the waits for its operators that were planned."""
        minutes = self._seen.past.ways[lot].minutes(lot.quantity)
        if (planned := self._seen.history.lots[lot.lot]).load or planned.operators:
            minutes = max(minutes, self._minutes(lot, planned.start, planned.end))
        return self._open(lot).place(start, share * minutes)[1]

    def _minutes(self, lot: Lot, since: float, until: float) -> float:
        return self._open(lot).until(until) - self._open(lot).until(since)

    def _when(self, minutes: float) -> str:
        return moment(self._seen.plant, minutes)

    def _announced(self) -> Iterator[Alert]:
        history = self._seen.history
        for stop in (stop for stop in history.stops if not self._is_planned_for(stop)):
            name, since = stop.down.machine, self._when(stop.down.time)
            message = f"Breakdown: {name or 'the plant'} is down from {since}{self._outlook(stop)}."
            if self._is_over_sooner(stop):
                message = f"Breakdown over: {name} runs again, but the plan still has it down."
            subject = f"{stop.down.time:.3f} {stop.end}"
            if stop.end is None and (guesses := stop.guesses_outlived(self._now)):
                subject += f" {guesses}"
            yield Alert("breakdown", name, subject, message)
        for order in history.cancelled:
            yield Alert("cancellation", "", order, f"Cancellation: order {order}.")
        for name, pin in history.pins.items():
            yield Alert("pin", "", f"{name} {pin.time:.3f}", f"Pin: lot {name}.")
        for lot in (lot for lot in self._seen.begun if lot.lot in self._trails):
            trail = self._trails[lot.lot]
            cut = history.lots[lot.lot].quantity - lot.quantity
            if short := trail.lost(lot.quantity) + cut:
                message = f"Shortfall: lot {lot.lot} lacks {short:,} of its pieces."
                yield Alert("shortfall", lot.machine, lot.lot, message)

    def _outlook(self, stop: Stop) -> str:
        if stop.end is not None or stop.expected is None:
            return "" if stop.end is None else f" until {self._when(stop.end)}"
        if stop.is_open_ended(self._now):
            return f", and is still down, though it was to run again at {self._when(stop.expected)}"
        return f", and is expected to run again at {self._when(stop.expected)}"

    def _is_over_sooner(self, stop: Stop) -> bool:
        return any(
            stop.end is not None and stop.end <= self._now < row.end
            for row in self._seen.given.downtime
            if row.provisional and row.machine == stop.down.machine
        )

    def _is_planned_for(self, stop: Stop) -> bool:
        """Whether the plan was made during this breakdown, and its guess of the end still holds."""
        return any(
            stop.down.time <= max(0.0, row.start) + SAME_TIME
            and (self._seen.now < row.end if stop.end is None else abs(stop.end - row.end) < 1)
            for row in self._seen.given.downtime
            if row.provisional and row.machine == stop.down.machine
        )

    def _late_start(self, lot: Lot, before: Lot | None) -> Alert | None:
        """Not one that merely passes on the delay of the lots before it."""
        trail, seen = self._trails.get(lot.lot), self._seen
        planned = seen.history.lots[lot.lot]
        if trail is None and lot.machine in self._starters:
            could, start, told = lot.start, self._now, "has not started"
            if (before and before.lot not in self._trails) or self._went_on(lot):
                return None
        elif trail and trail.start is not None:
            free = before.end + lot.start - lot.setup_start if before else 0.0
            could = max(planned.start, free, *self._supplies(lot))
            start, told = lot.start, f"started at {self._when(lot.start)}"
        else:
            return None
        if self._minutes(lot, could, start) <= self._patience.grace:
            return None
        message = f"Late start: lot {lot.lot} {told}; the plan has {self._when(planned.start)}."
        return Alert("late start", lot.machine, lot.lot, message)

    def _supplies(self, lot: Lot) -> Iterator[float]:
        """When the pieces of each begun lot of the order's earlier steps were there."""
        past = self._seen.past
        for arc in past.precedence.upstream((lot.order, lot.step)):
            for other in self._seen.begun_of[lot.order]:
                if (other.order, other.step) == arc.before:
                    yield arc.ready(past.ways[other].routing, other.end)

    def _overrun(self, lot: Lot) -> Alert | None:
        if lot.lot not in self._trails:
            return None
        running = lot.lot in self._overdue
        over = self._minutes(lot, self._ends(lot, lot.start), self._now if running else lot.end)
        if over <= self._patience.grace:
            return None
        told = "still runs" if running else "ends"
        message = (
            f"Overrun: lot {lot.lot} on {lot.machine} {told} {over:,.0f} minutes past its time."
        )
        return Alert(
            "overrun",
            lot.machine,
            f"{lot.lot} {int(over / max(self._patience.grace, 1)).bit_length()}",
            message,
        )

    def _wrong_order(self, machine: str, lots: list[Lot]) -> Iterator[Alert]:
        planned = self._seen.history.lots
        left = [
            lot
            for lot in (*lots, *self._seen.ahead)
            if planned[lot.lot].machine == machine == lot.machine
        ]
        turns = {
            lot.lot: planned[lot.lot].start
            for lot in sorted(left, key=lambda o: planned[o.lot].start)
        }
        for lot in lots:
            turn = turns.pop(lot.lot, None)
            skipped = next(iter(turns), None)
            if lot.lot not in self._trails:
                continue
            if turn is None:
                told = f"runs on {machine}, and not on {planned[lot.lot].machine}"
            elif skipped and turns[skipped] < turn - SAME_TIME:
                told = f"went before lot {skipped} on {machine}"
            else:
                continue
            yield Alert("wrong order", machine, lot.lot, f"Wrong order: lot {lot.lot} {told}.")

    def _silence(self, machine: str, lots: list[Lot]) -> Iterator[Alert]:
        """In a plant that reports on its lots, a start or an end that nobody has told of."""
        heard = max((event.time for event in self._reports[machine]), default=-inf)
        for lot in lots if self._trails else ():
            expected = self._overdue[lot.lot].end if lot.lot in self._overdue else inf
            due = expected if lot.lot in self._trails else lot.start
            if heard <= due < inf and self._minutes(lot, due, self._now) > self._patience.silence:
                message = f"Silent machine: {machine} owes a report since {self._when(due)}."
                yield Alert("silent machine", machine, f"{heard:.3f}", message)
                return
