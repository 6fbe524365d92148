"""From a plant's files to a `Plant`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from shopwright.learn import complete, learn
from shopwright.model import Plant
from shopwright.tables import Settings, build_plant, ingest, read_benchmark, read_settings


def read(
    source: Path | str,
    *,
    format: str | None = None,
    start: date | str | None = None,
    zone: str | None = None,
    objective: str | Sequence[str] | None = None,
    within: str | float | None = None,
) -> Plant:
    """Reads a plant folder, a folder of tables, a workbook, or a `jsp` or `fjsp` benchmark file.

    Where there are logs or master data, routings and remaining quantities are learned from them.
    The other arguments replace those of `plan.yaml`. Raises `BadInput`.
    """
    settings = read_settings(source, start=start, zone=zone, objective=objective, within=within)
    if format is None:
        return _from_tables(Path(source), settings)
    plant = read_benchmark(Path(source), format)
    objectives = plant.objectives if objective is None else settings.objectives
    return replace(plant, clock=settings.clock, objectives=objectives, within=settings.within)


def _from_tables(source: Path, settings: Settings) -> Plant:
    ingested = ingest(source, settings)
    if ingested.tables.keys() & {"runs", "master"}:
        ingested = complete(ingested, learn(ingested, settings), settings)
    return build_plant(ingested, settings)
