"""Prints a Markdown table, a row at a time."""

from math import isfinite


def head(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def number(figure: float) -> str:
    return f"{figure:,.0f}" if isfinite(figure) else "no plan"


def percent(share: float) -> str:
    return f"{share:.2%}" if isfinite(share) else "no plan"
