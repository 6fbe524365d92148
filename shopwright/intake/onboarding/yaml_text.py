"""Changes to a YAML file that leave the rest of its text, and its comments, as they are."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import yaml

from shopwright.model import BadInput


def inline(value: Any) -> str:
    """A value on one line."""
    text = yaml.safe_dump(
        [value], default_flow_style=True, allow_unicode=True, width=10**9, sort_keys=False
    )
    if "\n" in text.strip():
        text = yaml.safe_dump([value], default_flow_style=True, default_style='"', width=10**9)
    return text.strip()[1:-1]


def comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def with_value(text: str, name: str, value: Any, note: str = "") -> str:
    """Sets a top key. A `note` takes the place of the comment beside it."""
    spelt = f": {inline(value)}" + (f"  {comment(note)}" if note else "")
    if not (found := _find(text, name)):
        changed = _ended(text) + name + spelt + "\n"
    else:
        end = _line_end(text, _end(found[1])) if note else _end(found[1])
        changed = text[: found[0].end_mark.index] + spelt + text[end:]
    return _checked(lambda: changed, _load(text) | _load(name + spelt))


def with_entry(text: str, name: str, index: int | None, entry: str | None, own: str = "") -> str:
    """Adds, replaces or removes one of the entries that a top key holds alone or as a list.

    Comments inside a former entry stay above the new one, unless they match `own`.
    """
    text = _ended(text)
    content = _load(text)
    entries = as_list(content.get(name))
    new = [] if entry is None else [_load(entry)]
    at = len(entries) if index is None else index
    entries[at : at + 1] = new
    return _checked(lambda: _spliced(text, name, index, entry, own), content | {name: entries})


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else [value] if value else []


def _spliced(text: str, name: str, index: int | None, entry: str | None, own: str) -> str:
    if not (found := _find(text, name)):
        return _ended(text) + "\n" * bool(text.strip()) + f"{name}:\n{_indented(entry or '', '  ')}"
    key, node = found
    if not _is_block_list(node) and (index is None or node.start_mark.line == key.start_mark.line):
        text = _as_block_list(text, key, node)
        key, node = _find(text, name) or found
    nodes = _entries(node)
    last = nodes[-1 if index is None else index] if nodes else None
    if last is None:
        end = _line_end(text, key.end_mark.index)
        return f"{text[:end]}\n{_indented(entry or '', '  ')}{text[end + 1 :]}"
    start = last.start_mark.index - last.start_mark.column
    lead, end = text[start : last.start_mark.index], _line_end(text, _end(last)) + 1
    if index is None:
        return _ended(text[:end]) + _indented(entry or "", lead) + text[end:]
    margin = " " * (len(lead) - len(lead.lstrip()))
    kept = [c for c in _comments(text, last, start, end) if not (own and re.match(own, c))]
    lines = "".join(f"{margin}{each}\n" for each in kept) + _indented(entry or "", lead)
    if entry is None and len(nodes) == 1:
        head = key.start_mark.index
        return text[:head] + text[key.end_mark.index + 1 : start].lstrip() + lines + text[end:]
    return text[:start] + lines + text[end:]


def _as_block_list(text: str, key: yaml.Node, node: yaml.Node) -> str:
    start, end = node.start_mark.index, _end(node)
    if isinstance(node, yaml.MappingNode) and not node.flow_style:
        body = text[start:end].replace("\n", "\n  ").replace("\n  \n", "\n\n")
        return f"{text[:start]}- {body}{text[end:]}"
    bodies = (text[each.start_mark.index : _end(each)] for each in _entries(node))
    items = "".join("\n  - " + body.replace("\n", "\n    ") for body in bodies)
    return f"{text[: key.end_mark.index]}:{items}{text[end:]}"


def _is_block_list(node: yaml.Node) -> bool:
    return isinstance(node, yaml.SequenceNode) and not node.flow_style


def _entries(node: yaml.Node) -> list[yaml.Node]:
    if isinstance(node, yaml.SequenceNode):
        return node.value
    return [node] if isinstance(node, yaml.MappingNode) else []


def _indented(entry: str, lead: str) -> str:
    lines = entry.splitlines()
    return "".join(f"{' ' * len(lead) if n else lead}{line}\n" for n, line in enumerate(lines))


def _find(text: str, name: str) -> tuple[yaml.Node, yaml.Node] | None:
    root = yaml.compose(text, yaml.BaseLoader)
    return next(((k, v) for k, v in (root.value if root else ()) if k.value == name), None)


def _leaves(node: yaml.Node) -> Iterator[yaml.Node]:
    if isinstance(node, yaml.ScalarNode):
        yield node
    for item in node.value if isinstance(node, yaml.CollectionNode) else ():
        for child in item if isinstance(item, tuple) else [item]:
            yield from _leaves(child)


def _end(node: yaml.Node) -> int:
    """The index after its last character. A block's own mark lies past the comments below it."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        last = node.value[-1]
        return _end(last[1] if isinstance(last, tuple) else last)
    return len(str(node.end_mark.buffer)[: node.end_mark.index].rstrip())


def _comments(text: str, node: yaml.Node, start: int, end: int) -> list[str]:
    letters = list(text[:end])
    for leaf in _leaves(node):
        span = slice(leaf.start_mark.index, min(leaf.end_mark.index, end))
        letters[span] = re.sub(".", " ", text[span])
    return re.findall("#.*", "".join(letters[start:]))


def _line_end(text: str, index: int) -> int:
    return (text + "\n").index("\n", index)


def _ended(text: str) -> str:
    return text if not text or text.endswith("\n") else text + "\n"


def _load(text: str) -> dict[str, Any]:
    return yaml.load(text, yaml.BaseLoader) or {}


def _checked(change: Callable[[], str], expected: dict[str, Any]) -> str:
    """Anchors and rare layouts could make a change reach further than it is meant to."""

    def entries(content: dict[str, Any]) -> dict[str, Any]:
        return {name: as_list(value) for name, value in content.items() if value}

    try:
        if entries(_load(text := change())) == entries(expected):
            return text
    except yaml.YAMLError:
        pass
    raise BadInput("The file is laid out in a way that cannot be changed safely. Edit it by hand.")
