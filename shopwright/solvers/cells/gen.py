"""The `.gen` files of libFAUDES, in its token format and in its XML format."""

import re
from dataclasses import dataclass, field
from html import unescape
from pathlib import Path
from typing import Any

from shopwright.model import BadInput
from shopwright.model.limits import NESTING

MOST_STATES = 1_000_000
_TOKEN = re.compile(
    r"""%[^\n]*|<!--.*?(?:-->|\Z)|<[^<>]*>|"[^"]*"|'[^'\n]*'|[^\s<"%]+|\S""", re.DOTALL
)
_ATTRIBUTE = re.compile(r'(?<!\w)(\w+)\s*=\s*"([^"]*)"')
_SHORT = {"A": "Alphabet", "S": "States", "T": "TransRel", "I": "InitStates", "M": "MarkedStates"}


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    words: list[str] = field(default_factory=list)
    """As written, with their quotes: `7` is a state's number and `"7"` a name."""
    children: list["_Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def one(self, tag: str) -> "_Element":
        return next(iter(self.all(tag)), _Element(tag))


def read_gen(text: str, path: Path) -> tuple[dict[str, Any], dict[str, bool]]:
    """The automaton as a JSON model would hold it, and whether each event is controllable."""
    try:
        generator = _generator(text)
        read = _xml_format if generator.all("TransitionRelation") else _token_format
        events, transitions, initial, marked = read(generator)
        if len(initial) != 1:
            raise ValueError(f"it has {len(initial)} initial states, and needs exactly one")
    except (ValueError, KeyError) as error:
        fault = f"the entry {error} is missing" if isinstance(error, KeyError) else error
        raise BadInput(f"{path.name}: {fault}. Correct it, or have libFAUDES write it.") from None
    used = dict.fromkeys(event for _, event, _ in transitions)
    if events and (strange := [event for event in used if event not in events]):
        raise BadInput(f"{path.name}: {strange[0]!r} is not in the alphabet. Correct or add it.")
    if not any(initial[0] in row[::2] for row in transitions):
        transitions = []
    joined = {state for row in transitions for state in row[::2]}.union(initial)
    automaton = {
        "name": path.stem,
        "initial": initial[0],
        "marked": [state for state in marked if state in joined],
        "transitions": transitions,
        "forbidden": sorted((events.keys() | used) - {event for _, event, _ in transitions}),
    }
    return automaton, events or dict.fromkeys(used, False)


def _generator(text: str) -> _Element:
    path = [_Element("")]
    for token in _TOKEN.findall(text):
        if token.startswith(("%", "<!", "<?")):
            continue
        if not token.startswith("<"):
            path[-1].words.append(token)
            continue
        tag = (token.strip("</>").split() or [""])[0]
        tag = _SHORT.get(tag, tag)
        if not token.startswith("</"):
            attributes = {key: unescape(value) for key, value in _ATTRIBUTE.findall(token)}
            element = _Element(tag, attributes)
            path[-1].children.append(element)
            if not token.endswith("/>"):
                path.append(element)
            if len(path) > NESTING:
                raise ValueError(f"it is nested over the limit of {NESTING} levels")
        elif len(path) == 1 or (closed := path.pop()).tag != tag:
            raise ValueError(f"{token} closes nothing that is open")
        elif tag == "Consecutive":
            path[-1].words += _consecutive(closed.words, len(path[-1].words))
    if len(path) > 1:
        raise ValueError(f"<{path[-1].tag}> is never closed")
    if not path[0].all("Generator"):
        raise ValueError("it holds no <Generator>")
    return path[0].one("Generator")


def _consecutive(ends: list[str], so_far: int) -> list[str]:
    if len(ends) != 2 or not all(end.isdecimal() for end in ends):
        raise ValueError("<Consecutive> needs two numbers")
    first, last = map(int, ends)
    if so_far + max(0, last - first) > MOST_STATES:
        raise ValueError(f"it has over {MOST_STATES:,} states")
    return [str(number) for number in range(first, last + 1)]


_Content = tuple[dict[str, bool], list[list[str]], list[str], list[str]]
"""Events, transitions, initial states and marked states."""


def _token_format(generator: _Element) -> _Content:
    events: dict[str, bool] = {}
    for word in generator.one("Alphabet").words:
        if not _is_option(word):
            events[_text(word)] = False
        elif events:
            events[next(reversed(events))] = "C" in word
    names = {}
    for place, word in enumerate(_plain(generator.one("States")), 1):
        if not word.isdecimal():
            name, _, number = _text(word).partition("#")
            names[number or str(place)] = name

    def state(word: str) -> str:
        return names.get(word, f"#{word}") if word.isdecimal() else _text(word).partition("#")[0]

    words = _plain(generator.one("TransRel"))
    if len(words) % 3:
        raise ValueError("each transition needs a state, an event and a state")
    triples = zip(words[::3], words[1::3], words[2::3], strict=True)
    transitions = [[state(source), _text(event), state(to)] for source, event, to in triples]
    initial, marked = (_plain(generator.one(tag)) for tag in ("InitStates", "MarkedStates"))
    return events, transitions, list(map(state, initial)), list(map(state, marked))


def _xml_format(generator: _Element) -> _Content:
    events = {
        event.attributes["name"]: any(
            flag.attributes.get("value") != "false" for flag in event.all("Controllable")
        )
        for event in generator.one("Alphabet").all("Event")
    }
    states = generator.one("StateSet").all("State")
    numbers = [state.attributes["id"] for state in states]
    names = {n: s.attributes.get("name", f"#{n}") for n, s in zip(numbers, states, strict=True)}
    rows = (row.attributes for row in generator.one("TransitionRelation").all("Transition"))
    triples = ((row["x1"], row["event"], row["x2"]) for row in rows)
    transitions = [[names.get(x, f"#{x}"), e, names.get(y, f"#{y}")] for x, e, y in triples]
    initial, marked = (
        [names[state.attributes["id"]] for state in states if state.all(tag)]
        for tag in ("Initial", "Marked")
    )
    return events, transitions, initial, marked


def _is_option(word: str) -> bool:
    return word[0] == word[-1] == "+" or word.startswith("0x")


def _plain(element: _Element) -> list[str]:
    return [word for word in element.words if not _is_option(word)]


def _text(word: str) -> str:
    return unescape(word[1:-1] if word[0] in "\"'" else word)
