"""The words and roles of `templates/`, read once."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from shopwright.tables.formats.notations import read_yaml

_STRENGTHS = {"is": 0.95, "may": 0.7, "hint": 0.5}


@dataclass(frozen=True)
class Role:
    phrases: tuple[tuple[tuple[str, ...], float], ...]
    """The meanings that a header must have, and how sure they make it."""
    beside: frozenset[str]
    """Further meanings that do no harm."""


@dataclass(frozen=True)
class Traits:
    """What tells a table from the others. `roles.yaml` explains the fields."""

    titles: tuple[str, ...]
    key: str
    helpers: tuple[str, ...]
    never: tuple[str, ...]


@cache
def _template(name: str) -> dict[str, Any]:
    return read_yaml(Path(__file__).parent / "templates" / name)


@cache
def meanings() -> dict[str, frozenset[str]]:
    """The meanings of each known word."""
    found = defaultdict(set)
    for meaning, words in _template("words.yaml").items():
        for word in words.split():
            found[word].add(meaning)
    return {word: frozenset(each) for word, each in found.items()}


@cache
def role(table: str, column: str, named: bool = False) -> Role:
    """What a header must mean to be this column. Without a role, only its exact name will do.

    On a sheet that is `named` for its table, a bare `ID` or `Name` may be the table's key.
    """
    roles = _template("roles.yaml")["roles"]
    entry = roles.get(f"{table}.{column}") or roles.get(column, {})
    phrases = [
        (tuple(phrase.split()), strength)
        for grade, strength in _STRENGTHS.items()
        for phrase in entry.get(grade, ())
    ]
    if named and column == traits(table).key:
        phrases += [((meaning,), _STRENGTHS["may"]) for meaning in ("id", "name")]
    return Role(tuple(phrases), frozenset(entry.get("with", "").split()))


@cache
def traits(table: str) -> Traits:
    entry = _template("roles.yaml")["tables"].get(table, {})
    titles, helpers, never = (
        tuple(entry.get(name, "").split()) for name in ("titles", "helpers", "never")
    )
    return Traits(titles, entry.get("key", ""), helpers, never)


def kind_of(cell: str) -> str | None:
    """`run`, `setup` or `down`, for a cell of a log that says so."""
    kinds = _template("roles.yaml")["kinds"]
    return next((kind for kind, words in kinds.items() if cell in words.split()), None)


def is_open(status: str) -> bool:
    """Whether a status plainly says that its row is still to be worked on."""
    words = _template("roles.yaml")["open"].split()
    return is_started(status) or not set(status.split()).isdisjoint(words)


def is_started(status: str) -> bool:
    """Whether a status says that work has begun: `In progress`, but not `Not started`."""
    words, template = set(re.findall(r"\w+", status)), _template("roles.yaml")
    return bool(words & set(template["started"].split())) and not words & {
        "not",
        "nicht",
        "non",
        "no",
    }


def urgency(priority: str) -> int:
    """1 for a word such as `low`, 2 for `normal`, and so on. 0 for any other."""
    ranks = enumerate(_template("roles.yaml")["priorities"], 1)
    return next((rank for rank, words in ranks if priority in words.split()), 0)


def is_worked(note: str) -> bool:
    """Whether a note says that a day off is worked after all."""
    return note.partition(" ")[0] in _template("roles.yaml")["worked"].split()


def shift_rank(cell: str) -> int | None:
    """The place in the day of a named shift."""
    names = _template("roles.yaml")["shifts"]
    return next((rank for rank, words in enumerate(names) if cell in words.split()), None)
