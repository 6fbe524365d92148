"""Each objective as a whole-number expression that never overstates the true figure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

from shopwright.model.calendars import DAY
from shopwright.model.objectives import terms_of
from shopwright.solvers.shop.cpsat.grid import FINEST, common_denominator
from shopwright.solvers.shop.cpsat.variables import Booking, Run, Variables

DECLINED = "declined"
LARGEST = 2**60
"""CP-SAT needs every sum to fit 64 bits."""

Term = tuple[float, LinearExprT, int]
"""A weight, an expression that is never negative, and the most that its variables can add up to."""


@dataclass(frozen=True)
class Cost:
    expression: LinearExprT
    unit: float
    """What 1 of the expression is in the objective's own unit."""
    error: float = 0.0
    """How far the true optimum may lie below the best on the grid."""

    def admitting(self, figure: float) -> int:
        """The greatest value of the expression in a plan with that figure."""
        return min(LARGEST, floor(figure / self.unit * (1 + 1e-12) + 1e-6))


def cost(variables: Variables, objective: str) -> Cost:
    """Of an objective or a weighted sum, whose terms all take the unit of its first."""
    per_minute, parts = variables.frame.grid.per_minute, terms_of(objective)
    _, power, divisor = _OBJECTIVES[parts[0][0]]
    terms, error = [], 0.0
    for name, times in parts:
        build, own_power, own_divisor = _OBJECTIVES[name]
        own = [term for term in build(variables) if term[0]]
        rate = times * per_minute ** (power - own_power) * divisor / own_divisor
        terms += [(weight * rate, term, most) for weight, term, most in own]
        if name == "penalty" and variables.frame.facts.between_ticks:
            # Rounding all times alike, at random, adds at most a quarter to each square's mean.
            error = times * sum(weight for weight, _, _ in own) / per_minute**2 / 4
    room = LARGEST / max(1.0, sum(weight * most for weight, _, most in terms))
    factor = common_denominator((weight for weight, _, _ in terms), min(room, FINEST))
    scale = factor or min(room, 1e9)
    weights = [(round if factor else floor)(weight * scale) for weight, _, _ in terms]
    expression = LinearExpr.weighted_sum([term for _, term, _ in terms], weights)
    return Cost(expression, (1 / per_minute) ** power / divisor / scale, error)


def _declined(variables: Variables) -> Iterator[Term]:
    return ((1.0, 1 - booking.taken, 2) for booking in variables.bookings if booking.optional)


def _makespan(variables: Variables) -> Iterator[Term]:
    model, makespan = variables.model, variables.time()
    for booking in variables.bookings:
        model.add(makespan >= booking.end).only_enforce_if(booking.taken)
    for machine, runs in variables.queues.items():
        changes = [ticks * chosen for ticks, chosen in _changes(variables, machine)]
        if not runs[0].slot.option.unlimited:
            model.add(makespan >= LinearExpr.sum([*(run.work for run in runs), *changes]))
    yield 1.0, makespan, variables.frame.horizon


def _changes(variables: Variables, machine: str) -> Iterator[tuple[int, IntVar]]:
    for succession in variables.successions.get(machine, ()):
        if succession.changeover:
            yield variables.frame.up(succession.changeover.minutes), succession.chosen


def _changeover(variables: Variables) -> Iterator[Term]:
    for machine in variables.successions:
        yield from ((ticks, chosen, 1) for ticks, chosen in _changes(variables, machine))


def _dated(variables: Variables) -> Iterator[tuple[Booking, int]]:
    for booking in variables.bookings:
        if booking.job.order.due is not None:
            yield booking, variables.frame.down(booking.job.order.due)


def _excess(variables: Variables, booking: Booking, amount: LinearExprT, most: int) -> IntVar:
    """At least 0, and at least the amount if the order is taken."""
    excess = variables.model.new_int_var(0, max(0, most), "")
    variables.model.add(excess >= amount).only_enforce_if(booking.taken)
    return excess


def _tardiness(variables: Variables) -> Iterator[Term]:
    for booking, due in _dated(variables):
        most = max(0, variables.frame.horizon - due)
        yield booking.job.order.weight, _excess(variables, booking, booking.end - due, most), most


def _max_tardiness(variables: Variables) -> Iterator[Term]:
    most = max([0, *(variables.frame.horizon - due for _, due in _dated(variables))])
    latest = variables.model.new_int_var(0, most, "")
    for booking, due in _dated(variables):
        variables.model.add(latest >= booking.end - due).only_enforce_if(booking.taken)
    yield 1.0, latest, most


