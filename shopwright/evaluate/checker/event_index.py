"""What a plant asks of its plan once events have had their say, by the checker's own account."""

from collections import Counter, defaultdict
from dataclasses import replace

from shopwright.evaluate.checker.hours import Stretch
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import length
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.event_history import History
from shopwright.model.plan import Lot
from shopwright.model.rows import Order, Routing


class Logbook(PlantIndex):
    """`now` is when the plan was repaired, if that is known."""

    def __init__(self, history: History, now: float | None) -> None:
        self.history, self.now = history, now
        self.known_until = history.last_report if now is None else now
        self._by_order: dict[str, list[Lot]] = defaultdict(list)
        self._made: Counter[tuple[str, int]] = Counter()
        for lot in history.lots.values():
            self._by_order[lot.order].append(lot)
            self._made[lot.order, lot.step] += lot.quantity
        self.short = self._short_orders()
        """By order that lost pieces, or of which a lot ended early: since when."""
        self.witnessed = self._witnessed()
        """The lots that reports show to have begun. What they did is a fact, not a choice."""
        self._neighbours: dict[tuple[str, str], list[Lot]] = defaultdict(list)
        for lot in map(history.lots.__getitem__, self.witnessed):
            self._neighbours["machine", lot.machine].append(lot)
            self._neighbours["order", lot.order].append(lot)
        self.observed: set[str] = set()
        """The lots whose length is whatever the events make it. `minutes` fills this in."""
        self._ordered: dict[tuple[str, int], int] = {}
        plant = history.stopped(self.known_until)
        super().__init__(replace(plant, orders=tuple(map(self._as_it_stands, plant.orders))))

    def _short_orders(self) -> dict[str, float]:
        short: dict[str, float] = {}
        for name, trail in self.history.trails.items():
            lot = self.history.lots[name]
            in_part = trail.good is not None and lot.quantity < self._made[lot.order, lot.step]
            for event in trail.of("scrap", "done" if in_part else ""):
                short[lot.order] = min(event.time, short.get(lot.order, event.time))
        return short

    def _witnessed(self) -> set[str]:
        names = set(self.history.trails)
        for name, trail in self.history.trails.items():
            lot, seen = self.history.lots[name], trail.reports[0].time
            earlier = (o for o in self._by_order[lot.order] if o.step < lot.step)
            names.update(o.lot for o in earlier if o.end <= seen + TOLERANCE)
        return names

    def _as_it_stands(self, order: Order) -> Order:
        broken = order.order in self.short or order.order in self.history.cancelled
        return replace(order, split=True, min_lot=1) if broken else order

    def _left(self, order: Order) -> dict[int, int]:
        """The pieces that the plan has at each step, as far as the events allow that number."""
        name, ordered = order.order, super()._left(order)
        if name not in self.short and name not in self.history.cancelled:
            return ordered
        lots, trails = self._by_order[name], self.history.trails
        reported = [(lot, trails[lot.lot]) for lot in lots if lot.lot in trails]
        left = {}
        for step in self._steps[order.product]:
            need = self._ordered[name, step] = ordered.get(step, 0)
            least = need + sum(t.lost(lot.quantity) for lot, t in reported if lot.step >= step)
            starts = [lot.start for lot in lots if lot.step == step]
            behind = sum(o.quantity for o in lots for s in starts if o.step < step and o.end > s)
            most = need + sum(trail.scrap() for _, trail in reported) + behind
            least = 0 if name in self.history.cancelled else least
            left[step] = max(least, min(self._made[name, step], most))
        return {step: pieces for step, pieces in left.items() if pieces}

    def sold(self, lot: Lot) -> float:
        if lot.order in self.history.cancelled:
            return 0.0
        made = self._made[lot.order, lot.step]
        return lot.quantity * self._ordered.get((lot.order, lot.step), made) / made

    def minutes(self, lot: Lot, routing: Routing, working: list[Stretch]) -> float:
        needed, given = super().minutes(lot, routing, working), length(working)
        trail = self.history.trails.get(lot.lot)
        if trail and trail.end is None and (count := trail.outlook):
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
        names = {"", *self.history.names(lot.machine), *routing.tools}
        return [
            stop.end
            for stop in self.history.stops
            if stop.down.machine in names and lot.start <= stop.down.time < lot.end
        ]

    def routing_of(self, lot: Lot) -> Routing | None:
        row = self.history.names(lot.machine)[1]
        return self.routings.get((lot.product, lot.step, row, lot.mode))

    def is_last_of_step(self, lot: Lot) -> bool:
        return all(o.start <= lot.start for o in self._by_order[lot.order] if o.step == lot.step)
