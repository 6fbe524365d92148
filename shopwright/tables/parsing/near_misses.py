"""Tells a slip of the pen from a name of the user's own, where other names are allowed."""

from collections.abc import Collection

from shopwright.model.wording import nearest
from shopwright.tables.schema import key

_ENDINGS = ("s", "date", "time", "at", "by", "min", "minutes", "h", "hours")
_DROPPED = ("s", "minutes", "kw")
_ALIKE = 0.8


def misspelt(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` seems meant for, if there is one."""
    written, keys = key(name), {key(each): each for each in known}
    near = nearest(written, keys, _ALIKE) or next((k for k in keys if _garbled(written, k)), None)
    return keys[near] if near else None


def resembled(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` is but for a plural or a unit. It may well be the user's own."""
    written = key(name)
    forms = {written.removesuffix("s"), *(written + ending for ending in _DROPPED)}
    return next((each for each in known if key(each) in forms), None)


def _garbled(written: str, right: str) -> bool:
    """Whether letters changed places, or a unit or a word such as `date` was added."""
    rest = written.removeprefix(right) if written.startswith(right) else ""
    added = rest in _ENDINGS or rest.startswith(("(", "["))
    return sorted(written) == sorted(right) or added
