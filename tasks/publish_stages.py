"""The stages of publishing a draft as plain functions, which the flow and an audit both call.

A published run has the inputs of the run that it began from. `suppositions.json` holds all that
drafts have since changed in the model.
"""

from collections.abc import Iterator
from math import isfinite
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.intake.reading import read
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.what_ifs import Decided, Supposition, supposed
from shopwright.model import BadInput, Budget, Found, Result
from shopwright.model.objectives import describe
from shopwright.solvers.solve import conclude
from shopwright.tables import write_events, write_model, write_plan
from shopwright.tasks import stages
from shopwright.tasks.replan_stages import EVENTS, OLD_PLAN

FLOW = "publish"
METHOD = "board"
SUPPOSITIONS = "suppositions.json"


class Suppositions(BaseModel):
    format: Literal[1] = 1
    suppositions: tuple[Supposition | Decided, ...]


def read_suppositions(run: Path) -> tuple[Supposition | Decided, ...]:
    path = run / SUPPOSITIONS
    if not path.exists():
        return ()
    try:
        return Suppositions.model_validate_json(path.read_bytes()).suppositions
    except ValidationError:
        raise BadInput(f"{path} is damaged, or needs a newer shopwright.") from None


def suppose_in(model: Path, suppositions: tuple[Supposition | Decided, ...]) -> None:
    """Rewrites a model's folder."""
    if suppositions:
        write_model(supposed(read(model), suppositions), model)


def hand_over(draft: Draft, base: Path, out: Path) -> None:
    """Writes the files that a run takes from a valid draft."""
    stages.save_search(_result(draft), Budget(), None, out)
    if every := (*read_suppositions(base), *_changes(draft)):
        text = Suppositions(suppositions=every).model_dump_json(indent=2)
        (out / SUPPOSITIONS).write_text(text + "\n", "utf-8", newline="\n")
    if draft.has_past:
        write_plan(draft.live, draft.plant, out / OLD_PLAN)
        write_events(draft.events, draft.plant, out / EVENTS)


def _changes(draft: Draft) -> Iterator[Supposition | Decided]:
    """From the live plan's model to the draft's."""
    if draft.inherited != draft.given.decisions:
        yield Decided(draft.inherited)
    yield from draft.suppositions
    if draft.decisions != draft.plant.decisions:
        yield Decided(draft.decisions)


def _result(draft: Draft) -> Result:
    """Reported work can beat the tables' bounds, so then only the plainest one is claimed."""
    plant = draft.plant
    if not draft.has_past:
        return conclude(plant, METHOD, Found(draft.plan))
    first = plant.objectives[0]
    bound = describe(first).ideal
    if not (draft.events and isfinite(bound)):
        bound = bounds(plant, (first,))[first]
    return Result(plant, draft.plan, "feasible", METHOD, draft.verdict.measures, bound, 0.0)
