"""A simulated machine shop that follows a plan for one shift, and reports as its terminals would.

It keeps its own count of every piece, and takes nothing from a plan but each machine's queue.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, permutations
from random import Random

from shopwright.model import Changeover, Lot, Machine, Order, Plan, Routing, Shift

CENTRES = {
    "saw": ("saw",),
    "turn": ("lathe1", "lathe2", "lathe3"),
    "mill": ("mill1", "mill2", "mill3"),
    "grind": ("grinder1", "grinder2"),
    "check": ("bench",),
}
FAMILIES = ("steel", "brass", "alloy")
CHANGEOVER_MINUTES = 20
OPENS, CLOSES = 6 * 60, 14 * 60
MACHINES = tuple(Machine(name, calendar="day") for names in CENTRES.values() for name in names)
SHIFTS = (Shift("day", (0, 1, 2, 3, 4), OPENS, CLOSES),)
CHANGEOVERS = tuple(
    Changeover(*pair, CHANGEOVER_MINUTES, machine)
    for machine in (*CENTRES["turn"], *CENTRES["mill"])
    for pair in permutations(FAMILIES, 2)
)
PATIENCE = 30
"""Minutes for which an idle machine waits for its next lot, once that is due to start."""
SPREAD = 0.15
"""Of the logarithm of a lot's working time."""

Step = tuple[str, int]
Reporter = Callable[[float, str, str, str, int], None]
"""Takes the minute, the machine, the kind of report, the lot and a number of pieces."""


def routings(random: Random, products: int) -> list[Routing]:
    """Each product passes three to five centres, whose machines differ in speed by up to 30%."""
    rows = []
    for product in (f"P{number}" for number in range(1, products + 1)):
        family = random.choice(FAMILIES)
        chosen = random.sample(list(CENTRES), random.randint(3, 5))
        for step, centre in enumerate((each for each in CENTRES if each in chosen), 1):
            each = random.uniform(1, 3) * len(CENTRES[centre])
            rows += [
                Routing(product, name, round(each * random.uniform(1, 1.3), 1), step, family=family)
                for name in CENTRES[centre]
            ]
    return rows


@dataclass
class Running:
    lot: Lot
    pieces: int
    minutes: float
    worked: float
    """Below 0 during the changeover."""
    counted: int = 0
    begun: bool = False


