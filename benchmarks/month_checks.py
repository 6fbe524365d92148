"""Holds a night's plan to the simulated floor and to the last plan, with no help from the night."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from benchmarks.simulated_floor import OPENS, Floor, Step
from shopwright.model import Lot, Plan, Result
from shopwright.model.calendars import DAY
from shopwright.model.decisions import Pin, Promise

SECOND = 1 / 60


@dataclass(frozen=True)
class Change:
    share: float
    """Of the lots that both plans have: those with another machine or predecessor, new or old."""
    frozen: int
    """The lots that the last plan had starting within a day."""
    forced: int
    """Of those: moved or overtaken for a stopped machine, pieces made again, a pin or a promise."""
    needless: int
    renamed: int


def faults_of(
    result: Result, floor: Floor, decided: Sequence[Pin | Promise], now: int
) -> Iterator[str]:
    planned, left = Counter[Step](), floor.left()
    for lot in result.plan:
        planned[lot.order, lot.step] += lot.quantity
    for step in sorted(planned.keys() | left.keys()):
        if planned[step] != left[step]:
            yield f"{step} has {left[step]} pieces left, but {planned[step]:g} are planned."
    yield from _displaced(result.plan, floor)
    told = {(type(each.decision), each.decision.order) for each in result.broken}
    for each in decided:
        if (type(each), each.order) not in told and not _kept(each, result.plan, floor, now):
            yield f"{each} is lost without a word."


def _displaced(plan: Plan, floor: Floor) -> Iterator[str]:
    for machine, running in floor.running.items():
        first = min((lot for lot in plan if lot.machine == machine), key=lambda lot: lot.start)
        waits = first.setup_start < first.start or first.start > OPENS + SECOND
        if first.lot != running.lot.lot or (waits and machine not in floor.stops):
            yield f"{machine} runs {running.lot.lot}, but the plan begins with {first}."


def _kept(decision: Pin | Promise, plan: Plan, floor: Floor, now: int) -> bool:
    lots = [lot for lot in plan if lot.order == decision.order]
    if isinstance(decision, Promise):
        return all(now + lot.end <= decision.end + SECOND for lot in lots)
    return bool(floor.taken[decision.order, decision.step]) or all(
        lot.machine == decision.machine
        and (decision.start < now or abs(now + lot.start - decision.start) < SECOND)
        for lot in lots
        if lot.step == decision.step
    )


def changes(last: Plan, result: Result, floor: Floor) -> Change:
    """`last` counts the new plan's minutes. A step's first lot stands for it."""
    old, new = _by_step(last), _by_step(result.plan)
    undone = {step for step in old if step in new and old[step].lot not in floor.done_today}
    was = _predecessors([lot for step, lot in old.items() if step in undone])
    follows = _predecessors(result.plan)
    moved = sum(was[step] != follows[step] for step in undone)
    frozen = {step for step in undone if old[step].start < DAY}
    frozen -= {(each.lot.order, each.lot.step) for each in floor.running.values()}
    excused = _excused(old, new, frozen, undone, floor)
    under_way = {each.lot.lot for each in floor.running.values()}
    expected = _predecessors([old[step] for step in frozen - excused])
    found = _predecessors(
        [o for o in result.plan if o.lot not in under_way and (o.order, o.step) not in excused]
    )
    astray = [step for step in frozen - excused if expected[step] != found[step]]
    decided = _decided_machines(result)
    needless = sum(old[step].machine not in decided for step in astray)
    forced = len(astray) - needless + sum(was[step] != follows[step] for step in excused)
    renamed = sum(old[step].lot != new[step].lot for step in undone)
    return Change(moved / max(1, len(undone)), len(frozen), forced, needless, renamed)


def _by_step(plan: Plan) -> dict[Step, Lot]:
    return {(lot.order, lot.step): lot for lot in sorted(plan, key=lambda lot: -lot.start)}


def _predecessors(lots: Sequence[Lot]) -> dict[Step, tuple[str, Step | None]]:
    latest: dict[str, Step] = {}
    before: dict[Step, tuple[str, Step | None]] = {}
    for lot in sorted(lots, key=lambda lot: lot.start):
        before.setdefault((lot.order, lot.step), (lot.machine, latest.get(lot.machine)))
        latest[lot.machine] = lot.order, lot.step
    return before


def _excused(
    old: dict[Step, Lot], new: dict[Step, Lot], frozen: set[Step], undone: set[Step], floor: Floor
) -> set[Step]:
    """Frozen lots whose machine is down, or which wait for such a lot or for pieces made again."""
    late = {step for step in new if step not in undone or old[step].machine in floor.stops}
    return {
        (order, step) for order, step in frozen if any((order, s) in late for s in range(step + 1))
    }


def _decided_machines(result: Result) -> set[str]:
    """Those on which a pinned lot, or a lot of a promised order, starts within the freeze."""
    decisions = result.plant.decisions
    orders = {each.order for each in (*decisions.pins, *decisions.promises)}
    return {lot.machine for lot in result.plan if lot.order in orders and lot.start < DAY}
