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
_OPERANDS = ("column", "minus", "per", "time", "unit_from")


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

    @property
    def given(self) -> set[str]:
        """The columns of the table that it fills."""
        return {*self.columns, *self.constants}

    @property
    def missing(self) -> list[str]:
        """The required columns that nothing gives."""
        return missing_columns(self.table, self.given, has_shift="shift" in self.keys)

    @property
    def unsure_columns(self) -> list[str]:
        """The required columns whose grade is unsure."""
        required = {column.name for column in TABLES[self.table].columns if column.required}
        return [n for n, each in self.columns.items() if n in required and each.confidence < LIKELY]

    @property
    def source(self) -> dict[str, Any]:
        """The source as it is written in sources.yaml."""
        reading = self.export.reading
        source = reading | {name: each.value for name, each in self.keys.items()}
        if "where" in reading:
            source["where"] = reading["where"] | source["where"]
        for name, choices in (("columns", self.columns), ("constants", self.constants)):
            if choices:
                source[name] = {column: each.value for column, each in choices.items()}
        return source | ({"ignore": rest} if (rest := self._unused(source)) else {})

    @property
    def left_over(self) -> list[str]:
        return self.source.get("ignore", [])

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
    return [c.name for c in TABLES[table].columns if c.required and c.name not in supplied]


def used_headers(source: dict[str, Any]) -> list[str]:
    """The headers that a source's columns, shift and filter name."""
    shift = source.get("shift", {})
    named = [how.get(name) for how in source.get("columns", {}).values() for name in _OPERANDS]
    return list(
        filter(None, [*named, shift.get("date"), shift.get("number"), *source.get("where", ())])
    )


def grade(confidence: float) -> str:
    return "sure" if confidence >= SURE else "likely" if confidence >= LIKELY else "unsure"
