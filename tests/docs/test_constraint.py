"""Adds the constraint of extending.md to a copy of the package, and runs the page's test there."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.docs.pages import CHECKOUT, blocks_of


@pytest.mark.slow
def test_the_patch_applies_and_its_test_passes(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "static")
    shutil.copytree(CHECKOUT / "shopwright", tmp_path / "shopwright", ignore=ignored)
    patch = "".join(each.code for each in blocks_of("docs/extending.md") if each.language == "diff")
    apart = os.environ | {
        "PYTHONPATH": str(tmp_path),
        "GIT_CEILING_DIRECTORIES": str(tmp_path.parent),
    }
    for command, given in (
        (["git", "apply", "--unidiff-zero"], patch),
        ([sys.executable, "-c", "import test_end_by; test_end_by.test_end_by()"], ""),
    ):
        subprocess.run(command, input=given, text=True, cwd=tmp_path, env=apart, check=True)
