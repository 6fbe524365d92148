"""The rules of a valid plan as CP-SAT constraints."""

from collections import Counter, defaultdict
from itertools import pairwise
from math import ceil, floor, inf

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LinearExprT

from shopwright.solvers.shop.cpsat.arcs import add_arcs
from shopwright.solvers.shop.cpsat.changeovers import Hold, add_changeovers
from shopwright.solvers.shop.cpsat.loads import add_loads
from shopwright.solvers.shop.cpsat.operators import attend_work, go_on_when_free, share_operators
from shopwright.solvers.shop.cpsat.pauses import fit_fixed, fit_variable
from shopwright.solvers.shop.cpsat.variables import Booking, Run, Step, Variables


def add_constraints(variables: Variables) -> None:
    for booking in variables.bookings:
        variables.mind_the_time()
        _order_dates(variables, booking)
        for step in booking.steps:
            (_one_lot if step.shared else _several_lots)(variables, booking, step)
            add_arcs(variables, booking, step)
    holds = [hold for queue in variables.queues.items() for hold in _machine(variables, *queue)]
    _tool_counts(variables, holds)
    share_operators(variables)
    go_on_when_free(variables)


def _machine(variables: Variables, machine: str, runs: list[Run]) -> list[Hold]:
    """Puts a machine's runs into its open time, one after another. Gives their holds on tools."""
    row = variables.frame.facts.resources.machines[machine]
    leaders = runs if row.load_capacity is None else add_loads(variables, runs)
    intervals = {run: _work_interval(variables, run) for run in leaders}
    _go_on(variables, leaders)
    kept = _keep_turns(variables, leaders)
    holds = add_changeovers(variables, machine, leaders, kept)
    if not (row.unlimited or (kept and machine in variables.successions)):
        variables.one_at_a_time(intervals.values())
    for run in runs:
        _keep_period(variables, run)
    for leader, interval in intervals.items():
        for run, flag in leader.load.items():
            if tools := run.slot.option.routing.tools:
                alike = run is leader and run.setup is None
                holds.append(
                    (interval if alike else _held(variables, leader, flag), Counter(tools))
                )
    return holds


def _order_dates(variables: Variables, booking: Booking) -> None:
    model, frame, order = variables.model, variables.frame, booking.job.order
    taken = booking.taken
    for step in booking.steps:
        model.add(step.span.start >= frame.up(step.operation.release)).only_enforce_if(taken)
    for limit in (order.deadline, frame.facts.plant.within):
        if limit is not None:
            model.add(booking.end <= frame.down(limit)).only_enforce_if(taken)


def _one_lot(variables: Variables, booking: Booking, step: Step) -> None:
    model = variables.model
    model.add_exactly_one([~booking.taken, *(run.present for run in step.runs)])
    work = LinearExpr.sum([run.work for run in step.runs])
    plant = variables.frame.facts.plant
    longer = plant.shifts or plant.downtime or any(run.slot.option.capacity for run in step.runs)
    model.add(step.span.size >= work if longer else step.span.size == work)
    least = min((run.ticks or 0 for run in step.runs), default=0)
    model.add(step.span.size >= least).only_enforce_if(booking.taken)


def _several_lots(variables: Variables, booking: Booking, step: Step) -> None:
    model, operation = variables.model, step.operation
    whole = floor(operation.quantity)
    pieces: list[LinearExprT] = []
    fractions: list[LinearExprT] = []
    for run in step.runs:
        model.add(step.span.start <= run.span.start).only_enforce_if(run.present)
        model.add(step.span.end >= run.span.end).only_enforce_if(run.present)
        model.add(run.span.size == 0).only_enforce_if(~run.present)
        if run.quantity is None:
            pieces.append(floor(run.slot.quantity or 0) * run.present)
            fractions.append(int((run.slot.quantity or 0) % 1 > 0) * run.present)
            continue
        pieces.append(run.quantity)
        fractions.append(run.fraction)
        model.add(run.quantity <= whole * run.present)
        if operation.overflows:
            model.add(run.quantity + run.fraction >= run.present)
        else:
            model.add(run.quantity >= ceil(operation.min_lot) * run.present)
        if operation.quantity % 1:
            model.add(run.fraction <= run.present)
    model.add(LinearExpr.sum(pieces) == whole * booking.taken)
    if operation.quantity % 1:
        model.add(LinearExpr.sum(fractions) == booking.taken)
    if operation.overflows:
        _cut_for_loads(variables, step)
    for first, second in pairwise(step.runs):
        if first.slot == second.slot:
            option = first.slot.option
            turn = first.span.start if option.unlimited or option.capacity else first.span.end
            model.add_implication(second.present, first.present)
            model.add(second.span.start >= turn).only_enforce_if(second.present)


