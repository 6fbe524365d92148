"""A guess at a source, with the reason for each part of it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.profiles import Profile
from shopwright.tables.schema import TABLES, key

SURE, LIKELY = 0.85, 0.6
"""The least confidence for each grade."""
DOUBTED, CONTRADICTED = 0.8, 0.5
"""The most confidence in a guess with an open question, and in one that the data speaks against."""
_OPERANDS = ("column", "add", "minus", "per", "time", "unit_from")


@dataclass(frozen=True)
class Choice:
    """What stands under one key of a source."""

    value: Any
    reason: str
    confidence: float = 1.0
    doubt: str = ""
    """What the files do not settle, and the user must."""

    @property
    def grade(self) -> str:
        return grade(min(self.confidence, DOUBTED) if self.doubt else self.confidence)


@dataclass(eq=False)
class Guess:
    table: str
    export: Export
    confidence: float = 0.0
    reason: str = ""
    columns: dict[str, Choice] = field(default_factory=dict)
    """Each value holds the keys of a column, such as `column` and `unit`."""
    constants: dict[str, Choice] = field(default_factory=dict)
    keys: dict[str, Choice] = field(default_factory=dict)
    """Further keys of the source, such as `where`, `shift` and `dates`."""
    doubts: list[str] = field(default_factory=list)
    """About the source as a whole."""
    repeats_a_source: bool = False
    """Whether a source already gives these rows, so that only the planner can choose it."""
    rivals: list[Export] = field(default_factory=list)
    """The exports that resemble the table too, and are left unused for this one."""
    settled: set[str] = field(default_factory=set)
    """The headers that it leaves over, but that are accounted for and need no question."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Keys for plan.yaml."""
    order_quantity: str = ""
    """Of orders' own operations: the header of the order's whole quantity, if it is at hand."""

    def mapping(self, column: str) -> dict[str, Any]:
        return self.columns[column].value

    def header(self, column: str) -> str:
        return self.columns[column].value["column"]

    def profile(self, column: str) -> Profile:
        return self.export.profiles[self.header(column)]

    def contradict(self, doubt: str, column: str = "") -> None:
        """Makes it unsure, and the column too, since the data speaks against it."""
        self.confidence = min(self.confidence, CONTRADICTED)
        self.doubts.append(doubt)
        if choice := self.columns.get(column):
            self.columns[column] = replace(choice, confidence=min(choice.confidence, CONTRADICTED))

    def add_case(
        self, where: dict[str, Any], case: dict[str, Any], reason: str, doubt: str = ""
    ) -> None:
        """Gives some rows other `columns` or `constants`."""
        former = self.keys.get("cases", Choice([], ""))
        reasons = "; ".join(filter(None, (former.reason, reason)))
        self.keys["cases"] = Choice([*former.value, {"where": where} | case], reasons, 0.9)
        self.doubts += filter(None, [doubt])

    @property
    def cases(self) -> list[dict[str, Any]]:
        return self.keys["cases"].value if "cases" in self.keys else []

    @property
    def time_column(self) -> str:
        """The column that holds the time of a rate."""
        return "minutes_total" if "minutes_total" in self.columns else "minutes_each"

    @property
    def given(self) -> set[str]:
        """The columns of the table that it fills, in any of its rows."""
        parts = (case.get(part, ()) for case in self.cases for part in ("columns", "constants"))
        return {*self.columns, *self.constants}.union(*parts)

    @property
    def missing(self) -> list[str]:
        """The required columns that nothing gives."""
        return missing_columns(self.table, self.given, has_shift="shift" in self.keys)

    @property
    def unsure_columns(self) -> list[str]:
        """The required columns whose grade is unsure."""
        required = {column.name for column in TABLES[self.table].columns if column.required}
        required.add("minutes_total")
        return [n for n, each in self.columns.items() if n in required and each.confidence < LIKELY]

    @property
    def source(self) -> dict[str, Any]:
        """The source as it is written in sources.yaml."""
        reading = self.export.reading
        source = reading | {n: each.value for n, each in self.keys.items() if n != "cases"}
        if "where" in reading:
            source["where"] = reading["where"] | source["where"]
        for name, choices in (("columns", self.columns), ("constants", self.constants)):
            if choices:
                source[name] = {column: each.value for column, each in choices.items()}
        source |= {"cases": self.cases} if self.cases else {}
        return source | ({"ignore": rest} if (rest := self._unused(source)) else {})

    @property
    def left_over(self) -> list[str]:
        return self.source.get("ignore", [])

    @property
    def spare(self) -> list[Profile]:
        """The columns that are left over, and not yet accounted for."""
        return [self.export.profiles[h] for h in self.left_over if h not in self.settled]

    @property
    def questions(self) -> list[str]:
        """All that the user should check."""
        choices = (self.columns | self.constants | self.keys).values()
        return list(dict.fromkeys([*self.doubts, *(each.doubt for each in choices if each.doubt)]))

    def _unused(self, source: dict[str, Any]) -> list[str]:
        used = set(map(key, used_headers(source)))
        return [header for header in self.export.profiles if key(header) not in used]


def missing_columns(table: str, given: Collection[str], *, has_shift: bool) -> list[str]:
    """The required columns of a table that neither the given ones nor a `shift` supply."""
    supplied = {*given, *(("start", "end") if has_shift else ())}
    supplied |= {"quantity"} if "open_quantity" in given else set()
    supplied |= {"product"} if "for_order" in given else set()
    supplied |= {"minutes_each"} if "minutes_total" in given else set()
    return [c.name for c in TABLES[table].columns if c.required and c.name not in supplied]


def used_headers(source: dict[str, Any]) -> list[str]:
    """The headers that a source's columns, shift, filter and cases name."""
    shift = source.get("shift", {})
    named = [how.get(name) for how in source.get("columns", {}).values() for name in _OPERANDS]
    named += [header for case in source.get("cases", ()) for header in used_headers(case)]
    return list(
        filter(None, [*named, shift.get("date"), shift.get("number"), *source.get("where", ())])
    )


def grade(confidence: float) -> str:
    return "sure" if confidence >= SURE else "likely" if confidence >= LIKELY else "unsure"
