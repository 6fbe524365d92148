"""Compares the schedules of one problem on common samples."""

from dataclasses import replace

from shopwright.model import Plan
from shopwright.model.ranking import Rank
from shopwright.solvers.shop.scheduler import DECLINED, EXCESS, Problem, Schedule, to_plan
from shopwright.solvers.uncertainty.simulation import ample_samples, batches, play_out


class CommonSamples:
    def __init__(self, problem: Problem, stream: object, most: int, draws: int) -> None:
        """It has `most` samples, or fewer if they would take more than so many draws."""
        self._problem = problem
        self._samples = min(most, ample_samples(problem.shop.operations["lot_to"][-1], draws))
        self._scenarios = list(batches(problem, stream, self._samples))

    def rank(self, schedule: Schedule) -> Rank:
        """As `Problem.rank`, with expected objectives. Hard limits count on the means."""
        played = play_out(self._problem, schedule, self._scenarios, self._samples)
        figures = played.measures.mean(axis=0)
        figures[[EXCESS, DECLINED]] = schedule.measures[[EXCESS, DECLINED]]
        return tuple(figures[self._problem.order].tolist())


def plan_with_holds(problem: Problem, schedule: Schedule) -> Plan:
    """The plan, with those waits too that only bind when earlier work is quick."""
    holds = {}
    for lot in schedule.lots[(schedule.lots["hold"] > 0) & (schedule.lots["quantity"] > 0)]:
        operation, option = problem.operations[lot["operation"]], problem.options[lot["option"]]
        holds[operation.order.order, operation.step, option.machine, lot["start"]] = lot["hold"]
    return tuple(
        replace(lot, not_before=float(holds[key])) if key in holds else lot
        for lot in to_plan(problem, schedule)
        for key in [(lot.order, lot.step, lot.machine, lot.start)]
    )
