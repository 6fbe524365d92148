"""What a plan does to stock: its levels, what to buy, and which supply serves which lot."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Literal

from shopwright.model.calendars import DAY
from shopwright.model.clock import Clock
from shopwright.model.material.bills import TRACE, Bills, Source
from shopwright.model.material.netting import as_planned
from shopwright.model.material.stores import opening_stock
from shopwright.model.pieces import tidy
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant
from shopwright.model.rows import Order, Shortage
from shopwright.model.work import work_of

SAME_TIME = 0.001
"""A supply that comes so many minutes after a lot's start is in time, as the checker has it."""

Kind = Literal["stock", "receipt", "lot", "purchase", "assumed"]


@dataclass(frozen=True, slots=True)
class Purchase:
    item: str
    quantity: float
    order_by: float
    needed_at: float
    for_orders: tuple[str, ...]
    """The orders whose lots take it. There are none if it only restores `safety_stock`."""
    assumed: bool = False
    """No table names the item, so the plan takes it to be there."""


@dataclass(frozen=True, slots=True)
class Peg:
    """So much of one supply goes to one lot."""

    item: str
    quantity: float
    lot: str
    order: str
    needed_at: float
    source: Kind
    available_at: float
    from_lot: str = ""
    from_order: str = ""
    """Of the lot that makes it."""
    kept: bool = False
    """It is from a receipt for this very order."""

    def there_from(self, bills: Bills) -> float:
        """The earliest that the lot could have it. What is bought may be ordered sooner."""
        return min(self.available_at, bills.lead(self.item))


@dataclass(frozen=True, slots=True)
class Level:
    """An item's stock once all that happens at one moment is counted."""

    time: float
    added: float
    taken: float
    stock: float
    bought: float
    """Of what has been added up to now. Without the purchases, the stock would be so much less."""


@dataclass(frozen=True)
class Account:
    """All times are minutes after the plan's start."""

    proposals: tuple[Order, ...] = ()
    """The proposed orders that the plan has lots for."""
    blocked: tuple[Shortage, ...] = ()
    purchases: tuple[Purchase, ...] = ()
    """In order of `order_by`. With a start date, an item's needs of one day are one purchase."""
    pegs: tuple[Peg, ...] = ()
    levels: dict[str, tuple[Level, ...]] = field(default_factory=dict)
    """By item that the plan takes, or that has a `safety_stock`. The first is at minute 0."""
    shortfalls: tuple[Purchase, ...] = ()
    """The purchases before those of a day are joined, as the pegs and the levels have them."""


@dataclass(slots=True)
class _Supply:
    time: float
    quantity: float
    kind: Kind
    lot: Lot | None = None
    kept: bool = False
    used: float = 0.0
    users: dict[str, None] = field(default_factory=dict)


@dataclass(slots=True)
class _Draw:
    lot: Lot
    quantity: float
    served: float = 0.0


def account(plant: Plant, plan: Plan) -> Account:
    if not plant.has_material:
        return Account()
    plant = as_planned(plant, plan)
    books = _Books(plant, plan)
    items = sorted({*books.draws, *(row.item for row in plant.items if row.safety_stock)})
    levels = {item: books.settle(item) for item in items}
    planned = {lot.order for lot in plan}
    shortfalls = tuple(sorted(books.purchases, key=lambda each: each.order_by))
    return Account(
        tuple(order for order in plant.orders if order.proposed_for and order.order in planned),
        plant.blocked,
        _by_day(shortfalls, plant.clock) if plant.clock else shortfalls,
        tuple(sorted(books.pegs, key=lambda peg: peg.needed_at)),
        levels,
        shortfalls,
    )


def _by_day(purchases: Iterable[Purchase], clock: Clock) -> tuple[Purchase, ...]:
    """Each day's whole quantity comes when the first of it is needed."""
    days = defaultdict(list)
    for each in purchases:
        days[each.item, clock.moment(each.needed_at).date()].append(each)
    return tuple(
        replace(
            own[0],
            quantity=_round(sum(each.quantity for each in own)),
            for_orders=tuple(dict.fromkeys(name for each in own for name in each.for_orders)),
        )
        for own in days.values()
    )


def pegs_of(plant: Plant, plan: Plan) -> list[Peg]:
    """For the lots of a netted plant, which need not be a whole plan."""
    books = _Books(plant, plan)
    for item in list(books.draws):
        books.settle(item)
    return books.pegs


