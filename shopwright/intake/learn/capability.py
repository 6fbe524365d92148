"""Which routings there are: those that the log shows, and those that master data allows."""

import pandas as pd

from shopwright.intake.learn.log import PAIR, ROUTING
from shopwright.intake.learn.steps import only_value
from shopwright.model import BadInput
from shopwright.tables.building import place_of

_FROM_MASTER = ["nominal_minutes", "nominal_kw", "tools", "family"]
_ALIKE = (
    (["product", "step", "tool"], _FROM_MASTER),
    (PAIR, ["nominal_minutes", "nominal_kw"]),
    (["tool"], ["family"]),
)
"""What a routing that only the log shows takes from master data, and by which keys."""


def master_routings(master: pd.DataFrame, logged_tools: set[str]) -> pd.DataFrame:
    """Master data under the log's keys. Of several tools, the `tool` is the one that is logged."""
    lists = (tools.split("+") for tools in master["tools"])
    tool = [next((name for name in names if name in logged_tools), names[0]) for names in lists]
    routings = master.assign(
        step=master["step"].fillna(1),
        tool=pd.Series(tool, index=master.index, dtype="str"),
        nominal_minutes=master["minutes_each"],
        nominal_kw=master["kw"].where(master["kw"] > 0),
    )
    _refuse_conflicts(routings)
    return routings[[*ROUTING, *_FROM_MASTER]].drop_duplicates(ROUTING)


def _refuse_conflicts(master: pd.DataFrame) -> None:
    """A routing may be listed twice, as joins often do, but only with the same figures."""
    keys = [*PAIR, "tools"]
    for column in ("minutes_each", "kw", "family"):
        stated = master[master[column].notna() & (master[column] != "")]
        stated = stated.drop_duplicates([*keys, column])
        for _, rows in stated[stated.duplicated(keys, keep=False)].groupby(keys, sort=False):
            one, other = rows.iloc[0], rows.iloc[1]
            raise BadInput(
                f"{place_of('master', other, 1)}, column {column}: step {one['step']} of "
                f"{one['product']!r} on {one['machine']!r} is a duplicate. It has {other[column]} "
                f"here, and {one[column]} in {place_of('master', one, 0)}. "
                "Remove or change one of the rows."
            )


def implied_tools(log: pd.DataFrame, *sources: pd.DataFrame) -> pd.Series:
    """The log's tools, with a blank filled where the sources know the step with just one."""
    known = pd.concat([source[ROUTING] for source in sources])
    only = only_value(log, known[known["tool"] != ""], ["product", "step"], "tool")
    return log["tool"].mask(log["tool"] == "", only).fillna("")


def candidates(runs: pd.DataFrame, master: pd.DataFrame, tools: set[str]) -> pd.DataFrame:
    """Every routing of the log or of master data, with what master data says of it or its like.

    A logged tool becomes a need only if it is among the plant's `tools`.
    """
    keys = pd.concat([runs[ROUTING], master[ROUTING]]).drop_duplicates().sort_values(ROUTING)
    routings = keys.merge(master.assign(allowed=True), how="left", on=ROUTING)
    for shared, columns in _ALIKE if len(master) else ():
        first = master[master[shared[0]] != ""].groupby(shared)[columns].first()
        routings = routings.fillna(routings[shared].join(first, on=shared)[columns])
    by_step = routings.groupby(["product", "step"])
    return routings.assign(
        allowed=routings["allowed"].notna(),
        nominal_minutes=routings["nominal_minutes"].fillna(
            by_step["nominal_minutes"].transform("median")
        ),
        tools=routings["tools"].fillna(routings["tool"].where(routings["tool"].isin(tools), "")),
        family=routings["family"].fillna(""),
    )


def capable(routings: pd.DataFrame) -> pd.DataFrame:
    """The routings that have made pieces or are allowed. Several tools of a step become modes."""
    able = routings[(routings["allowed"] | routings["shown"]) & routings["minutes_each"].notna()]
    named = able["tool"] != ""
    able = able[named | ~named.groupby([able[key] for key in PAIR]).transform("any")]
    several = able.groupby(["product", "step"])["tool"].transform("nunique") > 1
    return able.assign(mode=able["tool"].where(several, ""))
