"""The wheel holds the whole product, though parts of it stand outside the package."""

import ast
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.apps.cli.commands import shopwright

CHECKOUT = Path(__file__).parents[1]
LINKED = ("examples", "flows", "tasks")

pytestmark = pytest.mark.skipif(not shutil.which("uv"), reason="uv is not installed")


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A clone without links. Its examples are those on which the manual is tested."""
    source = tmp_path_factory.mktemp("source")
    litter = shutil.ignore_patterns("__pycache__", ".*", *LINKED)
    for folder in ("shopwright", "flows", "tasks"):
        shutil.copytree(CHECKOUT / folder, source / folder, ignore=litter)
    assert shopwright("examples", source / "examples").exit_code == 0
    return source


@pytest.fixture(scope="module")
def installed(source, tmp_path_factory):
    """The wheel, unpacked. It was built beside a user's export, which must stay out."""
    folder = tmp_path_factory.mktemp("wheel")
    build = shutil.copytree(source, folder / "build")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(CHECKOUT / name, build)
    (build / "examples/gears/data/raw").mkdir()
    (build / "examples/gears/data/raw/export.csv").touch()
    subprocess.run(["uv", "build", "-q", "--wheel", "-o", folder], cwd=build, check=True)
    with ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_every_module_template_static_file_and_example(source, installed):
    expected = {name.removeprefix("shopwright/") for name in files_in(source)}
    one_of_each = {
        "tasks/templates/stages.yaml",
        "apps/web/static/site.css",
        "examples/cells/fms.json",
    }
    assert one_of_each <= expected
    assert files_in(installed / "shopwright") == expected


def test_the_wheel_gives_out_its_examples_and_overwrites_none(source, installed, tmp_path):
    def copy_out():
        command = [sys.executable, "-B", "-m", "shopwright", "examples", tmp_path]
        return subprocess.run(command, cwd=installed, capture_output=True, text=True)

    assert copy_out().returncode == 0
    assert files_in(tmp_path) == files_in(source / "examples")
    again = copy_out()
    assert again.returncode == 2 and "there already" in again.stderr


def test_every_library_that_is_imported_is_declared():
    def plain(name):
        return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", name)[0]).lower()

    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    declared = {"shopwright", *map(plain, project["dependencies"])}
    imported = set()
    for path in (p for top in ("shopwright", *LINKED) for p in (CHECKOUT / top).rglob("*.py")):
        if path.parent.name in project["optional-dependencies"]:
            continue  # An example that has an extra of its name.
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    assert "unittest" not in imported
    homes = packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"shopwright"}
    assert [name for name in libraries if declared.isdisjoint(map(plain, homes[name]))] == []
