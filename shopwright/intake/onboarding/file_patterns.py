"""Globs for the names of files and sheets that differ only in their month or number."""

import glob
import re
from os.path import commonprefix
from pathlib import PurePosixPath


def glob_for(files: list[str], present: list[str], top: str) -> str | list[str]:
    """A glob that next month's file will match too, but no other `present` one. Else the list."""
    if len(files) == 1:
        return files[0]
    paths = [PurePosixPath(file) for file in files]
    first = common_stem([path.stem for path in paths])
    ending = common_stem([path.stem[::-1] for path in paths])[::-1]
    folders = {str(path.parent) for path in paths}
    folder = glob.escape(folders.pop()) if len(folders) == 1 else f"{top}/*"
    same = len({path.stem for path in paths}) == 1
    pattern = f"{folder}/{first if same else f'{first}*{ending}'}{paths[0].suffix.lower()}"
    matching = [file for file in present if PurePosixPath(file.lower()).match(pattern.lower())]
    return pattern if matching == files else files


def common_stem(names: list[str]) -> str:
    """The whole words with which all the names begin, up to the first digit."""
    common = re.split(r"[\d*?\[\]]", commonprefix(names))[0]  # noqa: RUF071
    cut = any(name[len(common) : len(common) + 1].isalpha() for name in names)
    return re.sub(r"[^\W\d_]+$", "", common) if cut else common
