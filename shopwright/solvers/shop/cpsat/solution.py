"""From a plan to the model's variables, and back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CpSolver

from shopwright.model import Lot, Plan
from shopwright.model.pieces import tidy
from shopwright.model.plan import Stint
from shopwright.solvers.shop.cpsat.events import Placed, Times
from shopwright.solvers.shop.cpsat.slots import option_of
from shopwright.solvers.shop.cpsat.variables import Attendance, Run, Span, Variables


def hint(variables: Variables, plan: Plan) -> None:
    """Suggests the plan's choices, and its times where the grid is exact."""
    model, frame = variables.model, variables.frame
    model.clear_hints()
    lots = _lots_by_run(variables, plan)
    for machine, runs in variables.queues.items():
        for run in runs:
            lot = lots.get(run)
            model.add_hint(run.present, int(lot is not None))
            if run.quantity is not None:
                model.add_hint(run.quantity, int(lot.quantity) if lot else 0)
            if lot and frame.grid.exact:
                model.add_hint(run.span.start, frame.up(lot.start))
                if run.setup:
                    model.add_hint(run.setup.start, frame.up(lot.setup_start))
        used = _hint_loads(variables, runs, lots)
        for run in runs:
            _hint_stints(variables, run, used.get(run))
        turns = sorted(used, key=lambda run: (lots[run].start, lots[run].end))
        pairs = set(pairwise([None, *turns, None]))
        for succession in variables.successions.get(machine, ()):
            model.add_hint(succession.chosen, int((succession.before, succession.after) in pairs))


def _lots_by_run(variables: Variables, plan: Plan) -> dict[Run, Lot]:
    """Runs and lots of the same step and option, paired in order of time."""
    work, waiting = variables.frame.facts.work, defaultdict(list)
    for key, lots in work.lots_by_operation(plan).items():
        for lot in reversed(lots) if key in work.operations else ():
            waiting[key, id(option_of(work.operations[key], lot))].append(lot)
    return {
        run: left.pop()
        for runs in variables.queues.values()
        for run in runs
        if (left := waiting[run.slot.key, id(run.slot.option)])
    }


def _hint_loads(variables: Variables, runs: list[Run], lots: dict[Run, Lot]) -> dict[Run, Lot]:
    """Gives the runs that take the machine, each with its lot."""
    loads: dict[object, list[Run]] = defaultdict(list)
    for run in (run for run in runs if run in lots):
        loads[lots[run].load or run].append(run)

    def claim_to_lead(run: Run) -> tuple[float, bool]:
        load = loads[lots[run].load or run]
        return run.slot.option.minutes(lots[run].quantity), set(load) <= run.load.keys()

    leaders = {max(load, key=claim_to_lead): load for load in loads.values()}
    for run in (run for run in runs if run.leads is not run.present):
        variables.model.add_hint(run.leads, int(run in leaders))
        for other, joins in run.joiners.items():
            if joins is not other.present:
                variables.model.add_hint(joins, int(other in leaders.get(run, ())))
    return {run: lots[run] for run in leaders}


def _hint_stints(variables: Variables, run: Run, lot: Lot | None) -> None:
    """Of a changeover's stints only the absent ones, since several kinds may have the same."""

    def attends(stint: Attendance, start: float, end: float) -> bool:
        opens, closes = map(variables.frame.minute, stint.window)
        own = (each for each in lot.operators if each.operator == stint.operator) if lot else ()
        return any(max(opens, start, each.start) < min(closes, end, each.end) for each in own)

    for stint in run.stints:
        present = lot is not None and attends(stint, lot.start, lot.end)
        variables.model.add_hint(stint.present, int(present))
    for stint in run.setup_stints:
        if not (lot and attends(stint, lot.setup_start, lot.start)):
            variables.model.add_hint(stint.present, 0)


def placements(variables: Variables, solver: CpSolver) -> list[list[Placed]]:
    """The lots and loads of each machine in the solver's solution, in sequence."""
    return [list(_queue(variables, solver, machine)) for machine in variables.queues]


def _queue(variables: Variables, solver: CpSolver, machine: str) -> Iterator[Placed]:
    frame = variables.frame

    def times(span: Span, stints: Sequence[Attendance] = ()) -> Times:
        start, end = (frame.minute(solver.value(time)) for time in (span.start, span.end))
        present = (Stint(s.operator, *times(s.span)[:2]) for s in stints if solver.value(s.present))
        return Times(start, end, tuple(sorted(present, key=lambda stint: stint.start)))

    family = frame.facts.resources.machines[machine].family
    for run in _sequence(variables, solver, machine):
        row = frame.facts.resources.changeovers.between(machine, family, run.slot.option.family)
        family, work = run.slot.option.family, times(run.span, run.stints)
        setup = Times(work.start - (row.minutes if row else 0.0), work.start)
        if run.setup:
            setup = times(run.setup, run.setup_stints)
        load = [each for each, flag in run.load.items() if solver.value(flag)]
        yield Placed([(each.slot, _pieces(solver, each)) for each in load], row, setup, work)


def _pieces(solver: CpSolver, run: Run) -> float:
    if run.quantity is None:
        return run.slot.quantity or 0
    fraction = run.slot.operation.quantity % 1 * solver.value(run.fraction)
    return tidy(solver.value(run.quantity) + fraction)


def _sequence(variables: Variables, solver: CpSolver, machine: str) -> list[Run]:
    if machine not in variables.successions:
        runs = [run for run in variables.queues[machine] if solver.value(run.leads)]
        return sorted(runs, key=lambda r: (solver.value(r.span.start), solver.value(r.span.end)))
    following = {
        a.before: a.after for a in variables.successions[machine] if solver.value(a.chosen)
    }
    runs = []
    while run := following[runs[-1] if runs else None]:
        runs.append(run)
    return runs