class _Books:
    def __init__(self, plant: Plant, plan: Plan) -> None:
        work, scrap = work_of(plant), dict(plant.scrapped)
        self._bills, self._stock = work.bills, opening_stock(plant)
        self._stores = work.stores
        self._made: dict[str, list[_Supply]] = defaultdict(list)
        self.draws: dict[str, list[_Draw]] = defaultdict(list)
        self.purchases: list[Purchase] = []
        self.pegs: list[Peg] = []
        self._own: dict[str, dict[str, list[_Supply]]] = defaultdict(dict)
        for (item, name), arrivals in work.stores.reserved.items():
            self._own[item][name] = [_Supply(*each, "receipt", kept=True) for each in arrivals]
        running, planned = set(map(id, work.running_lots(plan).values())), {o.order for o in plan}
        orders = (order for order in plant.orders if order.order in planned)
        terms = {o.order: (o, self._bills.of(o), self._bills.stocking_step(o)) for o in orders}
        for lot in sorted((o for o in plan if o.order in terms), key=lambda lot: lot.start):
            order, bill, stocking = terms[lot.order]
            if lot.step == stocking:
                good = lot.quantity - scrap.get(lot.lot, 0)
                self._made[order.product].append(_Supply(lot.end, good, "lot", lot))
            for item, each in () if id(lot) in running else bill.get(lot.step, {}).items():
                self.draws[item].append(_Draw(lot, each * lot.quantity))

    def settle(self, item: str) -> tuple[Level, ...]:
        """Pegs an item's draws, buys what is short, and gives its levels."""
        draws, own = self.draws.get(item, []), self._own.get(item, {})
        queues = {name: deque(supplies) for name, supplies in own.items()}
        for draw in (draw for draw in draws if draw.lot.order in queues):
            self._peg(item, draw, queues[draw.lot.order])
        supplies = [_Supply(*each, "receipt") for each in self._stores.free.get(item, ())]
        if item in self._stock:
            supplies[0].kind = "stock"
        supplies = sorted(supplies + self._made[item], key=lambda each: each.time)
        bought = list(self._buy(item, supplies, draws))
        queue = deque(sorted(supplies + bought, key=lambda each: each.time))
        for draw in draws:
            self._peg(item, draw, queue)
        for each in bought:
            order_by = max(0.0, each.time - DAY * (self._bills.item(item).lead_days or 0))
            told = (order_by, each.time, tuple(each.users), each.kind == "assumed")
            self.purchases.append(Purchase(item, each.quantity, *told))
        reserved = [each for supplies in own.values() for each in supplies]
        return tuple(_levels([*supplies, *reserved, *bought], draws))

    def _buy(self, item: str, supplies: list[_Supply], draws: list[_Draw]) -> Iterator[_Supply]:
        """As late as can be. Safety stock is bought only where the receipts will not restore it."""
        source, lead = self._bills.source(item), self._bills.lead(item)
        if source not in (Source.BOUGHT, Source.ASSUMED):
            return
        kind: Kind = "purchase" if source is Source.BOUGHT else "assumed"
        safety, later = self._bills.item(item).safety_stock, deque(supplies)
        stock, coming = 0.0, sum(each.quantity for each in supplies)
        needs = sorted([(lead, 0.0), *((d.lot.start, d.quantity - d.served) for d in draws)])
        for time, group in groupby(needs, key=lambda need: need[0]):
            while later and later[0].time <= time + SAME_TIME:
                stock, coming = stock + later[0].quantity, coming - later.popleft().quantity
            stock -= sum(quantity for _, quantity in group)
            short = max(-stock, safety - stock - coming)
            if short > TRACE and time >= lead - SAME_TIME:
                yield (purchase := _Supply(time, self._bills.sized(item, short), kind))
                stock += purchase.quantity

    def _peg(self, item: str, draw: _Draw, queue: deque[_Supply]) -> None:
        """First in, first out."""
        lot = draw.lot
        while queue and queue[0].time <= lot.start + SAME_TIME:
            supply = queue[0]
            part = min(draw.quantity - draw.served, supply.quantity - supply.used)
            if part > TRACE:
                draw.served, supply.used = draw.served + part, supply.used + part
                supply.users[lot.order] = None
                maker: tuple[str, str] = (by.lot, by.order) if (by := supply.lot) else ("", "")
                taker = (lot.lot, lot.order, lot.start)
                self.pegs.append(
                    Peg(item, _round(part), *taker, supply.kind, supply.time, *maker, supply.kept)
                )
            if supply.quantity - supply.used > TRACE:
                return
            queue.popleft()


def _levels(supplies: list[_Supply], draws: list[_Draw]) -> Iterator[Level]:
    rows = [(s.time, s.quantity, 0.0, s.kind in ("purchase", "assumed")) for s in supplies]
    rows += [(0.0, 0.0, 0.0, False), *((d.lot.start, 0.0, d.quantity, False) for d in draws)]
    moments: list[list[tuple[float, float, float, bool]]] = []
    for row in sorted(rows):
        if moments and row[0] <= moments[-1][-1][0] + SAME_TIME:
            moments[-1].append(row)
        else:
            moments.append([row])
    stock = bought = 0.0
    for moment in moments:
        added, taken = (sum(row[at] for row in moment) for at in (1, 2))
        stock += added - taken
        bought += sum(row[1] for row in moment if row[3])
        yield Level(moment[0][0], *map(_round, (added, taken, stock, bought)))


def _round(quantity: float) -> float:
    return tidy(round(quantity, 6))
