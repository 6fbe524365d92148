"""What one model is about: its slots, its stretch of time and its grid."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import ceil, floor, inf

from shopwright.evaluate.bounds.paths import FURTHEST
from shopwright.model import Lot, Plan
from shopwright.model.calendars import DAY, Windows, common
from shopwright.model.objectives import DATED
from shopwright.model.pieces import tidy
from shopwright.model.precedence import Key
from shopwright.model.routings import Option
from shopwright.solvers.shop.cpsat.batches import batches, flows
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.grid import Grid, choose_grid
from shopwright.solvers.shop.cpsat.slots import (
    Slot,
    free_slots,
    holds_every_split,
    kept_slots,
)

MOST_TICKS = 2**40
MOST_SQUARED_TICKS = 2**24
NEARBY_DAYS = 4
"""How far a freed lot that needs operators may move. A kept one may move by a day."""
EARLINESS_STEPS = 60
"""The best balance of squared earliness and lateness may lie between the data's own ticks."""


@dataclass(frozen=True)
class Frame:
    """All time past `reach` counts as open, so a short reach loses no plan and spoils no bound."""

    facts: Facts
    reach: float
    copies: int
    """Slots for each option of a step that splits."""
    start: Plan = ()
    free: Collection[Key] | None = None
    """Where given, the other steps keep their lots of `start`."""
    end_by: float = inf
    """Plans that end later are of no interest."""
    hopeful: bool = False
    """Lets every true plan through, even if some that are not valid pass with them."""
    confined: bool = False
    """Ends the horizon at `reach`, where the open time past it would lure the solver."""

    @cached_property
    def lots(self) -> dict[Key, list[Lot]]:
        return self.facts.work.lots_by_operation(self.start)

    @cached_property
    def drift(self) -> float:
        """How far a kept lot may move: the longest lot. So it has few pauses to choose from."""
        return max((lot.end - lot.setup_start for lot in self.start), default=0.0)

    @cached_property
    def slots(self) -> dict[Key, list[Slot]]:
        facts, slots = self.facts, {}
        copies = 1 if facts.merges else self.copies
        for job in facts.jobs:
            for operation in job.operations:
                key = operation.key
                lots = self.lots.get(key, [])
                if self.free is None or key in self.free or operation.running:
                    slots[key] = list(free_slots(operation, lots, copies, facts.obstacles))
                else:
                    slots[key] = kept_slots(operation, lots)
        return slots

    @cached_property
    def lags(self) -> dict[Key, list[float]]:
        """For each step, the lags that can follow its slots."""
        lags: dict[Key, list[float]] = {key: [] for key in self.slots}
        for arc in self.facts.arcs:
            lags[arc.before] += (arc.lag(slot.option.routing) for slot in self.slots[arc.before])
        return lags

    @cached_property
    def complete(self) -> bool:
        """Whether the slots can express a best plan."""
        every_split = self.facts.merges or all(map(holds_every_split, self.slots.values()))
        return self.free is None and every_split

    @property
    def proves(self) -> bool:
        """Whether the model's bounds, and its infeasibility, hold for the plant itself."""
        exactness = self.facts.exactness
        if self.confined or exactness.misses or not self.complete:
            return False
        if self.hopeful:
            return self.grid.exact or not exactness.rules
        return self.grid.exact and not exactness.narrow

    @cached_property
    def minutes(self) -> float:
        """The horizon: after the last date of note there is time to run the slots one by one."""
        plant, jobs = self.facts.plant, self.facts.jobs
        dates = [0.0, *(each.release for job in jobs for each in job.operations)]
        dates += self.facts.targets + self.facts.work.stores.times
        dates += [slot.option.period[0] for slots in self.slots.values() for slot in slots]
        dates += [self.reach] if plant.shifts else []
        dates += [min(self.reach, row.end) for row in plant.downtime]
        change = max((row.minutes for row in plant.changeovers), default=0.0)
        serial = sum(_longest(slots, change) for slots in self.slots.values() if slots)
        serial += sum(max(lags, default=0.0) for lags in self.lags.values())
        limit = min(max(dates) + serial, self.end_by, inf if plant.within is None else plant.within)
        limit = min(limit, self.reach) if self.confined else limit
        return ceil(max(0.0, limit) * 1.001) + 1.0

    @cached_property
    def grid(self) -> Grid:
        plant = self.facts.plant
        dues = [0.0, *(job.order.due or 0.0 for job in self.facts.jobs)]
        last = max([self.minutes, *self.facts.targets])
        most = MOST_SQUARED_TICKS if "penalty" in plant.aims else MOST_TICKS
        finer = EARLINESS_STEPS if self.facts.between_ticks else 1
        times = {time for time in self._times() if -inf < time <= last}
        return choose_grid(times, last - min(dues), most, finer, self.hopeful)

    @cached_property
    def horizon(self) -> int:
        return floor(self.minutes * self.grid.per_minute)

    def up(self, minutes: float) -> int:
        """Ticks as `Grid.up` gives them, but never far past the horizon."""
        return self.grid.up(minutes) if minutes <= self.minutes else self.horizon + 1

    def down(self, minutes: float) -> int:
        return self.grid.down(minutes) if minutes <= self.minutes else self.horizon

    def minute(self, ticks: int) -> float:
        return round(ticks / self.grid.per_minute, 9)

    def vicinity(self, slot: Slot) -> tuple[int, int]:
        """The ticks between which a slot's operators are looked for."""
        lots = [slot.kept] if slot.kept else self.lots.get(slot.key)
        if self.free is None or not lots:
            return 0, self.horizon
        margin = DAY if slot.kept else NEARBY_DAYS * DAY
        return self.down(lots[0].setup_start - margin), self.up(lots[-1].end + margin)

    def windows(
        self, machine: str, tools: tuple[str, ...], operator: str = ""
    ) -> list[tuple[int, int]]:
        if (key := (machine, tools, operator)) not in self._windows:
            self._windows[key] = self.grid.windows(self._open(*key), self.horizon)
        return self._windows[key]

    def windows_of(self, option: Option) -> list[tuple[int, int]]:
        if option.round_the_clock:
            return [(0, self.horizon)]
        return self.windows(option.machine, option.routing.tools)

    @cached_property
    def _windows(self) -> dict[tuple[str, tuple[str, ...], str], list[tuple[int, int]]]:
        return {}

    def _open(self, machine: str | None, tools: tuple[str, ...], operator: str = "") -> Windows:
        reach = float(ceil(min(self.reach, self.minutes + 1)))
        calendars = self.facts.calendars(reach)
        windows = calendars.windows(machine, tools)
        if operator:
            windows = common(windows, calendars.attendance(operator))
        closing = [(start, end) for start, end in windows if end < reach]
        return (*closing, (min(reach, windows[len(closing)][0]), inf))

    def _times(self) -> Iterator[float]:
        plant = self.facts.plant
        dated = not plant.aims.isdisjoint((*DATED, "max_tardiness", "cost"))
        for job in self.facts.jobs:
            yield from (*(each.release for each in job.operations), job.order.deadline or 0.0)
            yield from map(self.facts.work.begin_by, job.operations)
            yield dated * (job.order.due or 0.0)
            if self.facts.late_starts:
                yield (job.order.due or 0.0) - job.lead
        for slots in self.slots.values():
            for slot in slots:
                routing = slot.option.routing
                if slot.quantity is None:
                    yield from (routing.minutes_fixed, routing.minutes_each)
                    yield routing.minutes_each * tidy(slot.operation.quantity % 1)
                else:
                    yield slot.most_minutes
                yield from (*slot.option.period, routing.max_wait_minutes or 0.0)
        work = self.facts.work
        for arc in (arc for arc in self.facts.arcs if flows(work, arc)):
            for before, after in product(*(work.operations[key].options for key in arc)):
                yield from (time for batch in batches(work, arc, before, after) for time in batch)
        yield from (lag for lags in self.lags.values() for lag in lags)
        yield from (plant.within or 0.0, *work.stores.times)
        yield from (row.minutes for row in plant.changeovers)
        alone = [self._open(name, ()) for name in self.facts.resources.machines]
        alone += [self._open(None, (tool,)) for tool in self.facts.resources.tools]
        alone += [self._open(None, (), name) for name in self.facts.resources.operators]
        yield from (time for windows in alone for window in windows for time in window)


def first_reach(facts: Facts, end: float) -> float:
    """How far to follow the calendars at first, for a plan that ends no sooner than `end`."""
    end = max([end, *facts.targets])
    return DAY * ceil(min(FURTHEST, 2 * end) / DAY + 0.5)


def _longest(slots: list[Slot], change: float) -> float:
    """The most minutes that one step takes when its lots follow each other without a pause."""
    operation, routings = slots[0].operation, [slot.option.routing for slot in slots]
    lots = min(len(slots), operation.most_lots)
    extra = (lots - 1) * max(row.minutes_fixed for row in routings) + lots * change
    work = max(slot.option.minutes(operation.quantity) for slot in slots)
    return work + extra
