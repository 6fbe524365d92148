"""Reads a command's SOURCE, with what a report tells of its rows."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from shopwright.model import Plant
from shopwright.report import Context

if TYPE_CHECKING:
    from shopwright.tables import Settings


def read_source(
    source: Path, format: str | None, flags: dict[str, Any], settings: "Settings", report: bool
) -> tuple[Plant, Context]:
    from shopwright.intake.reading import builder_for, learned_from, plant_of, read

    if format or not report:
        goal = {name: flags[name] for name in ("start", "zone", "objective", "within")}
        return read(source, format=format, **goal), Context(settings=settings)

    from pandas import DataFrame

    from shopwright.tables import ingest

    tables = ingest(source, settings)
    learned = learned_from(tables, settings)
    context = Context(
        settings=settings,
        ledger=DataFrame((learned or tables).ledger),
        rejected=DataFrame((learned or tables).rejected),
        learned=learned.evidence if learned else None,
    )
    return plant_of(tables, learned, settings, builder_for(source)), context
