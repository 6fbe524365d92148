"""Settles which step of its product each row of the log belongs to."""

import pandas as pd

OF_THOSE_THAT_PASSED = 0.5
OF_ALL_ORDERS = 0.1


def numbered(runs: pd.DataFrame) -> pd.Series:
    """Step numbers for the named operations of each product's usual route, else blank.

    Operations are put in the order in which the product's orders met them. One that most orders
    went past, such as rework, is no part of the route.
    """
    visits = runs.groupby(["product", "order", "operation"], as_index=False).agg(
        start=("start", "min"), good=("good", "sum")
    )
    steps = {
        (product, operation): step
        for product, own in visits[visits["good"] > 0].groupby("product")
        for step, operation in enumerate(_route(own), start=1)
    }
    found = [steps.get(key) for key in zip(runs["product"], runs["operation"], strict=True)]
    return pd.Series(found, index=runs.index, dtype="Int64")


def implied(runs: pd.DataFrame, known: pd.DataFrame) -> pd.Series:
    """For rows that name no step, the only one that `known` routings leave open, else blank."""
    step = only_value(runs, known, ["product", "machine"], "step")
    step = step.fillna(only_value(runs, known, ["product"], "step"))
    return step.mask(~runs["product"].isin(known["product"]), 1)


def setups_apart(log: pd.DataFrame, known: pd.DataFrame) -> pd.Series:
    """Marks the setups whose step, or else whose operation, is that of no run or known routing."""
    runs = log[log["kind"] == "run"]

    def among(rows: pd.DataFrame, column: str) -> pd.Series:
        keys = ["product", column]
        return pd.Series(log.set_index(keys).index.isin(rows.set_index(keys).index), log.index)

    by_step = log["step"].notna() & ~among(pd.concat([runs, known]), "step")
    by_name = log["step"].isna() & (log["operation"] != "") & ~among(runs, "operation")
    return (log["kind"] == "setup") & (by_step | by_name)


def of_next_run(log: pd.DataFrame) -> pd.Series:
    """For each row, the step of its machine's next run for the same product and order."""
    rows = log.sort_values(["start", "kind"], ascending=[True, False])
    step = rows["step"].where(rows["kind"] == "run")
    return step.groupby([rows["unit"], rows["product"], rows["order"]]).bfill()[log.index]


def only_value(rows: pd.DataFrame, known: pd.DataFrame, keys: list[str], column: str) -> pd.Series:
    """For each row, the value on which all known rows with its keys agree, else blank."""
    agreed = known[[*keys, column]].drop_duplicates().drop_duplicates(keys, keep=False)
    return rows[keys].merge(agreed, how="left", on=keys)[column].set_axis(rows.index)


def _route(visits: pd.DataFrame) -> list[str]:
    sequence = _sequence(visits)
    place = visits["operation"].map({name: place for place, name in enumerate(sequence)})
    furthest = place.groupby(visits["order"]).max()
    orders = visits["operation"].value_counts()
    return [
        name
        for place, name in enumerate(sequence)
        if orders[name] >= OF_THOSE_THAT_PASSED * (furthest >= place).sum()
        and orders[name] >= OF_ALL_ORDERS * len(furthest)
    ]


def _sequence(visits: pd.DataFrame) -> list[str]:
    """Takes, again and again, the operation that the fewest of the others usually come before."""
    pairs = visits.merge(visits, on="order", suffixes=("", "_other"))
    earlier = (pairs["start_other"] < pairs["start"]).astype(float)
    follows = earlier.groupby([pairs["operation"], pairs["operation_other"]]).mean().unstack()
    sequence = []
    while len(follows):
        first = str((follows[follows.index] > 0.5).sum(axis=1).idxmin())
        sequence.append(first)
        follows = follows.drop(first)
    return sequence
