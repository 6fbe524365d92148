"""Nets the orders' needs against all supplies: what has to be made too, and what cannot be made.

It settles quantities alone. Which lot gets which supply, and when, is left to the search.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from heapq import heapify, heappop, heappush
from itertools import chain, count
from math import inf

from shopwright.model.events import Event
from shopwright.model.material.bills import TRACE, Source
from shopwright.model.material.stores import total
from shopwright.model.pieces import tidy
from shopwright.model.plan import Plan
from shopwright.model.plant import Plant
from shopwright.model.rows import Order, Shortage
from shopwright.model.work import Job, work_of

SAFETY = "stock"
"""What a proposal is for that restores `safety_stock`."""
FOR, AGAIN = "@", "~"
"""A proposal is named `wheel@1001`, and another for the same item and order `wheel@1001~2`."""

Amounts = dict[str, float]


def netted(
    plant: Plant,
    loose: Collection[str] = (),
    first: Collection[str] = (),
) -> Plant:
    """For a validated plant: with proposed orders added, and no work left of the blocked ones.

    Proposals that it has stay, but for the `loose` ones that have not begun, which only pass their
    names on. The orders `first` get material before all others.
    """
    lapsed = [o for o in plant.orders if o.order in loose and not _has_begun(plant, o)]
    book = _opened(plant, {order.order for order in lapsed})
    if not plant.has_material:
        return book
    netting, uncounted = _Netting(book, first), set[str]()
    while lost := netting.run(uncounted):
        uncounted |= lost
    blocked = {row.order for row in netting.blocked}
    orders = [replace(o, left=()) if o.order in blocked else o for o in book.orders]
    orders += _named(netting.proposals, lapsed, {order.order for order in orders})
    return replace(book, orders=tuple(orders), blocked=tuple(netting.blocked), netted=True)


def netted_anew(plant: Plant) -> Plant:
    """As `netted`, where any table may have changed since the plant's proposals were made."""
    return netted(plant, {order.order for order in plant.orders if order.proposed_for})


def as_planned(plant: Plant, plan: Plan, trusted: Collection[str] = ()) -> Plant:
    """The plant with the proposals that a plan was made for, if they are not its own.

    The lots of `trusted` orders say nothing of their quantity, as where scrap is made again.
    """
    if not plant.has_material:
        return plant
    orders, scrapped = {order.order: order for order in plant.orders}, dict(plant.scrapped)
    trusted = {*trusted, *(lot.order for lot in plan if lot.lot in scrapped)}
    planned, theirs = {lot.order for lot in plan}, {}
    for order in _other_proposals(plant, plan, orders):
        if not (order.order in orders and (order.order in trusted or _has_begun(plant, order))):
            theirs[order.order] = order
    if plant.netted and not theirs and planned.isdisjoint(_blocked(plant)):
        return plant
    absent = {o.order for o in plant.orders if o.proposed_for and o.order not in planned}
    return netted(replace(plant, orders=tuple((orders | theirs).values())), absent, planned)


def widened(plant: Plant, plan: Plan) -> Plant:
    """As `as_planned`, for a running plan whose events are yet to be read: only names are added."""
    return as_planned(plant, plan, [order.order for order in plant.orders])


def as_proposed(plant: Plant, plan: Plan) -> Plant:
    """As `as_planned`, unless that would excuse the plan from an order that can be made."""
    if not plant.has_material:
        return plant
    own = plant if plant.netted else netted(plant)
    theirs = as_planned(own, plan)
    return theirs if _blocked(theirs) <= _blocked(own) else own


def _blocked(plant: Plant) -> set[str]:
    return {row.order for row in plant.blocked}


def as_reported(plant: Plant, plan: Plan, events: Iterable[Event]) -> Plant:
    """As `as_planned`, for a running plan."""
    if not plant.has_material:
        return plant
    told = [event for event in events if event.kind in ("scrap", "done", "cancel")]
    lots, orders = {event.lot for event in told}, {event.order for event in told}
    return as_planned(plant, plan, orders | {lot.order for lot in plan if lot.lot in lots})


