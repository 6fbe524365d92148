"""Runs a machine in one mode, watching its limits and finding the moment its goal is met."""

import numpy as np

from shopwright.solvers.jit.compiled import Array, inline, inner
from shopwright.solvers.recipes.arrays import FlatMachine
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
def advance(
    flat: FlatMachine, mode: int, segment: int, age: float, seconds: float, strict: bool
) -> int:
    """Moves z on, in a segment that is `age` old, and notes the peaks of the limits' gaps.

    A strict run ends at the goal, and fails at a limit.
    """
    if flat.halt[0]:
        return FAILED
    if flat.linear.levels and not strict and flat.gaps == flat.goals:
        flat.steps[0] += 1
        propagate(flat.linear, mode, seconds, flat.z)
        return RUNNING
    _read(flat, mode)
    for limit in range(flat.gaps - flat.goals):
        flat.peaks[segment * (flat.gaps - flat.goals) + limit] = flat.readings[flat.goals + limit]
    done, proposed = 0.0, flat.horizon
    for _ in range(MOST_STEPS):
        if strict:
            if not within_limits(flat, segment, segment + 1):
                return FAILED
            if _approach(flat, mode) <= flat.slack + ROUNDING:
                return DONE
        if done >= seconds:
            return RUNNING
        left = seconds - done
        span, proposed = _step(flat, mode, age + done, min(proposed, left))
        if span == 0.0 or flat.halt[0]:
            return FAILED
        if strict and _may_end(flat, span):
            span = _entry(flat, mode, span)
        _note_peaks(flat, mode, segment, span)
        done = seconds if span == left else done + span
    return FAILED


@inner
def within_limits(flat: FlatMachine, first: int, after: int) -> bool:
    """Whether the limits held in a range of segments."""
    limits, held = flat.gaps - flat.goals, True
    for place in range(first * limits, after * limits):
        held &= flat.peaks[place] <= LIMIT_SLACK
    return held


@inner
def widest_gap(flat: FlatMachine) -> int:
    """Which of the goal's gaps is widest. One that is not a number counts as that."""
    widest = 0
    for row in range(1, flat.goals):
        if flat.readings[row] > flat.readings[widest] or np.isnan(flat.readings[row]):
            widest = row
    return widest


@inline
def _approach(flat: FlatMachine, mode: int) -> float:
    """How far the goal is. The nearest that it has ever been is noted."""
    gap = flat.readings[widest_gap(flat)]
    if gap < flat.nearest[flat.size]:
        assign(flat.nearest, flat.z)
        flat.nearest[flat.size], flat.nearest[flat.size + 1] = gap, mode
    return gap


@inner
def _step(flat: FlatMachine, mode: int, age: float, span: float) -> tuple[float, float]:
    """Steps on by at most `span`. Gives the length, 0 on failure, and a length for the next."""
    assign(flat.z_before, flat.z)
    assign(flat.readings_before, flat.readings)
    span = min(span, flat.horizon / FEWEST_STEPS)
    if flat.linear.levels:
        span = min(span, look_ahead(flat.linear, mode, age))
        _probe(flat, mode, span)
        return span, np.inf
    linearise(flat.integrator, mode, flat.z_before)
    while True:
        error = _probe(flat, mode, span)
        proposed = span * min(max(0.8 * error ** (-1 / 6), 0.1), 5.0)
        if error <= 1.0:
            return span, proposed
        if proposed < 1e-9 * age + 1e-18 * flat.horizon:
            return 0.0, 0.0
        span = proposed


@inner
def _probe(flat: FlatMachine, mode: int, span: float) -> float:
    """Sets z and the readings to those so long into the step. Gives the integrator's error."""
    error = 0.0
    if flat.linear.levels:
        flat.steps[0] += 2
        assign(flat.z, flat.z_before)
        propagate(flat.linear, mode, span, flat.z)
    else:
        flat.steps[0] += INTEGRATION_WORK
        error = integrate(flat.integrator, mode, span, flat.z_before, flat.z)
    _read(flat, mode)
    return error


@inner
def _read(flat: FlatMachine, mode: int) -> None:
    moment = 1e-9 * flat.horizon
    assign(flat.spare_z, flat.z)
    if flat.linear.levels:
        drift(flat.linear, mode, moment, flat.spare_z)
    else:
        run(flat.programs, mode, flat.z, flat.spare)
        for place in range(flat.size):
            flat.spare_z[place] += moment * flat.spare[place]
    run(flat.programs, flat.modes + mode, flat.z, flat.readings)
    run(flat.programs, flat.modes + mode, flat.spare_z, flat.spare)
    for row in range(flat.gaps):
        flat.readings[flat.gaps + row] = (flat.spare[row] - flat.readings[row]) / moment


@inline
def _may_end(flat: FlatMachine, span: float) -> bool:
    """Whether each open gap of the goal has closed, or has dipped so that it may have."""
    level = flat.slack + ROUNDING
    for row in range(flat.goals):
        first, last = flat.readings_before[row], flat.readings[row]
        if first > level and not last <= level:
            falling, rising = flat.readings_before[flat.gaps + row], flat.readings[flat.gaps + row]
            lowest = min(first + falling * span, last - rising * span)
            if not (falling < 0.0 < rising and lowest <= level):
                return False
    return True


@inner
def _entry(flat: FlatMachine, mode: int, span: float) -> float:
    """Cuts the step short where the last of the goal's open gaps closes, if they all do."""
    level, latest = flat.slack + ROUNDING, 0.0
    for row in range(flat.goals):
        if flat.readings_before[row] > level:
            if latest:
                _probe(flat, mode, span)
            until = span if flat.readings[row] <= level else _turn(flat, mode, row, span)
            if flat.readings[row] > level:
                latest = span
                break
            latest = max(latest, _root(flat, mode, row, flat.slack, until, 1e-13))
    _probe(flat, mode, latest or span)
    return latest or span


@inline
def _note_peaks(flat: FlatMachine, mode: int, segment: int, span: float) -> None:
    for row in range(flat.goals, flat.gaps):
        peak = flat.readings[row]
        if (
            flat.readings_before[flat.gaps + row] * span > 1e-9
            and flat.readings[flat.gaps + row] < 0.0
        ):
            _turn(flat, mode, row, span)
            peak = max(peak, flat.readings[row])
            _probe(flat, mode, span)
        place = segment * (flat.gaps - flat.goals) + row - flat.goals
        flat.peaks[place] = np.maximum(flat.peaks[place], peak)


@inner
def _turn(flat: FlatMachine, mode: int, row: int, span: float) -> float:
    """Goes to where a gap turns."""
    return _root(flat, mode, flat.gaps + row, 0.0, span, 1e-7 / span)


@inner
def _root(
    flat: FlatMachine, mode: int, reading: int, level: float, span: float, within: float
) -> float:
    """Goes to where a reading passes a level, by the Illinois method. z must stand at `span`."""
    other, other_miss = 0.0, flat.readings_before[reading] - level
    latest, miss = span, flat.readings[reading] - level
    for _ in range(100):
        if not abs(miss) > within or abs(latest - other) <= 1e-15 * span or miss * other_miss > 0:
            break
        guess = latest - miss * (latest - other) / (miss - other_miss)
        guess = guess if 0.0 < guess < span else (latest + other) / 2
        _probe(flat, mode, guess)
        new_miss = flat.readings[reading] - level
        if new_miss * miss < 0.0:
            other, other_miss = latest, miss
        else:
            other_miss /= 2
        latest, miss = guess, new_miss
    return latest
