"""What a plant's data is now: its files, sources and settings, and the last changes to them."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from shopwright.apps.web.data import journal, offers, schema
from shopwright.apps.web.data.changes import revision
from shopwright.apps.web.redaction import redact_secrets
from shopwright.intake.onboarding.exports import raw_files
from shopwright.intake.onboarding.file_uses import Use
from shopwright.intake.onboarding.rate_overrides import is_overrides
from shopwright.intake.onboarding.survey import Survey, survey
from shopwright.model import BadInput
from shopwright.report.units import span
from shopwright.tables import read_settings
from shopwright.tables.settings import stated


def overview(plant: Path) -> schema.Overview:
    seen = schema.Overview(revision=revision(plant), settings=schema.Basics())
    seen.changes = [
        schema.PastChange(id=entry.id, title=entry.title, age_hours=_age([entry.made.timestamp()]))
        for entry in journal.entries(plant)
    ]
    try:
        written = stated(plant)
        found = survey(plant)
        seen.files = [_file(plant, name, found) for name in raw_files(plant)]
        seen.sources = list(_sources(plant, found.uses))
        seen.successors = list(offers.offered_successors(found))
        seen.suggestions = list(offers.suggestions(found))
        seen.questions = [schema.Question(**asdict(each)) for each in found.questions]
        settings = read_settings(plant)
        seen.settings = schema.Basics.model_construct(
            start=written.get("start") or "",
            buffer="" if settings.buffer is None else span(settings.buffer),
            **settings.model_dump(include={"zone", "objective", "seconds"}),
        )
    except BadInput as error:
        seen.fault = redact_secrets(str(error))
    return seen


def _age(timestamps: Sequence[float]) -> float:
    """The hours since the last of them."""
    return (time.time() - max(timestamps)) / 3600


def _file(plant: Path, name: str, found: Survey) -> schema.File:
    status = (plant / name).stat()
    return schema.File(
        name=name,
        bytes=status.st_size,
        age_hours=_age([status.st_mtime]),
        tables=list(dict.fromkeys(use.table for use in found.uses if name in use.files)),
        fault=found.unread.get(name, ""),
    )


def _sources(plant: Path, uses: list[Use]) -> Iterator[schema.Source]:
    for first in (use for use in uses if use.how is use.source):
        yield _source(plant, first, [use for use in uses if use.source is first.source])


def _source(plant: Path, first: Use, inputs: list[Use]) -> schema.Source:
    times = [(plant / name).stat().st_mtime for name in {n for use in inputs for n in use.files}]
    main = next((use.how for use in inputs if use.how.files), None)
    name = ", ".join(main.files) if main else "written in sources.yaml"
    name += f", sheet {main.sheet}" if main and main.sheet else ""
    seen = schema.Source(
        table=first.table,
        index=first.index,
        name=name,
        kind="files",
        files=len(times),
        age_hours=_age(times) if times else None,
    )
    if first.index is None:
        seen.kind = "typed"
    elif any(use.how.url for use in inputs):
        seen.kind, seen.name = "database", "a database"
    elif is_overrides(plant, {"files": name}):
        seen.kind = "overrides"
    return seen
