"""What a plant asks of its plan, by the checker's own account."""

from collections import defaultdict

from shopwright.evaluate.checker.hours import Stretch
from shopwright.evaluate.checker.verdict import figure
from shopwright.model.objectives import limiting
from shopwright.model.plan import Lot
from shopwright.model.plant import Plant
from shopwright.model.rows import ANY_FAMILY, Changeover, Order, Routing


class PlantIndex:
    """The plant's tables, indexed for looking up lots."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.orders = {order.order: order for order in plant.orders}
        self.routings = {(r.product, r.step, r.machine, r.mode): r for r in plant.routings}
        self._steps: dict[str, dict[int, list[Routing]]] = defaultdict(dict)
        for routing in sorted(plant.routings, key=lambda routing: routing.step):
            self._steps[routing.product].setdefault(routing.step, []).append(routing)
        self._top_weight = max((order.weight for order in plant.orders), default=0.0)
        self._changeovers = {(row.machine, row.from_, row.to): row for row in plant.changeovers}
        self._progress = {(row.order, row.step): row.done for row in plant.progress}
        self.left = {order.order: self._left(order) for order in plant.orders}
        """By order, then by ascending step: the pieces to make, where there are any."""

    def _left(self, order: Order) -> dict[int, int]:
        left, passed = [], order.done
        for step in reversed(self._steps[order.product]):
            passed = max(passed, self._progress.get((order.order, step), 0))
            if passed < order.quantity:
                left.append((step, order.quantity - passed))
        return dict(reversed(left))

    def splits(self, order: Order) -> bool:
        return len(self._steps[order.product]) == 1 if order.split is None else order.split

    def minutes(self, lot: Lot, routing: Routing, working: list[Stretch]) -> float:
        """The work of a lot. The open time that it is given counts only where events say so."""
        return routing.minutes_fixed + lot.quantity * routing.minutes_each

    def sold(self, lot: Lot) -> float:
        """How many of a lot's pieces earn their value."""
        return lot.quantity

    def serves(self, routing: Routing, order: Order) -> bool:
        return not routing.substitute or order.weight >= self._top_weight

    def alternatives(self, order: Order, step: int) -> list[Routing]:
        return [r for r in self._steps[order.product].get(step, ()) if self.serves(r, order)]

    def lead_minutes(self, order: Order) -> float:
        """The sum over the remaining steps of the least unsplit work plus wait."""
        left = self.left[order.order]
        last = max(left, default=0)
        return sum(
            min(
                (
                    r.minutes_fixed + pieces * r.minutes_each + r.wait_minutes * (step != last)
                    for r in self.alternatives(order, step)
                ),
                default=0.0,
            )
            for step, pieces in left.items()
        )

    def changeover(self, machine: str, mounted: str, family: str) -> Changeover | None:
        """The row that applies when a single machine goes from one family to another."""
        if not mounted or mounted == family or not self._changeovers:
            return None
        for name in (self.plant.units[machine].machine, ""):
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
            bool(limiting(plant.objectives))
            or plant.within is not None
            or any(order.deadline is not None for order in plant.orders)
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
