"""A plan in brief, for the API: the checker's verdict, and what differs from the live plan."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from math import isclose

from shopwright.apps.web.decided import as_expected, as_planned, not_kept
from shopwright.apps.web.live import Issued
from shopwright.apps.web.present import running_minutes
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.shown import Subject, issued_review
from shopwright.apps.web.site import Site
from shopwright.apps.web.store import Entry
from shopwright.evaluate.checker.verdict import Fault
from shopwright.live.drafts.additions import Assumption
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.effects import Effect, effects
from shopwright.live.drafts.what_ifs import Supposition
from shopwright.model import BadInput, Plant
from shopwright.model.kept import ends_of
from shopwright.model.objectives import Unit, describe, shown
from shopwright.model.ranking import signed
from shopwright.report import units
from shopwright.report.supplies import lacks_by_order
from shopwright.solvers.repair.moves import moves_between
from shopwright.tasks.publish_stages import read_suppositions

MOST_FAULTS, MOST_EFFECTS = 20, 200


class Measure(Schema):
    name: str
    title: str
    figure: float
    text: str
    live: float | None
    """The figure of the plan that a draft began from."""
    live_text: str | None
    change_text: str | None
    better: bool | None
    """Unset where nothing has changed."""


class PromiseView(Schema):
    order: str
    promised: float
    end: float | None
    """In this plan, once the floor's reports have pushed it back."""
    kept: bool


class Trial(Schema):
    change: Supposition
    effect_count: int
    effects: list[Effect]
    """Against the draft as it was just before, repaired for the floor's reports."""


class PlanView(Schema):
    run: str
    """The run, or the one that the draft began from."""
    created: datetime
    is_latest: bool
    draft: Entry | None
    start: datetime | None
    zone: str | None
    now: float
    """What began before this minute is fixed."""
    objectives: tuple[str, ...]
    ok: bool
    """Whether the checker passes it. Only a draft can fail."""
    fault_count: int
    faults: tuple[Fault, ...]
    """The first few."""
    measures: list[Measure]
    """The objectives come first."""
    lots: int
    orders: int
    """Those of the book that have lots."""
    blocked: dict[str, dict[str, float]]
    """By order that can never get its material, and by item: how much it lacks."""
    has_material: bool
    late: int
    live_late: int
    moved: int
    """How many lots differ from the live plan."""
    pins: list[str]
    suppositions: tuple[Supposition, ...]
    assumptions: list[str]
    """What it counts on that the plant does not have, such as one more machine."""
    effect_count: int
    effects: list[Effect]
    """The orders that end at another time, those that pay the most first."""
    broken: list[str]
    """The promises and pins that it does not keep, given the floor's reports."""
    promises: list[PromiseView]
    trials: list[Trial]
    """Who pays for each supposition."""
    misfits: tuple[str, ...]
    """After a replay: the steps that no longer fit, each with the reason."""


def view_of(site: Site, subject: Subject) -> PlanView:
    draft, live = subject.draft, issued_review(subject.base).draft.verdict
    verdict, clock, objectives = draft.verdict, draft.plant.clock, draft.plant.objectives
    names = dict.fromkeys([*shown(objectives, verdict.measures), *verdict.measures])
    before = live.measures if subject.entry else {}
    measures = (measure_of(name, verdict.measures[name], before.get(name)) for name in names)
    is_latest = site.is_live(subject.base)
    planned, expected = as_planned(site, subject), as_expected(site, subject)
    affected = effects(live, verdict)
    return PlanView(
        run=subject.base.run,
        created=datetime.fromisoformat(subject.base.record.created),
        is_latest=is_latest,
        draft=subject.entry,
        start=clock.moment(0) if clock else None,
        zone=clock.zone if clock else None,
        now=running_minutes(subject.base) if is_latest and not subject.entry else draft.now,
        objectives=objectives,
        ok=verdict.ok,
        fault_count=len(verdict.faults),
        faults=verdict.faults[:MOST_FAULTS],
        measures=[labelled(each, draft.plant) for each in measures],
        lots=len(draft.plan),
        orders=len(verdict.orders.keys() - {o.order for o in draft.plant.orders if o.proposed_for}),
        blocked=lacks_by_order(draft.plant.blocked),
        has_material=draft.plant.has_material,
        late=sum(each.minutes_late > 0 for each in verdict.orders.values()),
        live_late=sum(each.minutes_late > 0 for each in live.orders.values()),
        moved=len(moves_between(draft.live, draft.plan)) if subject.entry else 0,
        pins=sorted(planned.pinned),
        suppositions=draft.suppositions,
        assumptions=[*_published_assumptions(subject.base), *draft.assumptions],
        effect_count=len(affected),
        effects=affected[:MOST_EFFECTS],
        broken=[each.text for each in not_kept(planned, expected)],
        promises=list(_promises(expected)),
        trials=[
            Trial(change=s.change, effect_count=len(s.effects), effects=[*s.effects[:MOST_EFFECTS]])
            for s in draft.steps
            if s.change
        ],
        misfits=draft.misfits,
    )


@lru_cache(maxsize=4)
def _published_assumptions(run: Issued) -> list[str]:
    with suppress(BadInput):  # An audit tells of a damaged file.
        return [e.what for e in read_suppositions(run.folder) if isinstance(e, Assumption)]
    return []


def _promises(draft: Draft) -> Iterator[PromiseView]:
    ends, broken = ends_of(draft.plan), {each.decision for each in draft.broken}
    for each in draft.plant.decisions.promises:
        end = ends.get(each.order)
        yield PromiseView(order=each.order, promised=each.end, end=end, kept=each not in broken)


def measure_of(name: str, figure: float, live: float | None = None) -> Measure:
    same = live is None or isclose(figure, live, rel_tol=1e-9, abs_tol=1e-3)
    change = 0.0 if live is None else figure - live
    sign = "+" if change > 0 else "\N{MINUS SIGN}"
    return Measure(
        name=name,
        title=describe(name).label,
        figure=figure,
        text=_spelt(name, figure),
        live=live,
        live_text=None if live is None else _spelt(name, live),
        change_text=None if same else sign + _spelt(name, abs(change)),
        better=None if same else signed(name, change) < 0,
    )


def labelled(measure: Measure, plant: Plant) -> Measure:
    """With a title that says so where the orders' weights are in its figure."""
    return measure.model_copy(update={"title": describe(measure.name).label_for(plant.orders)})


def _spelt(name: str, figure: float) -> str:
    return (
        units.length(name, figure)
        if describe(name).unit is Unit.MINUTES
        else units.measure(name, figure)
    )
