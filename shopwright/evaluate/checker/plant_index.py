"""What a plant asks of its plan, by the checker's own account."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from shopwright.evaluate.checker.hours import Stretch
from shopwright.evaluate.checker.routes import Route, of_order
from shopwright.evaluate.checker.under_way import UnderWay, carried_on, fitting, housed
from shopwright.evaluate.checker.verdict import figure
from shopwright.model.objectives import limiting
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant
from shopwright.model.rows import ANY_FAMILY, Changeover, Component, Order, Progress, Routing


class PlantIndex:
    """The plant's tables, indexed for looking up lots."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.orders = {order.order: order for order in plant.orders}
        rows: dict[tuple[str, str], list[Routing]] = defaultdict(list)
        for row in plant.routings:
            if not row.for_order:
                rows["", row.product].append(row)
            elif row.for_order in self.orders:
                rows[row.for_order, ""].append(of_order(row, self.orders[row.for_order]))
        self._routes: dict[str, Route] = {}
        shared: dict[tuple[str, str], Route] = {}
        for name, order in self.orders.items():
            key = (name, "") if (name, "") in rows else ("", order.product)
            if key not in shared:
                shared[key] = Route(plant, rows[key])
            self._routes[name] = shared[key]
        self._feeders: dict[str, list[Order]] = defaultdict(list)
        for order in (order for order in plant.orders if order.feeds):
            self._feeders[order.feeds].append(order)
        self._bom: dict[tuple[str, str], list[Component]] = defaultdict(list)
        for part in plant.bom:
            self._bom[part.for_order, "" if part.for_order else part.product].append(part)
        self._top_weight = max((order.weight for order in plant.orders), default=0.0)
        self._changeovers = {(row.machine, row.from_, row.to): row for row in plant.changeovers}
        self.progress: dict[str, dict[int, list[Progress]]] = defaultdict(dict)
        for report in plant.progress:
            self.progress[report.order].setdefault(report.step, []).append(report)
        self._claims: list[UnderWay] = []
        self.left = {order.order: self._left(order) for order in plant.orders}
        """By order, then by step: the pieces to make, where there are any."""
        self.under_way = housed(plant, self._claims)
        for name in {each.row.order for each in self.under_way}:
            begun = replace(self.orders[name], release=0.0, earliness_weight=0.0, optional=False)
            self.orders[name] = begun
        self.resumed: dict[Lot, UnderWay] = {}
        """The lots that carry on work under way, in the plan that was last given to `take_up`."""

    def take_up(self, plan: Plan) -> None:
        self.resumed = carried_on(self.under_way, plan)

    def resumes(self, lot: Lot) -> UnderWay | None:
        return self.resumed.get(lot) if self.resumed else None

    def turn(self, lot: Lot) -> float:
        """A lot's place among those under way on its machine. Any other comes after them all."""
        return each.turn if (each := self.resumes(lot)) else float("inf")

    def is_set_up(self, lot: Lot) -> bool:
        """Whether it goes on as it is, and does not wait behind another lot under way."""
        return self.turn(lot) == 0

    @property
    def has_events(self) -> bool:
        """Events may have kept an operator from work under way, or freed one unforeseen."""
        return False

    def must_go_on(self, lot: UnderWay) -> bool:
        """False only where events may say otherwise."""
        return True

    def ended_before(self, order: Order, step: int) -> Iterator[tuple[int, Routing, float]]:
        """The steps directly before one, with their routing and end, as far as `progress` tells."""
        rows, route = self.progress.get(order.order), self.route(order)
        for row in (
            (r for before in route.before[step] for r in rows.get(before, ())) if rows else ()
        ):
            finished = row.step not in self.left[order.order]
            end = row.expected_end if finished and row.ended is None else row.ended
            if end is not None:
                ways = fitting(self.plant, row, route.ways(row.step)) or route.ways(row.step)
                yield row.step, max((way[1] for way in ways), key=lambda r: r.wait_minutes), end

    def route(self, order: Order) -> Route:
        return self._routes[order.order]

    def _left(self, order: Order) -> dict[int, float]:
        left, lots = self.route(order).left(order, self.progress.get(order.order, {}))
        self._claims += lots
        return left

    def routing_of(self, lot: Lot) -> Routing | None:
        """The row that a lot follows, with its minutes for each piece on the lot's machine."""
        if lot.order not in self._routes or lot.machine not in self.plant.units:
            return None
        if resumes := self.resumes(lot):
            return resumes.routing
        return self._routes[lot.order].holding(lot.step, lot.machine, lot.mode, lot.start)

    def awaited(self, order: Order) -> list[tuple[str, int | None]]:
        """Each order that must end first, and before which step. None is before all of them."""
        fed = [(other.order, other.feeds_step) for other in self._feeders.get(order.order, ())]
        return [*((name, None) for name in order.after), *fed]

    def components(self, order: Order) -> list[Component]:
        """The order's own rows of `bom`, or else those of its product."""
        return self._bom.get((order.order, "")) or self._bom.get(("", order.product), [])

    def splits(self, order: Order) -> bool:
        return len(self.route(order).rows) == 1 if order.split is None else order.split

    def load_minutes(self, load: Sequence[tuple[Lot, Routing]], working: list[Stretch]) -> float:
        """The work of lots that run together."""
        return max([self.minutes(lot, routing, working) for lot, routing in load])

    def minutes(self, lot: Lot, routing: Routing, working: list[Stretch]) -> float:
        """The work of a lot. The open time that it is given counts only where events say so."""
        return routing.minutes_fixed + lot.quantity * routing.minutes_each

    def sold(self, lot: Lot) -> float:
        """How many of a lot's pieces earn their value."""
        return lot.quantity

    def serves(self, routing: Routing, order: Order) -> bool:
        return not routing.substitute or order.weight >= self._top_weight

    def alternatives(self, order: Order, step: int) -> list[tuple[str, Routing]]:
        """Each single machine on which the order may have that step, with the row for it."""
        return [
            (unit, row)
            for (unit, _), rows in self.route(order).places(step).items()
            for row in rows
            if self.serves(row, order)
            and row.load_each <= (self.plant.units[unit].load_capacity or inf) + 1e-9
        ]

    def lead_minutes(self, order: Order) -> float:
        """The longest path through the remaining steps, with their least unsplit work plus wait."""
        left = self.left[order.order]
        before = self.route(order).nearest_before(left)
        followed = {each for step in left for each in before[step]}
        ends: dict[int, float] = {}
        for step, pieces in left.items():
            lengths = (
                r.minutes_fixed + pieces * r.minutes_each + r.wait_minutes * (step in followed)
                for _, r in self.alternatives(order, step)
            )
            ends[step] = max((ends[each] for each in before[step]), default=0) + min(
                lengths, default=0
            )
        return max(ends.values(), default=0.0)

    def changeover(self, machine: str, mounted: str, family: str) -> Changeover | None:
        """The row that applies when a single machine goes from one family to another."""
        if not mounted or mounted == family or not self._changeovers:
            return None
        if self.plant.units[machine].unlimited:
            return None
        for name in self.plant.changeover_names[machine]:
            for source in (mounted, ANY_FAMILY):
                for target in (family, ANY_FAMILY):
                    row = self._changeovers.get((name, source, target))
                    if row is not None:
                        return row if row.minutes else None
        return None

    def may_decline(self) -> bool:
        """Whether value or a hard limit gives a reason to leave out an optional order."""
        plant = self.plant
        has_windows = bool(plant.shifts or plant.downtime)
        return (
            bool(limiting(plant.aims))
            or plant.within is not None
            or any(order.deadline is not None for order in plant.orders)
            or any((r.valid_until, r.max_wait_minutes) != (None, None) for r in plant.routings)
            or (has_windows and not all(routing.pausable for routing in plant.routings))
        )

    def when(self, minutes: float, day_end: bool = False) -> str:
        """A time as the planner knows it. With `day_end`, midnight is the end of a day."""
        if self.plant.clock is None:
            return f"minute {figure(minutes)}"
        try:
            moment = self.plant.clock.moment(round(minutes * 60) / 60)
        except OverflowError:
            return f"minute {minutes:g}"
        if day_end and not minutes % 1 and (day := self.plant.clock.day_ending(minutes)):
            return f"{day} 24:00"
        return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
