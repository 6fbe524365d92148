"""Constraints that fit work into open time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate, pairwise

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr, LinearExprT

from shopwright.solvers.shop.cpsat.variables import Span

Windows = list[tuple[int, int]]


def fit_fixed(
    model: CpModel, span: Span, ticks: int, windows: Windows, pausable: bool, active: IntVar
) -> bool:
    """Where `active`, the span holds exactly that much open time. Says whether it might pause."""
    if ticks == 0:
        model.add(span.size == 0).only_enforce_if(active)
        return False
    starts = starts_by_pause(windows, ticks, pausable)
    choices = [active] if len(starts) == 1 else [model.new_bool_var("") for _ in starts]
    if len(starts) != 1:
        model.add_exactly_one([~active, *choices])
    for chosen, (pause, stretches) in zip(choices, starts.items(), strict=True):
        model.add(span.size == ticks + pause).only_enforce_if(chosen)
        domain = Domain.from_intervals(stretches)
        model.add_linear_expression_in_domain(span.start, domain).only_enforce_if(chosen)
    return any(starts)


def starts_by_pause(windows: Windows, ticks: int, pausable: bool) -> dict[int, list[list[int]]]:
    """The possible starts of some work, as closed ranges, by how long it then pauses in all."""
    if not pausable:
        fitting = [[opens, closes - ticks] for opens, closes in windows if closes - opens >= ticks]
        return {0: fitting} if fitting else {}
    before = [0, *accumulate(closes - opens for opens, closes in windows)]
    closed = [opens - open_ticks for (opens, _), open_ticks in zip(windows, before, strict=False)]
    starts = defaultdict(list)
    for first, (low, high) in enumerate(pairwise(before)):
        earliest, latest = bisect_left(before, low + ticks), bisect_right(before, high + ticks - 2)
        for last in range(earliest - 1, min(latest, len(windows))):
            begin = max(low, before[last] + 1 - ticks)
            end = min(high - 1, before[last + 1] - ticks)
            pause = closed[last] - closed[first]
            starts[pause].append([begin + closed[first], end + closed[first]])
    return starts


def fit_variable(
    model: CpModel, span: Span, work: LinearExprT, windows: Windows, pausable: bool, active: IntVar
) -> None:
    """As `fit_fixed`, for work whose length the solver chooses."""
    if len(windows) == 1 or not pausable:
        model.add(span.size == work).only_enforce_if(active)
        for (opens, closes), chosen in _choose(model, windows, active):
            model.add(span.start >= opens).only_enforce_if(chosen)
            model.add(span.end <= closes).only_enforce_if(chosen)
        return
    before_start = _closed_before(model, span.start, windows, active)
    before_end = _closed_before(model, span.end - 1, windows, active)
    model.add(span.size - before_end + before_start == work).only_enforce_if(active)
    model.add(span.size >= work)


def _choose(
    model: CpModel, windows: Windows, active: IntVar
) -> list[tuple[tuple[int, int], IntVar]]:
    choices = [(window, model.new_bool_var("")) for window in windows]
    model.add_exactly_one([~active, *(chosen for _, chosen in choices)])
    return choices


def _closed_before(
    model: CpModel, tick: LinearExprT, windows: Windows, active: IntVar
) -> LinearExpr:
    """Makes the tick an open one, and gives the number of closed ticks before it."""
    terms, open_ticks = [], 0
    for (opens, closes), chosen in _choose(model, windows, active):
        model.add_linear_constraint(tick, opens, closes - 1).only_enforce_if(chosen)
        terms.append((opens - open_ticks) * chosen)
        open_ticks += closes - opens
    return LinearExpr.sum(terms)
