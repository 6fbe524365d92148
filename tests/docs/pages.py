"""The manual's pages, and the code in them."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from docs.generate import COMMANDS

CHECKOUT = Path(__file__).parents[2]
PAGES = [
    path.relative_to(CHECKOUT).as_posix()
    for pattern in ("README.md", "docs/**/*.md", "examples/*/README.md")
    for path in sorted(CHECKOUT.glob(pattern))
]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)


@dataclass(frozen=True)
class Block:
    language: str
    code: str

    @property
    def file(self):
        """A block that begins like `# belt.toml` is a file for the reader to save."""
        named = re.match(r"# (\w+\.\w+)\n", self.code)
        return named and named[1]

    @property
    def tables(self):
        """A block of text may hold several files, each after a line like `# oven/orders.csv`."""
        _, *parts = re.split(r"^# ((?:\w+/)+\w+\.\w+)\n", self.code, flags=re.M)
        return dict(zip(parts[::2], parts[1::2], strict=True)) if self.language == "text" else {}

    @property
    def excerpt(self):
        """A block that begins like `# from plan/plan.csv` gives a file, and some of its columns."""
        named = re.match(r"# from (\S+\.csv)\n", self.code)
        rows = [re.split("  +", line) for line in self.code.splitlines()[1:]]
        return named and (named[1], rows)

    @property
    def output(self):
        """A block that begins with `# output` has lines that the last commands have printed."""
        first, *lines = self.code.splitlines()
        return [" ".join(line.split()) for line in lines] if first == "# output" else []

    @property
    def commands(self):
        """Of a shell block: each command's words. A backslash or an open quote continues a line."""
        commands, begun = [], ""
        for line in self.code.replace("\\\n", "").splitlines(keepends=True):
            try:
                words, begun = shlex.split(begun + line, comments=True), ""
            except ValueError:
                begun += line
            else:
                commands.append(words[2:] if words[:2] == ["uv", "run"] else words)
        assert not begun, f"A quote is left open: {begun}"
        return [words for words in commands if words]


def text_of(page):
    return (CHECKOUT / page).read_text("utf-8")


def blocks_of(page):
    return [Block(*found) for found in FENCED.findall(text_of(page))]


def prose_of(page):
    return FENCED.sub("", text_of(page))


def flags_of(command):
    options = [each for each in COMMANDS[command].params if each.param_type_name == "option"]
    return {flag for each in options for flag in (*each.opts, *each.secondary_opts)}


def parsed(words):
    """The values that `shopwright WORDS` would run with. It raises if they are not understood."""
    name, *rest = words
    return COMMANDS[name].make_context(name, rest).params
