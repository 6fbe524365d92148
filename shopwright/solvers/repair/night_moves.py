"""Which lots a night has given another machine or turn, and why."""

from collections.abc import Container
from dataclasses import dataclass

from shopwright.evaluate import check
from shopwright.model import Lot, Plan, Result
from shopwright.model.events import SAME_TIME
from shopwright.model.kept import ends_of, pinned_lots
from shopwright.model.precedence import Key
from shopwright.model.work import work_of
from shopwright.solvers.repair.freezing import stopped_machines, usable_lots
from shopwright.solvers.repair.turns import Turn, turns


@dataclass(frozen=True)
class TurnMove:
    """A row of a night's `moves.csv`. A blank `follows` is the machine's first lot."""

    lot: str
    order: str
    machine_before: str
    machine_after: str
    follows_before: str
    follows_after: str
    frozen: bool
    """It was planned to start within the freeze."""
    why: str
    order_gains: float | None
    """Minutes by which its order ends sooner than with the last plan's sequences."""


@dataclass(frozen=True)
class Moves:
    lots: int = 0
    """That both plans have."""
    frozen: int = 0
    """Of those, the ones that were planned to start within the freeze."""
    moves: tuple[TurnMove, ...] = ()
    in_turn: float | None = None
    """The first objective with the last plan's sequences, as far as they can be kept."""
    forgone: float | None = None
    """The first objective of a plan that moves more, if one was found that is clearly better."""


@dataclass(frozen=True)
class Findings:
    """What a night's searches have found beside the plan that was taken."""

    in_turn: Plan | None = None
    """The best valid plan with as few moves as can be."""
    better: Plan | None = None
    """The best valid plan whatever it moves, if it is clearly better than the one taken."""
    late: Container[Key] = ()
    """The operations that left the freeze, since their machines would have waited too long."""


def moves_since(result: Result, last: Plan, freeze: float, found: Findings) -> Moves:
    in_turn, better = found.in_turn, found.better
    plant, same = result.plant, turns(result.plant, last, result.plan)
    frozen = {turn.new.lot for turn in same if freeze and turn.old.start < freeze}
    moved = [turn for turn in same if turn.moved]
    first = plant.objectives[0]
    forgone = check(plant, better).measures.get(first) if better else None
    if not moved:
        return Moves(len(same), len(frozen), forgone=forgone)
    reasons = _Reasons(result, last, moved, found)
    rows = tuple(
        TurnMove(
            turn.new.lot,
            turn.new.order,
            turn.old.machine,
            turn.new.machine,
            turn.followed.lot if turn.followed else "",
            turn.follows.lot if turn.follows else "",
            turn.new.lot in frozen and (turn.new.lot not in reasons.bystanders),
            reasons.of(turn),
            reasons.gains.get(turn.new.order),
        )
        for turn in moved
    )
    figure = check(plant, in_turn).measures.get(first) if in_turn else None
    return Moves(len(same), len(frozen), rows, figure, forgone)


class _Reasons:
    """Each is a fact about the two plans. Those that leave no choice come first."""

    def __init__(self, result: Result, last: Plan, moved: list[Turn], found: Findings) -> None:
        plant, plan = result.plant, result.plan
        self._usable = {lot for lots in usable_lots(plant, last).values() for lot in lots}
        self._running = set(work_of(plant).running_lots(plan).values())
        self._pinned = set(pinned_lots(plant, plan).values())
        self._stopped = stopped_machines(plant)
        self._held_up = self._waiting_orders(result, last, found.late)
        self._bound = {each.order for each in plant.decisions.promises}
        self._bound |= {order.order for order in plant.orders if order.deadline is not None}
        ends, otherwise = ends_of(plan), ends_of(found.in_turn or ())
        self.gains = {o: round(otherwise[o] - ends[o], 3) for o in ends.keys() & otherwise.keys()}
        self._late = {
            order.order
            for order in plant.orders
            if order.due is not None and otherwise.get(order.order, 0.0) > order.due
        }
        self._own = {turn.new.lot: why for turn in moved if (why := self._of_its_own(turn))}
        self.bystanders = {
            turn.new.lot
            for turn in moved
            if turn.new.lot not in self._own and turn.old.machine == turn.new.machine
            if turn.followed and turn.followed.lot in self._own
        }

    def _waiting_orders(self, result: Result, last: Plan, late: Container[Key]) -> dict[Lot, str]:
        """By lot: the step of its order that is late, is made again, or whose machine is down."""
        planned = {(lot.order, lot.step) for lot in last if lot.end > 0}
        down = {(o.order, o.step): o.machine for o in last if o.machine in self._stopped}
        causes: dict[str, tuple[int, str]] = {}
        known = {lot.lot for lot in last}
        waiting = {}
        for lot in result.plan:
            step = lot.order, lot.step
            if (cause := causes.get(lot.order)) and cause[0] < lot.step:
                waiting[lot] = cause[1]
            elif step in late:
                waiting[lot] = "It cannot start on time, and its machine would stand idle."
                causes[lot.order] = lot.step, f"Its pieces are late, since {lot.lot} is."
            elif step in down:
                causes[lot.order] = lot.step, f"Its pieces are late, since {down[step]} is down."
            elif step not in planned and lot.lot not in known:
                causes[lot.order] = lot.step, f"It waits for the new lot {lot.lot}."
        return waiting

    def _of_its_own(self, turn: Turn) -> str:
        lot, was = turn.new, turn.old.machine
        gains = self.gains.get(lot.order, 0.0) > SAME_TIME
        reasons = [
            (lot in self._running, f"It is under way on {lot.machine}."),
            (turn.old not in self._usable, f"{was} can no longer make it."),
            (lot in self._pinned, "It is pinned."),
            (was in self._stopped, f"{was} is down."),
            (lot in self._held_up, self._held_up.get(lot, "")),
            (lot.order in self._bound and lot.start < turn.old.start, "Its order has a firm date."),
            (gains and lot.order in self._late, "Its order would have been later."),
        ]
        return next((why for holds, why in reasons if holds), "")

    def of(self, turn: Turn) -> str:
        if why := self._own.get(turn.new.lot):
            return why
        if turn.old.machine != turn.new.machine:
            return f"It frees time on {turn.old.machine}."
        if turn.new.lot in self.bystanders and turn.followed:
            return f"{turn.followed.lot}, which it followed, has moved."
        if turn.follows and turn.follows.lot in self._own:
            return f"{turn.follows.lot} goes ahead of it."
        return f"The queue of {turn.new.machine} is reordered for the objective."
