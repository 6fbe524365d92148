"""From a situation to a checked, repaired plan, by any method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import monotonic
from typing import Any

from shopwright.evaluate import Verdict
from shopwright.evaluate.bounds.claims import credible, rounded_to
from shopwright.evaluate.checking import check_repair
from shopwright.evaluate.choice import standing
from shopwright.model import BadInput, Budget, Infeasible, NoPlanFound, Plan, Result
from shopwright.model.errors import ShopwrightError
from shopwright.model.objectives import weighs_declines
from shopwright.model.ranking import beats, rank, signed
from shopwright.model.work import open_jobs, work_of
from shopwright.solvers import support
from shopwright.solvers.late.starts import STAYS, buffered
from shopwright.solvers.repair import pushing
from shopwright.solvers.repair.induction import induce
from shopwright.solvers.repair.moves import MOVED, Move, moves_between
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.repair.search import bounds_of, search
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.shop.scheduler import ATC, DECLINED, EDD, SPT, Rule, Schedule, dispatched

LIMITS = frozenset({"deadline", "within", "tariff", "pin", "max_wait", "valid"})
"""The checker's rules that pushing a plan back may break."""


@dataclass(frozen=True, repr=False, kw_only=True)
class Repaired(Result):
    """Its `plant` has the breakdowns as downtime, and its `bound` takes the past as given."""

    moves: tuple[Move, ...]
    pushed_back: dict[str, float]
    """The measures that merely pushing the old plan back would have."""
    warnings: tuple[str, ...] = ()

    @property
    def moved(self) -> int:
        return sum(move.change == MOVED for move in self.moves)

    def summary(self) -> dict[str, Any]:
        clock = self.plant.clock
        return super().summary() | {
            "now": clock.moment(self.now).isoformat() if clock else self.now,
            "pushed_back": self.pushed_back,
            "moved": self.moved,
            "moves": [move.row(clock) for move in self.moves],
            "warnings": list(self.warnings),
        }


def _by_rule(rule: Rule, rest: RemainingWork, budget: Budget) -> Schedule:
    return dispatched(rest.steady, rule)


METHODS: dict[str, Callable[[RemainingWork, Budget], Schedule]] = {
    "auto": search,
    "search": search,
    "push": lambda rest, _: rest.pushed(),
    "induction": lambda rest, _: induce(rest.steady, rest.pushed()),
    "edd": partial(_by_rule, EDD),
    "spt": partial(_by_rule, SPT),
    "atc": partial(_by_rule, ATC),
}
SEARCHES = ("auto", "search")


def refuse_method(method: str) -> None:
    if method not in METHODS:
        raise BadInput(f"{method!r} cannot repair a plan. Choose one of: {', '.join(METHODS)}.")


def repair(
    situation: Situation,
    method: str,
    budget: Budget,
    move_price: float = 0.0,
    hint: Plan | None = None,
) -> Repaired:
    """A search also starts from `hint`, which is another whole plan.

    Raises `BadInput`, `Infeasible` where that is proved, or `NoPlanFound`.
    """
    began = monotonic()
    refuse_method(method)
    support.require(situation.plant, method, support.OF_REPAIR_METHODS)
    if not open_jobs(situation.rest):
        plan = situation.completed(())
        verdict = _about_the_past(situation, plan)
        return conclude(situation, plan, method, verdict.measures, None, monotonic() - began)
    rest = RemainingWork(situation, budget, move_price)
    if rest.pins and method not in (*SEARCHES, "push"):
        raise BadInput(f"Method {method} cannot honour pins. Use --method auto, which can.")
    plain = rest.plan(rest.pushed())
    pushed = _about_the_past(situation, plain)
    if hint and method in SEARCHES:
        begun = {lot.lot for lot in situation.begun}
        schedule = search(rest, budget, tuple(lot for lot in hint if lot.lot not in begun))
    else:
        schedule = METHODS[method](rest, budget)
    plan = rest.plan(schedule)
    staged = _pushed_lot_by_lot(situation) if method in (*SEARCHES, "push") else None
    if staged and _is_better(situation, staged, plain):
        pushed = verdict_on(situation, staged)
        plan = staged if method == "push" or _is_better(situation, staged, plan) else plan
    if method in SEARCHES and _still_best(situation, plan):
        plan = situation.old
    result = conclude(
        situation, plan, method, pushed.measures, gaps(rest, schedule), monotonic() - began
    )
    return result if method == "push" else buffered_repair(situation, result)


def _pushed_lot_by_lot(situation: Situation) -> Plan | None:
    """Where lots may each have their own material or transfer batches.

    The evaluator has a step that divides wait for all its material, and all pieces of begun lots.
    """
    takes = work_of(situation.rest).stores.takes
    steps = [(o.order, o.step) for o in situation.ahead if (o.order, o.step) in takes]
    overlaps = any(row.transfer_pieces for row in situation.plant.routings)
    if len(set(steps)) == len(steps) and not overlaps:
        return None
    return situation.completed(pushing.pushed_back(situation, situation.history.pins.keys()))


