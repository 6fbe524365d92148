"""YAML, JSON and TOML as plain values, within the limits of size and nesting."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any, ClassVar

import yaml

from shopwright.model import BadInput, limits
from shopwright.tables.formats.text import read_text

_KEY = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_LONG_KEY = re.compile(rf"(?m)(?:^|[\[{{,])[ \t]*+(?:{_KEY}[ \t]*+\.[ \t]*+){{{limits.NESTING}}}")
_TOO_DEEP = f"is nested too deeply: the limit is {limits.NESTING} levels."


class _TextLoader(yaml.SafeLoader):
    """Leaves scalars as text, since YAML would make numbers of `06:00` and `007`."""

    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        first: [(tag, form) for tag, form in forms if tag.endswith((":null", ":merge"))]
        for first, forms in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    yaml_constructors: ClassVar = yaml.SafeLoader.yaml_constructors | {
        f"tag:yaml.org,2002:{kind}": yaml.SafeLoader.construct_yaml_str
        for kind in ("int", "float", "bool", "timestamp", "binary")
    }

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.depth = self.size = 0
        self.sizes: dict[yaml.Node, int] = {}

    def compose_node(self, parent: Any, index: Any) -> yaml.Node:
        """Counts the size that the file would have with its aliases written out."""
        mark, alias = self.peek_event().start_mark, self.check_event(yaml.AliasEvent)
        before = self.size
        self.depth += 1
        if self.depth > limits.NESTING:
            raise yaml.MarkedYAMLError(problem=f"it {_TOO_DEEP[:-1]}", problem_mark=mark)
        node = super().compose_node(parent, index)
        self.depth -= 1
        if alias:  # One that stands inside its own anchor has no end.
            self.size += self.sizes.get(node, limits.EXPANDED_BYTES)
        else:
            self.size += 2 + (len(node.value.encode()) if isinstance(node, yaml.ScalarNode) else 0)
            self.sizes[node] = self.size - before
        if self.size > limits.EXPANDED_BYTES:
            problem = f"its aliases expand to over the limit of {limits.EXPANDED_BYTES // 10**6} MB"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
        return node

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for name in (name for name, _ in node.value if isinstance(name, yaml.ScalarNode)):
            if name.value in seen:
                problem = f"the key {name.value!r} stands twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=name.start_mark)
            seen.add(name.value)
        return node


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys of a YAML file, with every scalar as text."""
    text = read_text(path, path.name, limit=limits.DOCUMENT_BYTES).replace("\xa0", " ")
    try:
        content = yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        # The error's own text quotes the line, which may hold a password.
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        fix = "Indent with spaces" if "'\\t'" in str(error.problem) else "Correct the YAML"
        raise BadInput(f"{path.name}{line}: {error.problem}. {fix}.") from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise BadInput(f"{path.name} cannot be read as YAML. Save it as plain text.") from None
    if not isinstance(content, dict | None):
        raise BadInput(f"{path.name} must hold lines of the form `key: value`.")
    return _shallow(content or {}, path.name)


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