def _flow(variables: Variables, booking: Booking) -> IntVar:
    return _excess(variables, booking, booking.end - booking.start, variables.frame.horizon)


def _flow_time(variables: Variables) -> Iterator[Term]:
    return ((1.0, _flow(variables, each), variables.frame.horizon) for each in variables.bookings)


def _lots(variables: Variables) -> Iterator[Term]:
    return ((1.0, run.present, 1) for runs in variables.queues.values() for run in runs)


def _late_orders(variables: Variables) -> Iterator[Term]:
    for booking, due in _dated(variables):
        late = variables.flag()
        variables.model.add(booking.end <= due).only_enforce_if([~late, booking.taken])
        yield booking.job.order.weight, late, 1


def _earliness(variables: Variables) -> Iterator[Term]:
    for booking in variables.bookings:
        order = booking.job.order
        if order.due is not None and order.earliness_weight:
            target = max(0, variables.frame.grid.up(order.due - booking.job.lead))
            early = _excess(variables, booking, target - booking.start, target)
            yield order.earliness_weight, early, target


def _penalty(variables: Variables) -> Iterator[Term]:
    for weight, ticks, most in [*_tardiness(variables), *_earliness(variables)]:
        square = variables.model.new_int_var(0, most**2, "")
        variables.model.add_multiplication_equality(square, [ticks, ticks])
        yield weight, square, most**2


def _energy(variables: Variables) -> Iterator[Term]:
    model, frame = variables.model, variables.frame
    for machine, runs in variables.queues.items():
        for run in runs:
            yield run.slot.option.routing.kw or 0.0, run.work, _most_work(variables, run)
            yield from _further_power(variables, run)
        row = frame.facts.resources.machines[machine]
        if idle_kw := row.idle_kw * (not row.unlimited):
            first, last, idle = variables.time(), variables.time(), variables.time()
            for run in runs:
                model.add(first <= run.span.start).only_enforce_if(run.present)
                model.add(last >= run.span.end).only_enforce_if(run.present)
            model.add(idle == last - first - LinearExpr.sum([run.work for run in runs]))
            yield idle_kw, idle, frame.horizon


def _further_power(variables: Variables, leader: Run) -> Iterator[Term]:
    """A load draws its highest power, which is reached step by step from its leader's."""
    kws = {run: run.slot.option.routing.kw or 0.0 for run in leader.load}
    for lower, higher in pairwise(sorted({kw for kw in kws.values() if kw >= kws[leader]})):
        ticks = variables.time()
        for run, joins in leader.joiners.items():
            if kws[run] >= higher:
                variables.model.add(ticks >= leader.work).only_enforce_if(joins)
        yield round(higher - lower, 9), ticks, variables.frame.horizon


def _cost(variables: Variables) -> Iterator[Term]:
    """By the day. A plant with a tariff is not modelled."""
    frame = variables.frame
    for machine, runs in variables.queues.items():
        daily = 24 * (frame.facts.resources.machines[machine].hourly_cost or 0.0)
        yield from ((daily, run.work, _most_work(variables, run)) for run in runs)
        yield from ((daily * ticks, chosen, 1) for ticks, chosen in _changes(variables, machine))
    for booking in variables.bookings:
        order = booking.job.order
        due = None if order.due is None else frame.down(order.due)
        if order.late_cost and due is not None:
            most = max(0, frame.horizon - due)
            yield order.late_cost, _excess(variables, booking, booking.end - due, most), most
        if order.holding_cost:
            held = _flow(variables, booking)
            if due is not None:
                variables.model.add(held >= due - booking.start).only_enforce_if(booking.taken)
            yield order.holding_cost, held, frame.horizon


def _most_work(variables: Variables, run: Run) -> int:
    own = 2 * variables.frame.grid.up(run.slot.most_minutes) + ceil(run.slot.operation.quantity)
    return own if run.leads is run.present else max(own, variables.frame.horizon)


_OBJECTIVES: dict[str, tuple[Callable[[Variables], Iterator[Term]], int, int]] = {
    # The terms, the power of ticks in them, and what their sum is divided by.
    DECLINED: (_declined, 0, 1),
    "makespan": (_makespan, 1, 1),
    "energy": (_energy, 1, 60),
    "tardiness": (_tardiness, 1, 1),
    "late_orders": (_late_orders, 0, 1),
    "penalty": (_penalty, 2, 1),
    "changeover": (_changeover, 1, 1),
    "flow_time": (_flow_time, 1, 1),
    "max_tardiness": (_max_tardiness, 1, 1),
    "cost": (_cost, 1, int(DAY)),
    "lots": (_lots, 0, 1),
}
