"""Writes the reference pages that come from the code. Run it as `python -m docs.generate`."""

import ast
import inspect
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

from typer.main import get_command

from shopwright.apps.cli import app
from shopwright.tables import Settings
from shopwright.tables.formats.documents import Document
from shopwright.tables.meanings import OF_COLUMNS, OF_TABLES
from shopwright.tables.schema import TABLES, Column, Kind, Table

REFERENCE = Path(__file__).parent / "reference"
COMMANDS = {name: each for name, each in get_command(app).commands.items() if not each.hidden}
MARK = "<!-- Written by `python -m docs.generate`. Change the code, and run that again. -->"
UNITS = {Kind.TEXT: "", Kind.WHOLE: "", Kind.NUMBER: "", Kind.FLAG: "yes or no"}
"""Any other kind of column is its own unit."""
SHARED_BY = 4
"""A flag that so many commands have is described once."""


def markdown_table(header: str, rows: Iterable[Iterable[str]]) -> str:
    names = header.split()
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    return "\n".join(["| " + " | ".join(names) + " |", "|" + "---|" * len(names), *lines])


def spelt(default: Any) -> str:
    if isinstance(default, bool):
        return "yes" if default else "no"
    if isinstance(default, int | float):
        return f"{default:g}"
    if isinstance(default, tuple) and default:
        return ", ".join(map(spelt, default))
    return f"`{default}`" if default else "none"


def column_row(table: Table, column: Column) -> tuple[str, ...]:
    text, unit, default = OF_COLUMNS[table.name][column.name]
    in_row = {field.name: field.default for field in fields(table.row)} if table.row else {}
    default = "**required**" if column.required else default or spelt(in_row.get(column.field))
    text += " It may be a distribution." if column.uncertain else ""
    return f"`{column.name}`", text, unit or UNITS.get(column.kind, column.kind.value), default


def columns_page() -> Iterator[str]:
    yield "# Tables and columns"
    yield (
        "A plan needs only `orders` and `routings`. A *time* is a date, or minutes after the "
        "plan's start, and a *list* joins its names with `+`.\n[How files are read](tables.md) "
        "has the spellings, and [the rules](rules.md) say exactly what a plan makes of each column."
    )
    yield markdown_table("table holds", ((f"[{n}](#{n})", OF_TABLES[n]) for n in TABLES))
    for table in TABLES.values():
        yield f"## {table.name}"
        rows = (column_row(table, column) for column in table.columns)
        yield markdown_table("column meaning unit default", rows)


def field_docstrings(document: type[Document]) -> dict[str, str]:
    [definition] = ast.parse(inspect.getsource(document)).body
    return {
        field.target.id: " ".join(below.value.value.split())
        for field, below in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def setting_rows(document: type[Document], prefix: str = "") -> Iterator[tuple[str, ...]]:
    meanings = field_docstrings(document)
    for name, field in document.model_fields.items():
        if name not in meanings:
            raise ValueError(f"Write a docstring below the field {document.__name__}.{name}.")
        default = field.get_default(call_default_factory=True)
        shown = "as below" if isinstance(default, Document) else spelt(default)
        yield f"`{prefix}{name}`", meanings[name], shown
        for part in (field.annotation, *get_args(field.annotation)):
            if inspect.isclass(part) and issubclass(part, Document):
                yield from setting_rows(part, f"{prefix}{name}.")


def settings_page() -> Iterator[str]:
    yield "# Settings"
    yield (
        "These are the keys of `plan.yaml`. Each is optional, and a [flag](commands.md) outranks "
        "it. A key such as `front.pick` stands indented below `front`."
    )
    yield markdown_table("key meaning default", setting_rows(Settings))
    yield "`shopwright init` writes this file:"
    template = REFERENCE.parents[1] / "tasks/templates/plan.yaml"
    yield f"```yaml\n{template.read_text('utf-8')}```"


def parameter_row(parameter: Any) -> tuple[str, str, str]:
    is_option = parameter.param_type_name == "option"
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts]) if is_option else ""
    text, _, default = parameter.help.partition("  [default: ")
    if not default and parameter.default not in (None, False):
        default = spelt(parameter.default)
    spelling = " ".join(filter(None, [flags, parameter.metavar]))
    return f"`{spelling}`", text, default.removesuffix("]")


def commands_page() -> Iterator[str]:
    rows = {
        name: [parameter_row(each) for each in command.params if not each.hidden]
        for name, command in COMMANDS.items()
    }
    every = [row for of_command in rows.values() for row in of_command]
    shared = [row for row in dict.fromkeys(every) if every.count(row) >= SHARED_BY]
    yield "# Commands"
    yield (
        "`shopwright COMMAND --help` prints the same, and `python -m shopwright` is the same "
        "program. A flag outranks [`plan.yaml`](settings.md).\n"
        "[Results](results.md) describes the exit codes and the files that commands write."
    )
    summaries = (
        (f"[{name}](#{name})", each.get_short_help_str(99)) for name, each in COMMANDS.items()
    )
    yield markdown_table("command purpose", summaries)
    yield "## Common arguments"
    yield markdown_table("argument meaning default", shared)
    for name, command in COMMANDS.items():
        yield f"## {name}"
        arguments = (each for each in command.params if each.param_type_name != "option")
        usage = " ".join(["shopwright", name, *(a.metavar for a in arguments if not a.hidden)])
        yield f"`{usage}`"
        yield " ".join(command.help.split())
        if own := [row for row in rows[name] if row not in shared]:
            yield markdown_table("argument meaning default", own)
        if common := [row[0] for row in rows[name] if row in shared]:
            yield f"It takes these [common arguments](#common-arguments): {', '.join(common)}."


def pages() -> dict[Path, str]:
    parts = {"columns": columns_page(), "settings": settings_page(), "commands": commands_page()}
    return {
        REFERENCE / f"{name}.md": "\n\n".join([MARK, *paragraphs]) + "\n"
        for name, paragraphs in parts.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8", newline="\n")