def _is_better(situation: Situation, plan: Plan, other: Plan) -> bool:
    """Of plans with equal measures, the one that changes fewer lots is."""
    one, two = (verdict_on(situation, each) for each in (plan, other))
    own, others = (
        (*standing(situation.plant, verdict), len(moves_between(situation.old, each)))
        for verdict, each in ((one, plan), (two, other))
    )
    return one.ok and beats(own, others)


def buffered_repair(situation: Situation, result: Repaired) -> Repaired:
    """What has begun, is being set up, or is frozen or pinned stays where it is."""
    if result.plant.buffer is None:
        return result
    begun = (lot for lot in result.plan if lot.setup_start < situation.now)
    fixed = [*(lot.lot for lot in (*situation.begun, *begun)), *situation.history.pins]
    judge = partial(verdict_on, situation)
    new = {lot.lot for lot in result.plan} - situation.history.lots.keys()
    late = buffered(result, dict.fromkeys(fixed, STAYS), judge, situation.past.ways, new)
    return replace(late, moves=moves_between(situation.old, late.plan))


def verdict_on(situation: Situation, plan: Plan) -> Verdict:
    return check_repair(
        situation.given, plan, situation.history.events, situation.old, situation.now
    )


def _about_the_past(situation: Situation, plan: Plan) -> Verdict:
    """Checks a plan, and refuses to go on if the fault lies with lots that cannot be moved."""
    verdict, fixed = verdict_on(situation, plan), {lot.lot for lot in situation.begun}
    for fault in verdict.faults:
        if fault.rule in LIMITS and fixed.issuperset(fault.lots):
            raise Infeasible(f"{fault} It has begun, or is frozen, so ease the limit.")
        if fault.rule not in LIMITS and fixed.intersection(fault.lots):
            raise BadInput(
                f"The lots that have begun do not fit the tables. {fault} Name the tables that "
                "the plan was made for, with any new orders, and report progress as events."
            )
    return verdict


def _still_best(situation: Situation, plan: Plan) -> bool:
    """Whether the old plan is valid as it stands, and no worse."""
    if any(situation.history.lots[lot.lot] != lot for lot in situation.begun):
        return False
    if sum(lot.quantity for lot in situation.old) > sum(lot.quantity for lot in plan) and any(
        trail.scrap() or trail.good for trail in situation.history.trails.values()
    ):
        return False  # It may make scrap again that has since been made up for.
    old, new = verdict_on(situation, situation.old), verdict_on(situation, plan)
    plant = situation.plant
    return old.ok and not (new.ok and beats(standing(plant, new), standing(plant, old)))


def gaps(rest: RemainingWork, schedule: Schedule) -> list[float]:
    """For declined orders and for each objective: by how much another repair could be better."""
    objectives, known = rest.situation.plant.objectives, bounds_of(rest)
    declined = 0.0 if weighs_declines(objectives) else float(schedule.measures[DECLINED])
    reached = (rest.objective(schedule, place) for place in range(len(objectives)))
    return [
        declined,
        *(r - signed(n, known[n]) for n, r in zip(objectives, reached, strict=True)),
    ]


def conclude(
    situation: Situation,
    plan: Plan,
    method: str,
    pushed_back: dict[str, float],
    gaps: list[float] | None,
    seconds: float,
) -> Repaired:
    """Has the checker pass the plan. Without `gaps` there was nothing to choose."""
    verdict, objectives = verdict_on(situation, plan), situation.plant.objectives
    _refuse_faults(verdict, method)
    measures = dict.fromkeys(objectives, 0.0) | verdict.measures
    declined, *behind = gaps or [0.0] * (1 + len(objectives))
    claimed = {n: measures[n] - signed(n, gap) for n, gap in zip(objectives, behind, strict=True)}
    known, first = credible(claimed, measures), objectives[0]
    proved = known == claimed and not beats(
        rank(objectives, known), (declined, *rank(objectives, measures)[1:])
    )
    return Repaired(
        situation.plant,
        plan,
        "optimal" if proved else "feasible",
        method,
        measures,
        rounded_to(first, measures[first], known[first]),
        seconds,
        verdict.declined,
        now=situation.now,
        moves=moves_between(situation.old, plan),
        pushed_back=pushed_back,
        warnings=(*_assumptions(situation), *map(str, verdict.warnings)),
    )


def _refuse_faults(verdict: Verdict, method: str) -> None:
    for fault in verdict.faults:
        if fault.rule not in LIMITS:
            raise ShopwrightError(
                f"The checker refused the repair of method {method}, so it is withheld. This is a "
                f"fault of shopwright, not of your data. Try another --method. {fault}"
            )
    if verdict.faults:
        fix = "Allow more --seconds" if method in SEARCHES else "Use --method auto"
        raise NoPlanFound(
            "No repair was found that keeps every hard limit and pin, and no proof that there is "
            f"none. In the best attempt: {verdict.faults[0]} {fix}, or ease those limits."
        )


def _assumptions(situation: Situation) -> list[str]:
    return [
        f"{stop.down}: nothing says when {stop.down.machine or 'the plant'} is up again, so it is "
        "taken to be down for 24 more hours. Give `until`, or an `up` row."
        for stop in situation.history.stops
        if stop.is_open_ended(situation.now)
    ]
