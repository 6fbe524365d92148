"""`shopwright examples`: the files that the manual uses, for those who have no clone."""

import shutil
from pathlib import Path
from typing import Annotated

from typer import Argument

from shopwright.apps.cli.terminal import say
from shopwright.model import BadInput
from shopwright.model.system import package_folder, shell_word

SHIPPED = ("*/*.*", "*/params/*.yaml", "*/data/*.csv", "*/data/models/*", "machine_shop/data/raw/*")
"""As in pyproject.toml. In a clone, runs and other people's exports may lie beside these."""

Folder = Annotated[Path, Argument(metavar="[DIR]", help="The folder to make.")]


def examples(folder: Folder = Path("examples")) -> None:
    """Copy out the example plants, recipes, cells and campaigns."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise BadInput(f"{folder} is there already. Name a new folder.")
    home = package_folder("examples")
    for pattern in SHIPPED:
        for path in home.glob(pattern):
            if path.is_file() and not path.name.startswith("."):
                copy = folder / path.relative_to(home)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
    say(f"Made {folder}. Try: shopwright solve {shell_word(folder / 'gears')}")
