"""Plants from the files of the public benchmark sets. One unit of their time is a minute.

Job k is the order `Jk` of one piece. The `jsp` and `fjsp` formats are read by the package itself.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from graphlib import TopologicalSorter
from itertools import product
from pathlib import Path

from shopwright.model import (
    BadInput,
    Changeover,
    Clock,
    Machine,
    Order,
    Plant,
    Routing,
    Shift,
    Tool,
)
from shopwright.tables import read_benchmark

DAY, OPEN = 1440, 960
"""Minutes in a day, and those for which a shop that closes at night is open."""


class Numbers:
    """The words of a file, less its `#` comments. It must be read exactly to its end."""

    def __init__(self, path: Path) -> None:
        self._name = path.name
        lines = path.read_text("utf-8-sig").splitlines()
        self._words = (word for line in lines for word in line.partition("#")[0].split())

    def word(self) -> str:
        if (word := next(self._words, None)) is None:
            raise BadInput(f"{self._name} ends too soon. Check that it belongs to this set.")
        return word

    def one(self) -> int:
        if not (word := self.word()).isdecimal():
            raise BadInput(f"{self._name}: {word[:40]!r} is not a whole number. Correct it.")
        return int(word)

    def take(self, count: int) -> list[int]:
        return [self.one() for _ in range(count)]

    def pairs(self) -> list[tuple[int, int]]:
        """A count, and so many pairs."""
        return [(self.one(), self.one()) for _ in range(self.one())]

    def __enter__(self) -> "Numbers":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None and next(self._words, None) is not None:
            raise BadInput(f"{self._name} goes on too long. Check that it belongs to this set.")


def job_shop(path: Path) -> Plant:
    """In the `fjsp` format if its folder has that name, and otherwise in `jsp`."""
    return read_benchmark(path, "fjsp" if path.parent.name == "fjsp" else "jsp")


def nights(path: Path) -> Plant:
    """A job shop that works from 06:00 to 22:00 every day."""
    plant = job_shop(path)
    return replace(
        plant,
        machines=tuple(Machine(name, calendar="days") for name in plant.units),
        shifts=(Shift("days", tuple(range(7)), 360, 360 + OPEN),),
        clock=Clock(datetime(2026, 1, 5, 6)),
    )


def open_minutes(minutes: float) -> float:
    """How long a shop that closes at night has been open by then."""
    days, rest = divmod(minutes, DAY)
    return days * OPEN + min(rest, OPEN)


def tardiness(path: Path) -> Plant:
    """A job shop with the weights and due dates of Singer and Pinedo, at a factor of 1.3."""
    plant = job_shop(path)
    count, orders = len(plant.orders), []
    for number, order in enumerate(plant.orders, 1):
        work = sum(row.minutes_each for row in plant.routings if row.product == order.product)
        weight = 4 if 5 * number <= count else 2 if 5 * number <= 4 * count else 1
        orders.append(replace(order, due=13 * work // 10, weight=weight))
    return replace(plant, orders=tuple(orders), objectives=("tardiness",))


def hybrid(path: Path) -> Plant:
    """A flow shop with identical machines at each stage."""
    with Numbers(path) as numbers:
        jobs, stages = numbers.take(2)
        counts = enumerate(numbers.take(stages), 1)
        machines = tuple(Machine(f"M{stage}", count) for stage, count in counts)
        return replace(_plant(_flow(numbers, jobs, stages)), machines=machines)


def no_wait(path: Path) -> Plant:
    """A flow shop in which no job waits between machines."""
    with Numbers(path) as numbers:
        jobs, stages = numbers.take(2)
        rows = _flow(numbers, jobs, stages)
        return _plant(replace(r, max_wait_minutes=0.0) if r.step < stages else r for r in rows)


def workers(path: Path) -> Plant:
    """A flexible shop in which each operation holds a worker, who is both a tool and a mode."""
    rows = []
    with Numbers(path) as numbers:
        jobs, _, people = numbers.take(3)
        for job in range(1, jobs + 1):
            for step in range(1, numbers.one() + 1):
                for _ in range(numbers.one()):
                    machine = f"M{numbers.one()}"
                    rows += [
                        Routing(f"J{job}", machine, minutes, step, f"W{who}", tools=(f"W{who}",))
                        for who, minutes in numbers.pairs()
                    ]
    return replace(_plant(rows), tools=tuple(Tool(f"W{who + 1}", 1) for who in range(people)))


def assembly(path: Path) -> Plant:
    """A flexible shop whose operations form a graph. Each connected part of it is a job."""
    with Numbers(path) as numbers:
        count, arcs, _ = numbers.take(3)
        before: dict[int, list[int]] = {operation: [] for operation in range(count)}
        for first, second in [numbers.take(2) for _ in range(arcs)]:
            before[second].append(first)
        options = [numbers.pairs() for _ in range(count)]
    rows = []
    for job, part in enumerate(_connected(before), 1):
        turns = TopologicalSorter({each: before[each] for each in part}).static_order()
        steps = {operation: step for step, operation in enumerate(turns, 1)}
        for operation, step in steps.items():
            follows = tuple(sorted(steps[each] for each in before[operation])) or (0,)
            follows = () if follows == (step - 1,) else follows
            rows += [
                Routing(f"J{job}", f"M{machine}", minutes, step, follows=follows)
                for machine, minutes in options[operation]
            ]
    return _plant(rows)


def ovens(path: Path) -> Plant:
    """A flexible shop in which operations of one family share a load.

    Weighted completion time is tardiness against a due date of 0. A setup may be done before the
    job arrives, and a machine's first load has none.
    """
    with Numbers(path) as numbers:
        jobs, machines, families = numbers.take(3)
        dated = {"TWT": True, "TWC": False}.get(numbers.word())
        if dated is None:
            raise BadInput(f"{path.name}: the objective must be TWT or TWC. Correct it.")
        book = [(*numbers.take(3), numbers.take(numbers.one())) for _ in range(jobs)]
        capacities = numbers.take(machines)
        # A family may list a machine twice. The shorter time counts.
        options = [dict(sorted(numbers.pairs(), reverse=True)) for _ in range(families)]
        setups = {pair: numbers.one() for pair in product(range(families), repeat=2)}
    orders, rows = [], []
    for job, (release, due, weight, route) in enumerate(book, 1):
        name = f"J{job}"
        orders.append(Order(name, name, 1, release=release, due=due * dated, weight=weight))
        rows += [
            Routing(name, f"M{machine}", 0, step, minutes_fixed=minutes, family=f"F{family}")
            for step, family in enumerate(route, 1)
            for machine, minutes in sorted(options[family].items())
        ]
    return Plant(
        tuple(orders),
        tuple(rows),
        tuple(
            Machine(f"M{machine}", load_capacity=capacity if capacity > 1 else None)
            for machine, capacity in enumerate(capacities)
        ),
        tuple(Changeover(f"F{a}", f"F{b}", time) for (a, b), time in setups.items() if time),
        objectives=("tardiness",),
    )


def _flow(numbers: Numbers, jobs: int, stages: int) -> list[Routing]:
    pairs = product(range(1, jobs + 1), range(1, stages + 1))
    return [Routing(f"J{job}", f"M{stage}", numbers.one(), stage) for job, stage in pairs]


def _plant(rows: Iterable[Routing]) -> Plant:
    routings = tuple(rows)
    names = dict.fromkeys(row.product for row in routings)
    return Plant(tuple(Order(name, name, 1) for name in names), routings, objectives=("makespan",))


def _connected(before: dict[int, list[int]]) -> Iterator[list[int]]:
    parts = {operation: {operation} for operation in before}
    for operation, others in before.items():
        joined = parts[operation].union(*(parts[other] for other in others))
        parts.update(dict.fromkeys(joined, joined))
    return (sorted(part) for operation, part in parts.items() if operation == min(part))
