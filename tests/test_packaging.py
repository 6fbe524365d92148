"""The wheel holds the whole product, though `flows/` and `tasks/` stand outside the package."""

import shutil
import subprocess
from pathlib import Path
from zipfile import ZipFile

import pytest

CHECKOUT = Path(__file__).parents[1]
LINKED = ("flows", "tasks")


@pytest.mark.skipif(not shutil.which("uv"), reason="uv is not installed")
def test_the_wheel_holds_every_module_and_template_even_from_a_clone_without_links(tmp_path):
    source = tmp_path / "source"
    litter = shutil.ignore_patterns("__pycache__", ".*", *LINKED)
    for folder in ("shopwright", *LINKED):
        shutil.copytree(CHECKOUT / folder, source / folder, ignore=litter)
    expected = {
        f"shopwright/{path.relative_to(source).as_posix().removeprefix('shopwright/')}"
        for path in source.rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(CHECKOUT / name, source)
    subprocess.run(["uv", "build", "-q", "--wheel", "-o", tmp_path], cwd=source, check=True)
    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        held = {name for name in wheel.namelist() if name.startswith("shopwright/")}
    assert "shopwright/tasks/templates/stages.yaml" in expected
    assert held == expected
