"""The rows behind a `Timetable`: a plan's lots as the kernels of `placing` want them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import ceil, inf

import numpy as np

from shopwright.evaluate import check
from shopwright.model import Lot, Plant
from shopwright.model.loads import by_load
from shopwright.model.plan import Stint
from shopwright.model.precedence import Key
from shopwright.model.routings import option_for
from shopwright.model.ways import Ways
from shopwright.model.work import work_of
from shopwright.solvers.shop import placing
from shopwright.solvers.shop.arrays import LOT
from shopwright.solvers.shop.coupled.diaries import Diaries
from shopwright.solvers.shop.coupled.flat import blank_ledger
from shopwright.solvers.shop.coupled.plans import stints_of
from shopwright.solvers.shop.problem import flatten


class FlatLots:
    """The problem's own lots, which are linked to their successors, hold those handed over.

    After them come the lots of a trial load, a probe, and the booked lots.
    """

    def __init__(self, plant: Plant, ways: Ways, lots: Sequence[Lot], horizon: float) -> None:
        self._ways = ways
        roomy = _with_room(plant, lots)
        self._releases = {order.order: max(order.release, 0.0) for order in roomy.orders}
        self._problem = problem = flatten(roomy, horizon, tuple(lots))
        self._shop, blank = problem.shop, problem.blank()
        self._numbers = {each.key: number for number, each in enumerate(problem.operations)}
        self._stand_ins: dict[Key, list[int]] = defaultdict(list)
        """By step: the operations that wait for it in the place of a step that is under way."""
        for key, number in self._numbers.items():
            if operation := work_of(plant).operations.get(key):
                self._shop.operations["release"][number] = operation.release
                own = problem.operations[number].arcs
                for arc in (a for a in operation.arcs if not a.within_order and a not in own):
                    before = work_of(plant).operations[arc.before]
                    self._stand_ins[before.order.order, before.step].append(number)
        if self._shop.coupled and plant.progress:
            self._count_waiting(plant)
        self._planned = {lot.lot: lot for lot in lots}
        self._upset = _starved_orders(plant, lots)
        """The orders that ran out of pieces as planned, or have had a lot handed over otherwise."""
        self._slots: dict[Key, dict[str, int]] = defaultdict(dict)
        self._trial, room = len(blank.lots), len(lots) + len(problem.operations)
        probe = self._trial + max(map(len, by_load(lots)), default=1)
        ledger = blank_ledger(self._shop, probe + 1 + room, copies=4)
        self._schedule = replace(blank, lots=np.zeros(probe + 1 + room, LOT), ledger=ledger)
        self._diaries = Diaries(plant, problem, self._schedule) if self._shop.coupled else None
        self._bookings = placing.Bookings(
            np.zeros(room, placing.BOOKING), np.zeros(1, np.int64), probe=probe
        )

    def _count_waiting(self, plant: Plant) -> None:
        """Tells the links how many pieces lie between their steps at the plan's start."""
        work, shop = work_of(plant), self._shop
        for each, row in zip(self._problem.operations, shop.operations, strict=True):
            left = work.present.left[each.order.order]
            taken = work.routings.intake(each.order, each.step, left.get(each.step, 0))
            for link in range(row["earlier_from"], row["earlier_to"]):
                supply = shop.couplings.supplies[link]
                if supply["step"] in left and taken > left[supply["step"]]:
                    supply["waiting"] = taken - left[supply["step"]]

    def fit(self, load: Sequence[Lot], before: Lot | None, free: float, may_pause: bool) -> Lot:
        """A load's first lot, with the earliest times and the operators that the load can have."""
        shop, schedule, options = self._shop, self._schedule, self._write_trial(load)
        pausable = shop.options["pausable"]
        own = pausable[options]
        pausable[options] = own | (may_pause or load[0].lot in self._ways.in_line)
        mounted = self._mounted(options[0], before)
        with self._trusting(load), self._started(load[0], options[0]):
            placing.fit_between(shop, schedule, self._bookings, self._trial, mounted, float(free))
        pausable[options] = own
        setup, start, end = schedule.lots[["setup_start", "start", "end"]][self._trial].tolist()
        stints = stints_of(self._problem, schedule, self._trial) if shop.coupled else ()
        return replace(load[0], setup_start=setup, start=start, end=end, operators=stints)

    @contextmanager
    def _trusting(self, load: Sequence[Lot]) -> Iterator[None]:
        """Takes the plan's word for the transfer batches of lots whose orders run as planned.

        The evaluator shares batches out among a step's lots in one way, and a plan may in another.
        """
        waiting, saved = self._shop.couplings.supplies["waiting"], []
        for lot in load if self._diaries else ():
            if lot.order not in self._upset and self._planned.get(lot.lot) == lot:
                row = self._shop.operations[self._numbers[lot.order, lot.step]]
                links = slice(row["earlier_from"], row["earlier_to"])
                saved.append((links, waiting[links].copy()))
                waiting[links] = inf
        yield
        for links, pieces in reversed(saved):
            waiting[links] = pieces

    @contextmanager
    def _started(self, lot: Lot, option: int) -> Iterator[None]:
        """A started lot that is in line for its machine waits for no other step, and no date."""
        if lot.lot not in self._ways.in_line:
            yield
            return
        row = self._shop.operations[self._numbers[lot.order, lot.step]]
        opens = self._shop.couplings.terms["opens"][option : option + 1]
        saved = row["earlier_to"], row["release"], opens.copy()
        row["earlier_to"], row["release"], opens[:] = row["earlier_from"], 0.0, 0.0
        yield
        row["earlier_to"], row["release"], opens[:] = saved

    def fed_from(self, lot: Lot) -> float:
        """From when on a lot would never run out of transfer batches."""
        self._write_trial([lot])
        return placing.fed_at(self._shop, self._schedule, self._trial)

    def ready(self, step: Key, in_full: bool) -> float:
        if step not in self._numbers:
            # It was finished, and scrap is now made again. It waits as the order's first step does.
            first = next((key for key in self._numbers if key[0] == step[0]), None)
            return self._releases[step[0]] if first is None else self.ready(first, in_full)
        ready_at = placing.ready_at if in_full or not self._diaries else placing.first_pieces_at
        return ready_at(self._shop, self._schedule, self._numbers[step])

    def occupy(self, lot: Lot, before: Lot | None) -> None:
        index = self._bookings.probe + 1 + int(self._bookings.count[0])
        mounted = self._mounted(self._write(index, lot), before)
        placing.fix_times(self._shop, self._schedule, index, mounted)
        placing.add_booking(self._schedule, self._bookings, index, mounted)
        if self._diaries and lot.operators:
            self._diaries.book_stints(index, lot)

    def hand_over(self, lot: Lot) -> None:
        step = lot.order, lot.step
        if self._planned.get(lot.lot) != lot:
            self._upset.add(lot.order)
        slots, first = self._slots[step], self._shop.operations["lot_from"][self._numbers[step]]
        index = slots.setdefault(lot.lot, int(first) + len(slots))
        mounted = self._mounted(self._write(index, lot), lot)
        placing.fix_times(self._shop, self._schedule, index, mounted)
        releases = self._shop.operations["release"]
        for number in self._stand_ins.get(step, ()):
            releases[number] = max(releases[number], lot.end)
        if self._diaries and self._ways[lot].routing.transfer_pieces:
            self._diaries.book_work(index, lot, self._ways[lot])

    def stints(self) -> list[tuple[Stint, float]]:
        """The booked stints, each with the share that it takes of its operator."""
        return self._diaries.stints() if self._diaries else []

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
        number = self._numbers[lot.order, lot.step]
        options = self._problem.operations[number].options
        option, first = option_for(options, lot), int(self._shop.operations["option_from"][number])
        return next(place for place, each in enumerate(options, first) if each is option)

    def _mounted(self, option: int, before: Lot | None) -> int:
        """The number of the family on the option's machine."""
        options = self._shop.options
        if before:
            return int(options["family"][self._option(before)])
        return int(self._shop.machines["mounted"][options["machine"][option]])

    def _write_trial(self, load: Sequence[Lot]) -> list[int]:
        options = [self._write(index, lot) for index, lot in enumerate(load, self._trial)]
        if self._diaries:
            self._diaries.tie(self._trial, load)
        return options

    def _write(self, index: int, lot: Lot) -> int:
        """Puts a lot in a row of the schedule, and gives the number of its option."""
        row, option = self._schedule.lots[index], self._option(lot)
        row["operation"], row["option"] = self._numbers[lot.order, lot.step], option
        row["machine"] = self._shop.options["machine"][option]
        row["quantity"], row["work"] = lot.quantity, self._ways[lot].minutes(lot.quantity)
        row["setup_start"], row["start"], row["end"] = lot.setup_start, lot.start, lot.end
        row["hold"] = lot.start
        return option


