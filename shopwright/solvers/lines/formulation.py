"""The allocation of pieces to machines as a program, for one order of the jobs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.lines.problem import (
    DUE_GOALS,
    NOISE,
    Floats,
    Goals,
    Ints,
    Lines,
    Loading,
    Mask,
)
from shopwright.solvers.lines.program import Answer, Program, Sum, Term

_SQUARE_KNOTS = np.concatenate([[0.0], 1.4 ** np.arange(-18.0, 1.0)])
"""As shares of the most that an order can be late: where chords meet the square of lateness."""


@dataclass(frozen=True, eq=False)
class Terms:
    """What a program takes as given."""

    goals: Goals
    places: Ints
    excused: Mask | None = None
    """The jobs that `late_orders` gives up on. It is met by keeping the others on time."""
    caps: Mapping[str, float] = field(default_factory=dict)
    """Upper limits on makespan or energy."""
    margin: float = 0.0
    """Room, in pieces, that each machine leaves before due dates and `within`, for rounding."""
    used: Mask | None = None
    """The lumpy options that run, where that is decided."""


@dataclass(frozen=True)
class Solution:
    loading: Loading
    """In fractions of pieces, unless they were asked for whole."""
    answer: Answer
    critical: Mask
    """The jobs that would improve the first goal by being smaller."""


def relaxed(lines: Lines, terms: Terms, budget: Budget, basis: Any = None) -> Solution | None:
    """The best allocation if pieces could be cut."""
    model = _Model(lines, terms)
    return model.solution(model.program.minimise(model.objectives, budget, basis=basis))


def in_whole_pieces(hint: Loading, terms: Terms, budget: Budget, nodes: int) -> Solution | None:
    """The best allocation that branch and bound finds from `hint`."""
    model = _Model(hint.lines, terms)
    columns = np.concatenate([model.pieces, model.runs])
    values = np.concatenate([hint.pieces, np.sign(hint.pieces[model.lumpy])])
    answer = model.program.minimise(model.objectives, budget, nodes=nodes, hint=(columns, values))
    return model.solution(answer)


def running_totals(program: Program, lines: Lines, places: Ints, *minutes: Term) -> Ints:
    """By option, a column for its machine's load up to and with it. Term rows are options."""
    options = np.arange(len(lines.options))
    totals = program.columns(len(options))
    queued, first = lines.queues(options, places)
    before = (queued[~first], totals[np.roll(queued, 1)[~first]], 1.0)
    program.rows(len(options), *minutes, before, (options, totals, -1.0), lower=0, upper=0)
    return totals


class _Model:
    """Eqs. 3 to 6 of the paper in pieces, with lot sizes and due dates added."""

    def __init__(self, lines: Lines, terms: Terms) -> None:
        self.lines, self.terms, self.program = lines, terms, Program()
        self.lumpy = np.flatnonzero(lines.lumpy)
        quantity, options = lines.quantity, np.arange(len(lines.options))
        self.pieces = self.program.columns(len(options), upper=quantity[lines.job], whole=True)
        self.demand = self.program.rows(
            len(quantity), (lines.job, self.pieces, 1.0), lower=quantity, upper=quantity
        )
        self.runs = self._lot_sizes()
        self.work = (
            np.concatenate([options, self.lumpy]),
            np.concatenate([self.pieces, self.runs]),
            np.concatenate([lines.minutes_each, lines.minutes_fixed[self.lumpy]]),
        )
        self.margins = np.zeros(len(lines.machines))
        np.maximum.at(self.margins, lines.machine, terms.margin * lines.minutes_each)
        sums = {"makespan": self._makespan(), "energy": self._energy()}
        for goal, cap in terms.caps.items():
            self.program.rows(1, (0, *sums[goal]), upper=cap)
        if DUE_GOALS.intersection(terms.goals):
            sums |= self._lateness()
        self.objectives = [sums[goal] for goal in terms.goals]

    def _lot_sizes(self) -> Ints:
        """By lumpy option, whether it runs: if so it makes `min_lot` or more, else nothing."""
        lines, used, count = self.lines, self.terms.used, len(self.lumpy)
        lower, upper = (0.0, 1.0) if used is None else (used[self.lumpy], used[self.lumpy])
        runs = self.program.columns(count, lower, upper, whole=True)
        rows, jobs = np.arange(count), lines.job[self.lumpy]
        pieces = (rows, self.pieces[self.lumpy], 1.0)
        self.program.rows(count, pieces, (rows, runs, -lines.quantity[jobs]), upper=0)
        self.program.rows(count, pieces, (rows, runs, -lines.min_lot[jobs]), lower=0)
        return runs

    def _makespan(self) -> Sum:
        """Eqs. 5 and 6: no machine works for longer than the makespan, or than `within`."""
        lines, (options, columns, minutes) = self.lines, self.work
        count = len(lines.machines)
        loads = (lines.machine[options], columns, minutes)
        makespan = self.program.columns(1)
        self.program.rows(count, loads, (np.arange(count), makespan, -1.0), upper=0)
        if lines.within < np.inf:
            self.program.rows(count, loads, upper=np.maximum(lines.within - self.margins, 0))
        return makespan, np.ones(1)

    def _energy(self) -> Sum:
        """Eq. 3."""
        options, columns, minutes = self.work
        return columns, minutes * self.lines.kwh_a_minute[options]

    def _lateness(self) -> dict[str, Sum]:
        """A job ends no sooner than any of its machines is through with it and those before it.

        That overstates nothing where the jobs are in the order of their ends or due dates.
        """
        lines, program = self.lines, self.program
        totals = running_totals(program, lines, self.terms.places, self.work)
        late = program.columns(len(lines.due))
        rows = np.arange(len(totals))
        limits = lines.due[lines.job] - self.margins[lines.machine]
        program.rows(len(rows), (rows, totals, 1.0), (rows, late[lines.job], -1.0), upper=limits)
        excused = self.terms.excused
        sums = {
            "tardiness": (late, lines.weight),
            "late_orders": (late, lines.weight if excused is None else lines.weight * ~excused),
        }
        if "penalty" in self.terms.goals:
            sums["penalty"] = self._squares(late)
        return sums

    def _squares(self, late: Ints) -> Sum:
        """Weighted squares of lateness, as chords of rising slope."""
        lines, jobs = self.lines, np.arange(len(late))
        knots = _SQUARE_KNOTS * (lines.ample_minutes - min(0.0, lines.due.min()) + 1)
        widths: Floats = np.append(np.diff(knots)[:-1], np.inf)
        chords = self.program.columns(len(jobs) * len(widths), upper=np.tile(widths, len(jobs)))
        parts = (np.repeat(jobs, len(widths)), chords, 1.0)
        self.program.rows(len(jobs), parts, (jobs, late, -1.0), lower=0)
        return chords, np.outer(lines.weight, (knots[1:] + knots[:-1]) / knots[-1]).ravel()

    def solution(self, answer: Answer | None) -> Solution | None:
        if answer is None:
            return None
        pieces = answer.values[self.pieces]
        pieces = np.where(np.abs(pieces - pieces.round()) < NOISE / 10, pieces.round(), pieces)
        loading = Loading(self.lines, np.maximum(pieces, 0), self.terms.places)
        return Solution(loading, answer, np.abs(answer.duals[self.demand]) > 1e-9)
