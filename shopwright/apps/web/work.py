"""What the board's jobs do, each in a process of its own."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.what_ifs import Supposition
from shopwright.model import Budget, Update
from shopwright.model.budget import Listener, interruptible, make_budget
from shopwright.model.decisions import Decisions
from shopwright.solvers.repair.stability import Stability
from shopwright.tables import Settings

Outcome = TypeVar("Outcome")


def plan(plant: Path, overrides: dict[str, Any], force: bool, listener: Listener) -> str:
    from shopwright.flows.launch import Request, run_plan

    return run_plan(Request(plant, overrides=overrides, force=force), listener)[1].name


def audit(plant: Path, run: Path, listener: Listener) -> dict[str, Any]:
    from shopwright.flows.launch import launch

    return launch("shopwright.flows.audit:audit_flow", plant, run, listener=listener)


def export(plant: Path, listener: Listener) -> None:
    from shopwright.tasks.exporting import send

    listener(Update(note="sending"))
    send(plant)


def publish(plant: Path, base: Path, name: str, draft: Draft, listener: Listener) -> str:
    from shopwright.flows.launch import launch
    from shopwright.tasks.publish_stages import hand_over
    from shopwright.tasks.request import Publication

    with TemporaryDirectory(prefix="shopwright-draft-") as scratch:
        hand_over(draft, base, Path(scratch))
        now = draft.now if draft.has_past else None
        changes = draft.decisions.minus(*draft.inherited), Decisions.of(draft.unpinned)
        publication = Publication(plant, base.name, name, Path(scratch), now, *changes)
        return launch("shopwright.flows.publish:publish_flow", publication, listener=listener).name


def replan(
    draft: Draft, change: Supposition | None, settings: Settings, listener: Listener
) -> Draft:
    from shopwright.live.drafts import searching

    stability = Stability(settings.move_price, settings.freeze)
    if change:
        return _searching(
            lambda b: searching.suppose(draft, change, b, stability), settings, listener
        )
    return _searching(lambda budget: searching.replan(draft, budget, stability), settings, listener)


def replay(old: Draft, onto: Draft, settings: Settings, listener: Listener) -> Draft:
    from shopwright.live.drafts import replaying

    stability = Stability(settings.move_price, settings.freeze)
    return _searching(lambda b: replaying.replay(old, onto, b, stability), settings, listener)


def front(
    draft: Draft, objectives: tuple[str, ...], points: int, settings: Settings, listener: Listener
) -> list[Draft]:
    from shopwright.live.drafts.choices import choices

    return _searching(lambda budget: choices(draft, objectives, points, budget), settings, listener)


def advise(draft: Draft, settings: Settings, seconds: float | None, listener: Listener) -> Any:
    from shopwright.live.advice import advising

    with interruptible(budget := advising.advice_budget(settings, listener, seconds)):
        return advising.advise_by_settings(draft, settings, budget)


def finish_advice(current: Draft, gain: Draft, settings: Settings, listener: Listener) -> Draft:
    from shopwright.live.advice.advising import finished

    stability = Stability(settings.move_price, settings.freeze)
    return _searching(lambda b: finished(current, gain, b, stability), settings, listener)


def _searching(search: Callable[[Budget], Outcome], given: Settings, listener: Listener) -> Outcome:
    budget = make_budget(given.seconds, given.workers, given.seed, given.iterations, listener)
    with interruptible(budget):
        budget.tell(note="searching")
        return search(budget)
