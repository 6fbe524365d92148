"""Which orders to give up on, so that the others are on time."""

from collections.abc import Mapping

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.lines.formulation import running_totals
from shopwright.solvers.lines.problem import Lines, Mask
from shopwright.solvers.lines.program import Program

_NODES = 500


def fewest_late(
    lines: Lines, caps: Mapping[str, float], budget: Budget
) -> tuple[Mask, float] | None:
    """The lightest set of late jobs that a MIP finds, and a floor on its weight under the caps.

    Jobs that are on time run in due-date order, and the others after them. Pieces may be cut.
    """
    program, jobs, options = Program(), np.arange(len(lines.due)), np.arange(len(lines.options))
    late = program.columns(len(jobs), upper=1.0, whole=True)
    timely, belated = program.columns(len(options)), program.columns(len(options))
    program.rows(len(jobs), (lines.job, timely, 1.0), (jobs, late, 1.0), lower=1, upper=1)
    program.rows(len(jobs), (lines.job, belated, 1.0), (jobs, late, -1.0), lower=0, upper=0)

    minutes = lines.minutes_whole
    totals = running_totals(program, lines, lines.by_due_date, (options, timely, minutes))
    capacity = lines.availability.capacity
    in_time = capacity(lines.machine, np.maximum(lines.due, 0)[lines.job])
    program.rows(len(options), (options, totals, 1.0), upper=in_time)
    program.rows(len(jobs), (jobs, late, 1.0), lower=lines.due < -1e-3)

    shares = np.stack([timely, belated])
    longest = capacity(lines.numbers, min(lines.within, caps.get("makespan", np.inf)))
    program.rows(len(lines.machines), (lines.machine, shares, minutes), upper=longest)
    program.rows(1, (0, shares, minutes * lines.kwh_a_minute), upper=caps.get("energy", np.inf))

    nobody_on_time = (late, np.isfinite(lines.due).astype(float))
    answer = program.minimise([(late, lines.weight)], budget, nodes=_NODES, hint=nobody_on_time)
    return None if answer is None else (answer.values[late] > 0.5, answer.floors[0])
