"""The changeovers and the work of a solution, and what each of them has to wait for."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from heapq import heapreplace
from math import inf
from typing import NamedTuple

from shopwright.model import Changeover, Routing
from shopwright.model.material.account import pegs_of
from shopwright.model.plan import Stint
from shopwright.model.precedence import Key
from shopwright.model.routings import Option
from shopwright.solvers.shop.cpsat.batches import (
    MOST_BATCHES,
    Batch,
    batch_count,
    batches,
    flows,
    is_whole_step,
)
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.slots import Slot


class Times(NamedTuple):
    start: float
    end: float
    stints: tuple[Stint, ...] = ()


@dataclass(frozen=True)
class Placed:
    """A lot, or a load, at the solver's times."""

    parts: Sequence[tuple[Slot, float]]
    """Each filled slot with its quantity. The first leads."""
    changeover: Changeover | None
    setup: Times
    work: Times


class Supply(NamedTuple):
    """The batches in which a lot gets its pieces."""

    source: "Event"
    wait: float
    batches: list[Batch]
    complete: bool
    """Whether all are listed."""


class Event:
    """A changeover, or the work of a lot or a load."""

    def __init__(
        self, option: Option, rows: Sequence[Routing | Changeover], minutes: float, solved: Times
    ) -> None:
        self.option, self.minutes = option, minutes
        self.solved = self.times = solved
        routings = [row for row in rows if isinstance(row, Routing)]
        self.tools = tuple(tool for row in rows for tool in row.tools)
        self.pausable = all(row.pausable for row in routings)
        self.skills = {row.operator_skill for row in rows} - {""} if solved.stints else set()
        self.share = max((r.operator_share for r in routings if r.operator_skill), default=1.0)
        self.release = 0.0
        self.after: list[tuple[Event, float]] = []
        """What must end first, each with the wait that follows it."""
        self.supplies: list[Supply] = []
        self.keeps: list[tuple[float, list[Event]]] = []
        """Each greatest wait that follows it, with the lots of which one must begin by then."""
        self.not_before = 0.0
        self.waits_on_purpose = False
        self.stays = False
        """A greatest wait holds it at the solver's times."""


class Task:
    """The events of one lot or load."""

    def __init__(self, placed: Placed) -> None:
        self.parts, row = placed.parts, placed.changeover
        options = [slot.option for slot, _ in self.parts]
        minutes = max(slot.option.minutes(pieces) for slot, pieces in self.parts)
        self.work = Event(options[0], [option.routing for option in options], minutes, placed.work)
        self.work.release = max(max(s.operation.release, s.option.period[0]) for s, _ in self.parts)
        self.setup = Event(options[0], [row], row.minutes, placed.setup) if row else None
        self.events = [self.setup, self.work] if self.setup else [self.work]


def linked_tasks(facts: Facts, queues: list[list[Placed]]) -> list[Task]:
    """`queues` are the machines' sequences."""
    tasks = [Task(each) for queue in queues for each in queue]
    latest: dict[str, Event] = {}
    for event in (event for task in tasks for event in task.events):
        if (machine := event.option.machine) in latest and not event.option.unlimited:
            event.after.append((latest[machine], 0.0))
        latest[machine] = event
    _follow_arcs(facts, tasks)
    _pass_tools_on(facts, tasks)
    _keep_pegs(facts, tasks)
    return tasks


def _keep_pegs(facts: Facts, tasks: list[Task]) -> None:
    """Each lot waits for the supplies that it has at the solver's times."""
    if not facts.work.stores.pools:
        return
    parts = [(task.work, *part) for task in tasks for part in task.parts]
    lots = tuple(
        replace(slot.operation.lot(slot.option, pieces, *work.solved[:2]), lot=str(number))
        for number, (work, slot, pieces) in enumerate(parts)
    )
    for peg in pegs_of(facts.plant, lots):
        work = parts[int(peg.lot)][0]
        if peg.from_lot:
            work.after.append((parts[int(peg.from_lot)][0], 0.0))
        else:
            work.release = max(work.release, peg.there_from(facts.work.bills))


def _follow_arcs(facts: Facts, tasks: list[Task]) -> None:
    steps: dict[Key, list[tuple[Event, Option]]] = defaultdict(list)
    for task in tasks:
        for slot, _ in task.parts:
            steps[slot.key].append((task.work, slot.option))
    work = facts.work
    for arc in (arc for arc in facts.arcs if steps[arc.after]):
        earlier, later = steps[arc.before], steps[arc.after]
        overlaps = len(earlier) == len(later) == 1 and flows(work, arc) and is_whole_step(work, arc)
        for source, option in earlier:
            wait, few = arc.lag(option.routing), batch_count(work, arc, option) <= MOST_BATCHES
            if (limit := arc.max_wait(option.routing)) < inf:
                source.keeps.append((limit, [event for event, _ in later]))
            for event, own in later:
                if overlaps:
                    event.supplies += [Supply(source, wait, batches(work, arc, option, own), few)]
                else:
                    event.after.append((source, wait))


def _pass_tools_on(facts: Facts, tasks: list[Task]) -> None:
    """Each use of a tool takes the copy that has been free the longest, and follows its user."""
    holds = defaultdict(list)
    for task in tasks:
        setup, work = task.setup, task.work
        for tool in work.tools if setup or work.minutes else ():
            holds[tool].append((setup or work, work))
        if setup:
            for tool in (Counter(setup.tools) - Counter(work.option.routing.tools)).elements():
                holds[tool].append((setup, setup))
    for row in facts.resources.tools.values():
        uses = sorted(holds[row.tool], key=lambda hold: hold[0].solved.start)
        copies = [(-1.0, -1)] * min(row.count, len(uses))
        for number, (first, last) in enumerate(uses):
            _, previous = heapreplace(copies, (last.solved.end, number))
            if previous >= 0:
                first.after.append((uses[previous][1], 0.0))
