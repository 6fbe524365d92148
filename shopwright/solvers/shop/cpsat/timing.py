"""Gives a solver's sequence its true times: exact, and as early as the sequence allows."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from math import inf

from shopwright.evaluate.bounds.paths import FURTHEST
from shopwright.model import Lot, Plan, named
from shopwright.model.calendars import common
from shopwright.model.loads import with_shared_energy
from shopwright.model.open_time import SLIVER, OpenTime, OpenTimes
from shopwright.solvers.shop.cpsat.events import Event, Placed, Supply, Task, Times, linked_tasks
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.roster import Roster

MOST_PASSES = 10
"""One pass settles the times, unless lots overlap, or have no length and share an instant."""
MOST_ROUNDS = 8
"""How often lots are held back further for their greatest waits. Then they stay where they were."""


def timed_plans(facts: Facts, queues: list[list[Placed]]) -> Iterator[Plan]:
    """Plans with the machines' sequences, of which the checker must choose. The tidiest is last."""
    if facts.exactness.rules:
        yield _plan(linked_tasks(facts, queues))
    for waiting in (True, False) if facts.waits else (False,):
        tasks = linked_tasks(facts, queues)
        if waiting:
            _keep_waits(facts, tasks)
        _settle(facts, [event for task in tasks for event in task.events])
        yield _plan(tasks)


def _keep_waits(facts: Facts, tasks: list[Task]) -> None:
    """Starting sooner could cost only earliness, a longer time in the shop, or idle time after a
    machine's first lot."""
    targets = {
        job.order.order: job.order.due - job.lead
        for job in facts.jobs
        if facts.late_starts and job.order.earliness_weight and job.order.due is not None
    }
    starts: dict[str, float] = {}
    for task in tasks if facts.spans else ():
        for name in (slot.operation.order.order for slot, _ in task.parts):
            starts[name] = min(starts.get(name, inf), task.work.solved.start)
    begun = set()
    for task in tasks:
        work, machine = task.work, task.work.option.machine
        operations = [slot.operation for slot, _ in task.parts]
        target = max(own.get(o.order.order, 0.0) for o in operations for own in (targets, starts))
        idles = facts.idles and facts.resources.machines[machine].idle_kw and machine not in begun
        if operations[0].turn or not operations[0].running:
            work.not_before = min(work.solved.start, inf if idles else target)
        begun.add(machine)


def _settle(facts: Facts, events: list[Event]) -> None:
    """Moves all early, holds back the lots whose pieces would then wait too long, and repeats."""
    events.sort(key=lambda event: event.solved[:2])
    perishable = [event for event in events if event.keeps]
    for _ in range(MOST_ROUNDS):
        _Mover(facts, events).settle()
        excess = {event: wait for event in perishable if (wait := _excess_wait(event)) > SLIVER}
        if not excess:
            return
        for event, wait in excess.items():
            event.not_before = min(event.solved.start, event.times.start + wait)
            event.stays = event.not_before == event.solved.start
    for event in perishable:
        event.not_before, event.stays = event.solved.start, True
    _Mover(facts, events).settle()


def _excess_wait(event: Event) -> float:
    begins = ((min(each.times.start for each in later), limit) for limit, later in event.keeps)
    return max(start - event.times.end - limit for start, limit in begins)


class _Mover:
    """Moves one event at a time from the solver's times, so that it never takes another's place."""

    def __init__(self, facts: Facts, events: list[Event]) -> None:
        self._facts, self._events, self._roster = facts, events, Roster()
        self._common = cache(common)
        for event in events:
            event.times = event.solved
            self._roster.book(event.times.stints, event.share)

    def settle(self) -> None:
        for _ in range(MOST_PASSES):
            end = min(FURTHEST * 10, max((event.times.end for event in self._events), default=0.0))
            self._open_times = OpenTimes(self._facts.calendars(end))
            moved = [self._move(event) for event in self._events]
            if not any(moved):
                return

    def _move(self, event: Event) -> bool:
        before = event.times
        self._roster.cancel(before.stints, event.share)
        ready = max([event.release, *(other.times.end + wait for other, wait in event.after)])
        ready = max([ready, *(self._supplied(event, supply) for supply in event.supplies)])
        event.times = self._place(event, ready)
        event.waits_on_purpose = event.not_before > event.times.start + SLIVER
        if event.waits_on_purpose:
            event.times = self._place(event, event.not_before)
        if event.stays and event.skills:
            event.times = event.solved  # Other operators might end it too soon.
        self._roster.book(event.times.stints, event.share)
        return event.times != before

    def _hours(self, event: Event) -> OpenTime:
        if event.option.round_the_clock:
            return self._open_times.of(event.option)
        return self._open_times[event.option.machine, event.tools]

    def _place(self, event: Event, ready: float) -> Times:
        hours = self._hours(event)
        if not event.skills or ready == inf:
            return Times(*hours.place(ready, event.minutes, event.pausable))
        attendance = self._open_times.calendars.attendance
        names = [stint.operator for stint in event.solved.stints]
        names += self._facts.resources.skilled(*event.skills)
        people = {name: self._common(hours.windows, attendance(name)) for name in names}
        work = people, ready, event.minutes, event.share
        if event.pausable:
            stints = self._roster.earliest(*work)
        else:
            stints = self._roster.unbroken(*work, event.solved.start)
        return Times(stints[0].start, stints[-1].end, stints) if stints else Times(ready, ready)

    def _supplied(self, event: Event, supply: Supply) -> float:
        """The first start from which the event never runs out of the source's pieces."""
        source, (start, end, stints) = supply.source, supply.source.times
        if not supply.complete or end == inf:
            return end + supply.wait - min(batch.to_go + batch.ahead for batch in supply.batches)
        attended = tuple((stint.start, stint.end) for stint in stints)
        worked, starts = OpenTime(attended) if attended else self._hours(source), []
        for to_go, ahead in supply.batches:
            arrives = min(end, worked.place(start, source.minutes - to_go)[1]) + supply.wait
            starts.append(self._hours(event).latest(arrives, ahead) if ahead else arrives)
        return max(starts)


def _plan(tasks: list[Task]) -> Plan:
    return named(lot for number, task in enumerate(tasks) for lot in _lots(task, str(number)))


def _lots(task: Task, load: str) -> list[Lot]:
    start, end, _ = task.work.times
    stints = tuple(stint for event in task.events for stint in event.times.stints)
    not_before = start if task.work.waits_on_purpose else None
    lots = [
        slot.operation.lot(slot.option, pieces, start, end, task.events[0].times.start)
        for slot, pieces in task.parts
    ]
    if stints or not_before is not None:
        lots = [replace(lot, not_before=not_before, operators=stints) for lot in lots]
    if task.work.option.capacity is None:
        return lots
    lots = with_shared_energy(lots, [slot.option for slot, _ in task.parts])
    return [replace(lot, load=load) for lot in lots]
