"""YAML files that people write, read into pydantic models, with messages that name the key."""

from pathlib import Path
from typing import Any, ClassVar, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from shopwright.model import BadInput
from shopwright.model.goal import suggest
from shopwright.tables.text import read_text

MAX_BYTES = 1_000_000


class Document(BaseModel):
    """A part of a YAML file. An empty value is an absent one, and an unknown key is refused."""

    model_config = ConfigDict(
        frozen=True, populate_by_name=True, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for name in given:
            if name not in known and name not in cls.model_fields:
                fix = suggest(str(name), known) or f" Use one of {', '.join(known)}."
                raise ValueError(f"{name!r} is not a known key.{fix}")
        return {name: value for name, value in given.items() if value is not None}


D = TypeVar("D", bound=Document)


class _TextLoader(yaml.SafeLoader):
    """Leaves scalars as text, since YAML would make numbers of `06:00` and `007`."""

    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        first: [(tag, form) for tag, form in forms if tag.endswith((":null", ":merge"))]
        for first, forms in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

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
    text = read_text(path, path.name, limit=MAX_BYTES).replace("\xa0", " ")
    try:
        content = yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        # The error's own text quotes the line, which may hold a password.
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise BadInput(f"{path.name}{line}: {error.problem}. Correct the YAML.") from None
    except (yaml.YAMLError, RecursionError, ValueError):
        raise BadInput(f"{path.name} cannot be read as YAML. Save it as plain text.") from None
    if not isinstance(content, dict | None):
        raise BadInput(f"{path.name} must hold lines of the form `key: value`.")
    return content or {}


def parse(model: type[D], content: dict[str, Any], name: str) -> D:
    """The content as a model. `name` says, in a message, where it came from."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        steps = [f"entry {s + 1}" if isinstance(s, int) else s for s in fault["loc"]]
        place = ", ".join([name, *steps])
        if fault["type"] == "value_error":
            raise BadInput(f"{place}: {fault['ctx']['error']}") from None
        if fault["type"] in ("model_type", "dict_type"):
            raise BadInput(f"{place}: this must hold entries of the form `key: value`.") from None
        if fault["type"] == "too_short" and not fault["input"]:
            raise BadInput(f"{place}: the list is empty. Give at least one entry.") from None
        value = fault["input"]
        shown = isinstance(value, str | int | float) and "://" not in str(value)
        refusal = f"{value!r} cannot be used. " if shown else ""
        raise BadInput(f"{place}: {refusal}{fault['msg']}.") from None
