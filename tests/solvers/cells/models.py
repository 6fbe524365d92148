"""Cells for the tests, and a brute force that knows nothing of the package's searches."""

import json
import random
from functools import cache
from itertools import pairwise
from math import inf
from pathlib import Path

from shopwright.solvers.cells.automata import compose
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.cells.reading import read_cell
from shopwright.solvers.cells.solve import solve_cell
from shopwright.solvers.cells.supervision import supervise
from shopwright.solvers.solve import make_budget

EXAMPLES = Path(__file__).parents[3] / "examples" / "cells"


def content(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text())


def save(folder, model):
    path = folder / "model.json"
    path.write_text(json.dumps(model))
    return path


@cache
def example(name):
    return supervise(read_cell(EXAMPLES / f"{name}.json"))


def solve(model, method="auto", iterations=100_000, seed=0, **batch):
    return solve_cell(model, batch, make_budget(iterations=iterations, seed=seed), method)


def automaton(name, rows, marked=None):
    """`rows` is text such as `a go b, b stop a`. The first state is initial."""
    transitions = [row.split() for row in rows.split(",")]
    initial = transitions[0][0]
    marked = marked or [initial]
    return {"name": name, "initial": initial, "marked": marked, "transitions": transitions}


def cell(machines, specifications, recipes, delays=()):
    """`machines` gives each machine's commands and their durations. Command c finishes by c!."""
    durations = {command: time for own in machines.values() for command, time in own.items()}
    return CellModel(
        events=[
            {"name": command + end, "controllable": not end}
            for command in durations
            for end in ("", "!")
        ],
        operations=[{"start": c, "finish": f"{c}!", "duration": d} for c, d in durations.items()],
        delays=delays,
        plants=[
            automaton(name, ",".join(f"idle {c} at_{c}, at_{c} {c}! idle" for c in own))
            for name, own in machines.items()
        ],
        specifications=specifications,
        products=[
            {"name": name, "recipe": [word.split() for word in words]}
            for name, words in recipes.items()
        ],
    )


def random_cell(seed):
    """Two products through shared machines. Most hand-overs have a buffer of one place."""
    rng = random.Random(seed)
    machines, buffers, recipes = {}, [], {}
    for product in "AB":
        word = [f"{product}{step}" for step in range(rng.randint(2, 3))]
        for command in word:
            duration = rng.choice([0, 0.1, 0.2, 0.3, 1, 2, 3, 5, 8])
            machines.setdefault(f"M{rng.randrange(3)}", {})[command] = duration
        for before, after in pairwise(word):
            if rng.random() < 0.85:
                buffers.append(automaton(after, f"empty {before}! full, full {after} empty"))
        recipes[product] = [" ".join(word)]
    delay = {"after": "A0", "before": [rng.choice(["A0", "A1", "B0"])], "duration": 4}
    return cell(machines, buffers, recipes, [delay] * rng.randrange(2))


def random_automata(seed, states=4, events=5):
    """Two plants and two specifications of any shape, which may share any event."""
    rng = random.Random(seed)
    names = [f"e{k}" for k in range(events)]

    def one(name, alphabet, density):
        size = rng.randint(2, states)
        rows = [
            [f"s{state}", event, f"s{rng.randrange(size)}"]
            for state in range(size)
            for event in alphabet
            if rng.random() < density or (state, event) == (0, alphabet[0])
        ]
        joined = sorted({state for row in rows for state in row[::2]})
        marked = [state for state in joined if rng.random() < 0.5] or ["s0"]
        return {"name": name, "initial": "s0", "marked": marked, "transitions": rows}

    half = events // 2
    return CellModel(
        events=[{"name": name, "controllable": rng.random() < 0.7} for name in names],
        plants=[one("G1", names[: half + rng.randrange(2)], 0.7), one("G2", names[half:], 0.7)],
        specifications=[one(f"E{k}", rng.sample(names, half), 0.8) for k in (1, 2)],
    )


def product(automata):
    """The initial state, a function from a state and an event to the next or None, and marking."""
    tables = [({(s, e): t for s, e, t in each.transitions}, each.alphabet) for each in automata]

    def step(state, event):
        after = tuple(
            moves.get((own, event)) if event in alphabet else own
            for own, (moves, alphabet) in zip(state, tables, strict=False)
        )
        return None if None in after else after

    def marked(state):
        return all(own in each.marked for own, each in zip(state, automata, strict=True))

    return tuple(each.initial for each in automata), step, marked


def in_step(one, other):
    """Whether two large automata allow and mark the same after every trace."""
    both = compose("both", [one, other])
    return all(
        ((member.moves[states] >= 0) == (both.moves >= 0)).all()
        and (member.marked[states] == both.marked).all()
        for member, states in zip(both.members, both.parts.T, strict=True)
    )


def reachable(start, events, step, inside=lambda state: True):
    moves, fresh = {}, [start] if inside(start) else []
    while fresh:
        state = fresh.pop()
        after = {event: step(state, event) for event in events}
        moves[state] = {event: to for event, to in after.items() if to and inside(to)}
        fresh += [to for to in set(moves[state].values()) if to not in moves]
    return moves


def supremal(model):
    """The textbook fixed point, in sets: the initial state, the moves by state, and the marking."""
    start, step, marked = product(model.plants + model.specifications)
    _, plant_step, _ = product(model.plants)
    unasked = [event.name for event in model.events if not event.controllable]
    moves = reachable(start, model.event_names, step)
    while True:
        live = set(filter(marked, moves))
        while more := {s for s in moves.keys() - live if live & set(moves[s].values())}:
            live |= more
        good = {s for s in live if all(e in moves[s] or not plant_step(s, e) for e in unasked)}
        if good == set(moves):
            return start, moves, marked
        moves = reachable(start, model.event_names, step, good.__contains__)


def quickest(model, batch):
    """Tries every next command and every wait for a finish or a delay, in tenths."""
    start, moves, marked = supremal(model)
    operations = {each.start: (round(10 * each.duration), each.finish) for each in model.operations}
    words = [word for each in model.products for word in each.recipe * batch.get(each.name, 0)]

    @cache
    def rest(state, words, running, delays):
        if running and running[0][0] == 0:
            return rest(moves[state][running[0][1]], words, running[1:], delays)
        if not words and not running:
            return 0 if marked(state) else inf
        best = inf
        for place, (command, *others) in enumerate(words):
            pairs = list(zip(model.delays, delays, strict=True))
            if command in moves[state] and not any(t and command in d.before for d, t in pairs):
                left = sorted(filter(None, [*words[:place], tuple(others), *words[place + 1 :]]))
                wound = tuple(round(10 * d.duration) if d.after == command else t for d, t in pairs)
                busy = tuple(sorted([*running, operations[command]]))
                best = min(best, rest(moves[state][command], tuple(left), busy, wound))
        if wait := min([*(time for time, _ in running), *filter(None, delays)], default=0):
            later = tuple((time - wait, finish) for time, finish in running)
            passed = tuple(max(0, time - wait) for time in delays)
            best = min(best, wait + rest(state, words, later, passed))
        return best

    return rest(start, tuple(sorted(words)), (), (0,) * len(model.delays)) / 10
