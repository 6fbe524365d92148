"""What a plant asks of its plan once events have had their say, by the checker's own account."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from shopwright.evaluate.checker.hours import Stretch
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import length
from shopwright.evaluate.checker.under_way import UnderWay, carried_on
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.event_history import History
from shopwright.model.plan import Lot, Plan
from shopwright.model.rows import Order, Routing


class Logbook(PlantIndex):
    """`now` is when the plan was repaired, if that is known."""

    def __init__(self, history: History, now: float | None) -> None:
        self.history, self.now = history, now
        self.known_until = history.last_report if now is None else now
        self._by_order: dict[str, list[Lot]] = defaultdict(list)
        self._made: dict[tuple[str, int], float] = defaultdict(int)
        for lot in history.lots.values():
            self._by_order[lot.order].append(lot)
            self._made[lot.order, lot.step] += lot.quantity
        self._begun = {(row.order, row.step) for row in history.plant.progress if row.is_under_way}
        self._begun_orders = {order for order, _ in self._begun}
        self.short = self._short_orders()
        """By order that lost pieces, or of which a lot ended early: since when."""
        self._ordered: dict[tuple[str, int], float] = {}
        plant = history.stopped(self.known_until)
        super().__init__(replace(plant, orders=tuple(map(self._as_it_stands, plant.orders))))
        self.resumed = self._resumed()
        self.witnessed = self._witnessed() | {o.lot for o in self.resumed if self.is_set_up(o)}
        """The lots that reports show to have begun. What they did is a fact, not a choice."""
        self._neighbours: dict[tuple[str, str], list[Lot]] = defaultdict(list)
        for lot in map(history.lots.__getitem__, self.witnessed):
            self._neighbours["machine", lot.machine].append(lot)
            self._neighbours["order", lot.order].append(lot)
        self.observed: set[str] = set()
        """The lots whose length is whatever the events make it. `minutes` fills this in."""

    def take_up(self, plan: Plan) -> None:
        """The plan is the history's."""

    @property
    def has_events(self) -> bool:
        return bool(self.history.events)

    def must_go_on(self, lot: UnderWay) -> bool:
        if lot.turn and self.has_events:
            return False
        history, names = self.history, self.history.names(lot.machine)
        told = (history.lots[name] for name in (*history.trails, *history.waiting))
        return not (
            any(event.machine in names or event.kind == "up" for event in history.events)
            or any(each.order == lot.row.order or each.machine == lot.machine for each in told)
        )

    def _resumed(self) -> dict[Lot, UnderWay]:
        """Events outrank the tables: a lot may have been waiting, or have started only later."""
        history, plan = self.history, tuple(self.history.lots.values())
        found = carried_on(self.under_way, plan)

        def is_overtaken(lot: Lot) -> bool:
            others = (o for o in plan if o.machine == lot.machine and o not in found)
            in_turn = not (self.plant.units[lot.machine].unlimited or lot.lot in history.trails)
            return in_turn and any(other.start < lot.start - TOLERANCE for other in others)

        return {
            lot: each
            for lot, each in found.items()
            if not history.denies_running(lot.lot)
            and (self.must_go_on(each) or not is_overtaken(lot))
        }

    def _short_orders(self) -> dict[str, float]:
        short: dict[str, float] = {}
        for name, trail in self.history.trails.items():
            lot = self.history.lots[name]
            in_part = trail.good is not None and lot.quantity < self._made[lot.order, lot.step]
            uneven = in_part or self._surplus(lot)
            for event in trail.of("scrap", "done" if uneven else ""):
                short[lot.order] = min(event.time, short.get(lot.order, event.time))
        return short

    def _surplus(self, lot: Lot) -> float:
        """What a lot under way made beyond its size, which makes up for scrap in the tables."""
        trail = self.history.trails.get(lot.lot)
        return trail.surplus(lot.quantity) if trail and (lot.order, lot.step) in self._begun else 0

    def _witnessed(self) -> set[str]:
        names = set(self.history.trails)
        for name, trail in self.history.trails.items():
            lot, seen = self.history.lots[name], trail.reports[0].time
            earlier = (o for o in self._by_order[lot.order] if self._precedes(o, lot))
            names.update(
                o.lot for o in earlier if o.end <= seen + TOLERANCE and lot not in self.resumed
            )
        lots = self.history.lots
        loads = {(lots[name].machine, lots[name].load) for name in names if lots[name].load}
        return names | {name for name, lot in lots.items() if (lot.machine, lot.load) in loads}

    def _precedes(self, lot: Lot, other: Lot) -> bool:
        """Whether, of two lots of one order, the other's step must wait for this one's."""
        route = self._routes.get(lot.order)
        return route is not None and lot.step != other.step and other.step in route.onward(lot.step)

    def _as_it_stands(self, order: Order) -> Order:
        broken = order.order in self.short or order.order in self.history.cancelled
        broken = broken or (order.order in self._begun_orders and bool(self.history.events))
        return replace(order, split=True, min_lot=1) if broken else order

    def _left(self, order: Order) -> dict[int, float]:
        """The pieces that the plan has at each step, as far as the events allow that number."""
        name, ordered = order.order, super()._left(order)
        if order.proposed_for and self.history.cancelled and not self._by_order[name]:
            begun = order.done or name in self.plant.reported_orders
            return ordered if begun else {}  # The count of stock tells whether it is missed.
        if name not in self.short and name not in self.history.cancelled:
            return ordered
        lots, trails = self._by_order[name], self.history.trails
        reported = [(lot, trails[lot.lot]) for lot in lots if lot.lot in trails]
        route, scrap = self.route(order), sum(trail.scrap() for _, trail in reported)
        again: dict[int, float] = {}
        spare: dict[int, float] = {}
        left = {}
        for step in reversed(route.steps):
            need = self._ordered[name, step] = ordered.get(step, 0)
            own = [lot for lot in lots if lot.step == step]
            lost = sum(
                trail.lost(lot.quantity, route.taken_in(step, lot.quantity))
                for lot, trail in reported
                if lot.step == step
            )
            later = route.after[step]
            again[step] = lost + max((route.taken_in(s, again[s]) for s in later), default=0)
            spare[step] = max([scrap, *(route.taken_in(s, spare[s]) for s in later)])
            behind = sum(
                o.quantity
                for o in lots
                for lot in own
                if o.end > lot.start and self._precedes(o, lot)
            )
            spared = sum(self._surplus(lot) for lot in lots if lot.step in route.onward(step))
            least = 0 if name in self.history.cancelled else need + again[step] - spared
            most = need + spare[step] + behind
            left[step] = round(max(least, min(self._made[name, step], most)), 9)
        return {step: left[step] for step in route.steps if left[step]}

    def sold(self, lot: Lot) -> float:
        if lot.order in self.history.cancelled:
            return 0.0
        made = self._made[lot.order, lot.step]
        return lot.quantity * self._ordered.get((lot.order, lot.step), made) / made

    def load_minutes(self, load: Sequence[tuple[Lot, Routing]], working: list[Stretch]) -> float:
        """A report on one lot tells of its whole load."""
        minutes = super().load_minutes(load, working)
        if len(load) > 1 and any(lot.lot in self.observed for lot, _ in load):
            self.observed.update(lot.lot for lot, _ in load)
            return length(working)
        return minutes

    def minutes(self, lot: Lot, routing: Routing, working: list[Stretch]) -> float:
        needed, given = super().minutes(lot, routing, working), length(working)
        trail = self.history.trails.get(lot.lot)
        timed = (resumes := self.resumes(lot)) and resumes.end
        if trail and trail.end is None and (count := trail.outlook) and not timed:
            passed = (count.quantity or 0) + trail.scrap(count.time)
            so_far = sum(
                min(end, count.time) - start for start, end in working if start < count.time
            )
            by_count = so_far + max(0, lot.quantity - passed) * routing.minutes_each
            needed = by_count if passed else max(needed, by_count)
        ends_closed = trail and working and working[-1][1] < lot.end - TOLERANCE
        if (
            (trail and (trail.end is not None or not needed))
            or (given < needed + (TOLERANCE if ends_closed else -TOLERANCE) and self.gave_way(lot))
            or (given > needed + TOLERANCE and self._in_open_stop(lot, routing))
        ):
            self.observed.add(lot.lot)
            return given
        return needed

    def gave_way(self, lot: Lot) -> bool:
        """Whether the lot ends as reported work takes over its machine or its pieces."""
        others = self._neighbours["machine", lot.machine] + self._neighbours["order", lot.order]
        return lot.end <= self.known_until + TOLERANCE and any(
            other is not lot and other.start - TOLERANCE <= lot.end <= other.end + TOLERANCE
            for other in others
        )

    def _in_open_stop(self, lot: Lot, routing: Routing) -> bool:
        """Without `now` nobody can tell how long such a breakdown was taken to last."""
        return self.now is None and any(end is None for end in self.caught(lot, routing))

    def caught(self, lot: Lot, routing: Routing) -> list[float | None]:
        """The ends of the breakdowns that began while the lot ran."""
        names = {"", *self.history.names(lot.machine), *routing.tools, *self.attendants(lot)}
        return [
            stop.end
            for stop in self.history.stops
            if stop.down.machine in names and lot.start <= stop.down.time < lot.end
        ]

    def attendants(self, lot: Lot) -> set[str]:
        """A lot's operators, and the crews that they are of."""
        names, people = {stint.operator for stint in lot.operators}, self.plant.people
        return names | {people[name].operator for name in names if name in people}

    def is_last_of_step(self, lot: Lot) -> bool:
        return all(o.start <= lot.start for o in self._by_order[lot.order] if o.step == lot.step)
