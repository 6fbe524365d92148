"""The present at a plan's start: the pieces that each step has left, and the lots under way.

It is read from `orders.done` and `progress`, which exports, logs and terminals all fill in.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, inf

from shopwright.model.calendars import minutes_open_since
from shopwright.model.pieces import tidy
from shopwright.model.plant import Plant
from shopwright.model.routings import Option, Routings
from shopwright.model.rows import Order, Progress, Routing

Step = tuple[str, int]


@dataclass(frozen=True)
class Running:
    """What is left of a lot under way."""

    row: Progress
    option: Option
    pieces: float
    turn: int = 0
    """How many lots under way its machine runs first. If any, it is set up afresh."""


class Present:
    def __init__(self, plant: Plant, routings: Routings) -> None:
        self._plant, self._routings = plant, routings
        self._orders = {order.order: order for order in plant.orders}
        self._rows: dict[str, dict[int, list[Progress]]] = defaultdict(dict)
        for row in plant.progress:
            self._rows[row.order].setdefault(row.step, []).append(row)
        self.passed_over: dict[Progress, str] = {}
        """The rows that claim a lot under way where none can be, each with the reason."""
        self.left: dict[str, dict[int, float]] = {}
        """By order and step, where there are any: the pieces to make, running ones included."""
        self._lost: dict[str, dict[int, float]] = {}
        claims = [claim for order in plant.orders for claim in self._count(order)]
        self.running: dict[Step, list[Running]] = {}
        for lot in self._housed(claims):
            self.running.setdefault((lot.row.order, lot.row.step), []).append(lot)
        self.ended: dict[Step, tuple[Routing, float]] = dict(self._ends())
        """By step: the routing that it ran on, and when its last pieces left the machine."""

    def ready(self, order: Order, step: int) -> float:
        """When the pieces that have passed the steps before have waited long enough."""
        earlier = self._routings.follows(order)[step] if self.ended else ()
        ends = filter(None, (self.ended.get((order.order, before)) for before in earlier))
        return max((end + routing.wait_minutes for routing, end in ends), default=0.0)

    def passed(self, order: Order, step: int) -> float:
        """The good pieces that a step has put out, with those that later steps have scrapped."""
        left = self.left[order.order].get(step, 0)
        return self._routings.needs(order)[step] - left + self._lost[order.order][step]

    def ways(self, row: Progress) -> list[Option]:
        """The options that fit a row's machine and mode."""

        def names(option: Option) -> tuple[str, ...]:
            machine = self._plant.units[option.machine]
            return "", option.machine, machine.machine, machine.work_centre

        options = self._routings.steps(self._orders[row.order]).get(row.step, ())
        there = [option for option in options if row.machine in names(option)]
        there.sort(key=lambda option: not option.period[0] <= 0 < option.period[1])
        return [option for option in there if row.mode in ("", option.routing.mode)]

    def _count(self, order: Order) -> list[Running]:
        """Notes the order's pieces left, and gives the lots that its rows claim.

        Pieces that have passed a step, or are in a lot there, have passed the steps before it.
        Scrap is taken from those steps, beyond what `step_yield` has allowed for.
        """
        routings, rows = self._routings, self._rows.get(order.order, {})
        needs, claims = routings.needs(order), list[Running]()
        left = dict(needs if order.left is None else order.left)
        lost = dict.fromkeys(needs, 0.0)
        counted = order.left is None and (rows or order.done)
        for step, earlier in reversed(routings.follows(order).items()) if counted else ():
            own = rows.get(step, [])
            made = max(order.done, _done(own) - lost[step])
            left[step] = max(0, min(left[step], needs[step] - made))
            lots = list(self._claims(own, left[step], [rows[e] for e in earlier if e in rows]))
            claims += lots
            whole, rest, unbegun = (
                routings.intake(order, step, pieces)
                for pieces in (needs[step], left[step], left[step] - sum(o.pieces for o in lots))
            )
            allowed = (whole - rest) - (needs[step] - left[step])
            scrap = max(0, max((row.scrap for row in own), default=0) - allowed)
            for before in earlier:
                left[before] = min(left[before], needs[before] - (whole - unbegun))
                lost[before] = max(lost[before], routings.intake(order, step, lost[step]) + scrap)
        self.left[order.order] = {s: tidy(left[s]) for s in needs if tidy(left.get(s, 0)) > 0}
        self._lost[order.order] = lost
        return claims

    def _claims(
        self, rows: list[Progress], left: float, earlier: list[list[Progress]]
    ) -> Iterator[Running]:
        """Lots of a stated size come first. The others share the pieces that have arrived.

        A size that was planned before pieces were scrapped is cut to what has arrived too.
        """
        claiming = [row for row in rows if row.is_under_way and self.ways(row)]
        claiming.sort(key=lambda row: row.pieces_left is None)
        used = _done(rows) + max((row.scrap for row in rows), default=0)
        for place, row in enumerate(claiming if left else ()):
            option, pieces = self.ways(row)[0], row.pieces_left
            short = pieces is None or self._scrapped_before(row)
            known = (e for e in earlier if short or any(r.is_under_way for r in e))
            there = min([left, *(_done(before) - used for before in known)])
            share = ceil(there / (len(claiming) - place)) if pieces is None else pieces
            if (pieces := tidy(min(share, there))) > 0:
                pieces = option.most(pieces)
                left, used = left - pieces, used + pieces
                yield Running(row, option, pieces)
            elif left and row.pieces_left != 0:
                self.passed_over[row] = "the step before has passed it no pieces"

    def _scrapped_before(self, row: Progress) -> bool:
        steps = self._rows[row.order].items()
        return any(each.scrap for step, rows in steps if step < row.step for each in rows)

    def _housed(self, claims: list[Running]) -> Iterator[Running]:
        """Gives each lot its single machine. Where two compete, the later to start goes first."""
        spare = Counter({row.tool: row.count for row in self._plant.tools})
        taken: dict[str, list[Running]] = defaultdict(list)
        waiting: dict[str, list[Running]] = defaultdict(list)
        places = {row: place for place, row in enumerate(self._plant.progress)} if claims else {}

        def turn(lot: Running) -> tuple[bool, float, int]:
            started = -inf if lot.row.started is None else lot.row.started
            return lot.row.machine == lot.option.machine, started, places[lot.row]

        for lot in sorted(claims, key=turn, reverse=True):
            ways = (replace(lot, option=option) for option in self.ways(lot.row))
            housed = next((way for way in ways if _fits(way, taken[way.option.machine])), None)
            machine = lot.option.machine
            if housed is None and self._may_wait(lot, [*taken[machine], *waiting[machine]]):
                option = replace(lot.option, routing=_unrestricted(lot.option.routing))
                waiting[machine].append(replace(lot, option=option, turn=len(waiting[machine]) + 1))
            elif housed is None:
                other = taken[machine][0].row.order
                self.passed_over[lot.row] = f"order {other} has that machine"
            elif short := Counter(housed.option.routing.tools) - spare:
                self.passed_over[lot.row] = f"other lots under way have tool {next(iter(short))}"
            else:
                spare -= Counter(housed.option.routing.tools)
                going_on = replace(housed, option=_going_on(self._plant, housed.option, lot.row))
                taken[housed.option.machine].append(going_on)
        for lots in filter(None, taken.values()):
            # In a load, one lot that works round the clock takes the others with it.
            timed = not lots[0].option.unlimited and any(o.option.round_the_clock for o in lots)
            for lot in lots:
                yield (
                    replace(lot, option=replace(lot.option, round_the_clock=True)) if timed else lot
                )
        yield from (lot for lots in waiting.values() for lot in lots)

    def _may_wait(self, lot: Running, ahead: list[Running]) -> bool:
        """Whether its row leaves no doubt of its machine, where it can be next in turn."""
        steps = [(each.row.order, each.row.step) for each in ahead]
        return (
            len({option.machine for option in self.ways(lot.row)}) == 1
            and lot.option.capacity is None
            and (lot.row.order, lot.row.step) not in steps
        )

    def _ends(self) -> Iterator[tuple[Step, tuple[Routing, float]]]:
        """Without a machine, the routing is taken to be the one with the longest wait."""
        ends = []
        for row in self._plant.progress:
            finished = row.step not in self.left[row.order]
            end = row.expected_end if finished and row.ended is None else row.ended
            ways = [] if end is None else self.ways(row) or self.ways(replace(row, machine=""))
            if ways and end is not None:
                routing = max((way.routing for way in ways), key=lambda way: way.wait_minutes)
                ends.append(((row.order, row.step), (routing, end)))
        return iter(sorted(ends, key=lambda each: each[1][1] + each[1][0].wait_minutes))


