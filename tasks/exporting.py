"""Sends an issued plan to where `exports.yaml` says, and keeps a note of how that went."""

import logging
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from shopwright.intake.reading import read_run
from shopwright.model import BadInput, ShopwrightError
from shopwright.report.export_rows import ExportRows
from shopwright.tables.atomic import replacing
from shopwright.tables.exporting import sending
from shopwright.tables.exporting.cells import batch_of
from shopwright.tables.exporting.fields import FIELDS
from shopwright.tables.exporting.outcome import Outcome
from shopwright.tables.exporting.targets import DOCUMENT, read_targets
from shopwright.tables.layout import locate, refuse_misnamed
from shopwright.tasks.layout import STATE
from shopwright.tasks.locks import turn
from shopwright.tasks.record import Record
from shopwright.tasks.shelf import LATEST, Shelf
from shopwright.tasks.webhook import report_unsent

STATUS = f"{sending.FOLDER}/.status.json"
STATUS_FORMAT = 1
UNFINISHED = "The export is under way, or was cut short."

log = logging.getLogger(__name__)


class Attempt(BaseModel):
    """The last try at an export."""

    format: int = STATUS_FORMAT
    run: str
    time: datetime
    cause: str | None = None
    """Why it failed, if it did."""
    warnings: list[str] = []


def is_wanted(plant: Path, record: Record) -> bool:
    """A plan of another source than the plant's own data is never exported."""
    try:
        return record.source == "." and _document(plant) is not None
    except BadInput:
        return True  # The attempt then says what is wrong.


def last_attempt(plant: Path) -> Attempt | None:
    with suppress(OSError, ValidationError):
        return Attempt.model_validate_json((plant / STATUS).read_bytes())
    return None


def send_issued(plant: Path, run: Path) -> bool:
    """For a run that has just issued its plan, which no failure here may undo."""
    try:
        _, outcomes = send(plant, run.name)
    except Exception as error:
        cause = _cause(error)
        log.warning(
            "The plan is issued, but its export failed. %s `shopwright export` sends it again.",
            cause,
        )
        report_unsent(plant, run, cause)
        return False
    for warning in filter(None, (each.warning for each in outcomes)):
        log.warning("%s", warning)
    return True


def send(plant: Path, run: str = LATEST, *, dry: bool = False) -> tuple[Path, list[Outcome]]:
    """Gives the run's folder and what was written, or with `dry` what would be."""
    if dry:
        folder = _own_run(plant, run)
        return folder, _send(plant, folder, dry=True)
    with turn(plant / STATE / "export.lock"):  # So no older plan can overtake a newer one.
        folder = _own_run(plant, run)
        _note(plant, folder, UNFINISHED)
        try:
            outcomes = _send(plant, folder, dry=False)
        except Exception as error:
            _note(plant, folder, _cause(error))
            raise
        _note(plant, folder, None, *filter(None, (each.warning for each in outcomes)))
    return folder, outcomes


def _own_run(plant: Path, run: str) -> Path:
    folder = Shelf(plant).find(run)
    if (source := Record.read(folder).source) != ".":
        raise BadInput(
            f"Run {folder.name} planned {source}, and not the plant's own data, so it is not "
            "exported. Name another run, or plan again."
        )
    return folder


def _send(plant: Path, folder: Path, *, dry: bool) -> list[Outcome]:
    document = _document(plant)
    if document is None:
        raise BadInput(f"{plant} has no params/{DOCUMENT}. Write one to say where plans go.")
    targets = read_targets(document)
    model, plan = read_run(folder)
    rows = ExportRows(model, plan, folder.name)
    batches = [batch_of(n, target, rows.of(n), rows.shown, model.clock) for n, target in targets]
    return sending.send(batches, plant, model.clock.zone if model.clock else "UTC", dry=dry)


def _document(plant: Path) -> Path | None:
    layout = locate(plant)
    document = layout.document("exports")
    if document is None:
        refuse_misnamed(layout, "exports", FIELDS)
    return document


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, ShopwrightError) else f"{error!r}."


def _note(plant: Path, run: Path, cause: str | None, *warnings: str) -> None:
    attempt = Attempt(run=run.name, time=datetime.now(UTC), cause=cause, warnings=list(warnings))
    (plant / STATUS).parent.mkdir(exist_ok=True)
    with replacing(plant / STATUS) as draft:
        draft.write_text(attempt.model_dump_json(indent=2) + "\n", "utf-8", newline="\n")
