"""From fractions of pieces to lots that can be made."""

from dataclasses import replace

import numpy as np

from shopwright.solvers.lines.problem import Floats, Goals, Ints, Lines, Loading

_MOST_OPTIONS_TO_JUDGE = 500
"""In a larger plant it takes too long to measure the plan for each single piece."""


def rounded(shares: Loading, goals: Goals) -> Loading:
    """Rounds every share down, then puts what that leaves over where it does the least harm."""
    lines = shares.lines
    pieces = np.floor(shares.pieces)
    pieces[pieces < lines.min_lot[lines.job]] = 0
    if len(pieces) > _MOST_OPTIONS_TO_JUDGE:
        pieces = _evened_out(shares, pieces)
    missing = lines.quantity - np.bincount(lines.job, pieces)
    loading = replace(shares, pieces=pieces)
    short = np.flatnonzero(missing)
    for job in short[np.argsort(-(missing * lines.least_minutes / lines.quantity)[short])]:
        options = lines.options_of(job)
        if lines.min_lot[job] == 1:
            for _ in range(int(missing[job])):
                loading = _topped_up(loading, options[shares.pieces[options] > 0], 1, goals)
        else:
            large_enough = pieces[options] + missing[job] >= lines.min_lot[job]
            loading = _topped_up(loading, options[large_enough], missing[job], goals)
    return loading


def _evened_out(shares: Loading, floors: Floats) -> Floats:
    """Adds each missing piece where it keeps the machines' ends nearest to those of the shares."""
    lines, pieces = shares.lines, floors.copy()
    over = lines.by_machine((floors - shares.pieces) * lines.minutes_each)
    missing = lines.quantity - np.bincount(lines.job, floors)
    single = np.flatnonzero(lines.min_lot == 1)
    for job in np.repeat(single, missing[single].astype(int)).tolist():
        options = lines.options_of(job)
        options = options[shares.pieces[options] > 0]
        machines = lines.machine[options]
        loads = shares.loads[machines] + over[machines] + lines.minutes_each[options]
        later = lines.availability.finish(machines, loads) - shares.finishes[machines]
        option = options[np.argmin(later)]
        pieces[option] += 1
        over[lines.machine[option]] += lines.minutes_each[option]
    return pieces


def _topped_up(loading: Loading, options: Ints, count: float, goals: Goals) -> Loading:
    def outcome(option: int) -> tuple[tuple[float, ...], Loading]:
        pieces = loading.pieces.copy()
        pieces[option] += count
        trial = replace(loading, pieces=pieces)
        return (*trial.rank(goals), trial.finishes[loading.lines.machine[option]]), trial

    return min(map(outcome, options), key=lambda pair: pair[0])[1]


def unsplit(lines: Lines) -> Loading:
    """A plan at once: each job in turn goes whole to the machine that would end it first."""
    pieces, loads = np.zeros(len(lines.options)), np.zeros(len(lines.machines))
    for job in np.argsort(lines.by_due_date):
        options = lines.options_of(job)
        machines = lines.machine[options]
        ends = lines.availability.finish(machines, loads[machines] + lines.minutes_whole[options])
        option = options[np.argmin(ends)]
        pieces[option] = lines.quantity[job]
        loads[lines.machine[option]] += lines.minutes_whole[option]
    return Loading(lines, pieces, lines.by_due_date)
