"""What a routing asks of a model, and what it gets."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from pathlib import PurePosixPath
from typing import Any

from shopwright.model import BadInput, limits
from shopwright.model.procedures import Program, Recipe
from shopwright.model.wording import suggest
from shopwright.solvers.cells.reading import parse_cell
from shopwright.tables.model_files import FOLDER

USUAL_POINTS, MOST_POINTS = 5, 20
_SETTING = re.compile(r"\s*(\w+)\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?:\+|$)")


@dataclass(frozen=True)
class WantedRecipe:
    file: str
    text: str
    parameters: tuple[tuple[str, float], ...] = ()
    points: int = USUAL_POINTS

    def __str__(self) -> str:
        return f"recipe {self.file} {spell_parameters(self.parameters)}".strip()


@dataclass(frozen=True)
class WantedCell:
    file: str
    text: str
    """The whole model, with the automata of any `.gen` files in it."""
    product: str

    def __str__(self) -> str:
        return f"cell {self.file} {self.product}"


Ask = WantedRecipe | WantedCell


@dataclass(frozen=True)
class Built:
    """A recipe model's modes, or a cell model's program."""

    text: str
    """The model on which they are replayed."""
    modes: tuple[tuple[Recipe, float | None], ...] = ()
    """The fastest first, each with its mean kW."""
    program: Program | None = None
    may_pause: bool = True


def ask_of(row: Mapping[str, Any], files: Mapping[str, str]) -> Ask:
    """`row` is a routing without its blank cells, and `files` are those of the models' folder."""
    if "recipe_model" not in row:
        return _cell_ask(row, files)
    file = row["recipe_model"]
    text = _text(file, ".toml", files)
    points = int(row.get("recipe_points", USUAL_POINTS))
    if not 1 <= points <= MOST_POINTS:
        raise BadInput(f"recipe_points is {points}. Give a number from 1 to {MOST_POINTS}.")
    return WantedRecipe(file, text, _parameters(row.get("recipe_parameters", "")), points)


def _cell_ask(row: Mapping[str, Any], files: Mapping[str, str]) -> WantedCell:
    file = row["cell_model"]
    folder, text = PurePosixPath(file).parent, _text(file, ".json", files)
    model = parse_cell(text, file, lambda name: _text(str(folder / name), ".gen", files))
    products = [product.name for product in model.products]
    product = row.get("cell_product", products[0] if len(products) == 1 else row["product"])
    if product not in products:
        fix = f"Set cell_product to one of {', '.join(products)}." if products else "Add one to it."
        raise BadInput(f"{file} has no product {product!r}. {fix}")
    return WantedCell(file, model.model_dump_json(), product)


def _text(name: str, suffix: str, files: Mapping[str, str]) -> str:
    """No path is ever opened: a name is only looked up among the files that were read."""
    fitting = [file for file in files if file.lower().endswith(suffix)]
    if name not in fitting:
        raise BadInput(
            f"{name!r} is not a {suffix} file in the folder {FOLDER}/ beside the tables."
            f"{suggest(name, fitting) or ' Put it there, and name it from there.'}"
        )
    limit = limits.DOCUMENT_BYTES if suffix == ".toml" else limits.CELL_MODEL_BYTES
    if len(files[name]) > limit:
        raise BadInput(f"{name} is over the limit of {limit // 10**6} MB. Make it smaller.")
    return files[name]


def _parameters(text: str) -> tuple[tuple[str, float], ...]:
    values: dict[str, float] = {}
    place = 0
    while place < len(text):
        found = _SETTING.match(text, place)
        if not found or found[1] in values or not isfinite(float(found[2])):
            raise BadInput(
                f"recipe_parameters {text[:100]!r} cannot be read. Give each name once, with a "
                "number, and join them with +, as in depth=40+v=20.5."
            )
        values[found[1]], place = float(found[2]), found.end()
    return tuple(sorted(values.items()))


def spell_parameters(parameters: tuple[tuple[str, float], ...]) -> str:
    return "+".join(f"{name}={value!r}".removesuffix(".0") for name, value in parameters)
