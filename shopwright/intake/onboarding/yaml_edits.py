"""Edits of a user's YAML file that keep its comments and its order, by ruamel.yaml.

Only the lines of the edited top key are written anew. A round trip of the whole file would lose
the comment that heads the next key, since ruamel.yaml hangs it on the value before.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from io import StringIO
from textwrap import indent
from typing import Any

from ruamel.yaml.comments import CommentedMap

from shopwright.model import BadInput
from shopwright.tables.formats.notations import dump_yaml, parse_yaml, yaml_editor


def inline(value: Any) -> str:
    """A value as YAML on one line."""
    text = dump_yaml({"v": value}, one_line=True).strip().removeprefix("{v: ").removesuffix("}")
    if text.isprintable():
        return text
    quoted = json.dumps(value, ensure_ascii=False)  # YAML does not join JSON's surrogate pairs.
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in quoted)


def comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def as_list(value: Any) -> list[Any]:
    """The entries of a key that holds none, one, or a list of them."""
    return list(value) if isinstance(value, list) else [value] if value else []


def with_values(text: str, values: Mapping[str, Any], note: str = "") -> str:
    """Sets top keys. A `note` takes the place of the comment beside each."""
    for name, value in values.items():
        head, old, tail = _split_at(text, name)
        line, beside = f"{name}: {inline(value)}", [comment(note)] if note else _comments(old)
        changed = f"{head}{'  '.join([line, *beside])}\n{tail}"
        text = _checked(changed, _values(text) | _values(line))
    return text


def with_entries(
    text: str, name: str, index: int | None, entries: Sequence[str], drop: str = "(?!)"
) -> str:
    """Adds entries to those of a top key, or puts them in the place of the one at `index`.

    The comments of an entry that goes stay above the key, unless they match `drop`.
    """
    head, old, tail = _split_at(text, name)
    content = _values(head + old + tail)
    root = yaml_editor().load(head + old) or CommentedMap()
    held, expected = as_list(root.get(name)), as_list(content.get(name))
    place = slice(len(held), None) if index is None else slice(index, index + 1)
    expected[place] = map(_values, entries)
    margin = "  " if len(expected) == 1 else "    "  # Comments keep the column that they had.
    held[place] = (yaml_editor().load(indent(entry + "\n", margin)) for entry in entries)
    root[name] = held[0] if len(held) == 1 else held
    root.ca.items.pop(name, None)  # A comment beside the key may have no place in the new shape.
    for entry in held:
        entry.ca.comment = None
    yaml_editor().dump(root, dumped := StringIO())
    new = _split_at(dumped.getvalue(), name)[1] if held else ""
    kept = _comments(new)
    lost = [each for each in _comments(old) if each not in kept and not re.match(drop, each)]
    head += "\n" * bool(head.strip() and not old) + "".join(f"{each}\n" for each in lost)
    return _checked(head + new + tail, content | {name: expected})


def with_edited_entry(
    text: str, name: str, index: int, edit: Callable[[dict[str, Any]], None]
) -> str:
    """Lets `edit` change one entry of a top key in place. Every comment stays where it is."""
    head, old, tail = _split_at(text, name)
    expected, root = _values(head + old + tail), yaml_editor().load(head + old)
    for content in (expected, root):
        edit(as_list(content[name])[index])
    yaml_editor().dump(root, dumped := StringIO())
    return _checked(head + _split_at(dumped.getvalue(), name)[1] + tail, expected)


def _split_at(text: str, name: str) -> tuple[str, str, str]:
    """The lines before a top key, its own lines, and those after. An absent key is at the end."""
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")] if text else []
    root = yaml_editor().compose(text)
    starts = {key.value: key.start_mark.line for key, _ in (root.value if root else ())}
    start = starts.get(name, len(lines))
    end = min((line for line in starts.values() if line > start), default=len(lines))
    while end > start and re.match(r"#|\s*$|\.\.\.", lines[end - 1]):
        end -= 1
    return "".join(lines[:start]), "".join(lines[start:end]), "".join(lines[end:])


def _comments(text: str) -> list[str]:
    def texts(held: Any) -> Iterator[str]:
        if isinstance(held, list):
            yield from (text for each in held for text in texts(each))
        elif held:
            yield getattr(held, "value", held)

    found = texts([token.comment for token in yaml_editor().scan(text)])
    return list(dict.fromkeys(re.findall("#.*", "\n".join(found))))


def _values(text: str) -> dict[str, Any]:
    return parse_yaml(text, "The edited file")


def _checked(text: str, expected: dict[str, Any]) -> str:
    """Refuses an edit that an anchor or a rare layout made reach further than it was meant to."""

    def entries(content: dict[str, Any]) -> dict[str, Any]:
        return {name: as_list(value) for name, value in content.items() if value}

    with suppress(BadInput):
        if entries(_values(text)) == entries(expected):
            return text
    raise BadInput("The file is laid out in a way that cannot be changed safely. Edit it by hand.")
