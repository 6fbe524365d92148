"""Holds a night's plan to the simulated floor and to the last plan, with no help from the night."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from benchmarks.simulated_floor import CLOSES, OPENS, Floor, Step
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
    """Of those: moved or overtaken for a stop, pieces late or made again, a pin or a promise."""
    needless: int
    renamed: int
    """The last plan's unfinished lots whose names are gone."""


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
    """`last` counts the new plan's minutes. Lots are known by their names."""
    new = {lot.lot: lot for lot in result.plan}
    ended = floor.done_today - new.keys()  # What is left of a lot that ended short keeps its name.
    undone = {lot.lot: lot for lot in last if lot.lot not in ended and lot.order in floor.orders}
    old = {name: lot for name, lot in undone.items() if name in new}
    was, follows = _places(old.values()), _places(new.values())
    moved = {name for name in old if was[name] != follows[name]}
    running = {each.lot.lot for each in floor.running.values()}
    frozen = {name for name, lot in old.items() if lot.start < DAY} - running
    late = [o for name, o in new.items() if name not in old or old[name].machine in floor.stops]
    late += (old[name] for name in frozen if _starves(old[name], result))
    held_up = {
        name
        for name in frozen
        if any(lot.order == old[name].order and lot.step <= old[name].step for lot in late)
    }
    expected = _places(old[name] for name in frozen - held_up)
    found = _places(o for name, o in new.items() if name not in running | held_up)
    astray = [name for name in expected if expected[name] != found[name]]
    needless = sum(old[name].machine not in _decided_machines(result) for name in astray)
    forced = len(astray) - needless + len(held_up & moved)
    share = len(moved) / max(1, len(old))
    return Change(share, len(frozen), forced, needless, len(undone) - len(old))


def _starves(lot: Lot, result: Result) -> bool:
    """Whether its pieces now come more than two working hours after it was to start."""
    before = (o.end for o in result.plan if (o.order, o.step + 1) == (lot.order, lot.step))
    minutes = range(round(max(0, lot.setup_start)), round(max(before, default=0)))
    today = result.plant.clock.start.weekday()
    return sum(OPENS <= at % DAY < CLOSES and (today + at // DAY) % 7 < 5 for at in minutes) > 120


def _places(lots: Iterable[Lot]) -> dict[str, tuple[str, str | None]]:
    """By lot, its machine and its predecessor."""
    latest: dict[str, str] = {}
    places = {}
    for lot in sorted(lots, key=lambda lot: lot.start):
        places[lot.lot], latest[lot.machine] = (lot.machine, latest.get(lot.machine)), lot.lot
    return places


def _decided_machines(result: Result) -> set[str]:
    """Those on which a pinned lot, or a lot of a promised order, starts within the freeze."""
    decisions = result.plant.decisions
    orders = {each.order for each in (*decisions.pins, *decisions.promises)}
    return {lot.machine for lot in result.plan if lot.order in orders and lot.start < DAY}
