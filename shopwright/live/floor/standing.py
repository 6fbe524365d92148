"""The floor as the live plan sees it: what each machine does, and which lot each stint is.

Every plan names its lots afresh, so a stint is matched to a lot by its order, step and machine.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Self

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.live.floor.journal import Journal
from shopwright.live.floor.reports import Entry, Stint, stints_of
from shopwright.model import BadInput, Clock, Lot, Plan, Plant, Routing
from shopwright.model.events import Event
from shopwright.model.pieces import tidy
from shopwright.model.work import work_of
from shopwright.tables import read_events


@dataclass(frozen=True, eq=False)
class Followed:
    """An issued plan, with its model and the events that it was repaired for."""

    run: str
    plant: Plant
    plan: Plan
    events: tuple[Event, ...] = ()

    @classmethod
    def of(cls, folder: Path, plant: Plant, plan: Plan) -> Self:
        events = folder / "events.csv"
        return cls(folder.name, plant, plan, read_events(events, plant) if events.exists() else ())

    @property
    def clock(self) -> Clock:
        if self.plant.clock is None:
            raise BadInput(
                "Terminals need a plan with dates. Set `start: now` in plan.yaml, and plan again."
            )
        return self.plant.clock

    def minutes(self, time: float) -> float:
        """After the plan's start. What its tables have not counted of earlier work is put at 0."""
        return max(0.0, self.clock.minutes(datetime.fromtimestamp(time, UTC)))

    @cached_property
    def book(self) -> PlantIndex:
        return PlantIndex(self.plant)

    @cached_property
    def lots(self) -> dict[str, Lot]:
        """By name, in order of time."""
        return {lot.lot: lot for lot in sorted(self.plan, key=lambda lot: (lot.start, lot.end))}

    @cached_property
    def by_machine(self) -> dict[str, list[Lot]]:
        queues: dict[str, list[Lot]] = {machine: [] for machine in self.plant.units}
        for lot in self.lots.values():
            queues[lot.machine].append(lot)
        return queues

    @cached_property
    def by_step(self) -> dict[tuple[str, int], list[Lot]]:
        steps = defaultdict(list)
        for lot in self.lots.values():
            steps[lot.order, lot.step].append(lot)
        return dict(steps)

    @cached_property
    def started(self) -> dict[str, tuple[str, float]]:
        """By lot: where and when the plan's own events have it begin."""
        return {e.lot: (e.machine, round(e.time, 6)) for e in self.events if e.kind == "start"}

    @cached_property
    def running(self) -> set[str]:
        """The lots that the plan's tables have under way at its start."""
        first = work_of(self.plant).lots_going_on(self.plan).values()
        return {lot.lot for lot in first}

    @cached_property
    def has_fractions(self) -> bool:
        """Whether the plant's orders are for amounts such as 12.5 tonnes."""
        return any(order.quantity % 1 or order.done % 1 for order in self.plant.orders)

    def routing(self, lot: Lot, machine: str) -> Routing | None:
        """How the lot would run on that single machine, if it can."""
        ways = self.book.alternatives(self.book.orders[lot.order], lot.step)
        there = [way for unit, way in ways if unit == machine]
        return max(there, key=lambda way: way.mode == lot.mode, default=None)


class Standing:
    def __init__(self, followed: Followed, journal: Journal) -> None:
        self.followed = followed
        self.cut = journal.cut_at(followed.clock.moment(0).timestamp())
        self.number = journal.last_number()
        self.entries = list(journal.since(self.cut))
        """Those that bear on this plan, undone ones too."""
        self.stints = stints_of(self.entries)
        self.running: dict[str, list[Stint]] = defaultdict(list)
        """More than one only in an oven, or on an unlimited machine."""
        self.stopped: dict[str, Stint] = {}
        """Both by machine."""
        self.taken: dict[str, Stint] = {}
        """By lot."""
        self._lots: dict[int, Lot] = {}
        for stint in self.stints.values():
            self._follow(stint)
        for only_if_sure in (True, False):
            for stint in filter(self._needs_a_lot, self.stints.values()):
                self._match(stint, only_if_sure)

    def add(self, entry: Entry) -> bool:
        """False where that is not enough, and the journal must be read again."""
        if entry.report.undoes or entry.opener is None:
            return False
        self.number = entry.number
        self.entries.append(entry)
        stint = self.stints.setdefault(entry.opener, Stint())
        stint.add(entry)
        self._follow(stint)
        if entry.work:
            self._match(stint, only_if_sure=True)
        return entry.report.kind != "done" or any(self.uncounted(stint))

    def lot_of(self, stint: Stint) -> Lot | None:
        """None where the plan has no place for that work."""
        return self._lots.get(stint.first.number)

    def counted(self, stint: Stint) -> tuple[float, float]:
        """The good pieces and the scrap that the plan's tables hold, slips among them."""
        old = [entry for entry in (*stint.entries, *stint.undone) if self.cut.counts(entry)]
        return sum(entry.good for entry in old), sum(entry.scrap for entry in old)

    def uncounted(self, stint: Stint) -> tuple[float, float]:
        """The good pieces and the scrap beyond those. A slip in the tables is made up for first."""
        good, scrap = self.counted(stint)
        return max(0, tidy(stint.good - good)), max(0, tidy(stint.scrap - scrap))

    def wanted(self, stint: Stint) -> float:
        """The good pieces that the stint is to make in all."""
        lot = self.lot_of(stint)
        return tidy(lot.quantity + self.counted(stint)[0]) if lot else stint.work.quantity

    def queue(self, machine: str) -> Iterator[Lot]:
        """The lots that a machine has yet to start."""
        return (lot for lot in self.followed.by_machine[machine] if lot.lot not in self.taken)

    def _follow(self, stint: Stint) -> None:
        machine = stint.machine
        if not stint.is_stop:
            stints = {id(each): each for each in (*self.running[machine], stint)}
            self.running[machine] = [each for each in stints.values() if each.end is None]
        elif stint.end is None:
            self.stopped[machine] = stint
        elif self.stopped.get(machine) is stint:
            del self.stopped[machine]

    def _needs_a_lot(self, stint: Stint) -> bool:
        if stint.is_stop or self.lot_of(stint):
            return False
        has_more = stint.end is None and sum(self.counted(stint)) < stint.work.quantity
        return has_more or any(self.uncounted(stint))

    def _match(self, stint: Stint, only_if_sure: bool) -> None:
        work, followed = stint.work, self.followed
        began = round(followed.minutes(stint.first.time), 6)

        def likeness(lot: Lot) -> tuple[bool, bool, bool]:
            known = followed.started.get(lot.lot) == (stint.machine, began)
            known |= not began and lot.machine == stint.machine and lot.lot in followed.running
            there = lot.machine == stint.machine or work.run == followed.run
            return known, there, lot.lot == work.lot

        free = [
            lot
            for lot in followed.by_step.get((work.order, work.step), ())
            if lot.lot not in self.taken and followed.routing(lot, stint.machine)
        ]
        if lot := max(free, key=likeness, default=None):
            known, there, same_name = likeness(lot)
            # A repair knew of all older work. If it gave that no lot, its new lots are for others.
            passed_over = followed.started and not began and work.run != followed.run
            if known or (not passed_over and ((there and same_name) or not only_if_sure)):
                self._lots[stint.first.number], self.taken[lot.lot] = lot, stint
