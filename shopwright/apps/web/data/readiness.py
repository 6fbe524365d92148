"""What a run would make of a plant's data as it is now."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path

from shopwright.apps.web.data import schema
from shopwright.apps.web.redaction import redact_secrets
from shopwright.intake.onboarding.file_uses import Use, file_uses
from shopwright.intake.onboarding.plan_start import later_start, likely_start
from shopwright.intake.onboarding.survey import files_stamp
from shopwright.intake.onboarding.trial import Trial, missing_tables, trial_read
from shopwright.model import BadInput
from shopwright.tables import Ingested, Rejected, Settings, Tally, ingest, read_settings
from shopwright.tables.connectors.select import RESULT
from shopwright.tables.formats.csv_files import read_rows
from shopwright.tables.settings import stated
from shopwright.tasks.shelf import Shelf

MOST_REJECTED = 500


def readiness(plant: Path) -> schema.Readiness:
    return _readiness(plant, files_stamp(plant))


def last_rejected(plant: Path) -> schema.Rejections:
    run = Shelf(plant).latest()
    if not run or not (run / "rejected.csv").is_file():
        return rejections([])
    rows = (row.values() for row in read_rows(run / "rejected.csv"))
    return rejections([Rejected(t, f, int(n), why) for t, f, n, why in rows])


def rejections(rejected: Sequence[Rejected]) -> schema.Rejections:
    rows = [
        schema.Row(
            table=r.table, file=redact_secrets(r.file), row=r.row, reason=redact_secrets(r.reason)
        )
        for r in rejected[:MOST_REJECTED]
    ]
    return schema.Rejections(count=len(rejected), rows=rows)


@lru_cache(maxsize=1)
def ingested(plant: Path, _stamp: tuple) -> tuple[Ingested, Settings]:
    settings = read_settings(plant)
    return ingest(plant, settings), settings


@lru_cache(maxsize=1)
def _readiness(plant: Path, now: tuple) -> schema.Readiness:
    start, uses = None, []
    try:
        if (uses := file_uses(plant)) or any(plant.glob("data/[!.]*.*")):
            tables, settings = ingested(plant, now)
            trial = trial_read(tables, settings)
            start = likely_start(plant, settings) if _start_is_open(plant) else None
            start = start or later_start(plant, settings, tables)
        else:
            trial = Trial(missing_tables(set()))
    except BadInput as error:
        trial = Trial(fault=str(error))
    return schema.Readiness(
        ready=trial.is_ready,
        missing=list(trial.missing),
        fault=redact_secrets(trial.fault),
        orders=trial.orders,
        machines=trial.machines,
        ledger=[
            schema.Count(**asdict(replace(t, source=redact_secrets(t.source))))
            for t in trial.ledger
        ],
        rejected=rejections(trial.rejected),
        likely_start=start[0] if start else None,
        likely_start_reason=start[1] if start else None,
        sources=_rows_used(uses, trial.ledger) if trial.ledger else [],
        notes=[replace(note, text=redact_secrets(note.text)) for note in trial.notes],
        totals=trial.totals,
    )


def _start_is_open(plant: Path) -> bool:
    """Until its first plan, a plant that names no moment may want that of its data."""
    start = str(stated(plant).get("start") or "now").lower()
    return start in ("now", "today") and not Shelf(plant).latest()


def _rows_used(uses: list[Use], ledger: Sequence[Tally]) -> list[schema.SourceCount]:
    """The ledger lists files in the order of their sources, and two of those may share a file."""
    left = list(ledger)
    used: Counter[tuple[str, int | None]] = Counter()
    for use in uses:
        own = {tally.source: tally for tally in reversed(left) if _is_of(use, tally)}
        for tally in own.values():
            left.remove(tally)
        if not used[use.table, use.index] and use.how not in use.source.join:
            used[use.table, use.index] = sum(tally.used for tally in own.values())
    return [schema.SourceCount(table=t, index=index, used=n) for (t, index), n in used.items()]


def _is_of(use: Use, tally: Tally) -> bool:
    if tally.table != use.table:
        return False
    if not use.how.files:
        return tally.source == (use.how.label if use.how.url else RESULT)
    file, _, title = tally.source.partition(", sheet ")
    return file in use.files and use.takes_sheet(title)
