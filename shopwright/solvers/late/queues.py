"""The sequence of each machine, and the later gaps into which a block may overtake."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from math import inf

from shopwright.model import Plant
from shopwright.model.open_time import SLIVER
from shopwright.solvers.late.blocks import Block
from shopwright.solvers.late.floor import Floor

MOST_PASSED = 100
"""How many blocks one may pass in a move."""


class Queues:
    """The `free` lots may give up their turns, on machines that never change over."""

    def __init__(self, plant: Plant, blocks: Sequence[Block], free: Set[str]) -> None:
        self._queues: dict[str, list[Block]] = defaultdict(list)
        for block in (each for each in blocks if not each.options[0].unlimited):
            self._queues[block.machine].append(block)
        changing = {row.machine for row in plant.changeovers}
        self.free = {
            block
            for machine, queue in self._queues.items()
            if changing.isdisjoint(plant.changeover_names[machine])
            for block in queue
            if block.minutes and all(lot.lot in free for lot in block.lots)
        }

    def follower_begins(self, block: Block) -> float:
        queue = self._queues[block.machine]
        return _begins(queue, queue.index(block) + 1) if queue else inf

    def gaps(self, floor: Floor, block: Block, end: float) -> Iterator[tuple[Block, float]]:
        """The later blocks behind which there is room by `end`, and until when. The last first."""
        if block not in self.free:
            return
        queue, open_time = self._queues[block.machine], floor.open_time(block)
        place = queue.index(block)
        for at in range(min(len(queue) - 1, place + MOST_PASSED), place, -1):
            low, high = queue[at].times.end, min(end, _begins(queue, at + 1))
            least = block.minutes - SLIVER
            if high - low >= least and open_time.until(high) - open_time.until(low) >= least:
                yield queue[at], high

    def put_behind(self, block: Block, other: Block) -> None:
        queue = self._queues[block.machine]
        queue.remove(block)
        queue.insert(queue.index(other) + 1, block)


def _begins(queue: list[Block], place: int) -> float:
    return queue[place].times.setup_start if place < len(queue) else inf
