"""The manual names all that exists, and nothing that does not."""

import re
import tomllib
from pkgutil import iter_modules, resolve_name

import pytest
from ruamel.yaml import YAML

import shopwright
from docs.generate import COMMANDS, pages
from shopwright.tables.mapping.sources import read_sources
from shopwright.tables.meanings import OF_COLUMNS, OF_TABLES
from shopwright.tables.schema import TABLES
from tests.docs.pages import CHECKOUT, PAGES, blocks_of, flags_of, prose_of, text_of

METHOD_TABLES = {
    "solve": "shopwright.solvers.methods.METHODS",
    "front": "shopwright.solvers.methods.FRONT_METHODS",
    "replan": "shopwright.solvers.repair.repair.METHODS",
    "recipe": "shopwright.solvers.recipes.methods.METHODS",
    "cell": "shopwright.solvers.cells.methods.METHODS",
}
LANGUAGES = {
    "diff",
    "sh",
    "python",
    "yaml",
    "toml",
    "json",
    "ini",
    "nginx",
    "cron",
    "text",
    "mermaid",
}


def rows(page, header):
    """The cells of the table whose header begins so."""
    table = text_of(page).partition(f"\n| {header} |")[2].partition("\n\n")[0]
    return [line.strip("|").split("|") for line in table.splitlines()[2:]]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def links(page):
    """Each link within the project, as a path and an anchor."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page))
    here = CHECKOUT / page
    return [((here.parent / path).resolve() if path else here, anchor) for path, anchor in targets]


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(path), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    assert [
        (path.name, anchor)
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ] == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(CHECKOUT.glob("docs/**/*.md")) <= {path for path, _ in links("README.md")}
    linked = {path for page in PAGES for path, _ in links(page)}
    assert {*CHECKOUT.glob("docs/images/*"), *CHECKOUT.glob("examples/*/README.md")} <= linked


@pytest.mark.parametrize("page", PAGES)
def test_no_code_escapes_the_tests(page):
    assert not re.search(r"^    +(shopwright|uv|python) ", prose_of(page), re.M), "Fence it as sh."
    for block in blocks_of(page):
        assert block.language in LANGUAGES
        assert block.language != "yaml" or YAML(typ="safe").load(block.code)


@pytest.mark.parametrize("page", PAGES)
def test_a_command_in_the_text_exists_with_its_flags(page):
    for span in quoted(prose_of(page)):
        if named := re.match(r"shopwright\s+([a-z]+)", span):
            assert set(re.findall(r"--[a-z-]+", span)) <= flags_of(named[1]), span


def test_every_argument_and_flag_has_its_help():
    every = [(name, each) for name, command in COMMANDS.items() for each in command.params]
    assert [(name, each.name) for name, each in every if not (each.help or each.hidden)] == []


def test_no_command_is_cut_short_in_the_help_of_a_narrow_terminal():
    summaries = [command.get_short_help_str(limit=64) for command in COMMANDS.values()]
    assert [summary for summary in summaries if summary.endswith("...")] == []


def test_the_methods_are_those_that_exist():
    listed, command = {}, None
    for commands, methods, *_ in rows("docs/reference/methods.md", "command"):
        command = next(iter(quoted(commands)), command)
        listed.setdefault(command, set()).update(quoted(methods))
    assert listed == {command: set(resolve_name(each)) for command, each in METHOD_TABLES.items()}


def test_every_column_has_a_meaning_and_every_meaning_a_column():
    columns = {name: {column.name for column in table.columns} for name, table in TABLES.items()}
    assert {name: set(meanings) for name, meanings in OF_COLUMNS.items()} == columns
    assert OF_TABLES.keys() == columns.keys()


def test_the_generated_pages_are_current():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert not stale, f"Run `python -m docs.generate` to renew {stale}."


def test_a_generated_row_has_the_unit_and_the_default_that_a_plan_uses():
    described = {row[0].strip(): row[2:] for row in rows("docs/reference/columns.md", "column")}
    assert [cell.strip() for cell in described["`min_lot`"]] == ["pieces", "1"]
    assert [cell.strip() for cell in described["`optional`"]] == ["yes or no", "no"]


def test_every_mapping_is_a_valid_sources_file(tmp_path):
    path = tmp_path / "sources.yaml"
    for block in blocks_of("docs/reference/sources.md"):
        path.write_text(block.code, "utf-8")
        mapped = {table for table, sources in read_sources(path).items() if sources}
        assert mapped == set(YAML(typ="safe").load(block.code))


def test_the_layers_are_the_packages_that_exist():
    listed = {name for row in rows("docs/architecture.md", "package") for name in quoted(row[0])}
    assert listed == {each.name for each in iter_modules(shopwright.__path__)} - {"__main__"}


def test_the_diagram_has_the_layers_in_the_order_that_is_enforced():
    [diagram] = (b.code for b in blocks_of("docs/architecture.md") if b.language == "mermaid")
    drawn = diagram.splitlines()[-1].strip().replace("pipeline", "flows --> tasks").split(" --> ")
    project = tomllib.loads(text_of("pyproject.toml"))
    assert drawn == project["tool"]["importlinter"]["contracts"][0]["layers"]
