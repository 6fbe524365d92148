"""Steps of a nonlinear model, stiff or not.

The method is the linearly implicit midpoint rule of Bader and Deuflhard, extrapolated from 2, 6, 10
and 14 substeps. Its order does not depend on the Jacobian, so differences serve for that.
"""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, inner
from shopwright.solvers.recipes.programs import Programs, run

STAGES = 4
TOLERANCE = 1e-8
"""On the last extrapolation but one. The last, which is used, is far more accurate."""
SMALL = 1e-4
"""The error of a state below this is held to that of one of this size."""


@dataclass(frozen=True, eq=False)
class Integrator(Bundle):
    programs: Programs
    """Program k gives the rates in mode k."""
    size: int
    first_rates: Array
    first_sides: Array
    rates: Array
    stride: Array
    jacobian: Array
    system: Array
    """I - hJ beside I, and then I beside the inverse."""
    tableau: Array
    coarsest: Array


def integrator_of(programs: Programs, size: int) -> Integrator:
    lengths = (size, size, size, size * size, 2 * size * size, STAGES * size, size)
    first_rates, *others = map(np.zeros, lengths)
    return Integrator(programs, size, first_rates, np.zeros(1, np.int64), *others)


@inner
def linearise(work: Integrator, mode: int, z: Array) -> None:
    """Prepares for any number of steps from z."""
    work.first_sides[0] = run(work.programs, mode, z, work.first_rates)
    for column in range(1, work.programs.inputs):
        kept = z[column]
        nudge = 1e-7 * (abs(kept) + SMALL)
        z[column] = kept + nudge
        run(work.programs, mode, z, work.rates)
        z[column] = kept
        for row in range(1, work.size):
            slope = (work.rates[row] - work.first_rates[row]) / nudge
            work.jacobian[row * work.size + column] = slope if abs(slope) < np.inf else 0.0


@inner
def integrate(work: Integrator, mode: int, seconds: float, start: Array, z: Array) -> float:
    """Sets z to the end of one step, and gives its error as a share of what is allowed.

    Extrapolation misjudges a step across a kink, which is held to its coarsest result instead.
    """
    size, tableau, smooth = work.size, work.tableau, True
    for stage in range(STAGES):
        count = 2 + 4 * stage
        smooth &= _midpoints(work, mode, seconds / count, count, start, z)
        for row in range(1, size):
            if stage == 0:
                work.coarsest[row] = z[row]
            for order in range(stage):
                ratio = count / (count - 4.0 * (order + 1))
                coarser, tableau[order * size + row] = tableau[order * size + row], z[row]
                z[row] += (z[row] - coarser) / (ratio * ratio - 1.0)
            tableau[stage * size + row] = z[row]
    squares = 0.0
    for row in range(1, size):
        scale = TOLERANCE * (max(abs(start[row]), abs(z[row])) + SMALL)
        rougher = tableau[(STAGES - 2) * size + row] if smooth else work.coarsest[row]
        error = (z[row] - rougher) / scale
        squares += error * error
    return squares**0.5 if squares < np.inf else np.inf


@inner
def _midpoints(
    work: Integrator, mode: int, step: float, count: int, start: Array, z: Array
) -> bool:
    """Says whether the substeps met no kink."""
    size, rates, stride, smooth = work.size, work.rates, work.stride, True
    _invert(work, step)
    for row in range(1, size):
        rates[row] = step * work.first_rates[row]
    for row in range(1, size):
        stride[row] = _solved(work, row)
        z[row] = start[row] + stride[row]
    for substep in range(1, count + 1):
        smooth &= run(work.programs, mode, z, rates) == work.first_sides[0]
        for row in range(1, size):
            rates[row] = step * rates[row] - stride[row]
        for row in range(1, size):
            solved = _solved(work, row)
            stride[row] = solved if substep == count else stride[row] + 2.0 * solved
            z[row] += stride[row]
    return smooth


@inline
def _solved(work: Integrator, row: int) -> float:
    """One entry of the inverse times the rates."""
    at = (2 * row + 1) * work.size
    total = 0.0
    for column in range(1, work.size):
        total += work.system[at + column] * work.rates[column]
    return total


@inner
def _invert(work: Integrator, step: float) -> None:
    """Gauss-Jordan elimination with row pivoting."""
    size, width, system = work.size, 2 * work.size, work.system
    for row in range(1, size):
        for column in range(size):
            one = 1.0 if row == column else 0.0
            system[row * width + column] = one - step * work.jacobian[row * size + column]
            system[row * width + size + column] = one
    for lead in range(1, work.programs.inputs):
        pivot = lead
        for row in range(lead + 1, work.programs.inputs):
            if abs(system[row * width + lead]) > abs(system[pivot * width + lead]):
                pivot = row
        scale = 1.0 / system[pivot * width + lead]
        for column in range(lead, width):
            entry = system[pivot * width + column]
            system[pivot * width + column] = system[lead * width + column]
            system[lead * width + column] = entry * scale
        for row in range(1, size):
            factor = system[row * width + lead]
            if row != lead and factor != 0.0:
                for column in range(lead, width):
                    system[row * width + column] -= factor * system[lead * width + column]
