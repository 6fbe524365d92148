"""Settles which machine each row of the log means."""

import pandas as pd

from shopwright.tables.schema import key

RARE = 0.1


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


def _respellings(names: pd.Series, seen: pd.Series, listed: set[str]) -> dict[str, str]:
    """A rare name that is a common one but for case or spaces would make a machine of nothing."""
    rows = seen.value_counts().to_dict()
    common = {key(str(name)): str(name) for name in reversed(rows)}
    return {
        name: usual
        for name in set(names) - listed
        if (usual := common.get(key(name))) and rows.get(name, 0) <= RARE * rows[usual]
    }
