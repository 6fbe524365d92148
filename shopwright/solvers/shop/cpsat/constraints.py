"""The rules of a valid plan as CP-SAT constraints."""

from collections import Counter, defaultdict
from itertools import pairwise

from ortools.sat.python.cp_model import IntervalVar, LinearExpr

from shopwright.model.precedence import Arc
from shopwright.solvers.shop.cpsat.changeovers import Hold, add_changeovers
from shopwright.solvers.shop.cpsat.pauses import fit_fixed, fit_variable
from shopwright.solvers.shop.cpsat.variables import Booking, Run, Step, Variables


def add_constraints(variables: Variables) -> None:
    for booking in variables.bookings:
        variables.mind_the_time()
        _order_dates(variables, booking)
        for step in booking.steps:
            (_one_lot if step.shared else _several_lots)(variables, booking, step)
        for arc in booking.job.arcs:
            _precede(variables, arc)
    holds: list[Hold] = []
    for machine, runs in variables.queues.items():
        intervals = [_work_interval(variables, run) for run in runs]
        _go_on(variables, runs)
        kept = _keep_turns(variables, runs)
        holds += add_changeovers(variables, machine, runs, kept)
        if not (kept and machine in variables.successions):
            variables.model.add_no_overlap(intervals)
        for run, interval in zip(runs, intervals, strict=True):
            if tools := run.slot.option.routing.tools:
                holds.append((_held(variables, run, interval), Counter(tools)))
    _tool_counts(variables, holds)


def _order_dates(variables: Variables, booking: Booking) -> None:
    model, frame, order = variables.model, variables.frame, booking.job.order
    taken = booking.taken
    for step in booking.steps:
        model.add(step.span.start >= frame.up(step.operation.release)).only_enforce_if(taken)
    for limit in (order.deadline, frame.facts.plant.within):
        if limit is not None:
            model.add(booking.end <= frame.down(limit)).only_enforce_if(taken)
    for arc in (arc for each in booking.job.operations for arc in each.arcs):
        if not arc.within_order:
            model.add_implication(taken, variables.steps[arc.before][0].taken)
            _precede(variables, arc)


def _one_lot(variables: Variables, booking: Booking, step: Step) -> None:
    model = variables.model
    model.add_exactly_one([~booking.taken, *(run.present for run in step.runs)])
    work = LinearExpr.sum([run.work for run in step.runs])
    plant = variables.frame.facts.plant
    model.add(step.span.size >= work if plant.shifts or plant.downtime else step.span.size == work)
    least = min((run.ticks or 0 for run in step.runs), default=0)
    model.add(step.span.size >= least).only_enforce_if(booking.taken)


def _several_lots(variables: Variables, booking: Booking, step: Step) -> None:
    model, operation = variables.model, step.operation
    pieces = []
    for run in step.runs:
        model.add(step.span.start <= run.span.start).only_enforce_if(run.present)
        model.add(step.span.end >= run.span.end).only_enforce_if(run.present)
        if run.quantity is None:
            pieces.append((run.slot.quantity or 0) * run.present)
            continue
        pieces.append(run.quantity)
        model.add(run.quantity >= operation.min_lot * run.present)
        model.add(run.quantity <= operation.quantity * run.present)
    model.add(LinearExpr.sum(pieces) == operation.quantity * booking.taken)
    for first, second in pairwise(step.runs):
        if first.slot == second.slot:
            model.add_implication(second.present, first.present)
            model.add(second.span.start >= first.span.end).only_enforce_if(second.present)


def _precede(variables: Variables, arc: Arc) -> None:
    (_, before), (booking, after) = variables.steps[arc.before], variables.steps[arc.after]
    model, start = variables.model, after.span.start
    waits = [variables.frame.up(arc.lag(run.slot.option.routing)) for run in before.runs]
    least = min(waits, default=0)
    model.add(start >= before.span.end + least).only_enforce_if(booking.taken)
    for run, wait in zip(before.runs, waits, strict=True):
        if wait > least:
            model.add(start >= run.span.end + wait).only_enforce_if(run.present)


def _work_interval(variables: Variables, run: Run) -> IntervalVar:
    variables.mind_the_time()
    model, span, routing = variables.model, run.span, run.slot.option.routing
    windows = variables.frame.windows_of(run.slot.option)
    if run.ticks is None:
        fit_variable(model, span, run.work, windows, routing.pausable, run.present)
    elif not fit_fixed(model, span, run.ticks, windows, routing.pausable, run.present):
        return model.new_optional_interval_var(span.start, run.ticks, span.end, run.present, "")
    return model.new_optional_interval_var(span.start, span.size, span.end, run.present, "")


def _go_on(variables: Variables, runs: list[Run]) -> None:
    """A machine's running lot starts with the first open minute, and its other lots follow."""
    model = variables.model
    for run in (run for run in runs if run.slot.operation.running):
        windows = variables.frame.windows_of(run.slot.option)
        model.add(run.span.start == (windows[0][0] if windows and run.ticks else 0))
        for other in (other for other in runs if not other.slot.operation.running):
            model.add(other.span.start >= run.span.end).only_enforce_if(other.present)


def _keep_turns(variables: Variables, runs: list[Run]) -> list[Run]:
    """Holds a machine's kept runs to their old sequence, near their old times, and gives it."""
    turns = {(lot.start, lot.end, i): run for i, run in enumerate(runs) if (lot := run.slot.kept)}
    kept = [turns[turn] for turn in sorted(turns)]
    for before, after in pairwise(kept):
        variables.model.add(after.span.start >= before.span.end)
    frame = variables.frame
    for (start, _, _), run in turns.items():
        low, high = frame.down(start - frame.drift), frame.up(start + frame.drift)
        variables.model.add_linear_constraint(run.span.start, low, high)
    return kept


def _held(variables: Variables, run: Run, work: IntervalVar) -> IntervalVar:
    """The time for which a run holds its routing's tools."""
    if run.setup is None:
        return work
    size = variables.model.new_int_var(run.ticks or 0, 2 * variables.frame.horizon + 2, "")
    return variables.model.new_optional_interval_var(
        run.setup.start, size, run.span.end, run.present, ""
    )


def _tool_counts(variables: Variables, holds: list[Hold]) -> None:
    uses = defaultdict(list)
    for interval, tools in holds:
        for tool, needed in tools.items():
            uses[tool].append((interval, needed))
    for row in variables.frame.facts.resources.tools.values():
        if row.tool in uses:
            intervals, demands = zip(*uses[row.tool], strict=True)
            variables.model.add_cumulative(intervals, demands, row.count)
