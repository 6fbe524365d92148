"""Constraints between steps: waits, greatest waits and transfer batches."""

from functools import cache, partial
from itertools import pairwise, product
from math import inf

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT, LiteralT

from shopwright.model.precedence import Arc
from shopwright.solvers.shop.cpsat.batches import batches, flows, is_whole_step
from shopwright.solvers.shop.cpsat.pauses import fit_fixed
from shopwright.solvers.shop.cpsat.variables import Booking, Run, Span, Step, Variables


def add_arcs(variables: Variables, booking: Booking, step: Step) -> None:
    """Holds a step to those directly before it."""
    frame = variables.frame
    for arc in step.operation.arcs:
        earlier, before = variables.steps[arc.before]
        if not arc.within_order:
            variables.model.add_implication(booking.taken, earlier.taken)
        if not flows(frame.facts.work, arc):
            _follow(variables, arc, [booking.taken])
        elif all(run.slot.kept for run in (*before.runs, *step.runs)):
            _keep_overlap(variables, arc, before, step)
        elif before.shared and step.shared and is_whole_step(frame.facts.work, arc):
            _overlap(variables, arc, booking.taken)
        elif frame.hopeful:
            _overlap_freely(variables, arc, booking.taken)
        else:
            _overlap_if_whole(variables, arc, booking.taken)
    _keep_fresh(variables, booking, step)


def _ends(variables: Variables, arc: Arc) -> tuple[Step, Step]:
    return variables.steps[arc.before][1], variables.steps[arc.after][1]


def _follow(variables: Variables, arc: Arc, conditions: list[LiteralT]) -> None:
    before, after = _ends(variables, arc)
    model, start = variables.model, after.span.start
    waits = [variables.frame.up(arc.lag(run.slot.option.routing)) for run in before.runs]
    least = min(waits, default=0)
    model.add(start >= before.span.end + least).only_enforce_if(conditions)
    for run, wait in zip(before.runs, waits, strict=True):
        if wait > least:
            model.add(start >= run.span.end + wait).only_enforce_if([run.present, *conditions])


def _overlap(variables: Variables, arc: Arc, condition: IntVar) -> None:
    """Each batch arrives before the later lot comes to it. Both steps are one lot."""
    frame, (before, after) = variables.frame, _ends(variables, arc)
    exactness, completion = frame.facts.exactness, cache(partial(_completion, variables))

    def moment(run: Run, first: Run, ticks: int, latest: bool) -> LinearExprT:
        """When so many ticks of the run's work are complete, or else a bound on that."""
        option, whole = run.slot.option, frame.up(run.slot.most_minutes)
        marked = run.ticks and exactness.marks_batches(arc, first.slot.option, option)
        if marked and exactness.pauses(option):
            return completion(run, min(max(ticks, 1), whole))
        return run.span.end - (whole - ticks) if latest else run.span.start + ticks

    for first, second in product(before.runs, after.runs):
        option, present = first.slot.option, [condition, first.present, second.present]
        wait, whole = frame.up(arc.lag(option.routing)), frame.up(first.slot.most_minutes)
        for batch in batches(frame.facts.work, arc, option, second.slot.option):
            made: LinearExprT = first.span.end
            needed: LinearExprT = second.span.start
            if batch.to_go:
                made = moment(first, first, whole - frame.down(batch.to_go), not frame.hopeful)
            if batch.ahead:
                needed = moment(second, first, frame.down(batch.ahead) + 1, frame.hopeful) - 1
            variables.model.add(needed >= made + wait).only_enforce_if(present)


def _completion(variables: Variables, run: Run, ticks: int) -> IntVar:
    part = Span(run.span.start, variables.time(), variables.time())
    variables.model.add(part.end == part.start + part.size)
    windows = variables.frame.windows_of(run.slot.option)
    fit_fixed(variables.model, part, ticks, windows, True, run.present)
    return part.end


def _overlap_if_whole(variables: Variables, arc: Arc, taken: IntVar) -> None:
    """Steps that run in several lots follow each other as if there were no batches."""
    model, steps, whole = variables.model, _ends(variables, arc), variables.flag()
    model.add(whole <= int(is_whole_step(variables.frame.facts.work, arc)))
    for step in steps:
        model.add(sum(run.present for run in step.runs) <= 1).only_enforce_if(whole)
    _overlap(variables, arc, whole)
    _follow(variables, arc, [taken, ~whole])


def _overlap_freely(variables: Variables, arc: Arc, taken: IntVar) -> None:
    """What holds however the steps are cut: the later one neither starts nor ends first."""
    model, facts, (before, after) = variables.model, variables.frame.facts, _ends(variables, arc)
    wait = variables.frame.up(min(arc.lag(o.routing) for o in before.operation.options))
    if is_whole_step(facts.work, arc) and not facts.work.supply(arc)[0]:
        model.add(after.span.start >= before.span.start + wait).only_enforce_if(taken)
    if not (after.shared and any(map(facts.exactness.pauses, after.operation.options))):
        model.add(after.span.end >= before.span.end + wait).only_enforce_if(taken)


def _keep_overlap(variables: Variables, arc: Arc, before: Step, after: Step) -> None:
    """Kept lots overlap no more than they did. The checker has the last word on that."""
    for first, second in product(before.runs, after.runs):
        assert first.slot.kept and second.slot.kept
        lag = min(arc.lag(first.slot.option.routing), second.slot.kept.start - first.slot.kept.end)
        variables.model.add(second.span.start >= first.span.end + variables.frame.up(lag))


def _keep_fresh(variables: Variables, booking: Booking, step: Step) -> None:
    """The step's first lot begins within the greatest waits of the lots before it."""
    model, frame, facts = variables.model, variables.frame, variables.frame.facts
    limits: list[tuple[LinearExprT, IntVar]] = []
    if (limit := facts.work.begin_by(step.operation)) < inf:
        limits.append((frame.down(limit), booking.taken))
    for arc in step.operation.arcs:
        for run in variables.steps[arc.before][1].runs:
            if (limit := arc.max_wait(run.slot.option.routing)) < inf:
                limits.append((_latest_end(variables, run) + frame.down(limit), run.present))
    for latest, condition in limits:
        model.add(step.span.start <= latest).only_enforce_if(condition)
    if limits and not step.shared:
        firsts = [variables.flag() for _ in step.runs]
        model.add_exactly_one([~booking.taken, *firsts])
        for first, run in zip(firsts, step.runs, strict=True):
            model.add_implication(first, run.present)
            model.add(run.span.start == step.span.start).only_enforce_if(first)


def _latest_end(variables: Variables, run: Run) -> LinearExprT:
    """The run's end. In a hopeful model, one that ends with a window may also end just after the
    pause, since it could start an instant later. Of operators and far shifts nothing is assumed."""
    model, frame, option = variables.model, variables.frame, run.slot.option
    if not (frame.hopeful and frame.facts.exactness.pauses(option)):
        return run.span.end
    if option.routing.operator_skill or (option.capacity and frame.facts.resources.operators):
        return frame.horizon
    model.add(run.span.end >= frame.down(frame.reach)).only_enforce_if(far := variables.flag())
    pauses = [frame.horizon * far]
    for (_, closes), (opens, _) in pairwise(frame.windows_of(option)):
        model.add(run.span.end == closes).only_enforce_if(spills := variables.flag())
        pauses.append((opens - closes) * spills)
    return run.span.end + LinearExpr.sum(pauses)