@dataclass
class Floor:
    """Times are minutes since the month began. A lot's luck depends on the seed and its step."""

    seed: int
    routings: list[Routing]
    report: Reporter
    orders: dict[str, Order] = field(default_factory=dict)
    """The open ones."""
    ended: list[tuple[Order, float]] = field(default_factory=list)
    good: Counter[Step] = field(default_factory=Counter)
    scrap: Counter[Step] = field(default_factory=Counter)
    taken: Counter[Step] = field(default_factory=Counter)
    running: dict[str, Running] = field(default_factory=dict)
    mounted: dict[str, str] = field(default_factory=dict)
    done_today: set[str] = field(default_factory=set)
    """The lots that the last shift ended."""
    stops: dict[str, tuple[int, int]] = field(default_factory=dict)
    """By machine, the start and end of a breakdown that is not over."""
    _waited: Counter[str] = field(default_factory=Counter)

    def steps(self, order: Order) -> range:
        return range(1, 1 + max(row.step for row in self.routings if row.product == order.product))

    def left(self) -> Counter[Step]:
        """The good pieces that each step has yet to make."""
        left = Counter[Step]()
        for name, order in self.orders.items():
            for step in (steps := self.steps(order)):
                lost = sum(self.scrap[name, later] for later in steps if later > step)
                left[name, step] = order.quantity + lost - self.good[name, step]
        return +left

    def work_shift(self, plan: Plan, midnight: int, scrap_chance: float) -> None:
        self.done_today.clear()
        queues: dict[str, list[Lot]] = defaultdict(list)
        for lot in sorted(plan, key=lambda lot: lot.start):
            queues[lot.machine].append(lot)
        for machine, running in self.running.items():
            step = running.lot.order, running.lot.step
            running.lot = next(o for o in queues[machine] if (o.order, o.step) == step)
            queues[machine].remove(running.lot)
        for now in range(midnight + OPENS, midnight + CLOSES):
            up = [row.machine for row in MACHINES if self._is_up(row.machine, now)]
            for machine in up:
                self._take_next(machine, queues, now - midnight)
            for machine in (each for each in up if each in self.running):
                self._work_a_minute(machine, now, scrap_chance)
        for machine in list(self.running):
            self._close(machine, midnight + CLOSES)

    def _is_up(self, machine: str, now: int) -> bool:
        start, end = self.stops.get(machine, (-1, -1))
        if now == start:
            self.report(now, machine, "down", "", 0)
        elif 0 <= end <= now:
            self.report(now, machine, "up", "", 0)
            del self.stops[machine]
        return not start <= now < end

    def _take_next(self, machine: str, queues: dict[str, list[Lot]], minute: int) -> None:
        """A machine waits a while for its next lot, and then takes the first that can start."""
        if machine in self.running:
            return
        queue = queues[machine]
        self._waited[machine] += bool(queue) and minute >= queue[0].setup_start
        for lot in queue[: len(queue) if self._waited[machine] > PATIENCE else 1]:
            if minute + 0.5 >= (lot.not_before or 0) and (pieces := self._at_hand(lot, queues)):
                queue.remove(lot)
                self._waited[machine] = 0
                self._set_up(machine, lot, pieces)
                return

    def _at_hand(self, lot: Lot, queues: dict[str, list[Lot]]) -> int:
        """After scrap, a lot makes do with what has come, unless more is planned to."""
        step, before = (lot.order, lot.step), (lot.order, lot.step - 1)
        there = self.good[before] - self.taken[step] if lot.step > 1 else lot.quantity
        if 0 < there < lot.quantity:
            coming = chain((each.lot for each in self.running.values()), *queues.values())
            there *= all((each.order, each.step) != before for each in coming)
        return int(min(there, lot.quantity))

    def _set_up(self, machine: str, lot: Lot, pieces: int) -> None:
        way = lot.product, lot.step, machine
        row = next(r for r in self.routings if (r.product, r.step, r.machine) == way)
        changes = self.mounted.get(machine, row.family) != row.family
        setup = CHANGEOVER_MINUTES * (changes and any(c.machine == machine for c in CHANGEOVERS))
        factor = self._luck(lot, "time").lognormvariate(-(SPREAD**2) / 2, SPREAD)
        self.running[machine] = Running(lot, pieces, pieces * row.minutes_each * factor, -setup)
        self.taken[lot.order, lot.step] += pieces

    def _luck(self, lot: Lot, kind: str) -> Random:
        return Random(f"{self.seed} {lot.order} {lot.step} {kind}")

    def _work_a_minute(self, machine: str, now: int, scrap_chance: float) -> None:
        running = self.running[machine]
        lot = running.lot
        if running.worked >= 0 and not running.begun:
            running.begun = True
            self.mounted[machine] = next(
                r.family for r in self.routings if r.product == lot.product
            )
            self.report(now, machine, "start", lot.lot, 0)
        running.worked += 1
        if running.worked + 0.5 < running.minutes or not running.begun:
            return
        step, luck = (lot.order, lot.step), self._luck(lot, "scrap")
        pieces = running.pieces - running.counted
        if luck.random() < scrap_chance and not self.scrap[step] and pieces > 1:
            self.scrap[step] = scrap = min(pieces - 1, luck.randint(1, 5))
            self.report(now + 1, machine, "scrap", lot.lot, scrap)
            pieces -= scrap
        self.good[step] += pieces
        self.report(now + 1, machine, "done", lot.lot, pieces)
        del self.running[machine]
        self.done_today.add(lot.lot)
        order = self.orders[lot.order]
        if self.good[lot.order, self.steps(order)[-1]] >= order.quantity:
            self.ended.append((self.orders.pop(lot.order), now + 1))

    def _close(self, machine: str, now: int) -> None:
        """A lot's pieces so far are counted. A changeover that is half done is given up."""
        running = self.running[machine]
        step = running.lot.order, running.lot.step
        if not running.begun:
            self.taken[step] -= self.running.pop(machine).pieces
        elif more := int(running.pieces * running.worked / running.minutes) - running.counted:
            running.counted += more
            self.good[step] += more
            self.report(now, machine, "pieces", running.lot.lot, more)
