"""The folder `models/` beside a source's tables: the files that routings name, or their result."""

import json
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from pydantic import TypeAdapter

from shopwright.model import BadInput
from shopwright.model.procedures import Procedures
from shopwright.tables.formats.text import read_text
from shopwright.tables.layout import Layout
from shopwright.tables.schema import MODEL_COLUMNS

FOLDER = "models"
SUFFIXES = (".toml", ".json", ".gen")
BUILT = "procedures.json"
"""In a model as it was solved: how the work of its routings is done."""
FORMAT = 1
MOST_BYTES = 100_000_000
"""Of all the files together."""


def model_files(layout: Layout) -> dict[str, Path]:
    """By their names within the folder. A link that leads away from the tables is left out."""
    tables = layout.tables if layout.tables.is_dir() else layout.root
    folder = tables / FOLDER
    return {
        path.relative_to(folder).as_posix(): path
        for path in sorted(folder.rglob("*"), key=lambda path: path.parts)
        if path.suffix.lower() in SUFFIXES
        and path.is_file()
        and path.resolve().is_relative_to(tables.resolve())
    }


def modelled(routings: pd.DataFrame) -> pd.Series:
    """For each routing, whether it names a model."""
    return (routings.reindex(columns=list(MODEL_COLUMNS)).fillna("") != "").any(axis=1)


def names_models(routings: pd.DataFrame | None) -> bool:
    return routings is not None and bool(modelled(routings).any())


def read_models(layout: Layout, routings: pd.DataFrame | None) -> dict[str, str]:
    """The text of each file, unless the routings have no use for any."""
    files = model_files(layout)
    if not files or not names_models(routings):
        files = {BUILT: files[BUILT]} if BUILT in files else {}
    if sum(path.stat().st_size for path in files.values()) > MOST_BYTES:
        raise BadInput(
            f"The files in {FOLDER}/ are over the limit of {MOST_BYTES // 10**6} MB. "
            "Keep only recipe models and cell models there."
        )
    return {name: read_text(path, layout.name(path)) for name, path in files.items()}


def spell_procedures(procedures: Procedures) -> str:
    content = TypeAdapter(Procedures).dump_python(procedures, mode="json")
    return json.dumps({"format": FORMAT, **content}) + "\n"


def procedures_of(models: Mapping[str, str]) -> Procedures | None:
    if BUILT not in models:
        return None
    try:
        content = json.loads(models[BUILT])
        if content["format"] != FORMAT:
            raise BadInput(f"{FOLDER}/{BUILT} has another format. It needs a newer shopwright.")
        return TypeAdapter(Procedures).validate_python(content)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise BadInput(
            f"{FOLDER}/{BUILT} is not as shopwright wrote it. Restore it, or give a file of your "
            "own another name."
        ) from None


def write_procedures(procedures: Procedures | None, tables: Path) -> None:
    path = tables / FOLDER / BUILT
    if procedures is None:
        path.unlink(missing_ok=True)
    else:
        path.parent.mkdir(exist_ok=True)
        path.write_text(spell_procedures(procedures), "utf-8", newline="\n")
