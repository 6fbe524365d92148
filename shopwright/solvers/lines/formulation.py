"""The allocation of pieces to machines as a program, for one order of the jobs.

A machine that has stops does not gain a minute of work with each minute on the clock. The program
takes the tangent of its capacity at the ends of a nearby plan, and is solved again until the
tangents stay the same.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.solvers.lines.availability import NOISE
from shopwright.solvers.lines.problem import DUE_GOALS, Floats, Goals, Ints, Lines, Loading, Mask
from shopwright.solvers.lines.program import Answer, Program, Sum, Term

_SQUARE_KNOTS = np.concatenate([[0.0], 1.4 ** np.arange(-18.0, 1.0)])
"""As shares of the most that an order can be late: where chords meet the square of lateness."""
_ROUNDS = 8
"""The most programs that one allocation takes where machines have stops."""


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
    """Room, in pieces, that each machine leaves before due dates, stops and `within`."""
    used: Mask | None = None
    """The lumpy options that run, where that is decided."""


@dataclass(frozen=True)
class Solution:
    loading: Loading
    """In fractions of pieces, unless they were asked for whole."""
    answer: Answer
    critical: Mask
    """The jobs that would improve the first goal by being smaller."""
    floors: tuple[float, ...]
    """The answer's floors, or none if stops may have made them too high."""


def relaxed(
    lines: Lines, terms: Terms, budget: Budget, basis: Any = None, near: Loading | None = None
) -> Solution | None:
    """The best allocation if pieces could be cut. `near` is a plan that is much like it."""
    best = None
    for _ in range(_ROUNDS):
        model = _Model(lines, terms, near)
        found = model.solution(model.program.minimise(model.objectives, budget, basis=basis))
        if not lines.availability.has_stops:
            return found
        if found is None:  # Near another plan, a job may have all its machines closed.
            return best or (relaxed(lines, terms, budget) if near else None)
        if best is None or not beats(*(s.loading.rank(terms.goals) for s in (best, found))):
            best = found
        if model.is_settled(found.loading) or budget.spent:
            break
        near, basis = found.loading, found.answer.basis
    return best


def in_whole_pieces(hint: Loading, terms: Terms, budget: Budget, nodes: int) -> Solution | None:
    """The best allocation that branch and bound finds from `hint`."""
    model = _Model(hint.lines, terms, hint)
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

    def __init__(self, lines: Lines, terms: Terms, near: Loading | None) -> None:
        self.lines, self.terms, self.near, self.program = lines, terms, near, Program()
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
        if "energy" in terms.caps:
            self.program.rows(1, (0, *sums["energy"]), upper=terms.caps["energy"])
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
        slopes, offsets = _makespan_tangents(lines, self.near.makespan if self.near else None)
        limits = np.where(slopes, offsets, np.maximum(offsets - self.margins, 0))
        self.program.rows(count, loads, (lines.numbers, makespan, -slopes), upper=limits)
        capacity, cap = lines.availability.capacity, self.terms.caps.get("makespan", np.inf)
        if min(lines.within, cap) < np.inf:
            room = capacity(lines.numbers, lines.within) - self.margins
            self.program.rows(count, loads, upper=np.clip(room, 0, capacity(lines.numbers, cap)))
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
        slopes, offsets = _lateness_tangents(lines, self.near)
        limits = offsets - self.margins[lines.machine]
        limits = np.where(slopes, limits, np.maximum(limits, 0))
        program.rows(len(rows), (rows, totals, 1.0), (rows, late[lines.job], -slopes), upper=limits)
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
        critical = np.abs(answer.duals[self.demand]) > 1e-9
        return Solution(loading, answer, critical, answer.floors if self._holds(answer) else ())

    def _holds(self, answer: Answer) -> bool:
        """Whether the tangents are exact at the floors, so that no plan can be below them."""
        lines, near = self.lines, self.near
        if near is None or not lines.availability.has_stops:
            return True
        floors = dict(zip(self.terms.goals, answer.floors, strict=False))
        in_time, held = (_lateness_tangents(lines, each)[1] for each in (None, near))
        if DUE_GOALS.intersection(floors) and not _same(in_time, held):
            return False
        times = (near.makespan, floors.get("makespan", near.makespan))
        return _same(*(_makespan_tangents(lines, time) for time in times))

    def is_settled(self, loading: Loading) -> bool:
        """Whether the program would be the same near that loading."""
        lines, near, goals = self.lines, self.near, self.terms.goals
        spans = (
            _makespan_tangents(lines, each.makespan if each else None) for each in (near, loading)
        )
        dates = (_lateness_tangents(lines, each) for each in (near, loading))
        return ("makespan" not in goals or _same(*spans)) and (
            DUE_GOALS.isdisjoint(goals) or _same(*dates)
        )


def _makespan_tangents(lines: Lines, near: float | None) -> tuple[Floats, Floats]:
    """By machine, the slope and offset of its capacity in the makespan."""
    availability, time = lines.availability, near or 0.0
    slopes = availability.is_open(lines.numbers, time).astype(float)
    return slopes, availability.capacity(lines.numbers, time) - slopes * time


def _lateness_tangents(lines: Lines, near: Loading | None) -> tuple[Floats, Floats]:
    """By option, the slope and offset of its machine's capacity in its job's minutes late.

    With no plan to go by, each minute late counts as a minute of work, which is never too little.
    """
    availability, due = lines.availability, lines.due[lines.job]
    if not availability.has_stops:
        return np.ones(len(due)), due
    late = near.minutes_late[lines.job] if near else np.zeros(len(due))
    is_open = availability.is_open(lines.machine, due + late)
    slopes = (is_open | (near is None)).astype(float)
    return slopes, availability.capacity(lines.machine, due + late) - slopes * late


def _same(one: ArrayLike, other: ArrayLike) -> bool:
    return np.allclose(one, other, rtol=0, atol=10 * NOISE)
