"""What a plant's data is now: its files and sources, and what a run would make of them."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from shopwright.apps.web.data import schema
from shopwright.apps.web.data.changes import revision
from shopwright.apps.web.redaction import redact_secrets
from shopwright.intake.onboarding.exports import Export, raw_files
from shopwright.intake.onboarding.guess import grade
from shopwright.intake.onboarding.plan_start import likely_start
from shopwright.intake.onboarding.rate_overrides import is_overrides
from shopwright.intake.onboarding.survey import Survey, files_of, files_stamp, survey
from shopwright.intake.onboarding.trial import Trial, missing_tables, trial_read
from shopwright.model import BadInput
from shopwright.tables import Ingested, Rejected, Settings, ingest, read_settings
from shopwright.tables.mapping import sources
from shopwright.tables.settings import stated
from shopwright.tasks.shelf import Shelf

MOST_REJECTED = 500


def overview(plant: Path) -> schema.Overview:
    seen = schema.Overview(revision=revision(plant), settings=schema.Basics())
    try:
        written = stated(plant)
        found = survey(plant)
        seen.files = [_file(plant, name, found) for name in raw_files(plant)]
        seen.sources, seen.suggestions = list(_sources(plant, found)), list(_suggestions(found))
        settings = read_settings(plant)
        seen.settings = schema.Basics.model_construct(
            start=written.get("start") or "",
            **settings.model_dump(include={"zone", "objective", "seconds"}),
        )
    except BadInput as error:
        seen.fault = redact_secrets(str(error))
    return seen


def readiness(plant: Path) -> schema.Readiness:
    return _readiness(plant, files_stamp(plant))


def last_rejected(plant: Path) -> schema.Rejections:
    run = Shelf(plant).latest()
    if not run or not (run / "rejected.csv").is_file():
        return rejections([])
    rows = pd.read_csv(run / "rejected.csv", dtype=str, keep_default_na=False)
    return rejections(
        [Rejected(t, f, int(n), why) for t, f, n, why in rows.itertuples(index=False)]
    )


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
    start = None
    try:
        if (found := survey(plant)).mapped or found.typed or _has_typed_files(plant):
            tables, settings = ingested(plant, now)
            trial = trial_read(tables, settings)
            start = likely_start(plant, settings) if _start_is_open(plant) else None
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
        notes=[replace(note, text=redact_secrets(note.text)) for note in trial.notes],
        totals=trial.totals,
        ledger=[
            schema.Count(**asdict(replace(t, source=redact_secrets(t.source))))
            for t in trial.ledger
        ],
        rejected=rejections(trial.rejected),
        likely_start=start[0] if start else None,
        likely_start_reason=start[1] if start else None,
    )


def _has_typed_files(plant: Path) -> bool:
    return any(plant.glob("data/[!.]*.*"))


def _start_is_open(plant: Path) -> bool:
    """Until its first plan, a plant that names no moment may want that of its data."""
    start = str(stated(plant).get("start") or "now").lower()
    return start in ("now", "today") and not Shelf(plant).latest()


def _age(plant: Path, names: Sequence[str]) -> float | None:
    return min(((time.time() - (plant / n).stat().st_mtime) / 3600 for n in names), default=None)


def _file(plant: Path, name: str, found: Survey) -> schema.File:
    return schema.File(
        name=name,
        bytes=(plant / name).stat().st_size,
        age_hours=_age(plant, [name]) or 0,
        tables=found.uses.get(name, []),
        fault=found.unread.get(name, ""),
    )


def _sources(plant: Path, found: Survey) -> Iterator[schema.Source]:
    for table, (source,) in found.typed.items():
        yield _source(plant, table, None, source)
    for table, mapped in found.mapped.items():
        yield from (_source(plant, table, index, source) for index, source in enumerate(mapped))


def _source(plant: Path, table: str, index: int | None, source: sources.Source) -> schema.Source:
    inputs = [each for each in source.all_inputs if each.files]
    names = sorted({name for each in inputs for name in files_of(plant, each)})
    name = ", ".join(inputs[0].files) if inputs else "written in sources.yaml"
    name += f", sheet {inputs[0].sheet}" if inputs and inputs[0].sheet else ""
    seen = schema.Source(
        table=table,
        index=index,
        name=name,
        kind="files",
        files=len(names),
        age_hours=_age(plant, names),
    )
    if index is None:
        seen.kind = "typed"
    elif any(each.url for each in source.all_inputs):
        seen.kind, seen.name = "database", "a database"
    elif is_overrides(plant, {"files": name}):
        seen.kind = "overrides"
    return seen


def _suggestions(found: Survey) -> Iterator[schema.Suggestion]:
    def plain(export: Export) -> schema.Suggestion:
        first, rows = export.parts[0], len(export.sheet.cells)
        return schema.Suggestion(file=first.file, sheet=first.title, name=export.name, rows=rows)

    for guess in found.guesses:
        told = {
            n: getattr(guess, n) for n in ("table", "confidence", "reason", "missing", "questions")
        }
        yield plain(guess.export).model_copy(update=told | {"grade": grade(guess.confidence)})
    guessed = {part for guess in found.guesses for part in guess.export.parts}
    yield from (plain(export) for export in found.unused if guessed.isdisjoint(export.parts))
