"""A cell's model from its files."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from shopwright.model import BadInput, limits
from shopwright.solvers.cells.gen import read_gen
from shopwright.solvers.cells.model import CellModel, Event
from shopwright.solvers.cells.validation import validate
from shopwright.tables.formats.documents import parse
from shopwright.tables.formats.notations import parse_json
from shopwright.tables.formats.text import read_text


def read_cell(path: Path | str, specifications: Sequence[Path] = ()) -> CellModel:
    """Reads a JSON model, or a plant in a `.gen` file, with any further `.gen` specifications.

    In a JSON model, the path of a `.gen` file may stand for a plant or a specification.
    """
    path = Path(path)
    if is_gen(path):
        content: dict[str, Any] = {"plants": [path.name]}
    else:
        content = _object(read_text(path, str(path), limit=limits.CELL_MODEL_BYTES), path.name)
    if specifications and isinstance(own := content.get("specifications") or [], list):
        content["specifications"] = [*own, *(str(file.absolute()) for file in specifications)]
    return _model(
        content, path.name, lambda n: read_text(path.parent / n, n, limit=limits.CELL_MODEL_BYTES)
    )


def parse_cell(text: str, file: str, text_of: Callable[[str], str]) -> CellModel:
    """A JSON model, for which `text_of` gives each `.gen` file that it names."""
    return _model(_object(text, file), file, text_of)


def _model(content: dict[str, Any], file: str, text_of: Callable[[str], str]) -> CellModel:
    commands = _read_named_files(content, text_of)
    model = parse(CellModel, {"name": Path(file).stem} | content, file)
    listed = set(model.event_names)
    found = (Event(name=name, controllable=commands[name]) for name in commands)
    events = (*model.events, *(event for event in found if event.name not in listed))
    model = model.model_copy(update={"events": events})
    validate(model, file)
    return model


def read_batch(words: Iterable[str]) -> dict[str, int]:
    """The batch of words such as `A=12`."""
    batch: dict[str, int] = {}
    for word in words:
        product, _, count = word.rpartition("=")
        if not (product and count.isdecimal() and len(count) < 18):
            raise BadInput(f"{word!r} is not a product and a whole number. Write it as A=12.")
        if product in batch:
            raise BadInput(f"The batch names {product!r} twice. Give it once.")
        batch[product] = int(count)
    return batch


def is_gen(path: Path) -> bool:
    return path.suffix.lower() == ".gen"


def _read_named_files(content: dict[str, Any], text_of: Callable[[str], str]) -> dict[str, bool]:
    """Puts automata in the place of paths. Tells which of their events are controllable."""
    commands: dict[str, bool] = {}
    for table in ("plants", "specifications"):
        entries = content.get(table)
        for place, entry in enumerate(entries if isinstance(entries, list) else ()):
            if isinstance(entry, str):
                content[table][place], flags = read_gen(text_of(entry), Path(entry))
                for event, flag in flags.items():
                    if table == "plants" or flag:
                        commands[event] = flag or commands.get(event, False)
    return commands


def _object(text: str, file: str) -> dict[str, Any]:
    content = parse_json(text, file)
    if not isinstance(content, dict):
        raise BadInput(f"{file} must hold one JSON object, with `events` and `plants`.")
    return content
