"""Samples of what is left to chance, in flat form."""

from dataclasses import dataclass
from itertools import accumulate
from math import inf, log1p, sqrt

import numpy as np
from scipy.special import ndtri

from shopwright.model import Routing, Uncertain
from shopwright.model.calendars import DAY
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.jit.records import record, records, span
from shopwright.solvers.shop.scheduler import Problem, Schedule
from shopwright.solvers.uncertainty.draws import BLOCK, keys_of, uniforms

MEANS = -1
"""The number of the sample in which everything takes its mean."""

# How an option's time varies. The ranges are of `outcomes`, and empty for a plain number.
VARIATION = record("sigma", "each_from each_to fixed_from fixed_to")
OUTCOME = record("value cumulated", "")
# A lot's luck: a standard normal and two uniform numbers. `work` is what came of them when the lot
# last had this `option` and `quantity`.
LUCK = record("normal each fixed work quantity", "option")
TERMS = record("release due weight ideal_start", "job")
UNCERTAIN_TERMS = ("release", "due", "weight")


@dataclass(frozen=True, eq=False)
class Scenarios(Bundle):
    count: int
    horizon: float
    variations: Array
    outcomes: Array
    luck: Array
    """At `sample * len(lots) + lot`."""
    terms: Array
    """Of the jobs that have a distribution: a row for the means, then one for each sample."""
    supplied: Array
    """For each operation: when its receipts and purchases are there, whatever its release."""


def outcomes_of(number: float) -> list[tuple[float, float]]:
    """The values that a number can take, in ascending order, with their probabilities."""
    if not isinstance(number, Uncertain):
        return [(number, 1.0)]
    return sorted(pair for pair in number.outcomes if pair[1] > 0)


def sigma_of(routing: Routing) -> float:
    """The standard deviation of the logarithm of the factor on working time."""
    return sqrt(log1p(routing.spread**2))


class Sampler:
    def __init__(self, problem: Problem, timed: Schedule | None = None) -> None:
        """With a `timed` schedule, the lots that it starts in one week share `weekly_spread`."""
        self._problem = problem
        self._lots = timed.lots if timed and problem.plant.weekly_spread else None
        self._outcomes: list[dict[str, float]] = []
        rows = [
            {
                "sigma": sigma_of(row),
                **span("each", *self._range(row.minutes_each)),
                **span("fixed", *self._range(row.minutes_fixed)),
            }
            for row in (option.routing for option in problem.options)
        ]
        self._variations = records(VARIATION, rows)
        self._table = records(OUTCOME, self._outcomes)
        flat = problem.shop.operations
        slots = zip(problem.operations, flat["lot_to"] - flat["lot_from"], strict=True)
        self._lot_keys = keys_of(
            (each.order.order, int(each.step), nth) for each, count in slots for nth in range(count)
        )
        orders = (job.order for job in problem.jobs)
        self._orders = {
            job: order
            for job, order in enumerate(orders)
            if any(isinstance(getattr(order, term), Uncertain) for term in UNCERTAIN_TERMS)
        }
        self._order_keys = keys_of(order.order for order in self._orders.values())

    def draw(self, seed: object, count: int, first: int = 0, block: int = BLOCK) -> Scenarios:
        """So many samples of the stream that `seed` labels."""

        def numbers(keys: Array, purpose: str) -> Array:
            return uniforms(keys, (seed, purpose), first, count, block)

        luck = np.zeros((count, len(self._lot_keys)), LUCK)
        if self._variations["sigma"].any():
            luck["normal"] = ndtri(numbers(self._lot_keys, "spread"))
            if self._lots is not None:
                weeks, week, share = self._weekly(self._lots)
                common = ndtri(numbers(weeks, "week"))[:, week]
                luck["normal"] = np.sqrt(1 - share**2) * luck["normal"] + share * common
        for part in ("each", "fixed"):
            if (self._variations[f"{part}_to"] > self._variations[f"{part}_from"]).any():
                luck[part] = numbers(self._lot_keys, part)
        terms = self._mean_terms(count + 1)
        for term in UNCERTAIN_TERMS if self._orders else ():
            self._draw_term(terms, term, numbers(self._order_keys, term))
        tables = (
            self._variations,
            self._table,
            luck.ravel(),
            terms.ravel(),
            self._problem.supplied,
        )
        return Scenarios(int(count), float(self._problem.horizon), *tables)

    def _weekly(self, lots: Array) -> tuple[Array, Array, Array]:
        """The keys of the weeks, and each lot's week and its correlation with that week's luck."""
        used = lots["quantity"] > 0
        weeks, week = np.unique(np.where(used, lots["start"], 0) // (7 * DAY), return_inverse=True)
        sigma = self._variations["sigma"][np.where(used, lots["option"], 0)]
        common = sqrt(log1p((self._problem.plant.weekly_spread or 0) ** 2))
        return keys_of(weeks.tolist()), week, common / np.maximum(sigma, common)

    def _range(self, number: float) -> tuple[int, int]:
        first = len(self._outcomes)
        if isinstance(number, Uncertain):
            self._outcomes += ({"value": v, "cumulated": c} for v, c in _cumulated(number))
        return first, len(self._outcomes)

    def _mean_terms(self, rows: int) -> Array:
        shop, terms = self._problem.shop, np.zeros((rows, len(self._orders)), TERMS)
        jobs = shop.jobs[list(self._orders)]
        terms["job"] = list(self._orders)
        terms["release"] = self._problem.unpegged.operations["release"][jobs["operation_from"]]
        for name in ("due", "weight", "ideal_start"):
            terms[name] = jobs[name]
        return terms

    def _draw_term(self, terms: Array, term: str, numbers: Array) -> None:
        for column, order in enumerate(self._orders.values()):
            if isinstance(number := getattr(order, term), Uncertain):
                values, edges = np.array(_cumulated(number)).T
                drawn = values[np.searchsorted(edges, numbers[:, column])]
                terms[term][1:, column] = np.maximum(drawn, 0.0) if term == "release" else drawn
                if term == "due":
                    terms["ideal_start"][1:, column] += drawn - number


def _cumulated(number: float) -> list[tuple[float, float]]:
    """The last value takes whatever rounding has left over."""
    values, chances = zip(*outcomes_of(number), strict=True)
    return list(zip(values, [*accumulate(chances[:-1]), inf], strict=True))
