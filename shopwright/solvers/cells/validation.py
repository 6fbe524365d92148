"""Finds the typing mistakes in a model or a batch, and names them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from shopwright.model import BadInput
from shopwright.model.wording import suggest
from shopwright.solvers.cells.model import Automaton, Batch, CellModel

MOST_EVENTS = 1000
MOST_AUTOMATA = 200
MOST_COMMANDS = 500_000
MOST_COMPARED = 200


def validate(model: CellModel, source: str) -> None:
    if fault := next(_faults(model), None):
        raise BadInput(f"{source}, {fault}")


def validate_batch(model: CellModel, batch: Batch) -> None:
    known = [product.name for product in model.products]
    for name, count in batch.items():
        if name not in known:
            fix = f"Its products are {', '.join(known)}." if known else "Add `products` to it."
            raise BadInput(f"{model.name} has no product {name!r}.{suggest(name, known)} {fix}")
        if not isinstance(count, int) or count < 0:
            raise BadInput(f"{name}={count} cannot be made. Give a whole number of at least 0.")
    if not any(batch.values()):
        raise BadInput("The batch is empty. Ask for at least one product.")
    if (size := model.size(batch)) > MOST_COMMANDS:
        raise BadInput(
            f"The batch takes {size:,} commands, over the limit of {MOST_COMMANDS:,}. Split it."
        )


def _faults(model: CellModel) -> Iterator[str]:
    automata = model.plants + model.specifications
    if len(model.events) > MOST_EVENTS or len(automata) > MOST_AUTOMATA:
        yield f"size: the limits are {MOST_EVENTS:,} events and {MOST_AUTOMATA} automata. Split it."
    yield from _repeats("events", model.event_names)
    yield from _repeats("plants and specifications", (each.name for each in automata))
    yield from _repeats("products", (each.name for each in model.products))
    yield from _repeats("operations, start", (each.start for each in model.operations))
    kinds = {event.name: event.controllable for event in model.events}
    for table, members in (("plants", model.plants), ("specifications", model.specifications)):
        for automaton in members:
            yield from _automaton(f"{table}, {automaton.name}", automaton, kinds)
    used = set[str]().union(*(automaton.alphabet for automaton in automata))
    for place, event, command in _mentions(model):
        yield from _unknown(place, event, kinds)
        if kinds[event] != command:
            needed = "a command" if command else "uncontrollable"
            yield f"{place}: {event!r} must be {needed}. Correct it, or its `controllable`."
        if event not in used:
            yield f"{place}: no automaton has a transition on {event!r}. Add it to its plant."


def _mentions(model: CellModel) -> Iterator[tuple[str, str, bool]]:
    """Each place outside the automata that names an event, and whether it must be a command."""
    for row, operation in enumerate(model.operations, 1):
        yield f"operations, entry {row}, start", operation.start, True
        yield f"operations, entry {row}, finish", operation.finish, False
    for row, delay in enumerate(model.delays, 1):
        yield f"delays, entry {row}, after", delay.after, True
        yield from ((f"delays, entry {row}, before", event, True) for event in delay.before)
    for product in model.products:
        for word in product.recipe:
            yield from ((f"products, {product.name}, recipe", event, True) for event in word)


def _automaton(place: str, automaton: Automaton, events: Collection[str]) -> Iterator[str]:
    targets: dict[tuple[str, str], str] = {}
    for row, (source, event, target) in enumerate(automaton.transitions, 1):
        yield from _unknown(f"{place}, transition {row}", event, events)
        if (other := targets.setdefault((source, event), target)) != target:
            yield (
                f"{place}, transition {row}: {event!r} leads from {source!r} to both {other!r} "
                f"and {target!r}. Keep one."
            )
    for event in automaton.forbidden:
        yield from _unknown(f"{place}, forbidden", event, events)
    joined = {state for state, _ in targets}.union(targets.values()) or {automaton.initial}
    for key, states in (("initial", [automaton.initial]), ("marked", automaton.marked)):
        for state in (state for state in states if state not in joined):
            fix = suggest(state, joined) or " Name a state that is."
            yield f"{place}, {key}: the state {state!r} is in no transition.{fix}"
    if not automaton.marked:
        yield f"{place}, marked: no state is marked. List those in which a run may end."
    yield from _misspelt_states(place, automaton)


def _misspelt_states(place: str, automaton: Automaton) -> Iterator[str]:
    """A state that nothing enters, or nothing leaves, with a name one slip from another's."""
    states = automaton.states[:MOST_COMPARED]
    entered = {automaton.initial, *(target for _, _, target in automaton.transitions)}
    left = {*automaton.marked, *(source for source, _, _ in automaton.transitions)}
    for joined, way in ((entered, "into"), (left, "out of")):
        for state in (state for state in states if state not in joined):
            if twin := next((other for other in states if _slip(state, other)), None):
                yield (
                    f"{place}: no transition leads {way} the state {state!r}, which is spelt "
                    f"almost as {twin!r}. Correct one of them, or make them more distinct."
                )


def _slip(one: str, other: str) -> bool:
    """Whether two words differ by case or by one letter. `s1` and `s2`, or `has_a`, do not."""
    if one.casefold().strip() == other.casefold().strip():
        return one != other and len(one) > 2
    head = _shared(one, other)
    ours, theirs = one[head:][::-1], other[head:][::-1]
    tail = _shared(ours, theirs)
    ours, theirs = ours[tail:], theirs[tail:]
    near = max(len(ours), len(theirs)) == 1 or (len(ours) == 2 and ours == theirs[::-1])
    in_a_word = (
        one[:head][-1:].isalpha() and (ours + theirs).isalpha() and (ours + theirs).islower()
    )
    return near and in_a_word and max(len(one), len(other)) > 3


def _shared(one: str, other: str) -> int:
    """How many first letters are the same."""
    return next(k for k in range(len(one) + 1) if k == len(one) or one[k] != other[k : k + 1])


def _unknown(place: str, event: str, known: Collection[str]) -> Iterator[str]:
    if event not in known:
        yield f"{place}: {event!r} is not among the events.{suggest(event, known) or ' Add it.'}"


def _repeats(place: str, names: Iterable[str]) -> Iterator[str]:
    for name, count in Counter(names).items():
        if count > 1:
            yield f"{place}: {name!r} stands {count} times. Keep one, or rename the others."
