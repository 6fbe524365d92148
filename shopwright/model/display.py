"""How results, fronts and plants reach the code that shows them, which lies in a higher layer."""

from pkgutil import resolve_name
from typing import Any


def display(view: str, value: object) -> Any:
    """A view of `report/notebook.py`. Like a method of solving, it is loaded by name when used."""
    return resolve_name(f"shopwright.report.notebook:{view}")(value)
