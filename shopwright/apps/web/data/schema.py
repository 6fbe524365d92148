"""What the routes under `/data` take and give."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field

from shopwright.apps.web.schema import Schema
from shopwright.model import Note
from shopwright.model.totals import Totals
from shopwright.model.wording import suggest
from shopwright.tables.schema import TABLES


def _known_table(name: str) -> str:
    if name not in TABLES:
        raise ValueError(f"{name!r} is not a table.{suggest(name, TABLES)}")
    return name


Text = Annotated[str, Field(max_length=500)]
TableName = Annotated[Text, AfterValidator(_known_table), Field(examples=list(TABLES))]


class Change(Schema):
    revision: Text
    """Of `GET /data`. If the plant's mapping, settings or overrides have changed since, 409."""


class Changed(BaseModel):
    revision: str


class Row(BaseModel):
    """A rejected row."""

    table: str
    file: str
    row: int
    reason: str


class Rejections(BaseModel):
    count: int
    rows: list[Row]
    """The first 500."""


class File(BaseModel):
    name: str
    bytes: int
    age_hours: float
    tables: list[str]
    fault: str = ""


class Stored(BaseModel):
    name: str
    former: str | None = None
    """Where the file that had this name is kept now."""
    tables: list[str] = []
    """Those that read the file now."""


class Source(BaseModel):
    table: str
    index: int | None
    """Among the table's sources in sources.yaml. None for a typed table, which has no mapping."""
    name: str
    kind: Literal["files", "typed", "database", "overrides"]
    files: int
    age_hours: float | None
    """Of its newest file."""


class Suggestion(BaseModel):
    file: str
    sheet: str
    name: str
    rows: int
    table: str | None = None
    confidence: float = 0
    grade: str = ""
    reason: str = ""
    missing: list[str] = []
    questions: list[str] = []
    plain: bool = False
    """Whether `POST /data/suggestions` would use it."""


class Role(BaseModel):
    """What a sheet of a new file would be to one source."""

    table: str
    sheet: str
    replaces: str | None
    """The file whose place it takes. None if it is read beside the source's other files."""
    follows: str | None
    """The source's last file, unless that is gone."""


class Successor(BaseModel):
    """An unread file that has the headers of a source, and can be read by its mapping."""

    file: str
    roles: list[Role]
    questions: list[str]
    plain: bool
    """Whether `POST /data/suggestions` would use it."""


class Question(BaseModel):
    """What the unread files cannot tell."""

    name: str
    text: str
    assumed: str
    options: dict[str, str]
    """Each answer, and what it means."""


class Acceptance(Change):
    answers: dict[Text, Text] = Field(default_factory=dict)
    """To the `questions` of `GET /data`, by name. One that is left out takes what is assumed."""


class SuccessorChoice(Change):
    file: Text
    keep_both: bool = False
    """Reads it beside the file that it would replace."""


class PastChange(BaseModel):
    id: int
    title: str
    age_hours: float


class Undo(Change):
    id: int
    """Of one of the `changes` of `GET /data`."""


class Basics(Schema):
    """Of plan.yaml."""

    start: Text = ""
    zone: Text = "UTC"
    objective: Text = ""
    buffer: Text = ""
    """A span such as `2d`. Blank starts all work as early as it can."""
    seconds: float | None = Field(default=None, gt=0, le=86_400)


class NewBasics(Basics, Change):
    """Only the fields that are given change."""


class Overview(BaseModel):
    revision: str
    fault: str = ""
    """In sources.yaml or plan.yaml."""
    settings: Basics
    files: list[File] = []
    sources: list[Source] = []
    suggestions: list[Suggestion] = []
    questions: list[Question] = []
    successors: list[Successor] = []
    changes: list[PastChange] = []
    """The last 50 that are not undone, the newest first."""


class Count(BaseModel):
    table: str
    source: str
    read: int
    used: int
    filtered: int
    rejected: int


class SourceCount(BaseModel):
    table: str
    index: int | None
    used: int


class Readiness(BaseModel):
    """What a run would make of the plant's data as it is now."""

    ready: bool
    missing: list[str]
    fault: str
    orders: int
    machines: int
    ledger: list[Count]
    rejected: Rejections
    likely_start: str | None
    likely_start_reason: str | None
    notes: list[Note] = []
    totals: Totals | None = None
    sources: list[SourceCount] = []
    """The rows that each source gives."""


class Origin(Schema):
    """A source of sources.yaml by `table` and `index`, or else a sheet of a file in data/raw/."""

    table: TableName | None = None
    index: int | None = Field(default=None, ge=0)
    file: Text = ""
    sheet: Text = ""


class Column(Schema):
    """The file's `column`, or one `constant` for all rows. What is left out is guessed."""

    column: Text = ""
    constant: Text = ""
    unit: Text = ""
    minus: Text = ""
    per: Text = ""
    time: Text = ""


class Shift(Schema):
    date: Text
    number: Text
    first: Text = "06:00"
    hours: float = Field(default=8, ge=1, le=24)


class Mapping(Origin):
    table: TableName
    columns: dict[Text, Column] = Field(max_length=100)
    shift: Shift | None = None
    leave_out: dict[Text, list[Text]] = Field(default_factory=dict)
    """By the file's column, the values whose rows are left out."""
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None


class NewMapping(Mapping, Change):
    pass


class Removal(Change):
    table: TableName
    index: int = Field(ge=0)


class Header(BaseModel):
    name: str
    examples: list[str]
    values: list[str]
    """All of them, where there are few."""


class Hint(BaseModel):
    grade: str = ""
    reason: str = ""
    doubt: str = ""


class TableColumn(BaseModel):
    name: str
    meaning: str
    kind: str
    required: bool
    units: list[str]


class Preview(BaseModel):
    mapping: Mapping
    """With what was guessed filled in."""
    name: str
    purpose: str
    """What the table holds."""
    table_columns: list[TableColumn]
    headers: list[Header]
    hints: dict[str, Hint]
    """By column of the table, and for `shift`, `where`, `dates` and `decimal`."""
    questions: list[str]
    fault: str = ""
    """Why the mapping cannot be saved."""
    columns: list[str] = []
    rows: list[list[str]] = []
    read: int = 0
    """Up to 20,000."""
    used: int = 0
    rejected: Rejections = Rejections(count=0, rows=[])


class Routing(Schema):
    product: Text
    step: int = 1
    machine: Text
    mode: Text = ""


class Rate(Routing):
    minutes_each: float | None
    """As learned or typed. Unset where a recipe or cell model gives it."""
    override: float | None = None
    level: str = ""
    hours: float | None = None
    pieces: int | float | None = None
    kw: float | None = None
    spread: float | None = None
    tools: str = ""
    hidden_minutes_each: float | None = None
    """Of a typed rate: what its own runs show, and would be used without it."""


class Rates(BaseModel):
    count: int
    rates: list[Rate]
    """The first 200 that match, overridden ones first, and then by their hours."""
    hiding: int = 0
    """The typed rates that hide one learned from their own runs. They follow the overridden."""


class OverrideRemoval(Routing, Change):
    pass


class Override(OverrideRemoval):
    minutes_each: float = Field(gt=0, le=1e6)
