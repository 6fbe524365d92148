"""The lots that `progress` has under way at the plan's start, by the checker's own account."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, inf

from shopwright.evaluate.checker.hours import open_minutes_since
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant
from shopwright.model.rows import Progress, Routing

Way = tuple[str, Routing]
"""A single machine, and the routing on it."""
Rows = Mapping[int, Sequence[Progress]]
"""One order's rows of `progress`, by step."""


@dataclass(frozen=True)
class UnderWay:
    row: Progress
    pieces: float
    ways: tuple[Way, ...]
    """Those that fit the row. The lot goes on in the first."""
    turn: int = 0
    """How many lots under way come before it on its machine. If any, it is set up afresh."""
    elapsed: float = 0.0
    """The minutes for which its machine has been open since it started."""

    @property
    def machine(self) -> str:
        return self.ways[0][0]

    @property
    def end(self) -> float | None:
        """When it ends, where that does not follow from its rate."""
        end = self.row.expected_end
        return end if end is not None and end > 0 and not self.turn else None

    @property
    def routing(self) -> Routing:
        """As it holds for the rest of the lot."""
        routing = replace(self.ways[0][1], valid_from=None, valid_until=None, substitute=False)
        each, fixed = 0.0 if self.end else routing.minutes_each, self.end or 0.0
        if self.turn or (each == 0 and self.row.expected_end is None):
            fixed = max(0.0, routing.minutes_fixed - self.elapsed)
        return replace(routing, minutes_fixed=fixed, minutes_each=each, pausable=True)


def most(rows: Sequence[Progress], column: str) -> float:
    """Each row of a step tells of the whole step, so the largest count holds."""
    return max([0, *(getattr(row, column) for row in rows)])


def fitting(plant: Plant, row: Progress, ways: Sequence[Way]) -> tuple[Way, ...]:
    """Of the ways to run a row's step, those on its machine and in its mode."""

    def fits(unit: str, routing: Routing) -> bool:
        names = ("", unit, plant.units[unit].machine, plant.units[unit].work_centre)
        return row.machine in names and row.mode in ("", routing.mode)

    def lapsed(way: Way) -> bool:
        opens, closes = way[1].valid_from, way[1].valid_until
        return (opens is not None and opens > 0) or (closes is not None and closes <= 0)

    return tuple(sorted((way for way in ways if fits(*way)), key=lapsed))


def claimed(
    plant: Plant,
    rows: Sequence[Progress],
    ways: Sequence[Way],
    left: float,
    earlier: Sequence[Sequence[Progress]],
) -> Iterator[UnderWay]:
    """The lots of one step's rows. `earlier` has the rows of each step directly before it."""
    busy = [row for row in rows if row.is_under_way and fitting(plant, row, ways)]
    busy.sort(key=lambda row: row.pieces_left is None)
    gone = most(rows, "done") + most(rows, "scrap")
    for number, row in enumerate(busy):
        there, stated = left, row.pieces_left is not None
        thinned = any(
            p.scrap and p.order == row.order and p.step < row.step for p in plant.progress
        )
        for before in earlier:
            if not stated or thinned or any(each.is_under_way for each in before):
                there = min(there, most(before, "done") - gone)
        pieces = row.pieces_left if stated else ceil(there / (len(busy) - number))
        lot = UnderWay(row, round(min(pieces or 0, there), 9), fitting(plant, row, ways))
        capacity, room = plant.units[lot.machine].load_capacity, lot.routing.load_each
        if capacity is not None and lot.pieces * room > capacity + 1e-9:
            lot = replace(lot, pieces=floor(capacity / room + 1e-9))
        if lot.pieces > 0:
            left, gone = left - lot.pieces, gone + lot.pieces
            yield lot


def housed(plant: Plant, lots: Sequence[UnderWay]) -> list[UnderWay]:
    """Those that have a machine and tools. Named units go first, then the latest to start."""
    places = {row: place for place, row in enumerate(plant.progress)} if lots else {}

    def precedence(lot: UnderWay) -> tuple[bool, float, int]:
        started = -inf if lot.row.started is None else lot.row.started
        return lot.row.machine == lot.machine, started, places[lot.row]

    kept: list[UnderWay] = []
    behind: list[UnderWay] = []
    tools = Counter({row.tool: row.count for row in plant.tools})
    for lot in sorted(lots, key=precedence, reverse=True):
        tries = (replace(lot, ways=(way,)) for way in lot.ways)
        placed = next((each for each in tries if _has_room(plant, each, kept)), None)
        if placed and (needed := Counter(placed.routing.tools)) <= tools:
            tools -= needed
            if placed.row.started and placed.ways[0][1].minutes_each == 0:
                elapsed = open_minutes_since(plant, placed.machine, placed.row.started)
                placed = replace(placed, elapsed=elapsed)
            kept.append(placed)
        elif not placed and (place := _place_in_queue(plant, lot, kept + behind)):
            behind.append(replace(lot, ways=lot.ways[:1], turn=place))
    return kept + behind


def _place_in_queue(plant: Plant, lot: UnderWay, others: list[UnderWay]) -> int:
    """0 unless it has one machine to wait for, which runs neither loads nor its own step."""
    ahead = [(each.row.order, each.row.step) for each in others if each.machine == lot.machine]
    is_sure = all(unit == lot.machine for unit, _ in lot.ways)
    is_plain = plant.units[lot.machine].load_capacity is None
    return len(ahead) if is_sure and is_plain and (lot.row.order, lot.row.step) not in ahead else 0


def _has_room(plant: Plant, lot: UnderWay, kept: list[UnderWay]) -> bool:
    machine = plant.units[lot.machine]
    together = [lot, *(other for other in kept if other.machine == lot.machine)]
    if machine.unlimited or len(together) == 1:
        return True
    families = {each.routing.family or each.routing.product for each in together}
    room = sum(each.pieces * each.routing.load_each for each in together)
    return len(families) == 1 and room <= (machine.load_capacity or -1) + 1e-9


def carried_on(under_way: Sequence[UnderWay], plan: Plan) -> dict[Lot, UnderWay]:
    """For each lot under way, the plan's first of that step on that machine, if it has one."""
    wanted = {(each.row.order, each.row.step, each.machine): each for each in under_way}
    lots = [lot for lot in plan if (lot.order, lot.step, lot.machine) in wanted] if wanted else []

    def turn(lot: Lot) -> tuple[float, bool]:
        pieces = wanted[lot.order, lot.step, lot.machine].pieces
        return round(lot.start, 6), abs(lot.quantity - pieces) > TOLERANCE

    firsts = {(o.order, o.step, o.machine): o for o in sorted(lots, key=turn, reverse=True)}
    return {lot: wanted[place] for place, lot in firsts.items()}
