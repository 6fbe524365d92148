"""`plan.yaml`: when the plan starts, what it is to achieve, and how it is searched for."""

from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from shopwright.model import BadInput, Clock
from shopwright.model.advice import Kind
from shopwright.model.clock import zone_problem
from shopwright.model.front_options import KNEE, MOST_POINTS, FrontOptions, parse_limits
from shopwright.model.goal import parse_minutes, parse_objectives
from shopwright.model.limits import FIRST_YEAR, LAST_YEAR
from shopwright.model.plant import DEFAULT_OBJECTIVES
from shopwright.tables.formats.documents import Document, parse
from shopwright.tables.formats.notations import read_yaml
from shopwright.tables.layout import Frames, locate, refuse_misnamed

Format = Annotated[int, Field(ge=1, le=1)]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


def _known_zone(zone: str) -> str:
    if problem := zone_problem(zone):
        raise ValueError(problem)
    return zone


Zone = Annotated[str, AfterValidator(_known_zone)]


class Guards(Document):
    """When a run distrusts its exports, and how long it waits for a source that has failed."""

    fresh_hours: dict[str, Annotated[float, Field(gt=0)]] | None = None
    """By pattern of files, the greatest age in hours of the newest. `{}` turns the guard off."""
    orders_kept: float = Field(default=0.5, ge=0, le=1)
    """The least share of the last run's order rows. 0 turns the guard off."""
    retry_seconds: tuple[Annotated[float, Field(ge=0, le=3600)], ...] = Field(
        default=(2, 5, 15), max_length=50
    )
    """The seconds to wait before each new try of a source that has failed."""


class TradeOff(Document):
    """Asks for a front over the objectives, and says how the plan is picked from it."""

    points: int | None = Field(default=None, ge=1, le=MOST_POINTS)
    """How many well-spread plans to keep. Unset, all that are found are kept."""
    pick: str = KNEE
    """`knee`, or the objective on which the picked plan is to be the best."""
    limits: dict[str, float] = Field(default_factory=dict)
    """By objective, the worst figure that the picked plan may have, such as `makespan: 27h`."""

    @property
    def options(self) -> FrontOptions:
        return FrontOptions(self.points, self.pick, self.limits)

    @field_validator("limits", mode="before")
    @classmethod
    def _figures(cls, given: Any) -> Any:
        try:
            return parse_limits(given) if isinstance(given, dict) else given
        except BadInput as error:
            raise ValueError(str(error)) from None


class Advising(Document):
    """How `advise` tries changes to the plant, and what they cost."""

    seconds: float = Field(default=20.0, gt=0, allow_inf_nan=False)
    """The time for all trials together."""
    prices: dict[Kind, Annotated[float, Field(gt=0, allow_inf_nan=False)]] = Field(
        default_factory=dict
    )
    """Money for an hour of `overtime`, `shift`, `machine` or `operator`, for a `tool`, for one
    person's `training`, and for a `delivery` that comes a day sooner."""
    in_report: bool = False
    """The report of each `run` has the advice, which makes the run so many seconds longer."""


