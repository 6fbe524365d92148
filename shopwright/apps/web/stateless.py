"""The stateless route: tables in, a checked plan or front out, and nothing kept."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

from fastapi import APIRouter, Request, Response
from pydantic import Field, StrictBool, field_validator

from shopwright.apps.web import API, stateless_work
from shopwright.apps.web.errors import KINDS
from shopwright.apps.web.guard import PLANNER, takes
from shopwright.apps.web.jobs import Jobs, JobState
from shopwright.apps.web.schema import Name, Schema
from shopwright.apps.web.site import Here
from shopwright.apps.web.stateless_work import Solution
from shopwright.model import NoPlanFound
from shopwright.model.budget import DEFAULT_SECONDS, cores
from shopwright.model.front_options import KNEE
from shopwright.model.plant import DEFAULT_OBJECTIVES
from shopwright.model.wording import offer
from shopwright.tables import Settings
from shopwright.tables.formats.documents import parse
from shopwright.tables.schema import MODEL_COLUMNS, TABLES, key

MOST_BYTES = 10_000_000
MOST_ROWS, MOST_COLUMNS, MOST_POINTS, MOST_SECONDS = 100_000, 50, 50, 120
SPARE_SECONDS = 180
"""Beyond the search: for the queue, for reading, and for compiling on a first run."""
LOOK_SECONDS = 0.2

Text = Annotated[str, Field(max_length=10_000)]
Row = dict[Name, StrictBool | int | float | Text | list[Name] | None]

router = APIRouter(tags=["stateless"])


class WantedFront(Schema):
    points: int = Field(default=10, ge=1, le=MOST_POINTS)
    pick: Name = KNEE
    """`knee`, or an objective."""
    limits: dict[Name, float | Name] = Field(default_factory=dict)


class PlanSettings(Schema):
    """As in `plan.yaml`."""

    start: Name | None = None
    zone: Name = "UTC"
    objective: Name = ",".join(DEFAULT_OBJECTIVES)
    within: float | Name | None = None
    buffer: float | Name | None = None
    front: WantedFront | None = None
    """Asks for a front over the two or three objectives."""
    hedge: bool = False
    method: Name = "auto"
    seconds: float | None = Field(default=None, gt=0, le=MOST_SECONDS)
    """For the search. By default 10, or with `iterations` the most that is allowed."""
    iterations: int | None = Field(default=None, ge=1, le=10**12)
    workers: int | None = Field(default=None, ge=1)
    seed: int = Field(default=0, ge=0, lt=2**31)
    dates: Literal["dmy", "mdy"] | None = None

    def settings(self) -> Settings:
        seconds = self.seconds or (MOST_SECONDS if self.iterations else DEFAULT_SECONDS)
        held = {"seconds": seconds, "workers": self.workers and min(self.workers, cores())}
        return parse(Settings, self.model_dump() | held | {"decimal": "."}, "settings")


class Problem(Schema):
    tables: dict[Name, list[Row]]
    """By name, such as `orders`: rows with the columns of docs/reference/columns.md."""
    settings: PlanSettings = PlanSettings()

    @field_validator("tables")
    @classmethod
    def _plain_and_small(cls, tables: dict[str, list[Row]]) -> dict[str, list[Row]]:
        if sum(map(len, tables.values())) > MOST_ROWS:
            raise ValueError(f"They may hold at most {MOST_ROWS:,} rows together")
        for name, rows in tables.items():
            if name not in TABLES:
                raise ValueError(f"{name!r} is not a table.{offer(name, TABLES)}")
            columns = set().union(*rows)
            if len(columns) > MOST_COLUMNS:
                raise ValueError(f"{name} may have at most {MOST_COLUMNS} columns")
            for column in (c for c in columns if key(c) in map(key, MODEL_COLUMNS)):
                if any(row.get(column) for row in rows):
                    raise ValueError(f"{column} names a file, which no request may. Give the rates")
        if "orders" not in tables:
            raise ValueError("The table orders is missing")
        return tables


@router.post(f"{API}/solve", dependencies=[PLANNER], response_model=Solution)
@takes(MOST_BYTES)
async def solve(problem: Problem, site: Here, request: Request) -> Response:
    """Answers when the search has ended. It reads nothing of the plant, and stores nothing."""
    settings = problem.settings.settings()
    answers: list[str] = []  # As the job's result, the plan would be kept, and shown to others.
    with TemporaryDirectory(prefix="shopwright-solve-") as scratch:
        work = (stateless_work.solve, problem.tables, settings, Path(scratch))
        job = site.jobs.submit("stateless solve", *work, then=answers.append)
        job = await _ended(site.jobs, job, request, (settings.seconds or 0) + SPARE_SECONDS)
    if answers:
        return Response(answers[0], media_type="application/json")
    if job.failure:
        error = next(kind for kind, _, name in KINDS if name == job.failure.error)
        raise error(job.failure.message)
    raise NoPlanFound("The job was stopped, or ran out of time, before it had a plan.")


async def _ended(jobs: Jobs, job: JobState, request: Request, seconds: float) -> JobState:
    """Stops a job that takes too long, or for which nobody waits any more."""
    while job.state in ("waiting", "running"):
        if job.seconds > seconds or await request.is_disconnected():
            jobs.stop(job.id)
        job = await jobs.state(job.id, LOOK_SECONDS)
    return job
