"""Plans under the decisions that are on record now, which may be newer than those of their run."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from shopwright.apps.web.live import Issued
from shopwright.apps.web.present import present
from shopwright.apps.web.shown import Subject, issued_review, record_for
from shopwright.apps.web.site import Site
from shopwright.live.drafts.catching_up import caught_up
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.pushing import push_back
from shopwright.model import ShopwrightError
from shopwright.model.decisions import Decisions
from shopwright.model.kept import Broken


def begun(site: Site, live: Issued) -> Draft:
    """The live plan as a draft, pushed back where the floor or the decisions are now otherwise."""
    draft, floor = _under(live, record_for(site, live)), present(site, live)
    current = replace(draft, now=floor.now, events=floor.events)
    hours = {(plant.shifts, plant.downtime) for plant in (draft.plant, live.plant)}
    same = len(hours) == 1 and floor.events == draft.events and not floor.is_down
    return current if same else push_back(current, forced=True)


def as_planned(site: Site, subject: Subject) -> Draft:
    """The plan as it stands."""
    return subject.draft if subject.entry else _under(subject.base, record_for(site, subject.base))


def as_expected(site: Site, subject: Subject) -> Draft:
    """The plan as the floor's reports push it back, if there is a promise that they may break."""
    draft = as_planned(site, subject)
    if draft.plant.decisions.promises and site.is_live(subject.base):
        with suppress(ShopwrightError):  # "Needs attention" says what is wrong with the reports.
            floor = present(site, subject.base)
            if floor.events != draft.events:
                return caught_up(replace(draft, pins=frozenset()), floor.now, floor.events)
    return draft


def not_kept(planned: Draft, expected: Draft) -> list[Broken]:
    """What the expected plan breaks. Where the chart shows otherwise, the text says why."""
    why = " That is with the floor's reports, before any repair."
    return [e if e in planned.broken else replace(e, text=e.text + why) for e in expected.broken]


@lru_cache(maxsize=4)
def _under(run: Issued, record: Decisions | None) -> Draft:
    return replace(issued_review(run).draft, on_record=record)
