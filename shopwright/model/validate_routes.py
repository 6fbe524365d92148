"""Faults in the steps of routes, and in the ovens, skills and periods that they ask for."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from math import inf
from typing import NamedTuple

from shopwright.model.limits import TRANSFER_BATCHES
from shopwright.model.pieces import CRUMB
from shopwright.model.plant import Plant
from shopwright.model.precedence import awaited_orders
from shopwright.model.routings import follows_of
from shopwright.model.rows import Order, Progress, Routing
from shopwright.model.work import work_of

Place = Callable[[str, int], str]
"""Names a table's row, given its index."""


class Fault(NamedTuple):
    table: str
    row: int
    column: str
    text: str


class Routes:
    """The rows of routings, each under its index, by the order or the product that they serve."""

    def __init__(self, plant: Plant) -> None:
        self.all: dict[tuple[str, str], dict[int, Routing]] = defaultdict(dict)
        for index, row in enumerate(plant.routings):
            self.all[row.for_order, "" if row.for_order else row.product][index] = row

    def of(self, order: Order) -> dict[int, Routing]:
        return self.all.get((order.order, "")) or self.all.get(("", order.product), {})


def duplicate_routings(routes: Routes, place: Place) -> Iterator[Fault]:
    """Two rows for one step, machine and mode must hold at different times."""
    for (order, product), rows in routes.all.items():
        alike = defaultdict(list)
        for index, row in rows.items():
            opens = -inf if row.valid_from is None else row.valid_from
            alike[row.step, row.machine, row.mode].append((opens, index))
        for key, periods in alike.items():
            for (_, earlier), (opens, later) in pairwise(sorted(periods)):
                closes, column = rows[earlier].valid_until, "for_order" if order else "product"
                if closes is None or closes > opens:
                    dated = closes is not None or opens > -inf
                    text = (
                        f"{(order or product, *key)!r} is a duplicate: "
                        f"{place('routings', earlier)} has the same {column}, step, machine, mode"
                        f"{', and their periods of validity overlap' * dated}. "
                        "Remove or change one of the rows."
                    )
                    yield Fault("routings", later, column, text)


def contradictory_cells(plant: Plant) -> Iterator[Fault]:
    products = {order.order: order.product for order in plant.orders}
    for index, row in enumerate(plant.routings):
        for column, text in _contradictions(row, products.get(row.for_order, row.product)):
            yield Fault("routings", index, column, text)


def _contradictions(row: Routing, product: str) -> Iterator[tuple[str, str]]:
    if row.product not in ("", product):
        yield "product", f"order {row.for_order!r} is for {product!r}. Correct it, or empty it."
    if row.minutes_total is not None and not row.for_order:
        yield "minutes_total", "it goes with for_order. Fill that in, or give minutes_each."
    if row.minutes_total is not None and row.minutes_each:
        yield "minutes_total", "the row also has minutes_each. Keep one."
    if row.max_wait_minutes is not None and row.max_wait_minutes < row.wait_minutes:
        yield "max_wait_minutes", f"it is below the {row.wait_minutes:g} of wait_minutes. Raise it."
    opens, closes = row.valid_from, row.valid_until
    if opens is not None and closes is not None and closes <= opens:
        yield "valid_until", "it is not after valid_from. Correct either."


def bad_follows(routes: Routes) -> Iterator[Fault]:
    for rows in routes.all.values():
        if not (stating := {index: row for index, row in rows.items() if row.follows}):
            continue
        if faults := list(_bad_lists(stating, sorted({row.step for row in rows.values()}))):
            yield from faults
            continue
        try:
            follows_of(rows.values())
        except CycleError as error:
            cycle = error.args[1][::-1]
            text = (
                f"these steps follow each other in a cycle: {' after '.join(map(str, cycle))}. "
                "Remove one link. An empty cell means the step before, and 0 means none."
            )
            index = next(index for index, row in stating.items() if row.step in cycle)
            yield Fault("routings", index, "follows", text)


def _bad_lists(rows: dict[int, Routing], steps: list[int]) -> Iterator[Fault]:
    first: dict[int, set[int]] = {}
    for index, row in rows.items():
        listed, text = set(row.follows), ""
        if unknown := listed - {0, *steps}:
            text = f"there is no step {unknown.pop()}. Use some of {steps}, or 0 for none."
        elif 0 in listed and len(listed) > 1:
            text = "0 means none, so it cannot stand beside other steps. Remove it."
        elif first.setdefault(row.step, listed) != listed:
            text = f"another row of step {row.step} follows other steps. Make them alike."
        if text:
            yield Fault("routings", index, "follows", text)


