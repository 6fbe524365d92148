"""Reads a command's SOURCE, and prints the notes on its data."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shopwright.apps.cli.results import show_notes
from shopwright.model import Plant
from shopwright.report import Context


def read_source(
    source: Path, format: str | None, flags: Mapping[str, Any], *, chances: bool = False
) -> tuple[Plant, Context]:
    """The plant, and what a report tells of its rows. `flags` outrank `plan.yaml`.

    Only where `chances` are to be told, or planned for, are the spreads calibrated.
    """
    from pandas import DataFrame

    from shopwright.intake.reading import (
        builder_for,
        calibration_from,
        learned_from,
        plant_of,
        read,
    )
    from shopwright.tables import ingest, read_settings

    settings = read_settings(source, **flags)
    if format:
        goal = {
            name: flags.get(name) for name in ("start", "zone", "objective", "within", "buffer")
        }
        return read(source, format=format, **goal), Context(settings=settings)

    tables = ingest(source, settings)
    show_notes(tables.notes)  # They may explain why the plant is then refused.
    learned = learned_from(tables, settings)
    fitted = calibration_from(tables, settings) if chances or settings.hedge else None
    plant = plant_of(tables, learned, settings, builder_for(source), fitted)
    show_notes([note for note in plant.notes if note not in tables.notes])
    return plant, Context(
        settings=settings,
        ledger=DataFrame((learned or tables).ledger),
        rejected=DataFrame(map(vars, (learned or tables).rejected)),
        learned=learned.evidence if learned else None,
    )
