"""Gives a solver's sequence its true times: exact, and as early as the sequence allows."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from heapq import heapreplace

from shopwright.evaluate.bounds.paths import FURTHEST
from shopwright.model import Changeover, Lot, Plan, named
from shopwright.model.open_time import SLIVER, OpenTimes
from shopwright.model.routings import Option
from shopwright.solvers.shop.cpsat.frame import Facts
from shopwright.solvers.shop.cpsat.slots import Slot

MOST_PASSES = 10
"""One pass settles the times, unless lots of no length share an instant."""


@dataclass(eq=False)
class Event:
    """A changeover or a lot's work."""

    machine: str
    tools: tuple[str, ...]
    minutes: float
    pausable: bool
    start: float
    end: float
    release: float = 0.0
    after: list[tuple["Event", float]] = field(default_factory=list)
    """What must end first, each with the wait that follows it."""
    not_before: float = 0.0
    waits_on_purpose: bool = False
    option: Option | None = None
    """None for a changeover."""


@dataclass(frozen=True)
class Placed:
    """A filled slot at the solver's times."""

    slot: Slot
    quantity: int
    changeover: Changeover | None
    setup: tuple[float, float]
    work: tuple[float, float]


def timed_plan(facts: Facts, queues: list[list[Placed]], waiting: bool) -> Plan:
    """`queues` are the machines' sequences. With `waiting`, lots keep waits that may pay."""
    placed = [each for queue in queues for each in queue]
    works = [_work(each) for each in placed]
    setups = [_setup(each) for each in placed]
    events = [event for pair in zip(setups, works, strict=True) for event in pair if event]
    latest: dict[str, Event] = {}
    for event in events:
        if event.machine in latest:
            event.after.append((latest[event.machine], 0.0))
        latest[event.machine] = event
    _follow_arcs(facts, placed, works)
    if waiting:
        _keep_waits(facts, placed, works)
    _pass_tools_on(facts, placed, setups, works)
    _settle(facts, sorted(events, key=lambda event: (event.start, event.end)))
    return named(_lot(*each) for each in zip(placed, setups, works, strict=True))


def _work(placed: Placed) -> Event:
    option = placed.slot.option
    minutes, routing = option.minutes(placed.quantity), option.routing
    release = placed.slot.operation.release
    needs = option.machine, routing.tools
    return Event(*needs, minutes, routing.pausable, *placed.work, release, option=option)


def _setup(placed: Placed) -> Event | None:
    row = placed.changeover
    return (
        Event(placed.slot.option.machine, row.tools, row.minutes, True, *placed.setup)
        if row
        else None
    )


def _follow_arcs(facts: Facts, placed: list[Placed], works: list[Event]) -> None:
    steps = defaultdict(list)
    for each, work in zip(placed, works, strict=True):
        steps[each.slot.key].append((work, each.slot.option.routing))
    for arc in facts.arcs:
        before = [(work, arc.lag(routing)) for work, routing in steps[arc.before]]
        for work, _ in steps[arc.after]:
            work.after += before


def _keep_waits(facts: Facts, placed: list[Placed], works: list[Event]) -> None:
    """Starting sooner could cost only earliness, or idle time after a machine's first lot."""
    targets = {
        job.order.order: job.order.due - job.lead
        for job in facts.jobs
        if facts.late_starts and job.order.earliness_weight and job.order.due is not None
    }
    begun = set()
    for each, work in zip(placed, works, strict=True):
        work.not_before = min(work.start, targets.get(each.slot.operation.order.order, 0.0))
        idles = (
            "energy" in facts.plant.objectives and facts.resources.machines[work.machine].idle_kw
        )
        if idles and work.machine not in begun and not each.slot.operation.running:
            work.not_before = work.start
        begun.add(work.machine)


def _pass_tools_on(
    facts: Facts, placed: list[Placed], setups: list[Event | None], works: list[Event]
) -> None:
    """Each use of a tool takes the copy that has been free the longest, and follows its user."""
    holds = defaultdict(list)
    for each, setup, work in zip(placed, setups, works, strict=True):
        for tool in each.slot.option.routing.tools if setup or work.minutes else ():
            holds[tool].append((setup or work, work))
        if setup:
            for tool in (Counter(setup.tools) - Counter(work.tools)).elements():
                holds[tool].append((setup, setup))
    for row in facts.resources.tools.values():
        uses = sorted(holds[row.tool], key=lambda hold: hold[0].start)
        copies = [(-1.0, -1)] * min(row.count, len(uses))
        for number, (first, last) in enumerate(uses):
            _, previous = heapreplace(copies, (last.end, number))
            if previous >= 0:
                first.after.append((uses[previous][1], 0.0))


def _settle(facts: Facts, events: list[Event]) -> None:
    for _ in range(MOST_PASSES):
        end = min(FURTHEST * 10, max((event.end for event in events), default=0.0))
        calendars = facts.calendars(end)
        open_times = OpenTimes(calendars)
        moved = [_move(event, open_times) for event in events]
        if not any(moved):
            return


def _move(event: Event, open_times: OpenTimes) -> bool:
    option = event.option
    open_time = open_times.of(option) if option else open_times[event.machine, event.tools]
    ready = max([event.release, *(before.end + wait for before, wait in event.after)])
    times = open_time.place(ready, event.minutes, event.pausable)
    event.waits_on_purpose = event.not_before > times[0] + SLIVER
    if event.waits_on_purpose:
        times = open_time.place(event.not_before, event.minutes, event.pausable)
    moved = times != (event.start, event.end)
    event.start, event.end = times
    return moved


def _lot(placed: Placed, setup: Event | None, work: Event) -> Lot:
    slot = placed.slot
    lot = slot.operation.lot(
        slot.option, placed.quantity, work.start, work.end, (setup or work).start
    )
    return replace(lot, not_before=work.start) if work.waits_on_purpose else lot
