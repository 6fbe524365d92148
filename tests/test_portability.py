"""What reading the source can show of its working on Windows."""

import ast
from functools import cache
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
SYSTEM = "shopwright/model/system.py"
ONLY_ON_UNIX = {
    *("fcntl", "pwd", "grp"),
    *("killpg", "fork", "nice", "setsid", "getuid", "SIGKILL", "SIGHUP", "SIGALRM"),
    *("process_group", "start_new_session", "preexec_fn", "pass_fds"),
}
OTHERWISE_ON_WINDOWS = {"fsync", "relpath", "send_signal", "symlink_to"}


@cache
def source():
    """Each piece of syntax, with its place."""
    paths = (p for top in ("shopwright", "flows", "tasks") for p in (CHECKOUT / top).rglob("*.py"))
    trees = {path.relative_to(CHECKOUT).as_posix(): ast.parse(path.read_bytes()) for path in paths}
    kinds = ast.Call | ast.Attribute | ast.keyword | ast.alias
    return [
        (f"{name}:{node.lineno}", node)
        for name, tree in trees.items()
        for node in ast.walk(tree)
        if isinstance(node, kinds)
    ]


def calls(method):
    return [
        (place, node)
        for place, node in source()
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == method
    ]


def test_what_differs_between_systems_stands_in_one_module():
    differing = ONLY_ON_UNIX | OTHERWISE_ON_WINDOWS
    places = {
        place
        for place, node in source()
        if differing & {getattr(node, field, None) for field in ("attr", "arg", "name")}
    }
    assert places and [place for place in places if not place.startswith(SYSTEM)] == []


def test_text_has_the_same_bytes_on_every_system():
    """Write `path.write_text(text, "utf-8", newline="\\n")` and `path.read_text("utf-8")`."""

    def named(call):
        return {each.arg for each in call.keywords}

    faults = [place for place, call in calls("write_text") if "newline" not in named(call)]
    for method, before_encoding in (("write_text", 1), ("read_text", 0)):
        faults += [
            place
            for place, call in calls(method)
            if len(call.args) == before_encoding and "encoding" not in named(call)
        ]
    assert calls("write_text") and faults == []