class Settings(Document):
    """`model_fields_set` tells what was given from what is a default."""

    format: Format = 1
    """The version of this file."""
    name: str = ""
    """The plant's name, for reports."""
    zone: Zone = "UTC"
    """The plant's time zone, such as `Europe/Berlin`. Times without an offset are read in it."""
    start: datetime | None = None
    """A moment such as `2026-01-05T06:00`, `today` or `now`. Unset, a plan's times are minutes."""
    objective: str = ",".join(DEFAULT_OBJECTIVES)
    """The measures or weighted sums to aim for, the most important first."""
    within: float | None = None
    """A cap on the makespan, in minutes or as a span such as `27h`."""
    buffer: float | None = None
    """Work starts as late as still ends each order so long before it is due, such as `2d`."""
    overtaking: bool = False
    """Whether the buffer may put a lot off past others, on a machine with no changeovers."""
    front: TradeOff | None = None
    """Asks for a front over the objectives, and for one plan from it. `knee` alone will do."""
    hedge: bool = False
    """Whether to plan for the expected objective under the routings' `spread`."""
    calibrate: bool = True
    """Fits the intervals and the chances of being on time to the backtest of the plant's log."""
    weekly_spread: float | None = Field(default=None, ge=0, le=10)
    """The part of each `spread` that all lots of a week share. By default a calibration sets it."""
    method: str = "auto"
    """The method that plans."""
    seconds: float | None = Field(default=None, gt=0)
    """The time limit in seconds. Unset, it is 10, or there is none under `iterations`."""
    workers: int | None = Field(default=None, ge=1)
    """The cores to use. Unset, all are used, or two under `iterations`."""
    seed: int = Field(default=0, ge=0)
    """Seeds the search."""
    iterations: int | None = Field(default=None, ge=1)
    """A limit on the search's work, under which a run repeats exactly."""
    move_price: float = Field(default=0.0, ge=0, allow_inf_nan=False)
    """In a repair or a night, each moved lot adds so much to the first objective."""
    freeze: float = 0.0
    """Lots planned within this span, such as `1d`, keep their machine and their turn."""
    show: tuple[str, ...] = ()
    """Your own columns of `orders` to show on the board and in the lists, such as a customer."""
    simulated: bool = False
    """Whether the data is made up. Reports then say so."""
    notes: tuple[str, ...] = ()
    """Assumptions, and limits that the plan does not honour, for the report to list."""
    dates: DateOrder | None = None
    """`dmy`, `mdy` or `ymd`. It settles how 01/02/2026 and 261103 are read."""
    decimal: DecimalMark | None = None
    """The decimal mark, a point or a comma. It settles how 1.250 is read."""
    advice: Advising = Advising()
    """How `advise` tries changes to the plant, and what they cost."""
    guards: Guards = Guards()
    """When `run` distrusts its exports."""
    webhook: str | None = Field(default=None, repr=False, exclude=True)
    """An address that is told when a run fails. It may be a secret, so no output shows it."""

    @property
    def clock(self) -> Clock | None:
        return None if self.start is None else Clock(self.start, self.zone)

    @property
    def objectives(self) -> tuple[str, ...]:
        return tuple(self.objective.split(","))

    @field_validator("start", mode="before")
    @classmethod
    def _moment(cls, start: Any, info: ValidationInfo) -> datetime:
        now = datetime.now(ZoneInfo(info.data.get("zone", "UTC")))
        words = {"today": now.date(), "now": now.replace(second=0, microsecond=0)}
        moment = words.get(str(start).strip().lower(), start)
        try:
            if not isinstance(moment, date):
                moment = datetime.fromisoformat(str(moment).strip())
        except ValueError:
            moment = None
        if moment is None or not FIRST_YEAR <= moment.year <= LAST_YEAR:
            raise ValueError(f"{start!r} is not a start. Write 2026-01-05T06:00, today or now.")
        return moment if isinstance(moment, datetime) else datetime.combine(moment, time())

    @field_validator("objective", "within", "buffer", "freeze", mode="before")
    @classmethod
    def _goal(cls, given: Any, info: ValidationInfo) -> str | float:
        try:
            if info.field_name != "objective":
                return parse_minutes(given)
            return ",".join(parse_objectives(given))
        except BadInput as error:
            raise ValueError(str(error)) from None

    @field_validator("front", mode="before")
    @classmethod
    def _yes_or_no(cls, given: Any) -> Any:
        """A word stands for `pick`."""
        if not isinstance(given, str | bool):
            return given
        word = str(given).strip().lower()
        answers: dict[str, Any] = {"yes": {}, "true": {}, "no": None, "false": None}
        return answers.get(word, {"pick": word})

    @field_validator("show", mode="before")
    @classmethod
    def _headers(cls, given: Any) -> Any:
        """A list, or one text with commas."""
        names = given.split(",") if isinstance(given, str) else given or ()
        if not isinstance(names, list | tuple):
            return given
        return list(dict.fromkeys(filter(None, (str(name).strip() for name in names))))

    @field_validator("notes", mode="before")
    @classmethod
    def _sentences(cls, notes: Any) -> Any:
        """YAML reads a note with a colon in it as a mapping, which is put together again."""
        return [
            "; ".join(f"{k}: {v}" for k, v in note.items()) if isinstance(note, dict) else note
            for note in (notes if isinstance(notes, list | tuple) else [notes])
        ]


def read_settings(source: Path | str | Frames, **overrides: Any) -> Settings:
    """The source's `plan.yaml`, if it has one, under those overrides that are not None."""
    given = {name: value for name, value in overrides.items() if value is not None}
    settings = parse(Settings, given, "options")
    layout = locate(source)
    if path := layout.document("plan"):
        return parse(Settings, read_yaml(path) | given, path.name)
    refuse_misnamed(layout, "plan", Settings.model_fields)
    return settings


def stated(source: Path | str) -> dict[str, Any]:
    """The source's `plan.yaml` as it is written, unchecked."""
    path = locate(source).document("plan")
    return read_yaml(path) if path else {}
