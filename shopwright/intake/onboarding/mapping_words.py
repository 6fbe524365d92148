"""Parts of a mapping in words, for the terminal and the Data page."""

from typing import Any

from shopwright.intake.onboarding.yaml_edits import as_list

_OF_COLUMNS = {"add": "plus", "minus": "minus", "per": "per", "time": "at", "unit": "in"}
_OF_COLUMNS |= {"plus": "plus", "unit_from": "in the"}
_OF_CONDITIONS = {"is": "", "not": "not ", "above": "above ", "below": "below "}


def column_in_words(how: dict[str, Any] | str) -> str:
    if isinstance(how, str):
        return how
    parts = (f"{word} {how[name]}" for name, word in _OF_COLUMNS.items() if name in how)
    return " ".join([how["column"], *parts])


def case_in_words(case: dict[str, Any]) -> str:
    rows = " and ".join(f"{header} is {_condition(rule)}" for header, rule in case["where"].items())
    given = [f"{name} is {column_in_words(how)}" for name, how in case.get("columns", {}).items()]
    given += [f"{name} is {text or 'blank'}" for name, text in case.get("constants", {}).items()]
    return f"Where {rows}: {'; '.join(given)}."


def _condition(rule: Any) -> str:
    parts = rule if isinstance(rule, dict) else {"is": rule}
    return " and ".join(
        word + " or ".join(str(each or "empty") for each in as_list(parts[name]) or [""])
        for name, word in _OF_CONDITIONS.items()
        if name in parts
    )
