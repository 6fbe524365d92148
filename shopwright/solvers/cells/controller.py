"""The reduced supervisors and a sequence, as tables that a controller can step through.

The controller's whole logic is this. On every event, move each automaton that has the event. Give
the next command of the sequence once all of those have a row for it, and its delays have passed.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from statistics import fmean

import numpy as np

from shopwright.solvers.cells.model import Automaton, CellModel, Delay, Operation
from shopwright.solvers.cells.replay import Automata, Refused
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.writing import spell_number

CONTROLLER_FORMAT = 1


@dataclass(frozen=True)
class Controller:
    automata: Sequence[Automaton]
    """The plants, and then the reduced supervisors. It does not need the specifications."""
    delays: Sequence[Delay]
    sequence: Sequence[str]

    @classmethod
    def of(
        cls, model: CellModel, supervisors: Sequence[Automaton], sequence: Sequence[str]
    ) -> "Controller":
        named = [
            each.model_copy(update={"name": f"supervisor {each.name}"}) for each in supervisors
        ]
        plants = [each.model_copy(update={"name": f"plant {each.name}"}) for each in model.plants]
        return cls([*plants, *named], model.delays, sequence)

    def write(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        states = (
            (each.name, state, int(state == each.initial), int(state in marked))
            for each, marked in ((each, set(each.marked)) for each in self.automata)
            for state in each.states
        )
        alphabets = ((each.name, e) for each in self.automata for e in sorted(each.alphabet))
        moves = ((each.name, *row) for each in self.automata for row in each.transitions)
        delays = ((d.after, e, spell_number(d.duration)) for d in self.delays for e in d.before)
        write_csv(folder / "states.csv", ("automaton", "state", "initial", "marked"), states)
        write_csv(folder / "alphabets.csv", ("automaton", "event"), alphabets)
        write_csv(folder / "transitions.csv", ("automaton", "state", "event", "next"), moves)
        write_csv(folder / "delays.csv", ("after", "before", "duration"), delays)
        write_csv(folder / "sequence.csv", ("step", "command"), enumerate(self.sequence, 1))
        (folder / "format.json").write_text(
            json.dumps({"format": CONTROLLER_FORMAT}) + "\n", "utf-8", newline="\n"
        )

    def run(
        self, operations: Sequence[Operation], vary: Callable[[float], float]
    ) -> Iterator[tuple[float, str]]:
        """Every event and its time, where each operation takes `vary` of its duration.

        It ends early if the next command is not allowed and nothing is left to wait for.
        """
        tables = Automata(self.automata)
        starts = {operation.start: operation for operation in operations}
        running: dict[str, float] = {}
        given: dict[str, float] = {}
        now = 0.0
        for command in [*self.sequence, None]:
            waits = (d for d in self.delays if command in d.before and d.after in given)
            ready = max([now, *(given[delay.after] + delay.duration for delay in waits)])
            while (
                command is None or tables.refusal(command) or min([inf, *running.values()]) <= ready
            ):
                if not running:
                    return
                finish = min(running, key=running.__getitem__)
                now = running.pop(finish)
                ready = max(ready, now)
                tables.step(finish, now)
                yield now, finish
            given[command] = now = ready
            tables.step(command, now)
            yield now, command
            if operation := starts.get(command):
                running[operation.finish] = now + vary(operation.duration)


def under_noise(
    model: CellModel, controller: Controller, noise: float, samples: int, seed: int
) -> dict[str, float]:
    """Runs the controller with Gaussian noise on each duration, under the model's own automata.

    `noise` is the standard deviation as a share of the duration. No duration falls below 0.
    """
    random = np.random.default_rng(seed)
    commands = {event.name for event in model.events if event.controllable}
    makespans, broken, stalled = [], 0, 0

    def vary(duration: float) -> float:
        return duration * max(0.0, random.normal(1, noise))

    for _ in range(samples):
        referee, time, given = Automata([*model.plants, *model.specifications]), 0.0, 0
        try:
            for time, event in controller.run(model.operations, vary):
                referee.step(event, time)
                given += event in commands
        except Refused:
            broken += 1
            continue
        if given == len(controller.sequence) and referee.unmarked() is None:
            makespans.append(time)
        else:
            stalled += 1
    spread = makespans and {"min": min(makespans), "mean": fmean(makespans), "max": max(makespans)}
    return {"noise": noise, "samples": samples, "broken": broken, "stalled": stalled} | (
        spread or {}
    )
