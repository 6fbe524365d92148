"""The work that is left, as a problem for the shop search: its floor, its pins and its anchors."""

from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from shopwright.model import BadInput, Budget, Infeasible, Lot, Plan
from shopwright.model.events import SAME_TIME
from shopwright.model.work import work_of
from shopwright.solvers.jit.compiled import Array, compiling
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.shop.infeasibility import moment, refuse_impossible
from shopwright.solvers.shop.scheduler import (
    ANCHOR,
    ANY,
    ATC,
    MOVED,
    Floor,
    Problem,
    Schedule,
    dispatched,
    first_schedule,
    to_plan,
    to_schedule,
)


class RemainingWork:
    """Needs a situation with work left. Raises `Infeasible` where a limit or a pin cannot hold."""

    def __init__(self, situation: Situation, budget: Budget, move_price: float = 0.0) -> None:
        self.situation, self._budget = situation, budget
        refuse_impossible(situation.rest)
        floor = _floor_of(situation)
        self._bare, _ = first_schedule(situation.rest, budget, ATC, situation.ahead, floor)
        self._numbers = {o.key: n for n, o in enumerate(self._bare.operations)}
        self._mark_begun_work()
        self._bare = self._bare.pegged_as(situation.ahead)
        self._excuse_lost_waits()
        self.pins = {lot.lot: self._leeway(lot) for lot in situation.ahead if self._is_pinned(lot)}
        """By lot: how far its start may stray."""
        self._refuse_pins()
        anchors = self._anchors()
        self.unanchored = self._with(anchors[:0], 0.0)
        self.steady = self._with(anchors, move_price)
        """The problem in which moves are counted."""
        self.free = self.steady if move_price else self._with(anchors[anchors["pinned"] > 0], 0.0)
        """The problem on whose objectives alone the search works first."""

    def schedule(self, problem: Problem, lots: Plan) -> Schedule:
        """The lots in their order, each as early as it can be, but for pins and `not_before`."""
        held = (replace(o, not_before=o.start) if self.pins.get(o.lot) == 0 else o for o in lots)
        with compiling(self._budget):
            return to_schedule(problem, tuple(held))

    def peg_like(self, problem: Problem) -> None:
        """From now on, material goes where that problem has it."""
        if pegs := problem.allocation:
            alike, self.steady = self.free is self.steady, self.steady.pegged(pegs)
            self.free = self.steady if alike else self.free.pegged(pegs)
            self.unanchored = self.unanchored.pegged(pegs)

    def pushed(self) -> Schedule:
        """The old plan's lots, each at its own start or as soon after as can be."""
        lots = self.situation.ahead
        return self.schedule(self.steady, tuple(replace(o, not_before=o.start) for o in lots))

    def plan(self, schedule: Schedule) -> Plan:
        return self.situation.completed(to_plan(self.steady, schedule))

    def objective(self, schedule: Schedule, place: int = 0) -> float:
        """The part of an objective that the schedule counts, less the price of its moves."""
        shop, name = self.steady.shop, self.steady.column(self.steady.plant.objectives[place])
        price = shop.move_price * schedule.measures[MOVED] * (name == shop.priced)
        return float(schedule.measures[name] - price)

    def _with(self, anchors: Array, move_price: float) -> Problem:
        settled = float(max((lot.end for lot in self.situation.begun), default=0.0))
        dues = {o.order: o.due for o in self.situation.plant.orders if o.due is not None}
        overdue = max([0.0, *(lot.end - dues.get(lot.order, inf) for lot in self.situation.begun)])
        shop = replace(self._bare.shop, settled=settled, overdue=float(overdue))
        problem = replace(self._bare, shop=shop)
        return problem.anchored(anchors, move_price)

    def _mark_begun_work(self) -> None:
        situation, problem, shop = self.situation, self._bare, self._bare.shop
        problem.unpegged.operations["release"] = [
            situation.ready(o.key, o.divides) for o in problem.operations
        ]
        for number, job in enumerate(shop.jobs):
            lots = situation.begun_of[problem.operations[job["operation_from"]].order.order]
            job["settled"] = max((lot.end for lot in lots), default=0.0)
            shop.charges["started"][number : number + 1] = min([inf, *(o.start for o in lots)])
            job["earned"] = sum(
                o.quantity * (situation.past.ways[o].routing.value or 0) for o in lots
            )
        changing = {
            (machine, to): since for machine, (to, since) in situation.past.changing.items()
        }
        shop.options["setup_from"] = [
            changing.get((option.machine, option.family), situation.now)
            for option in problem.options
        ]

    def _excuse_lost_waits(self) -> None:
        """Where events have made a greatest wait impossible, the step begins as soon as it can."""
        steps = self._bare.shop.couplings.steps
        if not (self.situation.history.events and np.isfinite(steps["begin_by"]).any()):
            return
        with compiling(self._budget):
            if not to_schedule(self._bare, self.situation.ahead).ledger.totals["excess"][0]:
                return
            lots = dispatched(self._bare, ATC).lots
        lots, starts = lots[lots["quantity"] > 0], np.full(len(steps), inf)
        np.minimum.at(starts, lots["operation"], lots["start"])
        steps["begin_by"] = np.maximum(steps["begin_by"], starts)

    def _option(self, lot: Lot) -> int | None:
        number = self._numbers.get((lot.order, lot.step))
        if number is None:
            return None
        options, way = self._bare.operations[number].options, self.situation.past.ways[lot]
        first = int(self._bare.shop.operations["option_from"][number])
        return first + options.index(way) if way in options else None

    def _is_pinned(self, lot: Lot) -> bool:
        return lot.lot in self.situation.history.pins and (lot.order, lot.step) in self._numbers

    def _leeway(self, lot: Lot) -> float:
        """A pin to another machine leaves the time free, and so does one whose time has passed."""
        history = self.situation.history
        rehoused = history.pins[lot.lot].until is None and lot != history.lots[lot.lot]
        return inf if rehoused or lot.start < self.situation.now else 0.0

    def _anchors(self) -> Array:
        rows = []
        for lot in self.situation.ahead:
            if (option := self._option(lot)) is not None:
                operation = self._bare.operations[self._numbers[lot.order, lot.step]]
                quantity = (
                    min(lot.quantity, operation.quantity)
                    if operation.divides
                    else operation.quantity
                )
                leeway, pinned = self.pins.get(lot.lot, 0.0), lot.lot in self.pins
                rows.append((lot.start, leeway, quantity, option, ANY, pinned, False))
        return np.array(rows, ANCHOR)

    @cached_property
    def _pinned_lots(self) -> list[Lot]:
        return [lot for lot in self.situation.ahead if lot.lot in self.pins]

    def _refuse_pins(self) -> None:
        pins = self.situation.history.pins
        for lot in self._pinned_lots:
            if self._option(lot) is None:
                raise BadInput(
                    f"{pins[lot.lot]}: {lot.machine} is a substitute, which order {lot.order} may "
                    "not use. Pin the lot elsewhere."
                )
        timed = sorted((o for o in self._pinned_lots if not self.pins[o.lot]), key=_place)
        for before, lot in zip([None, *timed], timed, strict=False):
            if obstacle := self._against(lot, before):
                raise Infeasible(
                    f"{pins[lot.lot]} pins lot {lot.lot} to {lot.machine} at "
                    f"{moment(self.situation.plant, lot.start)}, but {obstacle}. "
                    "Move the pin, or remove it."
                )

    def _against(self, lot: Lot, before: Lot | None) -> str | None:
        situation, start = self.situation, lot.start + SAME_TIME
        past, operations = situation.past, self._bare.shop.operations
        option, number = past.ways[lot], self._numbers[lot.order, lot.step]
        open_time = past.open[lot.machine, option.routing.tools]
        job = operations["job"][number]
        first = self._bare.shop.jobs["operation_from"][job]
        splits = any(each.splits for each in self._bare.operations[first:number])
        overlaps = any(o.routing.transfer_pieces for o in self._bare.options)
        whole = self._bare.jobs[job].is_chain and not (splits or overlaps)
        lead = (operations["remaining"][first] - operations["remaining"][number]) * whole
        if (
            open_time.place(lot.start, option.minutes(lot.quantity), option.routing.pausable)[0]
            > start
        ):
            return "the machine or a tool is down or off shift then"
        if past.timetable.free.get(lot.machine, 0.0) > start:
            return "work that has begun, or is frozen, has the machine then"
        if max(operations["release"][number], operations["release"][first] + lead) > start:
            return "its pieces cannot be there by then"
        if (
            before
            and before.machine == lot.machine
            and not (option.unlimited or (option.capacity and before.start == lot.start))
            and before.start + past.ways[before].minutes(before.quantity) > start
        ):
            return f"the pinned lot {before.lot} has the machine then"
        return None


def _floor_of(situation: Situation) -> Floor:
    """What the lots that have begun leave to the rest, and ask of it."""
    timetable, whole = situation.past.timetable, work_of(situation.plant)
    begin_by, fed_from = {}, {}
    for key, operation in work_of(situation.rest).operations.items():
        own, steps = (
            situation.begun_of[key[0]],
            {a.before for a in situation.past.precedence.into(key)},
        )
        givers = [(o, situation.past.ways[o].routing) for o in own if (o.order, o.step) in steps]
        limits = [o.end + r.max_wait_minutes for o, r in givers if r.max_wait_minutes is not None]
        limits += [whole.begin_by(whole.operations[key])] if key in whole.operations else []
        if min(limits, default=inf) < inf and not any(lot.step == key[1] for lot in own):
            begin_by[key] = min(limits)
        for option in operation.options if any(r.transfer_pieces for _, r in givers) else ():
            begins = max(situation.now, option.period[0])
            lot = operation.lot(option, operation.quantity, begins, begins)
            fed_from[key, option] = timetable.fed_from(lot)
    return replace(timetable.floor(), begin_by=begin_by, fed_from=fed_from)


def _place(lot: Lot) -> tuple[str, float, float]:
    return lot.machine, lot.start, lot.end
