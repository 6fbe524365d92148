"""The public job-shop formats, `jsp` and `fjsp`."""

from collections.abc import Iterator
from pathlib import Path

from shopwright.model import BadInput, Order, Plant, Routing, limits
from shopwright.model.validate import validate
from shopwright.tables.formats.text import read_text

FORMATS = ("jsp", "fjsp")

Step = list[tuple[int, int]]
"""The machines that can run an operation, each with its minutes."""


def read_benchmark(path: Path | str, format: str) -> Plant:
    """Job k becomes the order `Jk` of one piece, and machine m `Mm`. The objective is makespan."""
    if format not in FORMATS:
        raise BadInput(f"{format!r} is not a format. Use jsp or fjsp.")
    text = read_text(Path(path), str(path), limit=limits.BENCHMARK_BYTES)
    split = enumerate((line.partition("#")[0].split() for line in text.splitlines()), 1)
    lines = [(f"{Path(path).name}, line {number}", words) for number, words in split if words]
    if not lines or len(lines[0][1]) not in (2, 3):
        raise BadInput(f"{path} must begin with a line of two numbers: jobs and machines.")
    (place, header), *jobs = lines
    count, machines = (_whole(word, place) for word in header[:2])
    if len(jobs) != count:
        raise BadInput(f"{place}: it says {count} jobs, but {len(jobs)} lines follow. Correct it.")
    orders, routings = [], []
    for number, (place, words) in enumerate(jobs, 1):
        name = f"J{number}"
        orders.append(Order(name, name, 1))
        for step, options in enumerate(_steps(words, format, machines, place), 1):
            fastest = dict(sorted(options, reverse=True))
            routings += [Routing(name, f"M{m}", float(fastest[m]), step) for m in dict(options)]
    plant = Plant(tuple(orders), tuple(routings), objectives=("makespan",))
    validate(plant)
    return plant


def _whole(word: str, place: str) -> int:
    if not word.isdecimal() or len(word) > 12:
        raise BadInput(f"{place}: {word[:40]!r} is not a whole number, 0 or more. Correct it.")
    return int(word)


def _steps(words: list[str], format: str, machines: int, place: str) -> list[Step]:
    if words[-2:] == ["-1", "-1"]:  # Files whose jobs differ in length may end each so.
        words = words[:-2]
    numbers = iter([_whole(word, place) for word in words])
    try:
        if format == "jsp":
            steps = [_pairs(numbers, 1) for _ in range(len(words) // 2)]
        else:
            steps = [_pairs(numbers, next(numbers)) for _ in range(next(numbers))]
    except StopIteration:
        steps = []
    if not steps or not all(steps) or next(numbers, None) is not None:
        raise BadInput(
            f"{place}: this is not a job in the {format} format. Check it, and --format."
        )
    for machine in (machine for step in steps for machine, _ in step if machine > machines):
        raise BadInput(
            f"{place}: machine {machine} is not one of {machines}. Check it, and --format."
        )
    return steps


def _pairs(numbers: Iterator[int], count: int) -> Step:
    return [(next(numbers), next(numbers)) for _ in range(count)]
