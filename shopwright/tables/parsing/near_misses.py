"""Tells a slip of the pen from a name of the user's own, where other names are allowed."""

import re
import unicodedata
from collections.abc import Collection

from shopwright.model.wording import nearest
from shopwright.tables.schema import key

_ENDINGS = ("s", "date", "time", "at", "by", "min", "minutes", "h", "hours")
_DROPPED = ("s", "minutes", "kw")
_LONG = 6
"""Letters. A shorter word with one letter changed is often another word."""


def misspelt(name: str, known: Collection[str], alike: float = 0.8) -> str | None:
    """The known name that `name` seems meant for, if there is one."""
    written, keys = key(name), {key(each): each for each in known}
    near = nearest(written, keys, alike) or next((k for k in keys if _garbled(written, k)), None)
    return keys[near] if near else None


def resembled(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` is but for a plural or a unit. It may well be the user's own."""
    written = key(name)
    forms = {written.removesuffix("s"), *(written + ending for ending in _DROPPED)}
    return next((each for each in known if key(each) in forms), None)


def is_typo(name: str, right: str) -> bool:
    """Whether two neighbouring letters changed places, or one slipped inside a long word.

    `dedline` is a typo. `height` for `weight` and `model` for `mode` are words of their own.
    """
    name, right = key(name), key(right)
    swaps = {right[:n] + right[n + 1] + right[n] + right[n + 2 :] for n in range(len(right) - 1)}
    if name in swaps:
        return True
    if len(right) < _LONG or (name[:1], name[-1:]) != (right[0], right[-1]):
        return False
    return not _one_letter_less(name).isdisjoint(_one_letter_less(right))


def has_ending(name: str, right: str) -> bool:
    """Whether a unit or a word such as `date` was added."""
    name, right = key(name), key(right)
    rest = name.removeprefix(right) if name.startswith(right) else ""
    return rest in _ENDINGS or rest.startswith(("(", "["))


def bare(name: str) -> str:
    """A name without its case, letter width, spaces and punctuation.

    A mark between two digits counts, since `1-12` is not `11-2`. So does the `#` of `lathe#2`.
    """
    text = unicodedata.normalize("NFKC", name).casefold()
    spaced = "".join(" " if _is_mark(letter) else letter for letter in text)
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(spaced.split()))


def _is_mark(letter: str) -> bool:
    return letter != "#" and unicodedata.category(letter).startswith(("P", "Cf"))


def _one_letter_less(word: str) -> set[str]:
    """The word, and the word without each of its letters in turn."""
    return {word[:n] + word[n + 1 :] for n in range(len(word) + 1)}


def _garbled(written: str, right: str) -> bool:
    return sorted(written) == sorted(right) or has_ending(written, right)
