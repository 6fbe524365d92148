"""Linear and mixed-integer programs with lexicographic objectives, solved by HiGHS."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import monotonic
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from shopwright.model import Budget
from shopwright.solvers.lines.problem import Floats, Ints

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows, columns and coefficients, broadcast against each other."""
Sum = tuple[Ints, Floats]
"""Columns and their coefficients."""

GRACE_SECONDS = 0.5
"""An LP that is stopped gives nothing, so it may take this long even when time is up."""
_ROWS_FOR_SIMPLEX = 3000
"""From a cold start, interior points solve a larger LP sooner."""
_PRIMAL = 4


@dataclass(frozen=True)
class Answer:
    values: Floats
    """By column."""
    reached: tuple[float, ...]
    """For each objective that there was time for."""
    floors: tuple[float, ...]
    """For each of those: what cannot be beaten, given what the ones before it reached."""
    duals: Floats
    """By row."""
    basis: Any


class Program:
    def __init__(self) -> None:
        self._columns: list[tuple[Floats, ...]] = []
        self._rows: list[tuple[Floats, ...]] = []
        self._entries: list[list[Any]] = []
        self._width = self._height = 0

    def columns(
        self, count: int, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, whole: bool = False
    ) -> Ints:
        self._columns.append(tuple(np.full(count, each, float) for each in (lower, upper, whole)))
        self._width += count
        return np.arange(self._width - count, self._width)

    def rows(
        self, count: int, *terms: Term, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Ints:
        """Adds `lower <= sum of terms <= upper`. The terms number these rows from 0."""
        self._rows.append((np.full(count, lower, float), np.full(count, upper, float)))
        for rows, columns, coefficients in terms:
            entries = np.broadcast_arrays(np.add(rows, self._height), columns, coefficients)
            self._entries.append([each.ravel() for each in entries])
        self._height += count
        return np.arange(self._height - count, self._height)

    def minimise(
        self,
        objectives: Sequence[Sum],
        budget: Budget,
        *,
        nodes: int | None = None,
        hint: Sum | None = None,
        basis: Any = None,
    ) -> Answer | None:
        """Minimises each objective in turn. None if there is no solution, or no time to find one.

        With `nodes`, whole columns stay whole and each search has so many nodes. Without, this is
        the relaxation, which may start from the `basis` of a program of the same shape.
        """
        whole = nodes is not None
        highs = self._load(whole, budget)
        if basis is not None:
            basis.alien = True  # asks HiGHS to repair it, should it be singular here
            highs.setBasis(basis)
        elif not whole and self._height > _ROWS_FOR_SIMPLEX:
            highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("mip_max_nodes", nodes or 0)
        everything = np.arange(self._width, dtype=np.int32)
        answer = None
        for stage, (columns, coefficients) in enumerate(objectives):
            costs = np.bincount(columns, coefficients, self._width).astype(float)
            highs.changeColsCost(self._width, everything, costs)
            if whole and hint:
                highs.setSolution(len(hint[0]), hint[0].astype(np.int32), hint[1])
            share = 1.0 if stage == len(objectives) - 1 else 0.7
            seconds = budget.left * share if whole else max(budget.left, GRACE_SECONDS)
            highs.setOptionValue("time_limit", seconds + (0 if whole else highs.getRunTime()))
            highs.run()
            if not _has_solution(highs, whole):
                break
            answer = _extended(answer, highs, whole)
            hint = np.arange(self._width), answer.values
            reached = answer.reached[-1]
            cap = reached + (1e-5 if whole else 1e-7) + 1e-10 * abs(reached)
            used = np.flatnonzero(costs).astype(np.int32)
            highs.addRow(-np.inf, cap, len(used), used, costs[used])
            if not whole:  # the solution stays feasible for the next objective
                highs.setOptionValue("solver", "simplex")
                highs.setOptionValue("simplex_strategy", _PRIMAL)
        return answer

    def _load(self, whole: bool, budget: Budget) -> highspy.Highs:
        lower, upper, integral = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(rows, kind="stable")
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # there is a hint
        highs.setOptionValue("random_seed", budget.seed)
        highs.passModel(
            self._width,
            self._height,
            len(values),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            np.zeros(self._width),
            lower,
            upper,
            row_lower,
            row_upper,
            np.searchsorted(rows[order], np.arange(self._height)).astype(np.int32),
            columns[order].astype(np.int32),
            values[order].astype(float),
            (integral * whole).astype(np.int32),
        )
        patience = monotonic() + (0 if whole else GRACE_SECONDS)

        def stop_if_asked(event: Any) -> None:
            if budget.interrupt.is_set() and monotonic() > patience:
                event.interrupt()

        for hook in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            hook.subscribe(stop_if_asked)
        return highs


def _has_solution(highs: highspy.Highs, whole: bool) -> bool:
    if whole:
        feasible = highspy.SolutionStatus.kSolutionStatusFeasible
        return highs.getInfo().primal_solution_status == feasible
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _extended(before: Answer | None, highs: highspy.Highs, whole: bool) -> Answer:
    """The answer with one more objective. Its duals and basis stay those of the first."""
    info, solution = highs.getInfo(), highs.getSolution()
    values, reached = np.array(solution.col_value), info.objective_function_value
    floor = info.mip_dual_bound if whole else reached
    if before is None:
        return Answer(values, (reached,), (floor,), np.array(solution.row_dual), highs.getBasis())
    floors = (*before.floors, floor)
    return Answer(values, (*before.reached, reached), floors, before.duals, before.basis)
