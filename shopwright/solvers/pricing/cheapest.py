"""At given prices of machine time, each order finds its cheapest times for itself alone."""

from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inline, kernel
from shopwright.solvers.jit.records import record
from shopwright.solvers.pricing.chains import Chains

PRICE = record("own before", "")
CHOICE = record("cost start", "way following")


@dataclass(frozen=True, eq=False)
class Market(Bundle):
    prices: Array
    """For each pool and width of open time: its `own` price, and the sum of those `before` it."""
    use: Array
    """How many of its machines the orders ask for."""
    choices: Array
    """For each step of one chain and each slot: the cheapest way on from there."""

    def reopen(self, prices: Array) -> None:
        self.prices["own"], self.prices["before"] = prices, prices.cumsum() - prices
        self.use[:] = 0.0


def market_for(chains: Chains) -> Market:
    longest = (chains.chains["step_to"] - chains.chains["step_from"]).max()
    size = len(chains.capacity)
    choices = np.zeros((longest + 1) * chains.count, CHOICE)
    return Market(np.zeros(size, PRICE), np.zeros(size), choices)


@kernel
def cheapest(chains: Chains, market: Market) -> float:
    """The sum of the orders' least costs. It adds to the market's `use`."""
    total, count = 0.0, chains.count
    for number in range(len(chains.chains)):
        chain = chains.chains[number]
        steps = chain.step_to - chain.step_from
        for row in range(1, steps + 1):  # Row 0 stands for the end, and costs nothing.
            _choose(chains, market, chains.steps[chain.step_to - row], row)
        total += market.choices[steps * count].cost
        slot = 0
        for row in range(steps, 0, -1):
            choice = market.choices[row * count + slot]
            _book(chains, market, choice)
            slot = choice.following
    return total


@inline
def _choose(chains: Chains, market: Market, step: Record, row: int) -> None:
    count, choices = chains.count, market.choices
    for at in range(count - 1, -1, -1):
        choice = choices[row * count + at]
        if at < count - 1:
            choices[row * count + at] = choices[row * count + at + 1]
        else:
            choice.cost = inf
        for number in range(step.way_from, step.way_to):
            way, slot = chains.ways[number], chains.slots[number * (count + 1) + at]
            rest = slot.cost + choices[(row - 1) * count + slot.following].cost
            if rest > choice.cost:
                continue
            first, last = slot.opened, chains.slots[number * (count + 1) + at + 1].opened
            # The price is linear in the start, but where the start or the end meets a new width.
            aligned = int(first + way.length) + 1 - way.length
            for start in (last, min(aligned, last), min(int(first) + 1.0, last), first):
                cost = rest + _price(market, way, start, min(start + way.length, count))
                if cost <= choice.cost:
                    choice.cost, choice.start = cost, start
                    choice.way, choice.following = number, slot.following


@inline
def _price(market: Market, way: Record, start: float, end: float) -> float:
    first = market.prices[way.prices_from + int(start)]
    last = market.prices[way.prices_from + int(end)]
    until_end = last.before + last.own * (end - int(end))
    return way.share * (until_end - first.before - first.own * (start - int(start)))


@inline
def _book(chains: Chains, market: Market, choice: Record) -> None:
    way = chains.ways[choice.way]
    start, end = choice.start, min(choice.start + way.length, chains.count)
    for at in range(int(start), int(end) + 1):
        market.use[way.prices_from + at] += way.share * (min(end, at + 1.0) - max(start, at + 0.0))