def order_cycles(plant: Plant) -> Iterator[Fault]:
    try:
        TopologicalSorter(awaited_orders(plant.orders)).prepare()
    except CycleError as error:
        names = error.args[1][::-1]
        rows = {order.order: row for row, order in enumerate(plant.orders)}
        text = f"these wait for each other in a cycle: {' after '.join(names)}. Remove one link."
        if names[1] in plant.orders[rows[names[0]]].after:
            yield Fault("orders", rows[names[0]], "after", text)
        else:
            yield Fault("orders", rows[names[1]], "feeds", text)


def unknown_steps(plant: Plant, routes: Routes) -> Iterator[Fault]:
    orders = {order.order: order for order in plant.orders}
    named = [("progress", n, "step", row.order, row.step) for n, row in enumerate(plant.progress)]
    for index, order in enumerate(plant.orders):
        if order.feeds_step is not None and not order.feeds:
            yield Fault("orders", index, "feeds_step", "it goes with feeds. Fill that in.")
        elif order.feeds_step is not None and order.feeds in orders:
            named.append(("orders", index, "feeds_step", order.feeds, order.feeds_step))
    for table, index, column, name, step in named:
        steps = {row.step for row in routes.of(orders[name]).values()}
        if steps and step not in steps:
            text = f"order {name!r} has no step {step}. Use one of {sorted(steps)}."
            yield Fault(table, index, column, text)


def oversized_pieces(plant: Plant) -> Iterator[Fault]:
    if all(machine.load_capacity is None for machine in plant.machines):
        return
    for index, row in enumerate(plant.routings):
        most = max(plant.units[unit].load_capacity or inf for unit in plant.units_of[row.machine])
        if row.load_each > most + CRUMB:
            text = (
                f"one piece takes {row.load_each:g}, and a load of {row.machine!r} holds only "
                f"{most:g}. Correct it, or load_capacity in machines."
            )
            yield Fault("routings", index, "load_each", text)


def misplaced_models(plant: Plant) -> Iterator[Fault]:
    """The instructions of a recipe or a cell are for one machine, at the model's own speed."""
    for index, row in enumerate(plant.routings if plant.procedures else ()):
        if plant.procedures and plant.procedures.of(row):
            machines = [plant.units[unit] for unit in plant.units_of[row.machine]]
            if row.for_order:
                yield Fault("routings", index, "for_order", "a model serves a product. Empty it.")
            elif any(
                m.speed_factor != 1 or m.work_centre == row.machine != m.machine for m in machines
            ):
                text = "a row with a model must name a machine, and one without a speed_factor."
                yield Fault("routings", index, "machine", text)


def too_many_batches(plant: Plant) -> Iterator[Fault]:
    """Builds the problem, so the plant must be free of other faults."""
    if not any(row.transfer_pieces for row in plant.routings):
        return
    rows = {order.order: row for row, order in enumerate(plant.orders)}
    for each in work_of(plant).operations.values():
        size = min(option.routing.transfer_pieces or inf for option in each.options)
        if each.quantity / size > TRANSFER_BATCHES:
            text = (
                f"step {each.step} would go on in more than {TRANSFER_BATCHES:,} batches of "
                f"{size:g}, which is the limit. Raise its transfer_pieces."
            )
            yield Fault("orders", rows[each.order.order], "quantity", text)


def only_substitutes(plant: Plant) -> Iterator[Fault]:
    """Builds the problem, so the plant must be free of other faults."""
    if not any(row.substitute for row in plant.routings):
        return
    rows = {order.order: row for row, order in enumerate(plant.orders)}
    for (name, step), operation in work_of(plant).operations.items():
        if not operation.options:
            text = (
                f"step {step} of {operation.order.product!r} has only substitute routings, which "
                f"serve the orders of the highest weight, and {name!r} is not one. "
                "Add a regular routing."
            )
            yield Fault("orders", rows[name], "weight", text)


def misplaced_work(plant: Plant) -> Iterator[Fault]:
    """Work under way needs a routing on its machine. This too builds the problem."""
    for index, row in enumerate(plant.progress):
        if row.started is not None and row.ended is not None and row.ended < row.started:
            yield Fault("progress", index, "ended", "it lies before `started`. Correct either.")
        if not row.is_under_way or row.step not in work_of(plant).present.left[row.order]:
            continue
        present, what = work_of(plant).present, f"step {row.step} of order {row.order!r}"
        able = sorted({o.routing.machine for o in present.ways(Progress(row.order, row.step, 0))})
        if not present.ways(row):
            where = f"{row.machine!r}{f' in mode {row.mode!r}' * bool(row.mode)}"
            text = f"{what} has no routing on {where}. Use one of {able}, or add the routing."
            yield Fault("progress", index, "machine", text)
        elif not row.machine and len(able) > 1:
            text = f"{what} has an expected_end, so it is under way. Name one of {able}."
            yield Fault("progress", index, "machine", text)