def _starved_orders(plant: Plant, lots: Sequence[Lot]) -> set[str]:
    """Those whose transfer batches come too late, as they may after a move by hand."""
    if not any(row.transfer_pieces for row in plant.routings):
        return set()
    faults = (fault for fault in check(plant, tuple(lots)).faults if fault.rule == "transfer")
    names = {name for fault in faults for name in fault.lots}
    return {lot.order for lot in lots if lot.lot in names}


def _with_room(plant: Plant, lots: Sequence[Lot]) -> Plant:
    """The plant with an operation for each step that has lots or work, and any number of lots."""
    work, counts = work_of(plant), Counter((lot.order, lot.step) for lot in lots)
    orders, begun = [], {each.order.order for each in work.running}
    for order in plant.orders:
        name, follows, wanted = order.order, work.routings.follows(order), set[int]()
        for step, earlier in follows.items():
            if counts[name, step] or (name, step) in work.operations or wanted & set(earlier):
                wanted.add(step)
        needs = work.routings.needs(order)
        left = tuple((step, max(ceil(needs[step]), counts[name, step], 1)) for step in wanted)
        release = 0.0 if name in begun else order.release
        orders.append(replace(order, left=left, split=True, min_lot=1, release=release))
    return replace(
        plant,
        orders=tuple(orders),
        progress=(),
        bom=(),
        routings=tuple(replace(r, substitute=False) if r.substitute else r for r in plant.routings),
        objectives=("makespan",),
    )
