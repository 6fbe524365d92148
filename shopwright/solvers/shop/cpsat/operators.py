"""Constraints that have operators attend work and changeovers.

An operator stays until the work is complete or a window closes. So there is at most one stint for
each operator and each window that they share with the machine.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import floor

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

from shopwright.solvers.shop.cpsat.variables import Attendance, Run, Span, Variables

WHOLE = 10**6
"""The share that takes all of an operator."""
FIRST_WINDOWS = 3
"""Of each operator: those in which the model holds work under way to going on."""

Chance = tuple[str, tuple[int, int]]
"""An operator, and a window in which they could attend."""


def attend_work(variables: Variables, run: Run) -> IntVar | None:
    """Gives the flag that says whether the run's load needs an operator. None if it never does."""
    model, routing = variables.model, run.slot.option.routing
    lots = [(each.slot.option.routing, flag) for each, flag in run.load.items()]
    needs = [(row, flag) for row, flag in lots if row.operator_skill]
    if not needs or run.ticks == 0 or run.slot.option.round_the_clock:
        return None
    active = run.leads
    if not routing.operator_skill:
        model.add_max_equality(active := variables.flag(), [flag for _, flag in needs])
    shares = [floor(row.operator_share * WHOLE) for row, _ in needs]
    share: LinearExprT = shares[0]
    if len(set(shares)) > 1:
        share = model.new_int_var(min(shares), max(shares), "")
        for (_, flag), least in zip(needs, shares, strict=True):
            model.add(share >= least).only_enforce_if(flag)
    resources, kept = variables.frame.facts.resources, run.slot.kept
    people = resources.skilled(*{routing.operator_skill} - {""})
    if kept and kept.operators:
        people = tuple(name for name in people if any(s.operator == name for s in kept.operators))
    chances = _chances(variables, run, routing.tools, people)
    run.stints += _attend(variables, run.span, run.work, chances, active, share)
    for row, flag in (need for need in needs if need[0].operator_skill != routing.operator_skill):
        for stint in run.stints:
            if row.operator_skill not in resources.operators[stint.operator].skills:
                model.add_implication(flag, ~stint.present)
    if not routing.pausable:
        model.add(run.span.size == run.work).only_enforce_if(active)
    return active


def attend_changeover(
    variables: Variables, run: Run, ticks: int, tools: tuple[str, ...], skill: str, active: IntVar
) -> None:
    assert run.setup is not None
    chances = _chances(variables, run, tools, variables.frame.facts.resources.skilled(skill))
    run.setup_stints += _attend(variables, run.setup, ticks, chances, active, WHOLE)


def share_operators(variables: Variables) -> None:
    """No operator is taken more than whole."""
    stints = defaultdict(list)
    for run in (run for runs in variables.queues.values() for run in runs):
        for stint in (*run.setup_stints, *run.stints):
            stints[stint.operator].append(stint)
    for own in stints.values():
        variables.share([(stint.interval, stint.share) for stint in own], WHOLE)


def go_on_when_free(variables: Variables) -> None:
    """A running lot passes an operator over only while other running lots take them.

    This looks at the last tick of a wait, and so lets a few plans through that the checker drops.
    """
    runs = [r for queue in variables.queues.values() for r in queue if r.slot.operation.running]
    stints = defaultdict(list)
    for run in runs:
        for stint in (*run.setup_stints, *run.stints):
            stints[stint.operator].append((run, stint))
    for run in (run for run in runs if not run.slot.operation.turn):
        skills = {each.slot.option.routing.operator_skill for each in run.load} - {""}
        crew, seen = variables.frame.facts.resources.skilled(*skills), Counter[str]()
        for chance in (each for each in run.stints if each.operator in crew):
            seen[chance.operator] += 1
            if seen[chance.operator] <= FIRST_WINDOWS:
                rivals = [stint for other, stint in stints[chance.operator] if other is not run]
                _take_unless_busy(variables, run, chance, rivals)


