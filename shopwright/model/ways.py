"""The way in which each lot of a plan runs, or could run."""

from collections.abc import Mapping
from dataclasses import replace

from shopwright.model.plan import Lot
from shopwright.model.plant import Plant
from shopwright.model.routings import Option
from shopwright.model.work import work_of


class Ways:
    """Finds the option that a lot follows. `running` has those of lots under way, by name.

    `in_line` has those of started lots that wait for their turn behind a running one.
    """

    def __init__(
        self,
        plant: Plant,
        running: Mapping[str, Option] | None = None,
        in_line: Mapping[str, Option] | None = None,
    ) -> None:
        self.running, self.in_line = running or {}, in_line or {}
        self._routings = work_of(plant).routings
        self._orders = {order.order: order for order in plant.orders}

    def get(self, lot: Lot) -> Option | None:
        if lot.lot in self.running:
            return self.running[lot.lot]
        if (option := self.in_line.get(lot.lot)) and option.machine == lot.machine:
            return option
        order = self._orders.get(lot.order)
        return self._routings.option(order, lot) if order else None

    def precedes(self, lot: Lot, other: Lot) -> bool:
        """Whether, of two lots of one order, the other's step must wait for this one's."""
        order = self._orders.get(lot.order)
        return order is not None and self._routings.precedes(order, lot.step, other.step)

    def __contains__(self, lot: Lot) -> bool:
        return self.get(lot) is not None

    def __getitem__(self, lot: Lot) -> Option:
        if option := self.get(lot):
            return option
        raise KeyError(lot.lot)

    def on(self, machine: str, lot: Lot) -> Lot | None:
        """The lot on that single machine, in its own mode if there is such a one."""
        order = self._orders.get(lot.order)
        options = self._routings.steps(order).get(lot.step, ()) if order else ()
        modes = [option.routing.mode for option in options if option.machine == machine]
        mode = lot.mode if lot.mode in modes else next(iter(modes), None)
        return None if mode is None else replace(lot, machine=machine, mode=mode)