def _cut_for_loads(variables: Variables, step: Step) -> None:
    """Only a lot on a machine that is too small for its step eases `split` and `min_lot`."""
    model, operation = variables.model, step.operation
    loads = {run: operation.loads(run.slot.option) for run in step.runs}
    lots = LinearExpr.sum([run.present for run in step.runs])
    for most in {1} if operation.may_split else set(loads.values()):
        none_smaller = [~run.present for run in step.runs if loads[run] > most]
        if not operation.splits:
            model.add(lots <= most).only_enforce_if(none_smaller)
            continue
        for run in (run for run in step.runs if run.quantity is not None):
            least = ceil(operation.min_lot) * run.present
            model.add(run.quantity >= least).only_enforce_if(none_smaller)


def _keep_period(variables: Variables, run: Run) -> None:
    model, up = variables.model, variables.frame.up
    opens, closes = run.slot.option.period
    if opens > 0:
        model.add(run.span.start >= up(opens)).only_enforce_if(run.present)
    if closes < inf:
        model.add(run.span.start < up(max(0.0, closes))).only_enforce_if(run.present)


def _work_interval(variables: Variables, run: Run) -> IntervalVar:
    variables.mind_the_time()
    model, span, routing = variables.model, run.span, run.slot.option.routing
    windows, attended = variables.frame.windows_of(run.slot.option), attend_work(variables, run)
    active = run.leads
    if attended is not None and attended is not active:
        model.add_exactly_one([~run.leads, attended, active := variables.flag()])
    if attended is not active:
        if run.ticks is None:
            fit_variable(model, span, run.work, windows, routing.pausable, active)
        elif not fit_fixed(model, span, run.ticks, windows, routing.pausable, active):
            size = run.ticks if attended is None else span.size
            return model.new_optional_interval_var(span.start, size, span.end, run.leads, "")
    return model.new_optional_interval_var(span.start, span.size, span.end, run.leads, "")


def _go_on(variables: Variables, runs: list[Run]) -> None:
    """A running lot starts with the first open minute, unless it awaits an operator or its turn.

    The machine's other lots follow it.
    """
    model = variables.model
    for run in (run for run in runs if run.slot.operation.running):
        windows = variables.frame.windows_of(run.slot.option)
        turn = run.slot.operation.turn
        if not (run.stints or turn):
            model.add(run.span.start == (windows[0][0] if windows and run.ticks else 0))
        for other in () if run.slot.option.unlimited else runs:
            if not other.slot.operation.running or other.slot.operation.turn > turn:
                model.add(other.span.start >= run.span.end).only_enforce_if(other.present)


def _keep_turns(variables: Variables, runs: list[Run]) -> list[Run]:
    """Holds a machine's kept runs to their old sequence, near their old times, and gives it."""
    turns = {(lot.start, lot.end, i): run for i, run in enumerate(runs) if (lot := run.slot.kept)}
    kept = [turns[turn] for turn in sorted(turns)]
    for before, after in pairwise(run for run in kept if not run.slot.option.unlimited):
        variables.model.add(after.span.start >= before.span.end)
    frame = variables.frame
    for (start, _, _), run in turns.items():
        low, high = frame.down(start - frame.drift), frame.up(start + frame.drift)
        variables.model.add_linear_constraint(run.span.start, low, high)
    return kept


def _held(variables: Variables, leader: Run, present: IntVar) -> IntervalVar:
    """The time for which a lot of that run's load holds its routing's tools."""
    model, start = variables.model, (leader.setup or leader.span).start
    size = model.new_int_var(leader.ticks or 0, 2 * variables.frame.horizon + 2, "")
    return model.new_optional_interval_var(start, size, leader.span.end, present, "")


def _tool_counts(variables: Variables, holds: list[Hold]) -> None:
    uses = defaultdict(list)
    for interval, tools in holds:
        for tool, needed in tools.items():
            uses[tool].append((interval, needed))
    for row in variables.frame.facts.resources.tools.values():
        if row.tool in uses:
            variables.share(uses[row.tool], row.count)
