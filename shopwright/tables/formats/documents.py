"""Files that people write, read into pydantic models, with messages that name the key."""

from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from shopwright.model import BadInput
from shopwright.model.wording import suggest


class Document(BaseModel):
    """A part of such a file. An empty value is an absent one, and an unknown key is refused."""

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
        if fault["type"] == "missing":
            raise BadInput(f"{place}: this is required, and is missing or empty. Add it.") from None
        if fault["type"] == "too_short" and not fault["input"]:
            raise BadInput(f"{place}: the list is empty. Give at least one entry.") from None
        value = fault["input"]
        shown = isinstance(value, str | int | float) and "://" not in str(value)
        refusal = f"{value!r} cannot be used. " if shown else ""
        raise BadInput(f"{place}: {refusal}{fault['msg']}.") from None