def _other_proposals(plant: Plant, plan: Plan, orders: dict[str, Order]) -> Iterator[Order]:
    """Those of the plan that the plant lacks, or has with another quantity."""
    work, pieces = work_of(plant), defaultdict[tuple[str, str, int], float](float)
    for lot in plan:
        own = orders.get(lot.order)
        if own.proposed_for if own else lot.order.startswith(lot.product + FOR):
            pieces[lot.order, own.product if own else lot.product, lot.step] += lot.quantity
    for (name, item, step), quantity in pieces.items():
        if name in orders and orders[name].quantity == tidy(quantity):
            continue
        root = name.removeprefix(item + FOR)
        root = root if root in orders else root.partition(AGAIN)[0]
        order = orders.get(name) or _proposal(item, 0, root or SAFETY, orders)
        if step == work.bills.stocking_step(order) and 0 < quantity < inf:
            yield replace(order, order=name, quantity=tidy(quantity))


def _proposal(item: str, quantity: float, root: str, orders: Mapping[str, Order]) -> Order:
    """It has no due date, and the weight of the order that it is for, as substitutes need."""
    weight = float(orders[root].weight) if root in orders else 0.0
    return Order(f"{item}{FOR}{root}", item, quantity, weight=weight, proposed_for=root)


def _has_begun(plant: Plant, order: Order) -> bool:
    return bool(order.done) or order.order in plant.reported_orders


def _opened(plant: Plant, dropped: set[str]) -> Plant:
    """The plant as it was before any order was blocked."""
    blocked = _blocked(plant)
    if not (blocked or dropped):
        return plant
    kept = (order for order in plant.orders if order.order not in dropped)
    orders = (replace(o, left=None) if o.order in blocked else o for o in kept)
    return replace(plant, orders=tuple(orders), blocked=())


def _named(proposals: list[Order], lapsed: list[Order], taken: set[str]) -> Iterator[Order]:
    """Each has the name of an earlier one: for its order, or else any for its item."""
    earlier: dict[tuple[str, str], list[str]] = defaultdict(list)
    for order in lapsed:
        earlier[order.product, order.proposed_for].append(order.order)
    names = [(earlier[o.product, o.proposed_for] or [""]).pop(0) for o in proposals]
    spare: dict[str, list[str]] = defaultdict(list)
    for (item, _), rest in earlier.items():
        spare[item] += rest
    taken |= {order.order for order in lapsed}
    for order, name in zip(proposals, names, strict=True):
        fresh = chain([order.order], (f"{order.order}{AGAIN}{n}" for n in count(2)))
        name = name or (spare[order.product] or [""]).pop(0)
        taken.add(name := name or next(each for each in fresh if each not in taken))
        yield replace(order, order=name)


