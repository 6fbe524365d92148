"""When no operator with some skills is at work, or none of them is free."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

from shopwright.evaluate.checker.hours import OpenHours
from shopwright.evaluate.checker.operators import duties
from shopwright.evaluate.checker.runs import Run
from shopwright.evaluate.explain.spells import Spell, gaps
from shopwright.model import Plant


class Staff:
    def __init__(self, plant: Plant, hours: OpenHours, runs: list[Run]) -> None:
        self._people, self._hours = plant.people, hours
        self._taken: dict[str, list[tuple[Spell, float]]] = defaultdict(list)
        for run in (run for run in runs if run.leads) if self._people else ():
            orders = tuple(lot.order for lot, _ in run.load)
            for duty in duties(run):
                for stint in duty.stints:
                    spell = Spell(stint.start, stint.end, "operator", orders=orders)
                    self._taken[stint.operator].append((spell, duty.share))

    def lacking(
        self, skills: Collection[str], share: float, start: float, end: float
    ) -> Iterator[Spell]:
        """The stretches in which nobody could take on that share of work with those skills."""
        if not skills or end <= start:
            return
        name = " and ".join(sorted(skills))
        able = [each for each, row in self._people.items() if {*skills} <= {*row.skills}]
        present = {each: self._hours.attendance(each, start, end) for each in able}
        for low, high in gaps((span for own in present.values() for span in own), start, end):
            yield Spell(low, high, "absence", name)
        taken = {
            each: [(s, part) for s, part in self._taken[each] if s.start < end and s.end > start]
            for each in able
        }
        edges = {edge for own in present.values() for span in own for edge in span}
        edges.update(edge for own in taken.values() for spell, _ in own for edge in spell[:2])
        for low, high in pairwise(sorted(edge for edge in edges if start <= edge <= end)):
            there = [each for each in able if any(a <= low < b for a, b in present[each])]
            held = [[(s, p) for s, p in taken[each] if s.start <= low < s.end] for each in there]
            if held and all(share + sum(part for _, part in own) > 1 + 1e-6 for own in held):
                orders = (order for own in held for spell, _ in own for order in spell.orders)
                yield Spell(low, high, "operator", name, tuple(orders))
