"""The last plan as anchors on tonight's problem: each lot's machine and turn, and the pins."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from shopwright.model import Budget, Infeasible, Lot, Plan, Plant
from shopwright.model.calendars import Calendars
from shopwright.model.events import SAME_TIME
from shopwright.model.kept import ends_of, open_pins, pinned_lots
from shopwright.model.open_time import OpenTimes
from shopwright.model.precedence import Key
from shopwright.model.work import work_of
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.repair.freezing import (
    LONGEST_IDLE,
    frozen_lots,
    stopped_machines,
    usable_lots,
    way_of,
)
from shopwright.solvers.repair.turns import twins
from shopwright.solvers.shop.scheduler import (
    ANCHOR,
    ANY,
    ATC,
    NONE,
    Problem,
    Schedule,
    first_schedule,
    to_plan,
    to_schedule,
)

FAR = 1e8
"""Minutes. Lots that are dated back by so much come first in a schedule, in their own order."""
STRIDES = 12
"""How many distances are tried for an order that has to go forward."""

Row = tuple[float, float, float, int, int, bool, int]
"""The fields of an `ANCHOR`."""


class LastPlan:
    """`last` counts tonight's minutes. The problem has room for the lots of `fresh` too.

    Raises `Infeasible` where a pin names a machine that cannot make its lot.
    """

    def __init__(
        self, plant: Plant, last: Plan, fresh: Plan, freeze: float, budget: Budget
    ) -> None:
        self._plant, self._budget = plant, budget
        last, self._pinned = _with_pins(plant, last)
        self._bare, _ = first_schedule(plant, budget, ATC, (*last, *fresh))
        self._lots, self._frozen = usable_lots(plant, last), frozen_lots(plant, last, freeze)
        self.lots: Plan = tuple(lot for lots in self._lots.values() for lot in lots)
        self._bare.unpegged.operations["known"] = [bool(lots) for lots in self._lots.values()]
        self._bare = self._bare.pegged_as(self.lots)
        stopped = stopped_machines(plant)
        self.disturbed = sum(not lots for lots in self._lots.values())
        """The steps that are new, and the lots whose machine is down."""
        self.disturbed += sum(lot.machine in stopped for lot in self.lots)
        self._ahead: dict[Lot, float] = {}
        """By pinned lot that goes before late work: the minutes by which it is dated back."""
        self._let_pins_go_first()
        self.late: set[Key] = set()
        """The operations that leave the freeze, since their machines would wait too long."""
        while key := self._first_to_hold_up():
            self.late.add(key)
            self._frozen = frozen_lots(plant, last, freeze, self.late)
            self._let_pins_go_first()
        rows = self._turns(self.schedule(self._bare, self.lots))
        self._anchors = np.array([*rows, *self._pins()], ANCHOR)

    def problem(self, move_price: float) -> Problem:
        return self._bare.anchored(self._anchors, move_price)

    def frozen_in(self, plan: Plan) -> set[str]:
        """The names of the plan's lots that are frozen or under way."""
        same = twins(self.lots, plan).items()
        frozen = (plan[new] for new, old in same if self.lots[old] in self._frozen)
        return {lot.lot for lot in (*frozen, *work_of(self._plant).running_lots(plan).values())}

    def beginnings(self, problem: Problem, fresh: Plan) -> Iterator[Schedule]:
        """The last plan's sequences, with new work in time for its date, as in `fresh`, or last."""
        others = usable_lots(self._plant, fresh)
        new = [lot for key, lots in others.items() if not self._lots[key] for lot in lots]
        at_the_end = [replace(lot.shifted(FAR), not_before=None) for lot in new]
        for lots in ([], new, at_the_end) if new else ([],):
            for waits in (False, True):
                yield self.schedule(problem, (*self.lots, *lots), waits)

    def hastened(self, problem: Problem, schedule: Schedule) -> Iterator[Schedule]:
        """The schedule with the orders that miss a deadline ever further forward in the queues."""
        plan = to_plan(problem, schedule)
        ends, starts = ends_of(plan), sorted(lot.start for lot in plan)
        limits = {o.order: o.deadline for o in self._plant.orders if o.deadline is not None}
        late = {name for name, limit in limits.items() if ends.get(name, 0.0) > limit + SAME_TIME}

        def forward(lot: Lot, places: int) -> Lot:
            place = bisect_left(starts, lot.start) - places
            start = starts[max(0, place)] + min(-1, place) * SAME_TIME
            return replace(lot.shifted(start - lot.start), not_before=None)

        for places in np.unique(np.geomspace(1, len(plan), STRIDES).astype(int)) if late else ():
            lots = (forward(lot, int(places)) if lot.order in late else lot for lot in plan)
            yield self.schedule(problem, tuple(lots), waits=False)

    def schedule(self, problem: Problem, plan: Plan, waits: bool = True) -> Schedule:
        """The frozen and pinned lots where they were, and the plan's other work in its order.

        Without `waits`, only pinned lots keep their `not_before`.
        """
        lots = []
        for key, own in usable_lots(self._plant, plan).items():
            fixed = any(lot in self._frozen or lot in self._pinned for lot in self._lots[key])
            for lot in self._lots[key] if fixed else own:
                hold = lot.not_before if waits or lot in self._pinned else None
                lots.append(replace(lot.shifted(-self._dated_back(lot)), not_before=hold))
        with compiling(self._budget):
            return to_schedule(problem, tuple(lots))

    def _dated_back(self, lot: Lot) -> float:
        return self._ahead.get(lot, FAR * (lot in self._frozen))

    def _first_to_hold_up(self) -> Key | None:
        """The first frozen operation whose machine would stand idle for it longer than it may."""
        bare, loose = self._bare, self._frozen - self._pinned
        if not loose:
            return None
        planned = {number: lot for number, lot in reversed([*self._options()]) if lot in loose}
        lots = self.schedule(bare, self.lots, waits=False).lots
        own = lots[np.isin(lots["option"], list(planned)) & (lots["quantity"] > 0)]
        own = own[np.isfinite(own["start"])]
        times = OpenTimes(Calendars(self._plant, own["start"].max(initial=0.0)))
        for row in np.sort(own, order="setup_start"):
            option, operation = bare.options[row["option"]], bare.operations[row["operation"]]
            free = 0.0 if row["before"] == NONE else lots[row["before"]]["end"]
            since, until = max(free, planned[row["option"]].setup_start), times.of(option).until
            queues = not (option.unlimited or operation.running)
            if queues and until(row["setup_start"]) - until(since) > LONGEST_IDLE:
                return operation.key
        return None

    def _let_pins_go_first(self) -> None:
        """Lots that would run into a pinned one go behind it."""
        self._ahead.clear()
        for pin in sorted((o for o in self._pinned if o.not_before), key=lambda lot: lot.start):
            while blocker := self._blocker(pin):
                turn = blocker.setup_start - self._dated_back(blocker) - SAME_TIME
                if pin.setup_start - self._dated_back(pin) <= turn:
                    break
                self._ahead[pin] = pin.setup_start - turn

    def _blocker(self, pin: Lot) -> Lot | None:
        """The lot of its machine for which a pinned lot starts late."""
        option = next(number for number, lot in self._options() if lot == pin)
        lots = self.schedule(self._bare, self.lots, waits=False).lots
        own = lots[(lots["option"] == option) & (lots["hold"] == pin.start)]
        for row in own[(own["start"] > pin.start + SAME_TIME) & (own["cause"] == own["before"])]:
            if row["before"] != NONE:
                before = lots[row["before"]]["option"]
                return next((lot for number, lot in self._options() if number == before), None)
        return None

    def _options(self) -> Iterator[tuple[int, Lot]]:
        """The last plan's lots, each with the number of its option."""
        for row, operation in zip(self._bare.shop.operations, self._bare.operations, strict=True):
            for lot in self._lots[operation.key]:
                yield int(row["option_from"]) + (way_of(operation, lot) or 0), lot

    def _turns(self, schedule: Schedule) -> Iterator[Row]:
        """An anchor for each of the schedule's lots that the last plan has on the same option.

        A frozen one counts for itself and those behind it, so the freeze breaks as late as it can.
        """
        behind = Counter[int]()
        planned = Counter(option for option, _ in self._options())
        frozen = Counter(option for option, lot in self._options() if lot in self._frozen)
        lots, known = schedule.lots, self._bare.shop.operations["known"]
        for lot in lots[schedule.sequence[::-1]]:  # Of a step's lots, the earliest get done.
            option, before = int(lot["option"]), lot["before"]
            if not (lot["quantity"] and planned[option]):
                continue
            is_frozen = planned[option] <= frozen[option]
            planned[option] -= 1
            while not (before == NONE or is_frozen or known[lots[before]["operation"]]):
                before = lots[before]["before"]
            follows = NONE if before == NONE else int(lots[before]["operation"])
            if self._plant.units[self._bare.options[option].machine].unlimited:
                follows = ANY
            behind[lot["machine"]] += is_frozen
            weight = behind[lot["machine"]] * is_frozen
            yield lot["start"], inf, lot["quantity"], option, follows, False, weight

    def _pins(self) -> Iterator[Row]:
        for option, lot in self._options():
            if lot in self._pinned:
                leeway = inf if lot.not_before is None else 0.0
                yield lot.start, leeway, lot.quantity, option, ANY, True, False


def _with_pins(plant: Plant, last: Plan) -> tuple[Plan, set[Lot]]:
    """The plan with a lot for each of the open pins, where the pin has it; and those lots."""
    nearest, pinned = pinned_lots(plant, last), set()
    for pin in open_pins(plant):
        key: Key = pin.order, pin.step
        operation, twin = work_of(plant).operations[key], nearest.get(pin)
        options = [option for option in operation.options if option.machine == pin.machine]
        if not options:
            raise Infeasible(f"Order {pin.order} is pinned to {pin.machine}, which cannot make it.")
        option = next((o for o in options if twin and o.routing.mode == twin.mode), options[0])
        pieces = min(pin.quantity, operation.quantity) if operation.splits else operation.quantity
        start = twin.start if twin and pin.start < 0 else pin.start
        lot = operation.lot(option, pieces, start, start + option.minutes(pieces))
        pinned.add(replace(lot, not_before=pin.start if pin.start >= 0 else None))
    replaced = set(nearest.values())
    others = (lot for lot in last if lot not in replaced)
    return (*others, *sorted(pinned, key=lambda lot: (lot.start, lot.machine))), pinned
