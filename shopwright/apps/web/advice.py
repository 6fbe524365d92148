"""The routes of advice on the live plan: ask for it, read it, and open a change as a draft."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from secrets import token_hex
from threading import Lock
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field, ValidationError

from shopwright.apps.web import API, work
from shopwright.apps.web.decided import begun
from shopwright.apps.web.draft_jobs import effort
from shopwright.apps.web.errors import Conflict, Missing
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.jobs import JobState
from shopwright.apps.web.live import Issued
from shopwright.apps.web.schema import Schema, Seconds
from shopwright.apps.web.shown import open_draft
from shopwright.apps.web.site import Here, Live, Site
from shopwright.apps.web.store import FOLDER, Content, Store
from shopwright.apps.web.views import PlanView, view_of
from shopwright.live.advice.advising import Advised
from shopwright.live.drafts.catching_up import caught_up
from shopwright.live.drafts.draft import Draft
from shopwright.model.advice import Advice
from shopwright.report.advice import advice_plot, baseline, headline
from shopwright.tables import read_settings
from shopwright.tables.atomic import replacing

_WRITING = Lock()

router = APIRouter(prefix=f"{API}/advice", tags=["advice"])


class NewAdvice(Schema):
    seconds: Seconds = None


class AdviceView(Schema):
    id: str
    advice: Advice
    headline: str
    baseline: str
    plot: dict[str, Any]
    """The `traces` and `layout` of a Plotly figure."""


class Gain(Schema):
    advice: str
    """The `id` of the advice that you are looking at."""
    rank: int = Field(ge=1)
    seconds: Seconds = None


class KeptAdvice(BaseModel):
    """`drafts/advice.json`: the last advice that was found."""

    format: Literal[1] = 1
    id: str
    base: str
    advice: Advice
    contents: list[Content]

    @property
    def view(self) -> AdviceView:
        found = self.advice
        words = {"headline": headline(found), "baseline": baseline(found)}
        return AdviceView(id=self.id, advice=found, plot=asdict(advice_plot(found)), **words)


def keep(site: Site, live: Issued, found: Advised) -> AdviceView:
    contents = list(map(Content.of, found.drafts))
    kept = KeptAdvice(id=token_hex(6), base=live.run, advice=found.advice, contents=contents)
    _path(site).parent.mkdir(exist_ok=True)
    with _WRITING, replacing(_path(site)) as path:
        path.write_text(kept.model_dump_json(), "utf-8", newline="\n")
    return kept.view


def _path(site: Site) -> Path:
    return site.plant / FOLDER / "advice.json"


def _kept(site: Site, live: Issued) -> KeptAdvice | None:
    with suppress(FileNotFoundError, ValidationError):
        kept = KeptAdvice.model_validate_json(_path(site).read_bytes())
        return kept if kept.base == live.run else None
    return None


@router.get("")
def advice(site: Here, live: Live) -> AdviceView | None:
    """The last advice on the live plan, if there is any."""
    return kept.view if (kept := _kept(site, live)) else None


@router.post("", status_code=202, response_model=JobState[AdviceView], dependencies=[PLANNER])
def find(given: NewAdvice, site: Here, live: Live) -> JobState:
    """Tries changes to what the late orders wait for. The job's result is an `AdviceView`."""
    arguments = (begun(site, live), read_settings(site.plant), given.seconds)
    return site.jobs.submit(
        "advice", work.advise, *arguments, then=lambda found: keep(site, live, found)
    )


@router.post("/open", status_code=202, response_model=JobState[PlanView], dependencies=[PLANNER])
def open_gain(given: Gain, site: Here, live: Live) -> JobState:
    """Makes a draft of a change, replanned for all the plant's objectives. Gives its `PlanView`."""
    kept = _kept(site, live)
    if kept is None or kept.id != given.advice:
        raise Conflict("That advice has been replaced, or the live plan has. Look at it again.")
    if given.rank > len(kept.contents):
        raise Missing(f"The advice has no change of rank {given.rank}.")
    current = begun(site, live)
    gain = kept.contents[given.rank - 1].upon(current)
    if (gain.now, gain.events) != (current.now, current.events):
        gain = caught_up(gain, current.now, current.events)

    def finish(new: Draft) -> PlanView:
        name = Store(site.plant).create(f"Advice {given.rank}", live.run, new, new.steps[-1].what)
        return view_of(site, open_draft(site, name))

    settings = effort(site, given.seconds)
    return site.jobs.submit("what-if", work.finish_advice, current, gain, settings, then=finish)
