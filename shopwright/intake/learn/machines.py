"""Settles which machine each row of the log means."""

from collections.abc import Iterator

import pandas as pd

from shopwright.model import Note
from shopwright.tables.parsing.near_misses import bare


def identify(
    log: pd.DataFrame, machines: pd.DataFrame, listed: set[str], seen: pd.Series | None = None
) -> pd.DataFrame:
    """The log with the `unit` that worked, its `count`, and as `machine` the row that it is of.

    A log may name one of several like machines, `NAME#2`, or all of them as `NAME`. Which
    spellings are common is told by the names `seen`: by default, those of the log itself.
    """
    counts = dict(zip(machines["machine"], machines["count"].fillna(1), strict=True))
    names = log["machine"]
    unit = names.replace(_respellings(names, names if seen is None else seen, listed | set(counts)))
    row = unit.str.replace(r"#\d+$", "", regex=True)
    several = [name for name, count in counts.items() if count > 1]
    return log.assign(
        unit=unit,
        machine=row.where(row.isin(several), unit),
        count=unit.map(counts).fillna(1).astype(float).clip(lower=1),
    )


def respelt(written: pd.Series, units: pd.Series) -> Iterator[Note]:
    """Tells which names of the log were read as others."""
    pairs = pd.DataFrame({"name": written[units.index], "unit": units})
    for name, unit, rows in pairs[pairs["name"] != units].value_counts().reset_index().to_numpy():
        text = (
            f"The log's machine {name!r} is read as {unit!r}, in {rows:,} of its rows. "
            "If they are two machines, list both in machines."
        )
        yield Note("names", text)


def _respellings(names: pd.Series, seen: pd.Series, listed: set[str]) -> dict[str, str]:
    """Names that differ only in spelling are one machine: a listed one, or else the commonest."""
    by_rank = [*reversed(seen.value_counts().index), *sorted(listed)]
    usual = {bare(name): name for name in by_rank}

    def settled(name: str) -> str:
        row, mark, number = name.partition("#")
        if mark and usual.get(bare(row)) in listed:
            return usual[bare(row)] + mark + number
        return usual.get(bare(name), name)

    return {name: settled(name) for name in set(names) - listed if settled(name) != name}
