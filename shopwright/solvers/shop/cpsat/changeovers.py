"""The sequence of a machine as a circuit, where it may need changeovers."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations, product

from ortools.sat.python.cp_model import IntervalVar, IntVar

from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.operators import attend_changeover
from shopwright.solvers.shop.cpsat.pauses import fit_fixed
from shopwright.solvers.shop.cpsat.variables import Run, Succession, Variables

NEARBY = 4
"""How many kept lots a freed one may pass, either way, on a machine with changeovers."""

Hold = tuple[IntervalVar, Counter[str]]
"""A stretch of time, and the tools that are held in it."""


def add_changeovers(
    variables: Variables, machine: str, runs: list[Run], kept: list[Run]
) -> list[Hold]:
    """Sequences the machine if it must be. Gives the holds of its changeovers' own tools."""
    facts = variables.frame.facts
    families = {run.slot.option.family for run in runs}
    sources = families | {facts.resources.machines[machine].family}
    pairs = product(sources, families) if facts.plant.changeovers else ()
    if not any(facts.resources.changeovers.between(machine, *pair) for pair in pairs):
        return []
    successions = variables.successions[machine] = list(
        _successions(variables, machine, runs, kept)
    )
    nodes = {None: 0} | {run: node for node, run in enumerate(runs, 1)}
    circuit = [
        (nodes[succession.before], nodes[succession.after], succession.chosen)
        for succession in successions
    ]
    variables.model.add_circuit(circuit + [(nodes[r], nodes[r], ~r.leads) for r in runs])
    entries = defaultdict(list)
    for succession in successions:
        entries[succession.after].append(succession)
    for run in runs:
        variables.model.add_implication(run.leads, ~successions[0].chosen)
    return [hold for run in runs for hold in _enter(variables, run, entries[run])]


def _successions(
    variables: Variables, machine: str, runs: list[Run], kept: list[Run]
) -> Iterator[Succession]:
    """The first is the succession of a machine that stays empty."""
    facts = variables.frame.facts
    mounted = facts.resources.machines[machine].family
    for before, after in _neighbours(variables, runs, kept):
        variables.mind_the_time()
        if before and after and _out_of_order(facts, before, after):
            continue
        family = before.slot.option.family if before else mounted
        row = (
            facts.resources.changeovers.between(machine, family, after.slot.option.family)
            if after
            else None
        )
        if not (row and facts.obstacles.against(machine, row, row.minutes)):
            yield Succession(before, after, variables.flag(), row)


def _neighbours(
    variables: Variables, runs: list[Run], kept: list[Run]
) -> Iterator[tuple[Run | None, Run | None]]:
    free = [run for run in runs if not run.slot.kept]
    chain = [None, *kept, None]
    starts = [run.slot.kept.start for run in kept if run.slot.kept]
    yield None, None
    yield from permutations(free, 2)
    yield from pairwise(chain) if kept else ()
    for run in free:
        gaps = range(len(kept) + 1)
        if lots := variables.frame.lots.get(run.slot.key):
            first, last = (bisect_left(starts, lot.start) for lot in (lots[0], lots[-1]))
            gaps = gaps[max(0, first - NEARBY) : last + NEARBY + 1]
        for gap in gaps:
            yield from ((chain[gap], run), (run, chain[gap + 1]))


def _out_of_order(facts: Facts, before: Run, after: Run) -> bool:
    first, second = before.slot.operation, after.slot.operation
    if first.running or second.running:
        return not first.running or (second.running and second.turn < first.turn)
    backward = second.key in facts.upstream[first.key] and before.ticks != 0
    return backward or before.span is after.span


def _enter(variables: Variables, run: Run, successions: list[Succession]) -> list[Hold]:
    """Makes room before the run for the changeover of whichever succession leads to it."""
    variables.mind_the_time()
    model, frame, option = variables.model, variables.frame, run.slot.option
    rows = [succession.changeover for succession in successions if succession.changeover]
    tools = any(each.slot.option.routing.tools for each in run.load)
    plain = not (tools or any(row.tools or row.operator_skill for row in rows))
    plain = plain and frame.windows(option.machine, ()) == [(0, frame.horizon)]
    for succession in successions:
        free = succession.before.span.end if succession.before else 0
        ticks = frame.up(succession.changeover.minutes) if succession.changeover else 0
        model.add(run.span.start >= free + ticks).only_enforce_if(succession.chosen)
    return _timed_changeover(variables, run, successions) if rows and not plain else []


def _timed_changeover(variables: Variables, run: Run, successions: list[Succession]) -> list[Hold]:
    model, frame, option = variables.model, variables.frame, run.slot.option
    setup = run.setup = variables.span()
    model.add(setup.end <= run.span.start)
    kinds: dict[tuple[float, tuple[str, ...], str], list[IntVar]] = defaultdict(list)
    for succession in successions:
        if succession.before:
            model.add(setup.start >= succession.before.span.end).only_enforce_if(succession.chosen)
        if row := succession.changeover:
            kinds[row.minutes, row.tools, row.operator_skill].append(succession.chosen)
    holds = []
    needed = {kind: variables.flag() for kind in kinds}
    for (minutes, tools, skill), active in needed.items():
        model.add_exactly_one([~active, *kinds[minutes, tools, skill]])
        ticks = frame.up(minutes)
        if skill:
            attend_changeover(variables, run, ticks, tools, skill, active)
        else:
            fit_fixed(model, setup, ticks, frame.windows(option.machine, tools), True, active)
        if extra := Counter(tools) - Counter(option.routing.tools):
            interval = model.new_optional_interval_var(
                setup.start, setup.size, setup.end, active, ""
            )
            holds.append((interval, extra))
    model.add(setup.start == run.span.start).only_enforce_if([~flag for flag in needed.values()])
    return holds
