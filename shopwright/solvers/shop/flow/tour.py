"""Orders jobs that may hardly wait, as a travelling salesman orders cities.

Such a job runs as one rigid block. So for each pair of jobs there is a least lag between their
starts, and an order is timed by adding lags up, at a tiny part of what the evaluator would need.
"""

from dataclasses import dataclass
from math import inf, log

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, below, inline, kernel, uniform
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.job_costs import job_cost

TOTALS = record("cost least", "")


@dataclass(frozen=True, eq=False)
class Tour(Bundle):
    """The last city is the empty shop, and stands first in every order."""

    lags: Array
    """At `before * len(order) + after`. That to the empty shop is the job's length."""
    near: Array
    """For each city in a row, the same number of good successors."""
    releases: Array
    costs: Array
    """For each job. Empty if only the sum of the lags counts."""
    order: Array
    places: Array
    """For each city, where it stands in the order."""
    scratch: Array
    best: Array
    totals: Array
    rng: Array


@kernel
def anneal_tour(tour: Tour, temperature: float, moves: int) -> None:
    """Tries so many times to have two neighbouring stretches of the order change places."""
    totals, dated = tour.totals[0], len(tour.costs) > 0
    if totals.cost == inf:
        totals.cost = totals.least = _dated_cost(tour, 0, 0, 0, inf) if dated else 0.0
    for _ in range(moves):
        low, middle, high = _any_cuts(tour) if dated and below(tour.rng, 4) else _good_cuts(tour)
        if not 0 <= low < middle < high < len(tour.order):
            continue
        rise = 0.0 if dated else _longer_by(tour, low, middle, high)
        if rise > 10 * temperature:
            continue
        allowed = totals.cost - temperature * log(1 - uniform(tour.rng))
        cost = _dated_cost(tour, low, middle, high, allowed) if dated else totals.cost + rise
        if cost <= allowed:
            totals.cost = cost
            _exchange(tour, low, middle, high)


@inline
def _good_cuts(tour: Tour) -> tuple[int, int, int]:
    """Three places after which to cut, so that two of the new neighbours suit each other."""
    count = len(tour.order)
    one = below(tour.rng, count)
    two = _before_successor(tour, one)
    three = _before_successor(tour, two)
    if (one < two) + (two < three) + (three < one) != 2:
        return 0, 0, 0
    low, high = min(one, two, three), max(one, two, three)
    return low, one + two + three - low - high, high


@inline
def _before_successor(tour: Tour, place: int) -> int:
    width = len(tour.near) // len(tour.order)
    other = tour.places[tour.near[tour.order[place] * width + below(tour.rng, width)]]
    return (other or len(tour.order)) - 1


@inline
def _any_cuts(tour: Tour) -> tuple[int, int, int]:
    """Places that move a short stretch, more often not far."""
    count, rng = len(tour.order), tour.rng
    middle, short, far = below(rng, count), int(4 ** uniform(rng)), int(count ** uniform(rng))
    before, after = (short, far) if below(rng, 2) else (far, short)
    return middle - before, middle, middle + after


@inline
def _longer_by(tour: Tour, low: int, middle: int, high: int) -> float:
    new = _lag(tour, low, middle + 1) + _lag(tour, high, low + 1) + _lag(tour, middle, high + 1)
    return (
        new - _lag(tour, low, low + 1) - _lag(tour, middle, middle + 1) - _lag(tour, high, high + 1)
    )


@inline
def _lag(tour: Tour, one: int, other: int) -> float:
    """Between the cities at two places."""
    count = len(tour.order)
    return tour.lags[tour.order[one] * count + tour.order[other if other < count else 0]]


@inline
def _dated_cost(tour: Tour, low: int, middle: int, high: int, most: float) -> float:
    """The cost after an exchange. The sum stops once it is above `most`."""
    count = len(tour.order)
    start, cost, before = 0.0, 0.0, count - 1
    for place in range(1, count):
        job = tour.order[_source(place, low, middle, high)]
        start = max(tour.releases[job], start + tour.lags[before * count + job])
        cost += job_cost(tour.costs[job], start + tour.lags[job * count + count - 1])
        if cost > most:
            break
        before = job
    return cost


@inline
def _source(place: int, low: int, middle: int, high: int) -> int:
    """Where the city stands that an exchange brings to a place."""
    if not low < place <= high:
        return place
    return place + middle - low if place <= low + high - middle else place + middle - high


@inline
def _exchange(tour: Tour, low: int, middle: int, high: int) -> None:
    """Makes the exchange, whose cost is in the totals, and notes the order if it is the best."""
    totals = tour.totals[0]
    for place in range(low + 1, high + 1):
        tour.scratch[place] = tour.order[_source(place, low, middle, high)]
    for place in range(low + 1, high + 1):
        tour.order[place], tour.places[tour.scratch[place]] = tour.scratch[place], place
    if totals.cost < totals.least:
        totals.least = totals.cost
        for place in range(len(tour.order)):
            tour.best[place] = tour.order[place]
