"""What moves as one when a plan is put off: a lot or a load, with its changeover."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from shopwright.model import Changeover, Lot, Plan, Plant
from shopwright.model.loads import Load, by_load
from shopwright.model.plan import Stint
from shopwright.model.routings import Option
from shopwright.model.ways import Ways
from shopwright.model.work import work_of


class Spell(NamedTuple):
    """A stretch of uninterrupted work. `operator` is blank where it needs none."""

    start: float
    end: float
    operator: str = ""


@dataclass(frozen=True)
class Times:
    setup_start: float
    start: float
    end: float
    stints: tuple[Stint, ...]


@dataclass(eq=False)
class Block:
    lots: list[Lot]
    """As the given plan has them."""
    options: list[Option]
    changeover: Changeover | None = None
    times: Times = field(init=False)

    def __post_init__(self) -> None:
        self.times = self.given

    @cached_property
    def given(self) -> Times:
        lot = self.lots[0]
        stints = dict.fromkeys(stint for each in self.lots for stint in each.operators)
        return Times(lot.setup_start, lot.start, lot.end, tuple(stints))

    @property
    def machine(self) -> str:
        return self.lots[0].machine

    @cached_property
    def parts(self) -> list[tuple[Lot, Option]]:
        return list(zip(self.lots, self.options, strict=True))

    @cached_property
    def minutes(self) -> float:
        return Load([(option, lot.quantity) for lot, option in self.parts]).minutes

    @cached_property
    def tools(self) -> Counter[str]:
        """The copies that its work takes."""
        return Counter(tool for option in self.options for tool in option.routing.tools)

    @cached_property
    def setup_tools(self) -> Counter[str]:
        """Those that its changeover takes besides."""
        own = Counter(self.options[0].routing.tools)
        return Counter(self.changeover.tools if self.changeover else ()) - own

    @cached_property
    def skills(self) -> tuple[str, ...]:
        return tuple(sorted({option.routing.operator_skill for option in self.options} - {""}))

    @cached_property
    def share(self) -> float:
        rows = (option.routing for option in self.options)
        return max((row.operator_share for row in rows if row.operator_skill), default=1.0)

    def timed_lots(self) -> list[Lot]:
        """A lot that starts later has that as its `not_before`, so that it is not pulled back."""
        times = self.times
        if times == self.given:
            return self.lots
        return [
            replace(
                lot,
                setup_start=times.setup_start,
                start=times.start,
                end=times.end,
                not_before=times.start if times.start > lot.start else lot.not_before,
                operators=times.stints,
            )
            for lot in self.lots
        ]


def blocks_of(plant: Plant, plan: Plan, ways: Ways) -> list[Block]:
    """In order of time."""
    resources = work_of(plant).resources
    last: dict[str, Block] = {}
    loads = by_load(sorted(plan, key=lambda lot: (round(lot.start, 6), round(lot.end, 6))))
    blocks = [Block(lots, [ways[lot] for lot in lots]) for lots in loads]
    for block in (each for each in blocks if not each.options[0].unlimited):
        machine, before = block.machine, last.get(block.machine)
        mounted = before.options[0].family if before else resources.machines[machine].family
        block.changeover = resources.changeovers.between(machine, mounted, block.options[0].family)
        last[machine] = block
    return blocks
