"""Reads a model file, and names the entry and the symbol of each mistake."""

import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from shopwright.model import BadInput
from shopwright.model.limits import DOCUMENT_BYTES, RECIPE_SYMBOLS
from shopwright.model.wording import suggest
from shopwright.solvers.recipes.expressions import (
    NAME,
    RELATIONS,
    Condition,
    Expression,
    parse_condition,
    parse_expression,
)
from shopwright.solvers.recipes.model import CLOCK, DEFAULT_TOLERANCE, Mode, Model, Switch
from shopwright.tables.formats.documents import Document, parse
from shopwright.tables.formats.notations import parse_toml
from shopwright.tables.formats.text import read_text
from shopwright.tables.parsing.near_misses import misspelt

Number = Annotated[float, Field(allow_inf_nan=False, strict=True)]
Texts = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class _Rule(Document):
    sources: Texts = Field(alias="from", min_length=1)
    to: Texts = Field(min_length=1)
    time: str = "0"
    cost: dict[str, str] = Field(default_factory=dict)
    jump: dict[str, str] = Field(default_factory=dict)


class _Limits(Document):
    always: Texts = Field(default_factory=list, max_length=32)


class _Goal(Document):
    when: Texts = Field(min_length=1, max_length=32)
    tolerance: Number = Field(DEFAULT_TOLERANCE, ge=1e-9, lt=1)


class _File(Document):
    format: Literal[1] = 1
    name: str
    max_segments: int = Field(ge=1, le=100, strict=True)
    max_time: Number = Field(ge=1e-9, le=1e12)
    min_dwell: Number = Field(0, ge=0)
    start: Texts = Field(["*"], min_length=1)
    energy_unit: str | None = None
    parameters: dict[str, Number] = Field(default_factory=dict, max_length=1000)
    states: dict[str, str] = Field(min_length=1, max_length=32)
    modes: dict[str, dict[str, str]] = Field(min_length=1, max_length=32)
    terms: dict[str, str] = Field(default_factory=dict, max_length=200)
    dynamics: dict[str, str]
    costs: dict[str, str] = Field(default_factory=dict, max_length=5)
    switches: list[_Rule] = Field(default_factory=list, max_length=1024)
    limits: _Limits | None = None
    goal: _Goal
    sweep: dict[str, Annotated[list[Number], Field(min_length=1)]] = Field(default_factory=dict)


def read_model(path: Path | str) -> Model:
    path = Path(path)
    return parse_model(read_text(path, str(path), limit=DOCUMENT_BYTES), path.name)


def parse_model(text: str, file: str = "model") -> Model:
    given = parse(_File, parse_toml(text, file), file)
    _check_keys(given, file)
    model = _model(given, file, text)
    _check_symbols(model)
    return model


def require_known(names: Iterable[str], known: Collection[str], entry: str, kind: str) -> None:
    for name in names:
        if name not in known:
            listed = f" Use one of {', '.join(known)}." if known else " The model has none."
            raise BadInput(f"{entry}: {name[:40]!r} is not {kind}.{suggest(name, known) or listed}")


def _check_keys(given: _File, file: str) -> None:
    require_known(given.dynamics, given.states, f"{file}, dynamics", "a state")
    require_known(given.sweep, given.parameters, f"{file}, sweep", "a parameter")
    if missing := [state for state in given.states if state not in given.dynamics]:
        raise BadInput(f"{file}, dynamics: {missing[0]!r} is missing. Give its rate, if only 0.")
    if taken := sorted({"time", "schedule"} & given.costs.keys()):
        raise BadInput(f"{file}, costs: every point has {taken[0]!r} already. Remove or rename it.")
    set_by_modes = [name for mode in given.modes.values() for name in mode if name != "only_if"]
    sections: dict[str, Iterable[str]] = {
        "parameters": given.parameters,
        "modes": [name for name in dict.fromkeys(set_by_modes) if name not in given.parameters],
        "states": given.states,
        "terms": given.terms,
    }
    meanings = {CLOCK: "the time", "pi": "a constant"}
    for section, names in sections.items():
        for name in names:
            if not re.fullmatch(NAME, name):
                raise BadInput(f"{file}, {section}: {name!r} is no name. Use letters, digits or _.")
            if name in meanings:
                raise BadInput(f"{file}, {section}: {name!r} is {meanings[name]}. Rename it.")
            meanings[name] = f"in [{section}] too"


