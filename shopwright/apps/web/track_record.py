"""The pages that look back: was the plan kept, and can its promises be trusted?"""

from datetime import date, timedelta
from threading import Lock
from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from shopwright.apps.web import API
from shopwright.apps.web.pages import page
from shopwright.apps.web.shown import Shown
from shopwright.apps.web.site import Here, Live, Site
from shopwright.model import BadInput
from shopwright.report.adherence import adherence_section, no_adherence_section
from shopwright.report.backtest import no_backtest_section
from shopwright.report.chances import chances_section
from shopwright.report.parts import Section
from shopwright.tasks import backtest_stage
from shopwright.tasks.adherence import WEEK, Issue, issues, look_back, monday_of

KEPT, PROMISES = "/track-record", "/track-record/promises"
TABS = {"Did we keep the plan?": KEPT, "Can I trust the promise?": PROMISES}
NO_LOG = "The live plan was made without a log of runs, so its times have not been tested."

router = APIRouter()
_reading = Lock()


def _summary(site: Site, week: date | None) -> dict[str, Any]:
    with _reading:  # It reads all of the plant's files.
        return look_back(site.plant, week).summary


@router.get(f"{API}/adherence", tags=["runs"])
def adherence(site: Here, week: date | None = None) -> dict[str, Any]:
    """As `shopwright adherence --json`, with `bars` for a chart. Its times are dates."""
    return _summary(site, week)


@router.get(KEPT, include_in_schema=False)
def kept(request: Request, site: Here, _: Live, week: date | Literal[""] = "") -> Response:
    known = issues(site.plant)
    try:
        section = adherence_section(_summary(site, week or None))
    except BadInput as error:
        section = no_adherence_section(str(error))
    chosen = str(week and monday_of(week))
    choice = {"name": "week", "options": {"": "The last seven days"} | _weeks(known, week or None)}
    return _page(request, KEPT, [section], choice=choice | {"chosen": chosen})


@router.get(PROMISES, include_in_schema=False)
def promises(request: Request, subject: Shown) -> Response:
    tested = backtest_stage.section(subject.base.folder) or no_backtest_section(NO_LOG)
    return _page(request, PROMISES, [tested, chances_section(subject.review.outlook)])


def _page(request: Request, tab: str, sections: list[Section], **more: Any) -> Response:
    shown = [section for section in sections if section.parts]
    more |= {"title": "Track record", "tabs": TABS, "tab": tab, "sections": shown}
    return page(request, "sections.html", **more)


def _weeks(known: list[Issue], asked: date | None) -> dict[str, str]:
    """The newest first: those in which a plan went live, and the week after each."""
    days = [each.clock.moment(each.clock.minutes(each.since)).date() for each in known]
    days += [day + WEEK for day in days if day + WEEK <= date.today()]
    mondays = sorted({monday_of(day) for day in filter(None, [*days, asked])}, reverse=True)
    return {
        str(day): f"Week {day:%V}: {day:%d %b} to {day + timedelta(days=6):%d %b %Y}"
        for day in mondays
    }
