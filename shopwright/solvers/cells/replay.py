"""The check that each sequence passes before anyone sees it.

It steps through the automata as the engineer wrote them, by name and in the model's own time, and
shares no logic with the searches.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from shopwright.model import ShopwrightError
from shopwright.solvers.cells.model import Automaton, Batch, CellModel, Command

TOLERANCE = 1e-7


class Refused(ShopwrightError):
    """A run that breaks a rule."""


class Automata:
    """Several automata, moving in step."""

    def __init__(self, automata: Sequence[Automaton]) -> None:
        self.automata = automata
        self.states = [automaton.initial for automaton in automata]
        self.moves: dict[str, list[tuple[int, dict[str, str]]]] = defaultdict(list)
        for place, automaton in enumerate(automata):
            targets: dict[str, dict[str, str]] = {event: {} for event in automaton.alphabet}
            for source, event, target in automaton.transitions:
                targets[event][source] = target
            for event, own in targets.items():
                self.moves[event].append((place, own))

    def refusal(self, event: str) -> str | None:
        for place, targets in self.moves[event]:
            if self.states[place] not in targets:
                name, state = self.automata[place].name, self.states[place]
                return f"{name} does not allow {event} in its state {state}"
        return None

    def step(self, event: str, time: float) -> None:
        if refusal := self.refusal(event):
            raise Refused(f"At {time:g}, {refusal}.")
        for place, targets in self.moves[event]:
            self.states[place] = targets[self.states[place]]

    def unmarked(self) -> str | None:
        for automaton, state in zip(self.automata, self.states, strict=True):
            if state not in automaton.marked:
                return f"{automaton.name} ends in {state}, which is not marked."
        return None


def replay(
    model: CellModel,
    batch: Batch,
    commands: Sequence[Command],
    supervisors: Iterable[Automaton] = (),
) -> float:
    """The makespan. Raises `Refused`, naming the rule that the commands break."""
    _check_recipes(model, batch, commands)
    cell = Automata([*model.plants, *model.specifications, *supervisors])
    operations = {operation.start: operation for operation in model.operations}
    order = {event: place for place, event in enumerate(model.event_names)}
    running: dict[str, float] = {}
    given: dict[str, float] = {}
    now = 0.0

    def finish_until(time: float) -> None:
        due = (event for event, end in running.items() if end <= time + _tolerance(time))
        for event in sorted(due, key=lambda event: (round(running[event], 7), order[event])):
            cell.step(event, running.pop(event))

    for time, event, _ in commands:
        if not now <= time < inf:
            raise Refused(f"{event} at {time:g} stands after a command at {now:g}.")
        finish_until(now := time)
        _check_delays(model, given, event, time)
        cell.step(event, time)
        given[event] = time
        if operation := operations.get(event):
            if operation.finish in running:
                raise Refused(f"At {time:g}, {event} is given before {operation.finish}.")
            running[operation.finish] = time + operation.duration
        for finish in running:
            if refusal := cell.refusal(finish):
                raise Refused(f"After {event} at {time:g}, {refusal}, yet it may come early.")
    makespan = max([now, *running.values()])
    finish_until(makespan)
    if unmarked := cell.unmarked():
        raise Refused(unmarked)
    return makespan


def _tolerance(time: float) -> float:
    return max(TOLERANCE, time * 1e-14)


def _check_delays(model: CellModel, given: dict[str, float], event: str, time: float) -> None:
    for delay in model.delays:
        since = time - given.get(delay.after, -inf)
        if event in delay.before and since < delay.duration - _tolerance(time):
            raise Refused(
                f"At {time:g}, {event} is not yet {delay.duration:g} after {delay.after}."
            )


def _check_recipes(model: CellModel, batch: Batch, commands: Sequence[Command]) -> None:
    parts = defaultdict(list)
    for command in commands:
        parts[command.part].append(command.event)
    made = Counter(map(tuple, parts.values()))
    for product in model.products:
        for word in product.recipe:
            made[word] -= batch.get(product.name, 0)
    for word, surplus in made.items():
        if surplus:
            amount = f"{abs(surplus)} too {'many' if surplus > 0 else 'few'}"
            raise Refused(f"The run makes {amount} of the part {' '.join(word)}.")