def _take_unless_busy(
    variables: Variables, run: Run, chance: Attendance, rivals: list[Attendance]
) -> None:
    model, (opens, closes), shares = variables.model, chance.window, []
    model.add(run.span.start <= opens).only_enforce_if(~(waits := variables.flag()))
    until = model.new_int_var(0, closes, "")
    model.add_min_equality(until, [run.span.start, closes])
    for rival in (each for each in rivals if each.window[0] < closes and each.window[1] > opens):
        shares.append(share := model.new_int_var(0, WHOLE, ""))
        model.add_implication(hinders := variables.flag(), rival.present)
        model.add(share <= rival.share)
        model.add(share == 0).only_enforce_if(~hinders)
        model.add(rival.span.end >= until).only_enforce_if(hinders)
        model.add(rival.span.start < LinearExpr.sum([until, run.work])).only_enforce_if(hinders)
    model.add(LinearExpr.sum([chance.share, *shares]) > WHOLE).only_enforce_if(waits)


def _chances(
    variables: Variables, run: Run, tools: tuple[str, ...], people: Iterable[str]
) -> list[Chance]:
    first, last = variables.frame.vicinity(run.slot)
    return [
        (name, (opens, closes))
        for name in people
        for opens, closes in variables.frame.windows(run.slot.option.machine, tools, name)
        if closes > first and opens <= last
    ]


def _attend(
    variables: Variables,
    span: Span,
    work: LinearExprT,
    chances: list[Chance],
    active: IntVar,
    share: LinearExprT,
) -> list[Attendance]:
    """Where `active`, stints from the span's start to its end add up to the work."""
    model = variables.model
    hands_over = any(closes < variables.frame.horizon for _, (_, closes) in chances)
    stints = []
    variables.mind_the_time()
    for name, (opens, closes) in chances:
        present, own = variables.flag(), span
        if hands_over:
            start, end = (model.new_int_var(opens, closes, "") for _ in range(2))
            own = Span(start, model.new_int_var(0, closes - opens, ""), end)
        else:
            model.add(span.start >= opens).only_enforce_if(present)
        interval = model.new_optional_interval_var(own.start, own.size, own.end, present, "")
        stints.append(Attendance(name, (opens, closes), present, own, interval, share))
    if hands_over:
        _chain(variables, span, stints, active)
        worked = LinearExpr.sum([stint.span.size for stint in stints])
        model.add(worked == work).only_enforce_if(active)
        model.add(span.size >= work).only_enforce_if(active)
    else:
        model.add_exactly_one([~active, *(stint.present for stint in stints)])
        model.add(span.size == work).only_enforce_if(active)
    return stints


def _chain(variables: Variables, span: Span, stints: list[Attendance], active: IntVar) -> None:
    """One stint starts the span and one ends it. The others last until their windows close."""
    model, firsts, lasts = variables.model, [], []
    for stint in stints:
        own, present, closes = stint.span, stint.present, stint.window[1]
        firsts.append(first := variables.flag())
        lasts.append(last := variables.flag())
        for flag, implied in ((first, present), (last, present), (present, active)):
            model.add_implication(flag, implied)
        model.add(own.size >= 1).only_enforce_if(present)
        model.add(own.size == 0).only_enforce_if(~present)
        model.add(own.start + own.size == own.end)
        model.add(own.start >= span.start).only_enforce_if(present)
        model.add(own.start == span.start).only_enforce_if(first)
        model.add(own.end == span.end).only_enforce_if(last)
        model.add(own.end == closes).only_enforce_if(~last)
        model.add(span.end > closes).only_enforce_if([present, ~last])
    model.add_exactly_one([~active, *firsts])
    model.add_exactly_one([~active, *lasts])
    if len({stint.operator for stint in stints}) > 1:
        variables.one_at_a_time(stint.interval for stint in stints)
