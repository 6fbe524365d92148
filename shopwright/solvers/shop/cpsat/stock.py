"""Material in the model: each pool is a resource, of which a lot takes from its start for good.

A supply holds its own share of that resource until it arrives.
"""

from collections.abc import Iterator
from math import ceil, floor, inf

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExprT

from shopwright.model.material.stores import Pool
from shopwright.model.work import Operation
from shopwright.solvers.shop.cpsat.exactness import units_of
from shopwright.solvers.shop.cpsat.variables import Span, Variables

Use = tuple[IntervalVar, LinearExprT]


def add_stock(variables: Variables) -> None:
    for pool in variables.frame.facts.work.stores.pools:
        variables.mind_the_time()
        scale = units_of(pool)[0]
        takes = [use for each in pool.takers for use in _takes(variables, *each, scale)]
        supplies = list(_supplies(variables, pool, scale))
        held = [use for uses, _ in supplies for use in uses]
        intervals, demands = zip(*takes, *held, strict=True)
        variables.model.add_cumulative(intervals, demands, sum(units for _, units in supplies))


def _takes(variables: Variables, operation: Operation, each: float, scale: float) -> Iterator[Use]:
    model, never = variables.model, variables.frame.horizon + 1
    for span, present, units in _lots(variables, operation, each * scale, up=True):
        size = model.new_int_var(1, never, "")
        yield model.new_optional_interval_var(span.start, size, never, present, ""), units


def _supplies(variables: Variables, pool: Pool, scale: float) -> Iterator[tuple[list[Use], int]]:
    """Each with its units, and the intervals in which they are not there yet."""
    model, frame = variables.model, variables.frame
    bought = [(pool.lead, 2 * pool.need)] if pool.lead < inf else []
    for time, quantity in (*pool.arrivals, *bought):
        units = _whole(min(quantity, 2 * pool.need) * scale, up=False)
        yield [(model.new_fixed_size_interval_var(0, frame.up(time), ""), units)], units
    for operation in pool.makers:
        uses: list[Use] = [
            (model.new_optional_interval_var(0, span.end, span.end, present, ""), units)
            for span, present, units in _lots(variables, operation, scale, up=False)
        ]
        units, taken = (
            _whole(operation.quantity * scale, False),
            variables.steps[operation.key][0].taken,
        )
        declined = model.new_optional_fixed_size_interval_var(0, frame.horizon + 1, ~taken, "")
        yield [*uses, (declined, units)], units


def _lots(
    variables: Variables, operation: Operation, each: float, up: bool
) -> Iterator[tuple[Span, IntVar, LinearExprT]]:
    """The lots that an operation may have, each with its units, of which a piece has `each`."""
    booking, step = variables.steps[operation.key]
    if step.shared:
        yield step.span, booking.taken, _whole(operation.quantity * each, up)
        return
    for run in step.runs:
        if run.quantity is None:
            yield run.span, run.present, _whole((run.slot.quantity or 0) * each, up)
            continue
        piece, part = _whole(each, up), _whole(operation.quantity % 1 * each, up)
        units = variables.model.new_int_var(0, floor(operation.quantity) * piece + part, "")
        variables.model.add(units == piece * run.quantity + part * run.fraction)
        yield run.span, run.present, units


def _whole(units: float, up: bool) -> int:
    """Rounded to the safe side, unless that is only a rounding error."""
    if abs(units - round(units)) < 1e-6 + 1e-13 * units:
        return round(units)
    return ceil(units) if up else floor(units)