def _done(rows: list[Progress]) -> float:
    return max((row.done for row in rows), default=0)


def _fits(lot: Running, others: list[Running]) -> bool:
    """Whether a lot can be on its machine together with others."""
    if lot.option.unlimited or not others:
        return True
    room = sum(each.option.room(each.pieces) for each in (lot, *others))
    return lot.option.family == others[0].option.family and tidy(room) <= (lot.option.capacity or 0)


def _unrestricted(routing: Routing) -> Routing:
    """Work that has begun pauses if it must, and outlasts its routing's period."""
    return replace(routing, pausable=True, valid_from=None, valid_until=None)


def _going_on(plant: Plant, option: Option, row: Progress) -> Option:
    """The option for the rest of a lot, which is set up.

    Where `minutes_fixed` is all the work, as in an oven, the open time since `started` counts.
    """
    routing, end = _unrestricted(option.routing), row.expected_end
    if end is not None and end > 0:
        timed = replace(routing, minutes_fixed=end, minutes_each=0.0, spread=0.0)
        return replace(option, routing=timed, round_the_clock=True)
    if routing.minutes_each or end is not None:
        return replace(option, routing=replace(routing, minutes_fixed=0.0))
    gone = minutes_open_since(plant, option.machine, row.started or 0.0)
    left = max(0.0, routing.minutes_fixed - gone)
    return replace(option, routing=replace(routing, minutes_fixed=left))
