"""Turns the routings that name a model into plain ones, and keeps how their work is done."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from shopwright.model import BadInput, ShopwrightError
from shopwright.model.procedures import Procedures, Program, Recipe, RoutingKey
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.levels.programs import line_of
from shopwright.solvers.levels.requests import Ask, Built, ask_of
from shopwright.tables import Ingested
from shopwright.tables.building import place_of
from shopwright.tables.model_files import BUILT, modelled, procedures_of, spell_procedures
from shopwright.tables.schema import MODEL_COLUMNS, OUTCOMES

MOST_MODELS = 500
"""Different pairs of a model and its parameters or product."""
MOST_COMMANDS = 1_000_000
"""For all the orders together."""

Row = dict[str, Any]
Builder = Callable[[Ask], Built]


def built_for(ingested: Ingested, builder: Builder) -> dict[Ask, Built]:
    """Has each different ask of the typed routings built, once all of them have been read."""
    rows: dict[Ask, list[tuple[str, Row]]] = {}
    for place, row in _modelled_rows(ingested):
        with _at(place):
            rows.setdefault(ask_of(row, ingested.models), []).append((place, row))
    if len(rows) > MOST_MODELS:
        raise BadInput(
            f"The routings name {len(rows):,} different models and parameters, over the limit of "
            f"{MOST_MODELS}. Type the times of some."
        )
    built = {}
    for ask, askers in rows.items():
        with _at(askers[0][0]):
            built[ask] = builder(ask)
        for place, row in askers:
            with _at(place):
                _refuse_clashes(row, ask, built[ask])
    return built


def link(ingested: Ingested, built: dict[Ask, Built]) -> Ingested:
    """The same tables, with plain routings in the place of those that name a model."""
    routings, before = ingested.tables["routings"], procedures_of(ingested.models) or Procedures()
    models, recipes, programs = dict(before.models), dict(before.recipes), dict(before.programs)
    rows = []
    for row, named in zip(_filled(routings), modelled(routings), strict=True):
        if not named:
            rows.append(row)
            continue
        ask = ask_of(row, ingested.models)
        models[ask.file] = built[ask].text
        row = {"pausable": False} | {n: cell for n, cell in row.items() if n not in MODEL_COLUMNS}
        if program := built[ask].program:
            rows.append(_cell_row(row, built[ask].text, program))
            programs[_key(row)] = program
        for number, (recipe, kw) in enumerate(built[ask].modes, 1):
            recipe = replace(recipe, jobs_each=int(row.get("recipe_jobs", 1)))
            rows.append(_mode_row(row, f"recipe{number}", recipe, kw))
            recipes[_key(rows[-1])] = recipe
    _refuse_too_many_commands(ingested.table("orders"), programs)
    plain = pd.DataFrame(rows, columns=routings.columns).astype(routings.dtypes.to_dict())
    plain = plain.fillna(dict.fromkeys(plain.select_dtypes("str"), ""))
    procedures = Procedures(models, tuple(recipes.items()), tuple(programs.items()))
    tables = ingested.tables | {"routings": plain}
    return replace(ingested, tables=tables, models={BUILT: spell_procedures(procedures)})


def _modelled_rows(ingested: Ingested) -> Iterator[tuple[str, Row]]:
    routings = ingested.table("routings")
    for index, row in enumerate(_filled(routings[modelled(routings)])):
        yield place_of("routings", pd.Series(row), index), row


def _filled(frame: pd.DataFrame) -> Iterator[Row]:
    for row in frame.to_dict("records"):
        yield {str(name): cell for name, cell in row.items() if not pd.isna(cell) and cell != ""}


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except ShopwrightError as error:
        raise type(error)(f"{place}: {error}") from None


def _refuse_clashes(row: Row, ask: Ask, built: Built) -> None:
    if "kw" in row and any(kw is not None for _, kw in built.modes):
        raise BadInput(f"kw comes from the energy of {ask.file}. Leave the cell empty.")
    if row.get("pausable") and not built.may_pause:
        raise BadInput(
            f"{ask.file} has a race, so its commands hold only at their stated times and cannot "
            "pause. Set pausable to no."
        )


def _refuse_too_many_commands(orders: pd.DataFrame, programs: dict[RoutingKey, Program]) -> None:
    pieces = (orders["quantity"] - orders["done"].fillna(0)).clip(lower=0)
    left = pieces.groupby(orders["product"]).sum().to_dict()
    by_step = {key[:2]: len(program.batches[0].commands) for key, program in programs.items()}
    total = sum(int(left.get(product, 0)) * each for (product, _), each in by_step.items())
    if total > MOST_COMMANDS:
        raise BadInput(
            f"The orders would take {total:,} commands of cells, over the limit of "
            f"{MOST_COMMANDS:,}. Plan fewer of them, or type the cells' minutes."
        )


def _key(row: Row) -> RoutingKey:
    return row["product"], int(row.get("step", 1)), row["machine"], row.get("mode", "")


def _mode_row(row: Row, name: str, recipe: Recipe, kw: float | None) -> Row:
    mode = f"{row['mode']} {name}" if "mode" in row else name
    row = row | {"mode": mode, "minutes_each": recipe.jobs_each * recipe.seconds / 60}
    return row if kw is None else row | {"kw": kw}


def _cell_row(row: Row, text: str, program: Program) -> Row:
    """Typed fixed minutes come on top, in each outcome where they are a distribution."""
    fixed, each = line_of(CellModel.model_validate_json(text), program)
    row = row | {"minutes_each": each, "minutes_fixed": row.get("minutes_fixed", 0.0) + fixed}
    if spelt := row.get(column := f"minutes_fixed{OUTCOMES}"):
        outcomes = (outcome.split("@") for outcome in spelt.split())
        row[column] = " ".join(f"{float(value) + fixed!r}@{chance}" for value, chance in outcomes)
    return row
