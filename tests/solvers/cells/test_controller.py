"""The replay, and the exported controller under other durations."""

import csv
import random
from collections import defaultdict
from dataclasses import replace

import pytest

from shopwright.solvers.cells.controller import under_noise
from shopwright.solvers.cells.model import Command
from shopwright.solvers.cells.replay import Refused, replay
from tests.solvers.cells.models import automaton, cell, example, product, solve


def commands(text):
    """From `time:event:part` words."""
    rows = (word.split(":") for word in text.split())
    return [Command(float(time), event, int(part)) for time, event, part in rows]


def test_the_replay_measures_a_run_worked_by_hand():
    run = commands("0:1:0 10:3:0 10:1:1 22:3:1")
    assert replay(example("small_factory").model, {"P": 2}, run) == 27


@pytest.mark.parametrize(
    ("run", "fault"),
    [
        ("0:1:0 9:3:0 10:1:1 20:3:1", "At 9, B does not allow 3"),
        ("0:1:0 10:1:1 10:3:0 20:3:1", "B does not allow 2 .* may come early"),
        ("0:1:0 10:3:0 9:1:1 20:3:1", "stands after a command at 10"),
        ("0:1:0 10:3:0", "1 too few of the part 1 3"),
        ("0:1:0 10:3:1 10:1:1 20:3:0", "1 too (many|few)"),
    ],
)
def test_the_replay_refuses_each_kind_of_fault(run, fault):
    with pytest.raises(Refused, match=fault):
        replay(example("small_factory").model, {"P": 2}, commands(run))


def test_the_replay_holds_delays_and_the_marking():
    delay = {"after": "a", "before": ["b"], "duration": 5}
    model = cell(
        {"M": {"a": 1, "b": 1}}, [automaton("Pairs", "x a y, y a x")], {"P": ["a b"]}, [delay]
    )
    with pytest.raises(Refused, match="b is not yet 5 after a"):
        replay(model, {"P": 1}, commands("0:a:0 4:b:0"))
    with pytest.raises(Refused, match="Pairs ends in y"):
        replay(model, {"P": 1}, commands("0:a:0 5:b:0"))


def step_through(folder, model, rng):
    """A controller that knows only the tables. Operations finish in any order, at any moment."""

    def table(name):
        return list(csv.DictReader((folder / f"{name}.csv").read_text().splitlines()))

    states = {row["automaton"]: row["state"] for row in table("states") if row["initial"] == "1"}
    moves = {(r["automaton"], r["state"], r["event"]): r["next"] for r in table("transitions")}
    having = defaultdict(list)
    for row in table("alphabets"):
        having[row["event"]].append(row["automaton"])
    finish = {each.start: each.finish for each in model.operations}
    sequence, running = [row["command"] for row in table("sequence")], []
    truth, step, marked = product(model.plants + model.specifications)
    while sequence or running:
        allowed = [e for e in sequence[:1] if all((a, states[a], e) in moves for a in having[e])]
        event = rng.choice(allowed + running)
        if event in running:
            running.remove(event)
        elif sequence.pop(0) in finish:
            running.append(finish[event])
        states |= {name: moves[name, states[name], event] for name in having[event]}
        truth = step(truth, event)
        assert truth
    assert marked(truth)


RACE = automaton("Order", "x a! y, y b! x, x b! z, z a! w, w c x, x c x")
"""It matters which of two finishes is first: after `b!` then `a!`, only `c` restores it."""


@pytest.mark.parametrize(
    ("name", "batch"),
    [("fms", {"A": 3, "B": 3}), ("cluster_tool", {"W": 6}), ("conflict", {"A": 3, "B": 2})],
)
def test_the_exported_tables_finish_the_batch_whatever_the_durations(tmp_path, name, batch):
    solve(example(name), **batch).controller().write(tmp_path)
    for seed in range(30):
        step_through(tmp_path, example(name).model, random.Random(seed))


def test_a_race_is_guarded_against_and_no_optimum_is_claimed(tmp_path):
    model = cell({"M": {"a": 2}, "N": {"b": 3}, "O": {"c": 1}}, [RACE], {"P": ["a", "b"]})
    result = solve(model, P=2)
    assert (result.status, result.makespan, result.bound) == ("feasible", 10, 6)
    assert result.any_durations and result.supervision.modules[-1].kind == "race guard"
    result.controller().write(tmp_path)
    for seed in range(30):
        step_through(tmp_path, model, random.Random(seed))


def test_a_sequence_that_needs_a_race_says_that_it_may_stall():
    during = automaton("During", "off a on, on b on, on a! off")
    model = cell({"M": {"a": 5}, "N": {"b": 4}}, [during], {"P": ["a b b"]})
    result = solve(model, P=1)
    assert (result.makespan, result.any_durations) == (8, False)
    noisy = under_noise(model, result.controller(), 0.3, 50, 0)
    assert noisy["broken"] == 0 < noisy["stalled"] < 50


def test_noise_breaks_no_rule_and_without_noise_the_controller_keeps_the_plan():
    model, result = example("fms").model, solve(example("fms"), A=1, B=2)
    assert under_noise(model, result.controller(), 0, 1, 0)["mean"] == 332
    noisy = under_noise(model, result.controller(), 0.3, 30, 0)
    assert noisy["broken"] == noisy["stalled"] == 0 and noisy["min"] < noisy["max"]


def test_a_controller_without_its_supervisors_is_caught():
    model, controller = example("fms").model, solve(example("fms"), A=1, B=2).controller()
    bare = replace(controller, automata=controller.automata[: len(model.plants)])
    assert under_noise(model, bare, 0.3, 5, 0)["broken"] == 5
