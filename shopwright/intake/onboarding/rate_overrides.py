"""A planner's own figures in place of learned rates. They are typed routings, in one file.

A typed routing replaces all learned ones of its product, step and machine. So the other modes there
are written too, at their learned figures, and only the changed row is marked.
"""

from dataclasses import replace
from math import inf
from pathlib import Path

import pandas as pd

from shopwright.intake.learn.evidence import gather
from shopwright.intake.learn.learner import TYPED, learn_from
from shopwright.intake.learn.log import PAIR
from shopwright.intake.onboarding.sources_file import put_source, written_sources
from shopwright.model import BadInput
from shopwright.tables import Ingested, Settings
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import read_frame, write_frame
from shopwright.tables.ingesting import OVERRIDES
from shopwright.tables.layout import locate
from shopwright.tables.schema import FILE

Key = tuple[str, int, str, str]
"""Product, step, machine and mode."""

KEY = ["product", "step", "machine", "mode"]
MARK = "overridden"
_KEPT = ["minutes_each", "minutes_fixed", "kw", "spread", "tools", "family"]


def learned_rates(plant: Path, ingested: Ingested, settings: Settings) -> pd.DataFrame:
    """All routings as they would be without overrides, with their evidence.

    A typed one that hides a rate learned from its own runs has that as `hidden_minutes_each`, and
    the `hours` and `pieces` of those runs.
    """
    typed = ingested.table("routings")
    own = replace(
        ingested, tables=ingested.tables | {"routings": typed[typed[FILE] != _name(plant)]}
    )
    if own.tables.keys() & {"runs", "master"}:
        evidence = gather(own, inf if settings.start is None else 0.0)
        routings = learn_from(own, evidence).routings
        if evidence.typed.empty:
            return routings
        untyped = replace(evidence, typed=evidence.typed.iloc[:0])
        return _with_hidden(routings, learn_from(own, untyped).routings)
    typed = own.table("routings")
    return typed.assign(step=typed["step"].fillna(1), level=TYPED)


def _with_hidden(routings: pd.DataFrame, learned: pd.DataFrame) -> pd.DataFrame:
    """Of several learned modes, the one with the most hours stands for all."""
    own = learned[learned["level"] == "own"].sort_values("hours").groupby(PAIR).last()
    hidden = routings.loc[routings["level"] == TYPED, PAIR].join(own, on=PAIR)
    return routings.assign(
        hidden_minutes_each=hidden["minutes_each"],
        **{name: routings[name].fillna(hidden[name]) for name in ("hours", "pieces")},
    )


def overrides(plant: Path) -> dict[Key, float]:
    """The minutes a piece that planners have set."""
    rows = _read(plant)
    marked = rows[rows[MARK] != ""]
    return dict(zip(_keys(marked), map(float, marked["minutes_each"]), strict=True))


def override(plant: Path, rates: pd.DataFrame, key: Key, minutes_each: float | None) -> None:
    """Sets one rate, or with None gives it back to learning. `rates` are the `learned_rates`."""
    figures = {k: minutes for k, minutes in overrides(plant).items() if k[:3] == key[:3]}
    modes = rates[[each[:3] == key[:3] for each in _keys(rates)]]
    if minutes_each is None:
        figures.pop(key, None)
    elif key not in _keys(modes):
        raise BadInput(f"{key[0]!r} has no such routing on {key[2]!r}. Reload the rates.")
    elif (modes["level"] == TYPED).any():
        raise BadInput(f"This rate is typed in {modes[FILE].iloc[0]}. Change it there.")
    else:
        figures[key] = minutes_each
    rows = _read(plant)
    rows = rows.loc[[each[:3] != key[:3] for each in _keys(rows)]]
    if figures:
        pairs = list(zip(_keys(modes), modes["minutes_each"], strict=True))
        changed = modes[[*KEY, *_KEPT]].assign(
            minutes_each=[figures.get(each, learned) for each, learned in pairs],
            **{MARK: ["yes" * (each in figures) for each, _ in pairs]},
        )
        rows = pd.concat([rows, changed.astype(object)])
    _write(plant, rows)


def is_overrides(plant: Path, source: dict[str, object]) -> bool:
    return source.get("files") == _name(plant)


def _keys(frame: pd.DataFrame) -> list[Key]:
    return [(p, int(step), m, mode) for p, step, m, mode in frame[KEY].itertuples(index=False)]


def _name(plant: Path) -> str:
    layout = locate(plant)
    return layout.name(layout.tables / OVERRIDES)


def _read(plant: Path) -> pd.DataFrame:
    path, columns = plant / _name(plant), [*KEY, *_KEPT, MARK]
    if not path.exists():
        return pd.DataFrame(columns=columns)
    try:
        rows = read_frame(path, columns)[columns].fillna("")
        rows["step"].astype(int), rows["minutes_each"].astype(float)
    except (ValueError, KeyError):
        raise BadInput(f"{_name(plant)} is not as the Data page wrote it. Move it away.") from None
    return rows


def _write(plant: Path, rows: pd.DataFrame) -> None:
    """The file is there whenever sources.yaml names it."""
    path, sources = plant / _name(plant), written_sources(plant).get("routings", [])
    index = next((n for n, source in enumerate(sources) if is_overrides(plant, source)), None)
    if rows.empty:
        if index is not None:
            put_source(plant, "routings", index, None)
        path.unlink(missing_ok=True)
        return
    with replacing(path) as draft:
        write_frame(draft, rows)
    if index is None:
        source = {"files": _name(plant), "decimal": ".", "ignore": [MARK]}
        put_source(plant, "routings", None, source)
