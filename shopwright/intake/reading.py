"""From a plant's files to a `Plant`."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from shopwright.intake.learn import Learned, complete, learn
from shopwright.model import BadInput, Plan, Plant
from shopwright.model.material.netting import as_reported, widened
from shopwright.tables import (
    Ingested,
    Settings,
    build_plant,
    ingest,
    read_benchmark,
    read_events,
    read_plan,
    read_settings,
)
from shopwright.tables.layout import Frames, locate
from shopwright.tables.model_files import names_models
from shopwright.tables.writing import is_solved_model

if TYPE_CHECKING:
    from shopwright.intake.backtest import Calibration
    from shopwright.solvers.levels.linking import Builder
    from shopwright.solvers.levels.requests import Ask, Built

log = logging.getLogger(__name__)


def read(
    source: Path | str | Frames,
    *,
    format: str | None = None,
    start: date | str | None = None,
    zone: str | None = None,
    objective: str | Sequence[str] | None = None,
    within: str | float | None = None,
    buffer: str | float | None = None,
) -> Plant:
    """Reads a plant folder, a folder of tables, a workbook, or a `jsp` or `fjsp` benchmark file.

    It also reads DataFrames by table, such as `{"orders": orders, "routings": routings}`.
    Where there are logs or master data, routings and remaining quantities are learned from them.
    The recipe models and cell models that routings name are built, unless they were before.
    With `hedge` in `plan.yaml`, spreads are fitted to the log's backtest, as a run fits them.
    The other arguments replace those of `plan.yaml`. Raises `BadInput`.

    The plant's `notes` say what was left unread or looks like a slip. The warnings are also logged.
    """
    settings = read_settings(
        source, start=start, zone=zone, objective=objective, within=within, buffer=buffer
    )
    if format is None:
        ingested = ingest(source, settings)
        learned = learned_from(ingested, settings)
        fitted = calibration_from(ingested, settings) if settings.hedge else None
        plant = plant_of(ingested, learned, settings, builder_for(source), fitted)
        for note in plant.notes:
            if note.warning and not is_solved_model(locate(source).tables):
                log.warning("%s", note)
        return plant
    if isinstance(source, Mapping):
        raise BadInput("`format` is for a benchmark file. Leave it out with DataFrames.")
    plant = read_benchmark(Path(source), format)
    objectives = plant.objectives if objective is None else settings.objectives
    return replace(
        plant,
        clock=settings.clock,
        objectives=objectives,
        within=settings.within,
        buffer=settings.buffer,
    )


def read_run(folder: Path) -> tuple[Plant, Plan]:
    """An issued run's model and plan. The model gains the orders that a repair has proposed."""
    plant = read(folder / "model")
    plan, events = read_plan(folder / "plan.csv", plant), folder / "events.csv"
    if plant.has_material and events.exists():
        plant = as_reported(plant, plan, read_events(events, widened(plant, plan)))
    return plant, plan


def learned_from(ingested: Ingested, settings: Settings) -> Learned | None:
    """None where there are neither logs nor master data."""
    return learn(ingested, settings) if ingested.tables.keys() & {"runs", "master"} else None


def calibration_from(ingested: Ingested, settings: Settings) -> Calibration | None:
    """It learns the plant several times, so it is for those who need chances."""
    if not (settings.calibrate and "runs" in ingested.tables):
        return None
    from shopwright.intake.backtest import calibration_of

    return calibration_of(ingested)


def plant_of(
    ingested: Ingested,
    learned: Learned | None,
    settings: Settings,
    builder: Builder | None,
    calibration: Calibration | None = None,
) -> Plant:
    """Without a `builder`, a routing that names a model is refused."""
    if learned and calibration:
        routings = calibration.applied(learned.routings, ingested.table("machines"))
        learned = replace(learned, routings=routings)
        if settings.weekly_spread is None:
            settings = settings.model_copy(update={"weekly_spread": calibration.weekly_spread})
    whole = complete(ingested, learned, settings) if learned else ingested
    if builder and names_models(ingested.tables.get("routings")):
        from shopwright.solvers.levels.linking import built_for, link

        whole = link(whole, built_for(ingested, builder))
    return build_plant(whole, settings)


def builder_for(source: Path | str | Frames) -> Builder:
    """Builds a model unless the source's folder has kept it."""

    def builder(ask: Ask) -> Built:
        from shopwright.solvers.levels.library import Library

        return Library(locate(source).root).get(ask)

    return builder
