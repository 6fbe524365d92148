"""Runs a machine in one mode, watching its limits and finding the moment its goal is met."""

import numpy as np

from shopwright.solvers.jit.compiled import Array, inline, inner
from shopwright.solvers.recipes.arrays import Rig
from shopwright.solvers.recipes.exponentials import drift, look_ahead, propagate
from shopwright.solvers.recipes.integrator import integrate, linearise
from shopwright.solvers.recipes.programs import run

RUNNING, DONE, FAILED = range(3)
LIMIT_SLACK = 5e-7
"""Half the tolerance of a limit."""
ROUNDING = 1e-11
MOST_STEPS = 200_000
FEWEST_STEPS = 16
"""Over the whole horizon, lest a step pass over all that a condition does."""
INTEGRATION_WORK = 40
"""A step of the integrator takes about as long as so many of a linear model."""


@inline
def assign(target: Array, source: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inner
def advance(rig: Rig, mode: int, segment: int, age: float, seconds: float, strict: bool) -> int:
    """Moves z on, in a segment that is `age` old, and notes the peaks of the limits' gaps.

    A strict run ends at the goal, and fails at a limit.
    """
    if rig.halt[0]:
        return FAILED
    if rig.linear.levels and not strict and rig.gaps == rig.goals:
        rig.steps[0] += 1
        propagate(rig.linear, mode, seconds, rig.z)
        return RUNNING
    _read(rig, mode)
    for limit in range(rig.gaps - rig.goals):
        rig.peaks[segment * (rig.gaps - rig.goals) + limit] = rig.readings[rig.goals + limit]
    done, proposed = 0.0, rig.horizon
    for _ in range(MOST_STEPS):
        if strict:
            if not within_limits(rig, segment, segment + 1):
                return FAILED
            if _approach(rig, mode) <= rig.slack + ROUNDING:
                return DONE
        if done >= seconds:
            return RUNNING
        left = seconds - done
        span, proposed = _step(rig, mode, age + done, min(proposed, left))
        if span == 0.0 or rig.halt[0]:
            return FAILED
        if strict and _may_end(rig, span):
            span = _entry(rig, mode, span)
        _note_peaks(rig, mode, segment, span)
        done = seconds if span == left else done + span
    return FAILED


@inner
def within_limits(rig: Rig, first: int, after: int) -> bool:
    """Whether the limits held in a range of segments."""
    limits, held = rig.gaps - rig.goals, True
    for place in range(first * limits, after * limits):
        held &= rig.peaks[place] <= LIMIT_SLACK
    return held


@inner
def widest_gap(rig: Rig) -> int:
    """Which of the goal's gaps is widest. One that is not a number counts as that."""
    widest = 0
    for row in range(1, rig.goals):
        if rig.readings[row] > rig.readings[widest] or np.isnan(rig.readings[row]):
            widest = row
    return widest


@inline
def _approach(rig: Rig, mode: int) -> float:
    """How far the goal is. The nearest that it has ever been is noted."""
    gap = rig.readings[widest_gap(rig)]
    if gap < rig.nearest[rig.size]:
        assign(rig.nearest, rig.z)
        rig.nearest[rig.size], rig.nearest[rig.size + 1] = gap, mode
    return gap


@inner
def _step(rig: Rig, mode: int, age: float, span: float) -> tuple[float, float]:
    """Steps on by at most `span`. Gives the length, 0 on failure, and a length for the next."""
    assign(rig.z_before, rig.z)
    assign(rig.readings_before, rig.readings)
    span = min(span, rig.horizon / FEWEST_STEPS)
    if rig.linear.levels:
        span = min(span, look_ahead(rig.linear, mode, age))
        _probe(rig, mode, span)
        return span, np.inf
    linearise(rig.integrator, mode, rig.z_before)
    while True:
        error = _probe(rig, mode, span)
        proposed = span * min(max(0.8 * error ** (-1 / 6), 0.1), 5.0)
        if error <= 1.0:
            return span, proposed
        if proposed < 1e-9 * age + 1e-18 * rig.horizon:
            return 0.0, 0.0
        span = proposed


@inner
def _probe(rig: Rig, mode: int, span: float) -> float:
    """Sets z and the readings to those so long into the step. Gives the integrator's error."""
    error = 0.0
    if rig.linear.levels:
        rig.steps[0] += 2
        assign(rig.z, rig.z_before)
        propagate(rig.linear, mode, span, rig.z)
    else:
        rig.steps[0] += INTEGRATION_WORK
        error = integrate(rig.integrator, mode, span, rig.z_before, rig.z)
    _read(rig, mode)
    return error


@inner
def _read(rig: Rig, mode: int) -> None:
    moment = 1e-9 * rig.horizon
    assign(rig.spare_z, rig.z)
    if rig.linear.levels:
        drift(rig.linear, mode, moment, rig.spare_z)
    else:
        run(rig.programs, mode, rig.z, rig.spare)
        for place in range(rig.size):
            rig.spare_z[place] += moment * rig.spare[place]
    run(rig.programs, rig.modes + mode, rig.z, rig.readings)
    run(rig.programs, rig.modes + mode, rig.spare_z, rig.spare)
    for row in range(rig.gaps):
        rig.readings[rig.gaps + row] = (rig.spare[row] - rig.readings[row]) / moment


@inline
def _may_end(rig: Rig, span: float) -> bool:
    """Whether each open gap of the goal has closed, or has dipped so that it may have."""
    level = rig.slack + ROUNDING
    for row in range(rig.goals):
        first, last = rig.readings_before[row], rig.readings[row]
        if first > level and not last <= level:
            falling, rising = rig.readings_before[rig.gaps + row], rig.readings[rig.gaps + row]
            lowest = min(first + falling * span, last - rising * span)
            if not (falling < 0.0 < rising and lowest <= level):
                return False
    return True


@inner
def _entry(rig: Rig, mode: int, span: float) -> float:
    """Cuts the step short where the last of the goal's open gaps closes, if they all do."""
    level, latest = rig.slack + ROUNDING, 0.0
    for row in range(rig.goals):
        if rig.readings_before[row] > level:
            if latest:
                _probe(rig, mode, span)
            until = span if rig.readings[row] <= level else _turn(rig, mode, row, span)
            if rig.readings[row] > level:
                latest = span
                break
            latest = max(latest, _root(rig, mode, row, rig.slack, until, 1e-13))
    _probe(rig, mode, latest or span)
    return latest or span


@inline
def _note_peaks(rig: Rig, mode: int, segment: int, span: float) -> None:
    for row in range(rig.goals, rig.gaps):
        peak = rig.readings[row]
        if rig.readings_before[rig.gaps + row] * span > 1e-9 and rig.readings[rig.gaps + row] < 0.0:
            _turn(rig, mode, row, span)
            peak = max(peak, rig.readings[row])
            _probe(rig, mode, span)
        place = segment * (rig.gaps - rig.goals) + row - rig.goals
        rig.peaks[place] = np.maximum(rig.peaks[place], peak)


@inner
def _turn(rig: Rig, mode: int, row: int, span: float) -> float:
    """Goes to where a gap turns."""
    return _root(rig, mode, rig.gaps + row, 0.0, span, 1e-7 / span)


@inner
def _root(rig: Rig, mode: int, reading: int, level: float, span: float, within: float) -> float:
    """Goes to where a reading passes a level, by the Illinois method. z must stand at `span`."""
    other, other_miss = 0.0, rig.readings_before[reading] - level
    latest, miss = span, rig.readings[reading] - level
    for _ in range(100):
        if not abs(miss) > within or abs(latest - other) <= 1e-15 * span or miss * other_miss > 0:
            break
        guess = latest - miss * (latest - other) / (miss - other_miss)
        guess = guess if 0.0 < guess < span else (latest + other) / 2
        _probe(rig, mode, guess)
        new_miss = rig.readings[reading] - level
        if new_miss * miss < 0.0:
            other, other_miss = latest, miss
        else:
            other_miss /= 2
        latest, miss = guess, new_miss
    return latest
