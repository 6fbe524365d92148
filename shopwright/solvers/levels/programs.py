"""A cell's commands for any quantity, and the straight line that their time never exceeds.

If a batch passes twice through one state, with the same time left on every clock, the commands in
between are a cycle: given once more, they make k more pieces in exactly their own length. A lot of
q pieces is thus a batch of n with (q - n) / k more cycles. With `each` the slowest cycle's time a
piece, and `fixed` the most by which a batch exceeds n * each, no lot exceeds fixed + q * each.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from shopwright.model.procedures import Batch, Cycle, Program, Signal
from shopwright.solvers.cells.model import CellModel, Command
from shopwright.solvers.cells.replay import Automata

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
DECIMALS = 9
"""To which a cell's durations count."""

Words = tuple[tuple[str, ...], ...]


def program_of(
    model: CellModel, file: str, product: str, sequences: Sequence[Sequence[Command]]
) -> Program:
    """`sequences` are the checked commands for 1, 2, 3... pieces, each from rest to rest."""
    words = _words(model, product)
    batches = [Batch(length_of(model, each), _signals(words, each)) for each in sequences]
    whole = Cycle(0, len(batches), batches[-1].length, batches[-1].commands)
    choices = [
        [whole, *_cycles(words, batch, list(_states(model, commands)))]
        for batch, commands in zip(batches, sequences, strict=True)
    ]
    covers = filter(None, (_cover(choices, period) for period in range(1, len(batches) + 1)))
    chosen = min(covers, key=lambda cover: max(map(_pace, cover.values())))
    cycled = (replace(batch, cycle=chosen.get(place)) for place, batch in enumerate(batches))
    return Program(file, product, tuple(cycled))


def line_of(model: CellModel, program: Program) -> tuple[float, float]:
    """The fixed minutes, and the minutes a piece."""
    each = max(_pace(batch.cycle) for batch in program.batches if batch.cycle)
    fixed = max(batch.length - pieces * each for pieces, batch in enumerate(program.batches, 1))
    minutes = SECONDS[str(model.time_unit)] / 60
    return max(0.0, fixed) * minutes, each * minutes


def commands_for(model: CellModel, program: Program, pieces: int) -> list[Command]:
    """Parts are numbered from 1, as they begin."""
    words, commands = _words(model, program.product), []
    waiting: dict[tuple[int, int], list[int]] = defaultdict(list)
    begun = 0
    for time, word, place in _repeated(program, pieces):
        begun += place == 0
        part = waiting[word, place].pop(0) if place else begun
        if place + 1 < len(words[word]):
            waiting[word, place + 1].append(part)
        commands.append(Command(round(time, DECIMALS), words[word][place], part))
    return commands


def length_of(model: CellModel, commands: Sequence[Command]) -> float:
    """Until the last operation has finished, and the last delay has passed."""
    lasts = {operation.start: operation.duration for operation in model.operations}
    for delay in model.delays:
        lasts[delay.after] = max(delay.duration, lasts.get(delay.after, 0.0))
    return round(max(time + lasts.get(event, 0.0) for time, event, _ in commands), DECIMALS)


def _repeated(program: Program, pieces: int) -> Iterator[Signal]:
    if pieces <= len(program.batches):
        yield from program.batches[pieces - 1].commands
        return
    batch, cycle, repeats = next(
        (batch, batch.cycle, (pieces - size) // batch.cycle.pieces)
        for size, batch in enumerate(program.batches, 1)
        if batch.cycle and (pieces - size) % batch.cycle.pieces == 0
    )
    yield from batch.commands[: cycle.at]
    for repeat in range(repeats + 1):
        signals = cycle.commands if repeat < repeats else batch.commands[cycle.at :]
        yield from ((time + repeat * cycle.length, word, place) for time, word, place in signals)


def _words(model: CellModel, product: str) -> Words:
    return next(each.recipe for each in model.products if each.name == product)


def _signals(words: Words, commands: Sequence[Command]) -> tuple[Signal, ...]:
    parts: dict[int, list[str]] = defaultdict(list)
    places = []
    for _, event, part in commands:
        places.append(len(parts[part]))
        parts[part].append(event)
    return tuple(
        (time, words.index(tuple(parts[part])), place)
        for (time, _, part), place in zip(commands, places, strict=True)
    )


def _states(model: CellModel, commands: Sequence[Command]) -> Iterator[Hashable]:
    """Just before each command: the automata's states, and the time left on each clock."""
    cell = Automata([*model.plants, *model.specifications])
    operations = {operation.start: operation for operation in model.operations}
    order = {event: place for place, event in enumerate(model.event_names)}
    running: dict[str, float] = {}
    passed = [0.0] * len(model.delays)
    for time, event, _ in commands:
        left = {finish: round(end - time, DECIMALS) for finish, end in running.items()}
        for finish in sorted(left, key=lambda finish: (left[finish], order[finish])):
            if left[finish] <= 0:
                cell.step(finish, running.pop(finish))
        waits = tuple(max(0.0, round(end - time, DECIMALS)) for end in passed)
        yield tuple(cell.states), frozenset((finish, left[finish]) for finish in running), waits
        cell.step(event, time)
        if operation := operations.get(event):
            running[operation.finish] = time + operation.duration
        for place, delay in enumerate(model.delays):
            if delay.after == event:
                passed[place] = time + delay.duration


def _cycles(words: Words, batch: Batch, states: list[Hashable]) -> Iterator[Cycle]:
    """The stretches between equal states that give the commands of a whole number of pieces."""
    a_piece = Counter((words.index(word), place) for word in words for place in range(len(word)))
    places = defaultdict(list)
    for place, state in enumerate(states):
        places[state].append(place)
    for first, last in (pair for same in places.values() for pair in combinations(same, 2)):
        pieces, rest = divmod(last - first, a_piece.total())
        signals = () if rest else batch.commands[first:last]
        given = Counter((word, place) for _, word, place in signals)
        if signals and given == {step: pieces * count for step, count in a_piece.items()}:
            length = round(batch.commands[last][0] - signals[0][0], DECIMALS)
            yield Cycle(first, pieces, length, signals)


def _cover(choices: list[list[Cycle]], period: int) -> dict[int, Cycle] | None:
    """For each remainder by `period`, the batch with the quickest cycle that divides it, if any."""
    cover = {}
    for remainder in range(period):
        fitting = [
            (place, cycle)
            for place in reversed(range(remainder, len(choices), period))
            for cycle in choices[place]
            if period % cycle.pieces == 0
        ]
        if not fitting:
            return None
        place, cycle = min(fitting, key=lambda pair: (_pace(pair[1]), pair[1].pieces))
        cover[place] = cycle
    return cover


def _pace(cycle: Cycle) -> float:
    return cycle.length / cycle.pieces