def _model(given: _File, file: str, text: str) -> Model:
    rules = given.switches or [_Rule.model_validate({"from": "*", "to": "*"})]
    dynamics = {state: given.dynamics[state] for state in given.states}
    return Model(
        name=given.name,
        file=file,
        text=text,
        max_segments=given.max_segments,
        max_time=float(given.max_time),
        min_dwell=float(given.min_dwell),
        start=_modes_named(given.start, given, f"{file}, start"),
        parameters=given.parameters,
        states=_expressions(given.states, f"{file}, states"),
        modes={name: _mode(mode, f"{file}, modes, {name}") for name, mode in given.modes.items()},
        terms=_expressions(given.terms, f"{file}, terms"),
        dynamics=_expressions(dynamics, f"{file}, dynamics"),
        costs=_expressions(given.costs, f"{file}, costs"),
        switches=tuple(
            _switch(rule, given, f"{file}, switches, entry {number}")
            for number, rule in enumerate(rules, 1)
        ),
        limits=_conditions(given.limits.always if given.limits else [], f"{file}, limits, always"),
        goal=_conditions(given.goal.when, f"{file}, goal, when"),
        tolerance=given.goal.tolerance,
        sweep={name: tuple(dict.fromkeys(values)) for name, values in given.sweep.items()},
        energy_unit=given.energy_unit,
    )


def _expressions(texts: Mapping[str, str], entry: str) -> dict[str, Expression]:
    return {name: parse_expression(text, f"{entry}, {name}") for name, text in texts.items()}


def _conditions(texts: list[str], entry: str) -> tuple[Condition, ...]:
    return tuple(parse_condition(text, f"{entry}, entry {n}") for n, text in enumerate(texts, 1))


def _mode(texts: dict[str, str], entry: str) -> Mode:
    values = {name: text for name, text in texts.items() if name != "only_if"}
    for name in (name for name in values if any(sign in values[name] for sign in RELATIONS)):
        require_known([name], ["only_if"], entry, "the key of a condition")
    only_if = parse_condition(texts["only_if"], f"{entry}, only_if") if "only_if" in texts else None
    return Mode(_expressions(values, entry), only_if)


def _modes_named(names: list[str], given: _File, entry: str) -> tuple[str, ...]:
    require_known((name for name in names if name != "*"), given.modes, entry, "a mode")
    return tuple(given.modes if "*" in names else names)


def _switch(rule: _Rule, given: _File, entry: str) -> Switch:
    require_known(rule.cost, given.costs, f"{entry}, cost", "a cost")
    require_known(rule.jump, given.states, f"{entry}, jump", "a state")
    return Switch(
        _modes_named(rule.sources, given, f"{entry}, from"),
        _modes_named(rule.to, given, f"{entry}, to"),
        parse_expression(rule.time, f"{entry}, time"),
        _expressions(rule.cost, f"{entry}, cost"),
        _expressions(rule.jump, f"{entry}, jump"),
    )


def _check_symbols(model: Model) -> None:
    switching = [each for rule in model.switches for each in rule.expressions()]
    everything = [*model.terms.values(), *model.running_expressions(), *switching]
    if sum(len(each.steps) for each in everything) > RECIPE_SYMBOLS:
        raise BadInput(f"{model.file} has over {RECIPE_SYMBOLS:,} symbols. Simplify its equations.")
    fixed = list(model.states.values())
    for mode in model.modes.values():
        fixed += mode.values.values()
        fixed += [mode.only_if.left, mode.only_if.right] if mode.only_if else []
    for expression in fixed:
        require_known(expression.names, model.parameters, expression.entry, "a parameter")
    for name in model.modes:
        _check_mode(model, name)
    _check_spelling(model, {name for each in everything for name in each.names})


def _check_spelling(model: Model, used: set[str]) -> None:
    """A mode's misspelt value would leave the default of [parameters] in force."""
    for mode in model.modes.values():
        defaults = sorted(used & model.parameters.keys() - mode.values.keys())
        for name, value in mode.values.items():
            if name not in used and (meant := misspelt(name, defaults)):
                raise BadInput(
                    f"{value.entry}: no equation uses {name!r}. Did you mean {meant!r}? "
                    "Correct or remove it."
                )


def _check_mode(model: Model, mode: str) -> None:
    """Every name that is used in a mode must have a value there."""
    known = dict.fromkeys([*model.states, CLOCK, *model.modes[mode].values, *model.parameters])

    def check(expression: Expression) -> None:
        for name in (name for name in expression.names if name not in known):
            if name in model.terms:
                raise BadInput(f"{expression.entry}: {name!r} must be defined above this term.")
            if any(name in other.values for other in model.modes.values()):
                raise BadInput(
                    f"{expression.entry}: {name!r} has no value in mode {mode!r}. "
                    "Set it there, or give it a default in [parameters]."
                )
            require_known([name], known, expression.entry, "a known name")

    for name, term in model.terms.items():
        check(term)
        known[name] = None
    leaving = (e for rule in model.switches if mode in rule.sources for e in rule.expressions())
    for expression in (*model.running_expressions(), *leaving):
        check(expression)
