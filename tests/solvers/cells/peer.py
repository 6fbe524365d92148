"""Our automata as libFAUDES's, for the tests and the benchmark that compare with it."""

from tempfile import TemporaryDirectory

import faudes

from shopwright.solvers.cells.automata import describe, tabulate
from shopwright.solvers.cells.reading import read_cell
from tests.solvers.cells.models import in_step

MOST_FOR_FAUDES = 5000
"""Its own test of equality takes too long on more states."""


def generator(automaton, commands=()):
    made = faudes.System()
    for event in sorted(automaton.alphabet):
        (made.InsControllableEvent if event in commands else made.InsEvent)(event)
    for state in automaton.states:
        made.InsState(state)
    for row in automaton.transitions:
        made.SetTransition(*row)
    made.SetInitState(automaton.initial)
    for state in automaton.marked:
        made.SetMarkedState(state)
    return made


def parallel(generators, events):
    whole = generators[0]
    for other in generators[1:]:
        both = faudes.Generator()
        faudes.Parallel(whole, other, both)
        whole = both
    faudes.InvProject(whole, events)
    return whole


def event_set(names):
    events = faudes.EventSet()
    for name in names:
        events.Insert(name)
    return events


def synthesis(model):
    """Builds libFAUDES's inputs, and gives the function that composes and synthesises."""
    plants, rules = (
        [generator(each) for each in own] for own in (model.plants, model.specifications)
    )
    for each in plants + rules:
        each.StateNamesEnabled(False)
    used = set().union(*(each.alphabet for each in model.plants + model.specifications))
    events = event_set(used)
    commands = event_set(e.name for e in model.events if e.controllable and e.name in used)

    def synthesise():
        supervisor = faudes.Generator()
        supervisor.StateNamesEnabled(False)
        faudes.SupCon(parallel(plants, events), commands, parallel(rules, events), supervisor)
        return supervisor

    return synthesise


def same_language(ours, theirs, model):
    """Both are trim, so equal marked languages mean equal closed ones."""
    if not len(ours) or not theirs.Size():
        return len(ours) == theirs.Size()
    if len(ours) > MOST_FOR_FAUDES:
        with TemporaryDirectory() as folder:
            theirs.Write(f"{folder}/theirs.gen")
            [read] = read_cell(f"{folder}/theirs.gen").plants
        return in_step(ours, tabulate(read, model.event_names))
    return faudes.LanguageEquality(generator(describe(ours, model.event_names)), theirs)
