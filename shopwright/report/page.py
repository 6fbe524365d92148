"""Turns a page into one HTML file that needs no network."""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from itertools import chain
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from shopwright.report.parts import MOST_ROWS, Choice, Page, Part, Section
from shopwright.tables.atomic import replacing


def write_page(path: Path, page: Page) -> None:
    kinds = {kind for section in page.sections for kind in _kinds(section.parts)}
    html = _templates().get_template("page.html").render(page=page, kinds=kinds)
    with replacing(path) as draft:
        draft.write_text(html, "utf-8", newline="\n", errors="replace")


def fragment(sections: Iterable[Section], most_rows: int) -> str:
    """The cards, notes and tables of the sections, without scripts, for a notebook's cell."""
    return _templates().get_template("fragment.html").render(sections=sections, most_rows=most_rows)


def _kinds(parts: Iterable[Part]) -> Iterator[str]:
    for part in parts:
        yield part.kind
        if isinstance(part, Choice):
            yield from _kinds(chain([part.plot], *part.views.values()))


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.globals.update(inline=_inline, most_rows=MOST_ROWS)
    return templates


def _inline(name: str, package: str = __package__) -> Markup:
    """A script or style sheet that is installed with a package."""
    return Markup(files(package).joinpath(name).read_text(encoding="utf-8"))
