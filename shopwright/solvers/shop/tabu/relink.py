"""Paths between two solutions of a shop."""

from shopwright.solvers.jit.compiled import Array, inline, kernel, uniform
from shopwright.solvers.shop.tabu.network import Network, Solution


@kernel
def distance(network: Network, one: Solution, other: Solution, places: Array, chain: Array) -> int:
    """Nodes on different machines, plus pairs on one machine in a different order.

    `places` is work space for each node, and `chain` for each node and machine.
    """
    count = len(one.order)
    _note_places(other, places)
    for machine in range(len(network.resources)):
        chain[count + machine] = -1
    apart = 0
    for at in range(count):
        index = one.order[at]
        if one.ways[index] != other.ways[index]:
            apart += 1
            continue
        # Each machine's chain is sorted by place in `other`, latest first.
        slot = count + network.ways[one.ways[index]].machine
        while chain[slot] >= 0 and places[chain[slot]] > places[index]:
            slot = chain[slot]
            apart += 1
        chain[index], chain[slot] = chain[slot], index
    return apart


@kernel
def relink(
    network: Network,
    child: Solution,
    guide: Solution,
    share: float,
    swaps: int,
    places: Array,
    rng: Array,
) -> None:
    """Walks the child towards the guide by swaps of neighbours, which keep every job in order.

    It stops after so many swaps on machines, and takes that share of the guide's ways.
    """
    order, ways = child.order, child.ways
    _note_places(guide, places)
    for index in range(len(order)):
        if ways[index] != guide.ways[index] and uniform(rng) < share:
            ways[index] = guide.ways[index]
    unsorted = True
    while swaps > 0 and unsorted:
        unsorted = False
        for at in range(len(order) - 1):
            first, second = order[at], order[at + 1]
            if places[first] > places[second]:
                unsorted = True
                if swaps > 0 and uniform(rng) < 0.5:
                    order[at], order[at + 1] = second, first
                    same = network.ways[ways[first]].machine
                    swaps -= same == network.ways[ways[second]].machine


@inline
def _note_places(solution: Solution, places: Array) -> None:
    for at in range(len(solution.order)):
        places[solution.order[at]] = at
