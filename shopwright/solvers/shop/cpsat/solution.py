"""From a plan to the model's variables, and back."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ortools.sat.python.cp_model import CpSolver

from shopwright.model import Lot, Plan
from shopwright.model.work import work_of
from shopwright.solvers.shop.cpsat.timing import Placed
from shopwright.solvers.shop.cpsat.variables import Run, Variables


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
                model.add_hint(run.quantity, lot.quantity if lot else 0)
            if lot and frame.grid.exact:
                model.add_hint(run.span.start, frame.up(lot.start))
                if run.setup:
                    model.add_hint(run.setup.start, frame.up(lot.setup_start))
        used = sorted((r for r in runs if r in lots), key=lambda r: (lots[r].start, lots[r].end))
        pairs = set(pairwise([None, *used, None]))
        for succession in variables.successions.get(machine, ()):
            model.add_hint(succession.chosen, int((succession.before, succession.after) in pairs))


def _lots_by_run(variables: Variables, plan: Plan) -> dict[Run, Lot]:
    """Runs and lots of the same step, machine and mode, paired in order of time."""
    waiting = defaultdict(list)
    for key, lots in work_of(variables.frame.facts.plant).lots_by_operation(plan).items():
        for lot in reversed(lots):
            waiting[key, (lot.machine, lot.mode)].append(lot)
    return {
        run: left.pop()
        for runs in variables.queues.values()
        for run in runs
        if (left := waiting[run.slot.key, run.slot.place])
    }


def placements(variables: Variables, solver: CpSolver) -> list[list[Placed]]:
    """The lots of each machine in the solver's solution, in sequence."""
    return [list(_queue(variables, solver, machine)) for machine in variables.queues]


def _queue(variables: Variables, solver: CpSolver, machine: str) -> Iterator[Placed]:
    frame = variables.frame
    family = frame.facts.resources.machines[machine].family
    for run in _sequence(variables, solver, machine):
        row = frame.facts.resources.changeovers.between(machine, family, run.slot.option.family)
        family = run.slot.option.family
        start, end = solver.value(run.span.start), solver.value(run.span.end)
        setup = (start - frame.up(row.minutes) if row else start, start)
        if run.setup:
            setup = solver.value(run.setup.start), solver.value(run.setup.end)
        quantity = run.slot.quantity if run.quantity is None else solver.value(run.quantity)
        times = [frame.minute(ticks) for ticks in (*setup, start, end)]
        yield Placed(run.slot, quantity or 0, row, (times[0], times[1]), (times[2], times[3]))


def _sequence(variables: Variables, solver: CpSolver, machine: str) -> list[Run]:
    if machine not in variables.successions:
        runs = [run for run in variables.queues[machine] if solver.value(run.present)]
        return sorted(runs, key=lambda r: (solver.value(r.span.start), solver.value(r.span.end)))
    following = {
        a.before: a.after for a in variables.successions[machine] if solver.value(a.chosen)
    }
    runs = []
    while run := following[runs[-1] if runs else None]:
        runs.append(run)
    return runs
