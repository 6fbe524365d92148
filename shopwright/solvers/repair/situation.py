"""A running plan at one moment: what has begun, and the work that is left as a plant of its own."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, count
from math import inf

from shopwright.evaluate.checker.lots import MOST_PIECES, repeated_names
from shopwright.model import BadInput, Lot, Order, Plan, Plant
from shopwright.model.event_history import History
from shopwright.model.events import REPORTS, SAME_TIME, Contradiction, Event
from shopwright.model.loads import by_load
from shopwright.model.material.netting import as_reported
from shopwright.model.pieces import tidy
from shopwright.model.precedence import Key
from shopwright.model.work import precedence_among, work_of
from shopwright.solvers.repair.material import starved_lots, supplies_after, unneeded_proposals
from shopwright.solvers.repair.past import PastWork
from shopwright.solvers.repair.turns import new_name

Pieces = defaultdict[Key, float]


class Situation:
    """`kept` names lots that are frozen whenever they were planned.

    Raises `BadInput` where events contradict each other, the plan or the plant.
    """

    def __init__(
        self,
        plant: Plant,
        plan: Plan,
        events: Iterable[Event],
        now: float,
        freeze: float = 0.0,
        kept: Iterable[str] = (),
    ) -> None:
        plant = as_reported(plant, plan, events := tuple(events))
        self.given, self.old, self.now = plant, plan, now
        self.history = History(plant, plan, events)
        _refuse_misfits(self.history, plan, now)
        self.plant = self.history.stopped(now)
        """With the breakdowns as downtime."""
        work = work_of(self.plant)
        self._ordered: Pieces = defaultdict(
            int,
            {
                (name, step): n
                for name, left in work.present.left.items()
                for step, n in left.items()
            },
        )
        self._under_way = {each.order.order for each in work.running}
        freezable = self._undisturbed() if freeze else set()
        soon = [lot for lot in plan if lot.order in freezable and lot.start < now + freeze]
        known = {order.order for order in plant.orders}
        starved = starved_lots(self.plant, (lot for lot in plan if lot.order in known), now, freeze)
        frozen = {lot.lot for lot in soon if lot not in starved}
        self.past = PastWork(self.history, self.plant, now, frozen.union(kept))
        self.begun: Plan = tuple(map(self._recounted, self.past.begun))
        """The lots that no repair may move: those that have begun, and those that are frozen."""
        self.ahead: Plan = tuple(self.past.ahead)
        self.begun_of: dict[str, list[Lot]] = defaultdict(list)
        for lot in self.begun:
            self.begun_of[lot.order].append(lot)
        self._dropped = set(self.history.cancelled)
        if self._dropped and plant.has_material:
            begun = {order.order for order in plant.orders if order.done} | plant.reported_orders
            stay = begun | self._pinned_orders | {lot.order for lot in self.begun}
            self._dropped |= unneeded_proposals(self._rest(), self.ahead, stay)
            self.ahead = tuple(lot for lot in self.ahead if lot.order not in self._dropped)

    def _undisturbed(self) -> set[str]:
        """The orders whose lots still add up to what is needed, as do those that they follow."""
        planned = _pieces(self.old)
        steps = planned.keys() | {key for key, pieces in self._ordered.items() if pieces}
        changed = {key[0] for key in steps if planned[key] != self._ordered[key]}
        for name, trail in self.history.trails.items():
            lot = self.history.lots[name]
            if trail.scrap() or (trail.good is not None and trail.good < lot.quantity):
                changed.add(lot.order)
        precedence = precedence_among(self.plant, steps)
        arcs = (arc for step in steps for arc in precedence.into(step))
        followers = {arc.after[0] for arc in arcs if arc.before[0] in changed}
        return {order.order for order in self.plant.orders} - changed - followers

    def _recounted(self, lot: Lot) -> Lot:
        was, option = self.history.lots[lot.lot], self.past.ways[lot]
        if lot == was:
            return lot
        kwh = None if option.routing.kw is None else option.kwh(lot.quantity)
        kwh = was.kwh if lot.load else kwh
        return replace(lot, kwh=kwh, not_before=was.not_before if lot.start == was.start else None)

    @cached_property
    def rest(self) -> Plant:
        """The work that is left. Finished orders stay, as their weights decide on substitutes."""
        return self._rest()

    def _rest(self) -> Plant:
        made, planned = _pieces(self.begun), _pieces(self.ahead)
        orders = (self._remainder(o, self._left(o, made, planned)) for o in self.plant.orders)
        supplied = supplies_after(self.plant, self.old, self.now, self.begun)
        return replace(supplied, orders=tuple(orders), progress=())

    def _left(self, order: Order, made: Pieces, planned: Pieces) -> dict[int, float]:
        """Scrap is made again from the first step, and then goes through all the others."""
        name, trails, routings = order.order, self.history.trails, work_of(self.plant).routings
        if name in self._dropped:
            return {}
        follows, needs = routings.follows(order), routings.needs(order)
        reported = [(lot, trails[lot.lot]) for lot in self.begun_of[name] if lot.lot in trails]
        again, spared = dict.fromkeys(follows, 0.0), dict.fromkeys(follows, 0.0)
        for step in reversed(follows) if reported else ():
            for lot, trail in (each for each in reported if each[0].step == step):
                again[step] += trail.lost(lot.quantity, routings.intake(order, step, lot.quantity))
                spared[step] += trail.surplus(lot.quantity) * (lot.lot in self.past.ways.running)
            for before in follows[step]:
                spared[before] = max(spared[before], spared[step])
                again[before] = max(again[before], routings.intake(order, step, again[step]))
        short = any(again.values()) or any(
            trail.good is not None and lot.quantity < self._ordered[name, lot.step]
            for lot, trail in reported
        )
        left: dict[int, float] = {}
        for step, earlier in follows.items():
            own = self._ordered[name, step] + again[step] - spared[step] - made[name, step]
            trailing = min(planned[name, step], self._behind(name, step, earlier)) if short else 0
            coming = (
                left[e] if needs[e] == needs[step] else left[e] * needs[step] // needs[e]
                for e in earlier
            )
            left[step] = tidy(max(own, trailing, *coming))
        return {step: pieces for step, pieces in left.items() if pieces}

    def _behind(self, order: str, step: int, earlier: tuple[int, ...]) -> float:
        """The pieces of begun lots that reach a step too late for the lots which have begun it."""
        lots = self.begun_of[order]
        last = max((lot.start for lot in lots if lot.step == step), default=inf)
        late = [lot for lot in lots if lot.end > last + SAME_TIME]
        return max((sum(o.quantity for o in late if o.step == s) for s in earlier), default=0)

    def _remainder(self, order: Order, left: dict[int, float]) -> Order:
        """Terms that are left to chance count with their means."""
        begun = bool(self.begun_of[order.order]) or order.order in self._under_way
        follows = work_of(self.plant).routings.follows(order)
        firsts = [step for step in left if left.keys().isdisjoint(follows[step])]
        return replace(
            order,
            left=tuple(left.items()),
            release=min((self.ready((order.order, step)) for step in firsts), default=self.now),
            due=None if order.due is None else float(order.due),
            weight=float(order.weight),
            earliness_weight=0.0 if begun else order.earliness_weight,
            optional=order.optional and not begun and order.order not in self._pinned_orders,
        )

    @cached_property
    def _pinned_orders(self) -> set[str]:
        return {self.history.lots[name].order for name in self.history.pins}

    def ready(self, step: Key, in_full: bool = False) -> float:
        """When the lots that have begun allow a step to start, or are there `in_full`."""
        return max(self.now, self.past.timetable.ready(step, in_full))

    def completed(self, lots: Sequence[Lot]) -> Plan:
        """The whole plan, given the lots of the rest. Each takes the name of its likeliest twin."""
        unused: dict[Key, list[Lot]] = defaultdict(list)
        for lot in self.ahead:
            unused[lot.order, lot.step].append(lot)
        names: dict[int, str] = {}
        for likeness in (3, 2, 1, 0):
            for at, lot in enumerate(lots):
                olds = () if at in names else unused[lot.order, lot.step]
                if twin := next((o for o in olds if self._likeness(o, lot) >= likeness), None):
                    unused[lot.order, lot.step].remove(twin)
                    names[at] = twin.lot
        taken, plan = set(self.history.lots), list(self.begun)
        lots = [replace(o, lot=names.get(at) or new_name(o, taken)) for at, o in enumerate(lots)]
        plan += self._with_load_names(lots)
        return tuple(sorted(plan, key=lambda lot: (lot.start, lot.end)))

    def _with_load_names(self, lots: list[Lot]) -> Iterator[Lot]:
        """A load keeps the name that one of its lots had, unless another load has taken it."""
        olds = self.history.lots
        taken, known = {lot.load for lot in self.begun}, {lot.load for lot in olds.values()}
        for load in by_load(lots):
            name, machine = load[0].load, load[0].machine
            if name:
                had = (olds[o.lot] for o in load if o.lot in olds)
                own = (lot.load for lot in had if lot.load and lot.machine == machine)
                fresh = (each for n in count(1) if (each := f"{machine}/{n}") not in known)
                taken.add(name := next(each for each in chain(own, fresh) if each not in taken))
            yield from (replace(lot, load=name) for lot in load)

    def _likeness(self, old: Lot, new: Lot) -> int:
        if old.machine != new.machine:
            return 0
        if abs(old.start - new.start) <= SAME_TIME:
            return 3
        return 2 if old.lot in self.history.pins else 1


def _pieces(lots: Iterable[Lot]) -> Pieces:
    pieces: Pieces = defaultdict(int)
    for lot in lots:
        pieces[lot.order, lot.step] = tidy(pieces[lot.order, lot.step] + lot.quantity)
    return pieces


def _refuse_misfits(history: History, plan: Plan, now: float) -> None:
    if not 0 <= now < inf:
        raise BadInput(f"--now lies {-now:g} minutes before the plan's start. Give a later time.")
    for fault in repeated_names(plan):
        raise BadInput(f"The plan cannot be repaired. {fault}")
    for lot in plan:
        if not (
            lot.lot
            and 0 < lot.quantity <= MOST_PIECES
            and lot.setup_start - SAME_TIME <= lot.start <= lot.end + SAME_TIME
        ):
            raise BadInput(
                f"The plan cannot be repaired: lot {lot.lot!r} needs a name, a quantity, and "
                "its times in order. `shopwright check` lists every fault."
            )
    for event in history.strays:
        what = f"lot {event.lot!r}" if event.lot else f"such lot of order {event.order}"
        raise Contradiction(f"the plan has no {what}. Correct the row, or name its plan.", event)
    for event in history.events:
        if event.kind in (*REPORTS, "waiting") and event.time > now + SAME_TIME:
            raise Contradiction("it reports on a time after --now. Correct either.", event)
        if event.kind in REPORTS and event.time < 0:
            raise Contradiction("it reports work before the plan's start. Remove the row.", event)
