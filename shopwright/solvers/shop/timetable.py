"""The evaluator for callers that decide lot by lot: pushing back, rush orders and the past."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil

import numpy as np

from shopwright.model import Lot, Plant
from shopwright.model.events import SAME_TIME
from shopwright.model.precedence import Key
from shopwright.model.ways import Ways
from shopwright.model.work import work_of
from shopwright.solvers.shop import placing
from shopwright.solvers.shop.arrays import LOT
from shopwright.solvers.shop.problem import flatten
from shopwright.solvers.shop.resources import Floor


class Timetable:
    """Times lots one at a time, around those that are booked already.

    It has room for the `lots`, and for one of each step that has work left. Calendars are known
    up to `horizon`. No changeover is brought forward to before `now`.
    """

    def __init__(
        self, plant: Plant, ways: Ways, lots: Sequence[Lot], now: float, horizon: float
    ) -> None:
        self._plant, self._ways, self._lots = plant, ways, lots
        self._now, self._horizon = now, horizon
        self.free: dict[str, float] = {}
        """By single machine that has been taken: when its last lot ends."""
        self.mounted = {unit: row.family for unit, row in plant.units.items()}
        self._last: dict[str, Lot] = {}
        self._reserved: set[str] = set()

    @cached_property
    def _flat(self) -> "_FlatLots":
        return _FlatLots(self._plant, self._ways, self._lots, self._horizon)

    def timed(self, lot: Lot, after: Lot | None = None, may_pause: bool = False) -> Lot:
        """The lot at its own times, or as soon after as it can be. Nothing is booked.

        It is the next on its machine, or follows the lot `after`. With `may_pause` it pauses
        whatever its routing says.
        """
        before = after or self._last.get(lot.machine)
        free = after.end if after else self.free.get(lot.machine, 0.0)
        free = max(free, min(self._now, lot.setup_start))
        times = self._flat.fit(lot, before, free, may_pause)
        setup, start, end = (
            own if abs(own - time) <= SAME_TIME else time
            for own, time in zip((lot.setup_start, lot.start, lot.end), times, strict=True)
        )
        setup = start if times[0] == times[1] else min(setup, start)
        return replace(lot, setup_start=setup, start=start, end=end)

    def ready(self, step: Key) -> float:
        """When the lots that have been handed over allow a step to start."""
        return self._flat.ready(step)

    def book(self, lot: Lot) -> None:
        """Makes a lot the next on its machine, at the times that it has, and hands it over.

        If reported lots overlap, the one with the latest midpoint sets the family.
        """
        before = self._last.get(lot.machine)
        if lot.lot not in self._reserved:
            self._flat.occupy(lot, before)
        self.hand_over(lot)
        self.free[lot.machine] = max(lot.end, self.free.get(lot.machine, 0.0))
        if before is None or _turn(lot) >= _turn(before):
            self._last[lot.machine], self.mounted[lot.machine] = lot, self._ways[lot].family

    def reserve(self, lot: Lot) -> None:
        """Keeps all but its machine for a lot that is booked later, so that others go round it."""
        self._reserved.add(lot.lot)
        self._flat.occupy(lot, before=lot)

    def hand_over(self, lot: Lot) -> None:
        """Has the steps that follow a lot wait for it."""
        self._flat.hand_over(lot)

    def floor(self) -> Floor:
        """What the booked lots leave of the machines and tools."""
        return Floor(dict(self.free), dict(self.mounted), self._flat.held() if self.free else {})


def _turn(lot: Lot) -> tuple[float, float, float]:
    return round(lot.setup_start + lot.end, 6), lot.start, lot.end


class _FlatLots:
    """The rows behind a timetable.

    The problem's own lots, which are linked to their successors, hold those that were handed over.
    After them come a trial lot, a probe, and the booked lots.
    """

    def __init__(self, plant: Plant, ways: Ways, lots: Sequence[Lot], horizon: float) -> None:
        self._ways = ways
        self._releases = {order.order: max(order.release, 0.0) for order in plant.orders}
        self._problem = problem = flatten(_with_room(plant, lots), horizon, tuple(lots))
        self._shop, blank = problem.shop, problem.blank()
        self._numbers = {each.key: number for number, each in enumerate(problem.operations)}
        for key, number in self._numbers.items():
            if operation := work_of(plant).operations.get(key):
                self._shop.operations["release"][number] = operation.release
        self._options: dict[Key, dict[tuple[str, str], int]] = {}
        self._slots: dict[Key, dict[str, int]] = defaultdict(dict)
        self._trial, room = len(blank.lots), len(lots) + len(problem.operations)
        self._schedule = replace(blank, lots=np.zeros(self._trial + 2 + room, LOT))
        self._bookings = placing.Bookings(
            np.zeros(room, placing.BOOKING), np.zeros(1, np.int64), probe=self._trial + 1
        )

    def fit(
        self, lot: Lot, before: Lot | None, free: float, may_pause: bool
    ) -> tuple[float, float, float]:
        """The changeover's start, and the start and end of work."""
        shop, schedule, option = self._shop, self._schedule, self._write(self._trial, lot)
        pausable = shop.options["pausable"]
        own = pausable[option]
        pausable[option] = own or may_pause
        mounted = self._mounted(option, before)
        placing.fit_between(shop, schedule, self._bookings, self._trial, mounted, float(free))
        pausable[option] = own
        row = schedule.lots[self._trial]
        return float(row["setup_start"]), float(row["start"]), float(row["end"])

    def ready(self, step: Key) -> float:
        if step not in self._numbers:
            # It was finished, and scrap is now made again. It waits as the order's first step does.
            first = next((key for key in self._numbers if key[0] == step[0]), None)
            return self._releases[step[0]] if first is None else self.ready(first)
        return placing.ready_at(self._shop, self._schedule, self._numbers[step])

    def occupy(self, lot: Lot, before: Lot | None) -> None:
        index = self._bookings.probe + 1 + int(self._bookings.count[0])
        mounted = self._mounted(self._write(index, lot), before)
        placing.fix_times(self._shop, self._schedule, index, mounted)
        placing.add_booking(self._schedule, self._bookings, index, mounted)

    def hand_over(self, lot: Lot) -> None:
        step = lot.order, lot.step
        slots, first = self._slots[step], self._shop.operations["lot_from"][self._numbers[step]]
        index = slots.setdefault(lot.lot, int(first) + len(slots))
        mounted = self._mounted(self._write(index, lot), lot)
        placing.fix_times(self._shop, self._schedule, index, mounted)

    def held(self) -> dict[str, list[float]]:
        """By tool: when each copy that has been used is given back for good."""
        booked = self._bookings.rows["lot"][: self._bookings.count[0]]
        by_end = booked[np.argsort(self._schedule.lots["end"][booked], kind="stable")]
        placing.occupy_all(self._shop, self._schedule, by_end)
        free = self._schedule.units["free"].tolist()
        return {
            tool: [time for time in free[first:last] if time > 0]
            for tool, (first, last) in self._problem.tools.items()
        }

    def _option(self, lot: Lot) -> int:
        step = lot.order, lot.step
        if step not in self._options:
            number = self._numbers[step]
            first = int(self._shop.operations["option_from"][number])
            options = enumerate(self._problem.operations[number].options, first)
            self._options[step] = {(o.machine, o.routing.mode): place for place, o in options}
        return self._options[step][lot.machine, lot.mode]

    def _mounted(self, option: int, before: Lot | None) -> int:
        """The number of the family on the option's machine."""
        options = self._shop.options
        if before:
            return int(options["family"][self._option(before)])
        return int(self._shop.machines["mounted"][options["machine"][option]])

    def _write(self, index: int, lot: Lot) -> int:
        """Puts a lot in a row of the schedule, and gives the number of its option."""
        row, option = self._schedule.lots[index], self._option(lot)
        row["operation"], row["option"] = self._numbers[lot.order, lot.step], option
        row["machine"] = self._shop.options["machine"][option]
        row["quantity"], row["work"] = lot.quantity, self._ways[lot].minutes(lot.quantity)
        row["setup_start"], row["start"], row["end"] = lot.setup_start, lot.start, lot.end
        row["hold"] = lot.start
        return option


def _with_room(plant: Plant, lots: Sequence[Lot]) -> Plant:
    """The plant with an operation for each step that has lots or work, and any number of lots."""
    work, counts = work_of(plant), Counter((lot.order, lot.step) for lot in lots)
    orders = []
    for order in plant.orders:
        name, follows, wanted = order.order, work.routings.follows(order), set[int]()
        for step, earlier in follows.items():
            if counts[name, step] or (name, step) in work.operations or wanted & set(earlier):
                wanted.add(step)
        needs = work.routings.needs(order)
        left = tuple((step, max(ceil(needs[step]), counts[name, step], 1)) for step in wanted)
        orders.append(replace(order, left=left, split=True, min_lot=1))
    return replace(
        plant,
        orders=tuple(orders),
        progress=(),
        routings=tuple(replace(r, substitute=False) if r.substitute else r for r in plant.routings),
        objectives=("makespan",),
    )
