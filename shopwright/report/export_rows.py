"""A plan as the tables that `exports.yaml` may name. Times are the plan's minutes."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from shopwright.evaluate import Verdict, check
from shopwright.model import Lot, Order, Plan, Plant
from shopwright.model.material.account import Account, account
from shopwright.model.material.netting import as_planned
from shopwright.model.ways import Ways
from shopwright.model.work import work_of
from shopwright.report.outlook import Delivery
from shopwright.tables.exporting.fields import Row
from shopwright.tables.schema import SHOWN


class ExportRows:
    def __init__(self, plant: Plant, plan: Plan, run: str) -> None:
        self.plant, self.plan, self.run = as_planned(plant, plan), plan, run
        self._orders = {o.order: o for o in self.plant.orders if not o.proposed_for}
        """The ERP knows no proposed order, so those have a table of their own."""
        self.shown = list(dict.fromkeys(name for o in plant.orders for name, _ in o.shown))
        """The headers of the user's own columns of orders."""

    def of(self, table: str) -> list[Row]:
        makers = {
            "operations": self._operations,
            "lots": self._lots,
            "orders": self._dates,
            "proposals": self._proposals,
            "purchases": self._purchases,
        }
        return list(makers[table]())

    def _operations(self) -> Iterator[Row]:
        return (self._work(lots) | {"lots": len(lots)} for lots in self._steps)

    def _lots(self) -> Iterator[Row]:
        return (self._work([lot]) | {"lot": lot.lot} for lot in chain.from_iterable(self._steps))

    def _dates(self) -> Iterator[Row]:
        """A finished order has no row, so that the ERP keeps what it knows of it."""
        verdict = self._verdict
        declined, blocked = set(verdict.declined), {row.order for row in self.plant.blocked}
        for name, order in self._orders.items():
            each = Delivery.of(order, verdict.orders.get(name), name in declined, name in blocked)
            if each.status != "finished":
                row = self._order(order, each.pieces, each.start, each.end)
                yield row | {"status": each.status, "minutes_late": each.minutes_late}

    def _proposals(self) -> Iterator[Row]:
        users = defaultdict(list)
        for peg in self._account.pegs:
            users[peg.from_order].append(peg.order)
        for order in self._account.proposals:
            made = self._verdict.orders[order.order]
            row = self._order(order, order.quantity, made.start, made.end)
            yield row | {"for_orders": "+".join(dict.fromkeys(users[order.order]))}

    def _purchases(self) -> Iterator[Row]:
        """Without the items that are only assumed to be there, of which nothing need be short."""
        for each in (each for each in self._account.purchases if not each.assumed):
            yield {
                "item": each.item,
                "quantity": each.quantity,
                "for_orders": "+".join(each.for_orders),
                "run": self.run,
                **dict.fromkeys(("order_by", "order_day"), each.order_by),
                **dict.fromkeys(("needed_at", "needed_day"), each.needed_at),
            }

    @cached_property
    def _verdict(self) -> Verdict:
        return check(self.plant, self.plan)

    @cached_property
    def _account(self) -> Account:
        return account(self.plant, self.plan)

    @cached_property
    def _steps(self) -> list[list[Lot]]:
        """The lots of each step in order of time, and the steps as in the order book."""
        steps = defaultdict(list)
        for lot in sorted(self.plan, key=lambda lot: (lot.start, lot.end)):
            if lot.order in self._orders:
                steps[lot.order, lot.step].append(lot)
        places = {name: place for place, name in enumerate(self._orders)}
        return [steps[key] for key in sorted(steps, key=lambda key: (places[key[0]], key[1]))]

    @cached_property
    def _ways(self) -> Ways:
        work = work_of(self.plant)
        lots = work.running_lots(self.plan)
        running = {lots[o.key].lot: o.options[0] for o in work.running if o.key in lots}
        return Ways(self.plant, running)

    def _work(self, lots: list[Lot]) -> Row:
        """Of lots of one step. Where they differ, the machine is that with the most pieces."""
        pieces: dict[str, float] = defaultdict(float)
        for lot in lots:
            pieces[lot.machine] += lot.quantity
        main = max(lots, key=lambda lot: pieces[lot.machine])
        machine, end = self.plant.units[main.machine], max(lot.end for lot in lots)
        people = dict.fromkeys(stint.operator for lot in lots for stint in lot.operators)
        return self._order(self._orders[main.order], sum(pieces.values()), lots[0].start, end) | {
            "step": main.step,
            "operation": self._ways[main].routing.operation,
            "machine": main.machine,
            "work_centre": machine.work_centre or machine.machine,
            "mode": main.mode,
            "load": main.load,
            "operators": "+".join(people),
            "setup_start": min(lot.setup_start for lot in lots),
            "work_minutes": sum(self._ways[lot].minutes(lot.quantity) for lot in lots),
        }

    def _order(self, order: Order, pieces: float, start: float | None, end: float | None) -> Row:
        times = {"start": start, "end": end, "due": order.due}
        return {
            "order": order.order,
            "product": order.product,
            "quantity": pieces,
            "run": self.run,
            **times,
            **{f"{name}_day": time for name, time in times.items()},
            **{SHOWN + header: text for header, text in order.shown},
        }
