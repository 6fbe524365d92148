"""YAML, JSON and TOML as plain values, within the limits of size and nesting."""

import json
import re
import tomllib
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.events import AliasEvent
from ruamel.yaml.nodes import Node, ScalarNode
from ruamel.yaml.resolver import VersionedResolver

from shopwright.model import BadInput, limits
from shopwright.tables.formats.text import read_text

_KEY = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_LONG_KEY = re.compile(rf"(?m)(?:^|[\[{{,])[ \t]*+(?:{_KEY}[ \t]*+\.[ \t]*+){{{limits.NESTING}}}")
_TOO_DEEP = f"is nested too deeply: the limit is {limits.NESTING} levels."
_NO_WRAPPING = 10**9


class _TextResolver(VersionedResolver):
    """Leaves scalars as text, since YAML would make numbers of `06:00` and `007`."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)
        typed = kind is ScalarNode and not str(tag).endswith((":null", ":merge"))
        return self.DEFAULT_SCALAR_TAG if typed else tag


class _TextConstructor(SafeConstructor):
    """Leaves even a scalar with a tag, such as `!!int 007`, as text."""

    yaml_constructors = SafeConstructor.yaml_constructors | {
        f"tag:yaml.org,2002:{kind}": SafeConstructor.construct_yaml_str
        for kind in ("int", "float", "bool", "timestamp", "binary")
    }


class _LimitedComposer(Composer):
    """Refuses a repeated key or anchor, and a file that is too deep or expands too far."""

    def __init__(self, loader: YAML) -> None:
        super().__init__(loader)
        self.size = 0
        self.sizes: dict[Node, int] = {}

    def compose_node(self, parent: Any, index: Any) -> Node:
        """Counts the size that the file would have with its aliases written out."""
        event, before = self.parser.peek_event(), self.size
        alias = isinstance(event, AliasEvent)
        if self.depth >= limits.NESTING:
            raise MarkedYAMLError(problem=f"it {_TOO_DEEP[:-1]}", problem_mark=event.start_mark)
        if not alias and event.anchor in self.anchors:
            problem = f"the anchor {event.anchor!r} stands twice"
            raise MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        node = super().compose_node(parent, index)
        if alias:  # One that stands inside its own anchor has no end.
            self.size += self.sizes.get(node, limits.EXPANDED_BYTES)
        else:
            self.size += 2 + (len(node.value.encode()) if isinstance(node, ScalarNode) else 0)
            self.sizes[node] = self.size - before
        if self.size > limits.EXPANDED_BYTES:
            problem = f"its aliases expand to over the limit of {limits.EXPANDED_BYTES // 10**6} MB"
            raise MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        return node

    def compose_mapping_node(self, anchor: Any) -> Node:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for name, value in (pair for pair in node.value if isinstance(pair[0], ScalarNode)):
            if node.flow_style and not name.style and value.value == "":
                name.value = name.value.removesuffix(":")  # ruamel.yaml misreads `{Closed:}`.
            if name.value in seen:
                problem = f"the key {name.value!r} stands twice"
                raise MarkedYAMLError(problem=problem, problem_mark=name.start_mark)
            seen.add(name.value)
        return node


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys of a YAML file, with every scalar as text."""
    return parse_yaml(yaml_file_text(path), path.name)


def yaml_file_text(path: Path) -> str:
    """The text of a YAML file, with the no-break spaces of pasted lines as plain ones."""
    return read_text(path, path.name, limit=limits.DOCUMENT_BYTES).replace("\xa0", " ")


def parse_yaml(text: str, name: str) -> dict[str, Any]:
    yaml = YAML(typ="safe", pure=True)
    yaml.Resolver, yaml.Composer = _TextResolver, _LimitedComposer  # type: ignore[assignment]
    yaml.Constructor = _TextConstructor
    try:
        content = yaml.load(text)
    except MarkedYAMLError as error:
        # The error's own text quotes the line, which may hold a password.
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        fix = "Indent with spaces" if "'\\t'" in str(error.problem) else "Correct the YAML"
        raise BadInput(f"{name}{line}: {error.problem}. {fix}.") from None
    except (YAMLError, ValueError, OverflowError, TypeError, AssertionError):
        raise BadInput(f"{name} cannot be read as YAML. Save it as plain text.") from None
    if not isinstance(content, dict | None):
        raise BadInput(f"{name} must hold lines of the form `key: value`.")
    return _shallow(content or {}, name)


def dump_yaml(content: Any, *, one_line: bool = False) -> str:
    """Plain values as YAML, in their order. Text such as `on` or `06:00` is quoted."""
    yaml, text = YAML(typ="safe", pure=True), StringIO()
    yaml.version = (1, 1)  # It quotes whatever a reader of either version would take for no text.
    yaml.default_flow_style, yaml.width = one_line, _NO_WRAPPING
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(content, text)
    return text.getvalue().removeprefix("%YAML 1.1\n---").lstrip()


def yaml_editor() -> YAML:
    """Loads and dumps a user's file with its comments, order, quotes and spelling of scalars."""
    yaml = YAML()
    yaml.Resolver, yaml.Composer = _TextResolver, _LimitedComposer  # type: ignore[assignment]
    yaml.preserve_quotes, yaml.width = True, _NO_WRAPPING
    yaml.indent(mapping=2, sequence=4, offset=2)
    return yaml


def parse_json(text: str, name: str) -> Any:
    def once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if key in entries:
                raise BadInput(f"{name}: the key {key!r} stands twice in one entry. Keep one.")
            entries[key] = value
        return entries

    try:
        return _shallow(json.loads(text, object_pairs_hook=once), name)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise BadInput(f"{place}: {error.msg}. Correct the JSON.") from None
    except RecursionError:
        raise BadInput(f"{name} {_TOO_DEEP} Correct the JSON.") from None
    except ValueError:
        raise BadInput(f"{name} has too long a number. Correct the JSON.") from None


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        if _LONG_KEY.search(text):  # tomllib's memory grows with the square of a key's parts.
            raise RecursionError
        return _shallow(tomllib.loads(text.replace("\xa0", " ")), name)
    except ValueError as error:
        raise BadInput(f"{name}: {error}. Correct the TOML.") from None
    except RecursionError:
        raise BadInput(f"{name} {_TOO_DEEP} Correct the TOML.") from None


def _shallow(content: Any, name: str) -> Any:
    level = [content]
    for _ in range(limits.NESTING):
        nests = (v.values() if type(v) is dict else v for v in level if type(v) in (dict, list))
        level = [value for nest in nests for value in nest]
    if level:
        raise BadInput(f"{name} {_TOO_DEEP} Correct it.")
    return content