class _Netting:
    """Serves one order after another, the most urgent first, through every level of its BOM."""

    def __init__(self, plant: Plant, first: Collection[str]) -> None:
        self._plant, self._work = plant, work_of(plant)
        self._bills, self._stores = self._work.bills, self._work.stores
        self._orders = {order.order: order for order in plant.orders}
        self._jobs = {job.order.order: job for job in self._work.jobs}
        self._for_safety, self._in_turn = list[Job](), list[Job]()
        for job in self._by_urgency(list(self._work.jobs), first):
            spare = job.order.proposed_for == SAFETY and not _has_begun(plant, job.order)
            spare = spare and job.order.order not in first
            (self._for_safety if spare else self._in_turn).append(job)
        self._free: Amounts = {}
        self.proposals: list[Order] = []
        self.blocked: list[Shortage] = []

    def _by_urgency(self, jobs: list[Job], first: Collection[str]) -> list[Job]:
        """Proposals that stand come first. An order is as urgent as any that waits for it."""
        promised, ranks = {each.order for each in self._plant.decisions.promises}, {}
        places = {name: place for place, name in enumerate(self._orders)}
        for order in (job.order for job in jobs):
            firm = order.deadline is not None or order.order in promised
            ahead = (order.order in first, _has_begun(self._plant, order), not order.optional, firm)
            due = min(inf if time is None else float(time) for time in (order.due, order.deadline))
            rank = (*(not each for each in ahead), due, -order.weight, places[order.order])
            ranks[order.order] = () if order.proposed_for else rank
        for job in reversed(jobs):
            ranks |= {name: min(ranks[name], ranks[job.order.order]) for name in job.after}
        return sorted(jobs, key=lambda job: ranks[job.order.order])

    def run(self, uncounted: set[str]) -> set[str]:
        """Counts on all orders in the book but those named. Gives those that have let it down.

        An order that lacks something is tried again, since others may leave more than they found.
        """
        self.proposals, waiting = [], self._in_turn
        self._free = defaultdict(float, {i: total(a) for i, a in self._stores.free.items()})
        counted = {job.order.order for job in waiting if self._output(job)} - uncounted
        for job in (job for job in waiting if job.order.order in counted):
            self._free[job.order.product] += self._output(job)
        while len(blocked := self._serve_all(waiting, counted)) < len(waiting):
            waiting = [job for job in waiting if job.order.order in blocked]
        blocked |= self._serve_all(self._for_safety, counted)
        self.blocked = [Shortage(name, *each) for name in blocked for each in blocked[name].items()]
        self._restore_safety_stock()
        return blocked.keys() & counted

    def _serve_all(self, jobs: list[Job], counted: set[str]) -> dict[str, Amounts]:
        """Gives what each order lacks that could not be served."""
        blocked: dict[str, Amounts] = {}
        for job in jobs:
            name, awaited = job.order.order, [self._jobs[n] for n in job.after if n in blocked]
            lacking = {each.order.product: each.lasts[-1].quantity for each in awaited}
            if lacking := lacking or self._serve(job.order.proposed_for or name, self._needs(job)):
                blocked[name] = lacking
            elif name not in counted:
                self._free[job.order.product] += self._output(job)
        return blocked

    def _restore_safety_stock(self) -> None:
        """It comes last, so that it blocks no order. What cannot be made for it is left out."""
        made = [row for row in self._plant.items if self._bills.source(row.item) is Source.MADE]
        wanted = {row.item: row.safety_stock for row in made if row.safety_stock}
        if self._serve(SAFETY, wanted):
            for item in sorted(wanted, key=self._bills.levels.__getitem__):
                self._serve(SAFETY, {item: wanted[item]})

    def _output(self, job: Job) -> float:
        if not self._bills.may_supply(job.order):
            return 0.0
        step = self._bills.stocking_step(job.order)
        return sum(each.quantity for each in job.operations if each.step == step)

    def _needs(self, job: Job) -> Amounts:
        name, reserved = job.order.order, self._stores.reserved
        needs = self._stores.needs[name].items()
        return {item: need - total(reserved.get((item, name), ())) for item, need in needs}

    def _serve(self, root: str, needs: Amounts) -> Amounts:
        """Takes the needs, and proposes what is short. If any is lacking, it only tells which."""
        changes, levels = defaultdict[str, float](float), self._bills.levels
        needs, queue = dict(needs), [(levels[item], item) for item in needs]
        heapify(queue)
        proposals, lacking = [], {}
        while queue:
            item = heappop(queue)[1]
            changes[item] -= needs[item]
            short, source = -self._free[item] - changes[item], self._bills.source(item)
            if short > TRACE and source is Source.LIMITED:
                lacking[item] = tidy(short)
            elif short > TRACE and source is Source.MADE:
                order = _proposal(item, self._bills.sized(item, short), root, self._orders)
                proposals.append(order)
                changes[item] += order.quantity
                for component, quantity in self._whole_needs(order):
                    if component not in needs:
                        heappush(queue, (levels[component], component))
                    needs[component] = needs.get(component, 0.0) + quantity
        if not lacking:
            self.proposals += proposals
            for item, change in changes.items():
                self._free[item] += change
        return lacking

    def _whole_needs(self, order: Order) -> Iterator[tuple[str, float]]:
        order = replace(order, order="")  # Rows for an order of its name are not for it yet.
        pieces = self._work.routings.needs(order)
        for step, takes in self._bills.of(order).items():
            yield from ((item, each * pieces[step]) for item, each in takes.items())
