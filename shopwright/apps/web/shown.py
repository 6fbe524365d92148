"""The plan that a request is about: the live one, an earlier run's, or a draft."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Query

from shopwright.apps.web.errors import Missing
from shopwright.apps.web.live import Issued, read_issued
from shopwright.apps.web.site import Here, Site, live_plan
from shopwright.apps.web.store import Content, Entry, Store
from shopwright.evaluate.explain import Explainer
from shopwright.live.decisions import on_record
from shopwright.live.drafts.draft import Draft
from shopwright.model import BadInput, Result
from shopwright.model.decisions import Decisions
from shopwright.report.outlook import Outlook
from shopwright.solvers.late.release import Release, releases
from shopwright.tables import read_events
from shopwright.tasks.record import RECORD
from shopwright.tasks.shelf import LATEST, Shelf

RUN_NAME = r"^(latest|\d{8}-[0-9a-f-]{1,50})$"


class Review:
    """A plan with all that is worked out from it, each part once."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    @cached_property
    def outlook(self) -> Outlook:
        draft, verdict = self.draft, self.draft.verdict
        told = (verdict.measures, 0.0, 0.0, verdict.declined)
        result = Result(draft.stopped, draft.plan, "feasible", "", *told, now=draft.now)
        return Outlook(result, verdict=verdict)

    @cached_property
    def explainer(self) -> Explainer:
        return Explainer(self.draft.stopped, self.draft.plan)

    @cached_property
    def releases(self) -> list[Release]:
        return releases(self.draft.stopped, self.draft.plan, self.draft.now)


@dataclass(frozen=True)
class Subject:
    base: Issued
    review: Review
    entry: Entry | None = None
    """Set for a draft."""

    @property
    def draft(self) -> Draft:
        return self.review.draft


@lru_cache(maxsize=8)
def _draft_review(run: Issued, content: str, record: Decisions | None) -> Review:
    live = replace(issued_review(run).draft, on_record=record)
    return Review(Content.model_validate_json(content).upon(live))


def record_for(site: Site, run: Issued) -> Decisions | None:
    """The decisions on record, if the run is live. "Needs attention" tells of damaged ones."""
    with suppress(BadInput):
        return on_record(site.plant, run.plant.clock) if site.is_live(run) else None
    return None


@lru_cache(maxsize=4)
def issued_review(run: Issued) -> Review:
    path = run.folder / "events.csv"
    events = read_events(path, run.plant) if path.exists() else ()
    return Review(Draft(run.plant, run.plan, run.plan, run.record.parameters.get("now", 0), events))


def run_folder(site: Site, run: str) -> Path:
    """`run` must have matched `RUN_NAME`."""
    shelf = Shelf(site.plant)
    folder = shelf.latest() if run == LATEST else shelf.folder / run
    if folder is None or not (folder / RECORD).is_file():
        raise Missing(f"The plant has no run {run}. History lists those that it has.")
    return folder


def open_draft(site: Site, name: str, version: int | None = None) -> Subject:
    entry, content = Store(site.plant).read(name, version)
    base = read_issued(run_folder(site, entry.base))
    return Subject(base, _draft_review(base, content, record_for(site, base)), entry)


def _subject(
    site: Here,
    draft: Annotated[str | None, Query(description="A draft's id.")] = None,
    run: Annotated[str | None, Query(pattern=RUN_NAME, description="An earlier run.")] = None,
) -> Subject:
    if draft:
        return open_draft(site, draft)
    base = read_issued(run_folder(site, run)) if run else live_plan(site)
    return Subject(base, issued_review(base))


Shown = Annotated[Subject, Depends(_subject)]
