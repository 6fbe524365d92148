"""What differs between Windows and the other systems, in processes and in files."""

import errno
import io
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

IN_USE_SECONDS = 3.0
"""How long Windows is given to let go of a file that a reader or a virus scanner has open."""

OWN_GROUP: dict[str, Any]
"""Arguments of `Popen` for a child that Ctrl-C does not reach, and that `kill_group` can end."""
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP = {"process_group": 0}  # In a session of its own, Linux would not heed its niceness.


def parent_pipe() -> BinaryIO:
    """Takes standard input for the caller alone, and leaves an empty one in its place.

    On Windows, the import of numpy or SciPy hangs while a thread waits on standard input.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as empty:
        os.dup2(empty.fileno(), 0)
    return pipe


def signal_self(number: int) -> None:
    """Has the main thread run its handler of a signal. Any thread may call this."""
    if sys.platform == "win32":
        signal.raise_signal(number)  # `os.kill` would end the process.
    else:
        os.kill(os.getpid(), number)


def kill_group(leader: int) -> None:
    """Ends a process of `OWN_GROUP`, which may be this one, with all that it has started."""
    if sys.platform == "win32":
        import psutil

        with suppress(psutil.Error):
            parent = psutil.Process(leader)
            for process in [*parent.children(recursive=True), parent]:
                with suppress(psutil.Error):
                    process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):  # macOS refuses if all have ended.
            os.killpg(leader, signal.SIGKILL)


def lower_priority(niceness: int) -> None:
    """Of this process, and of those that it will start."""
    if sys.platform != "win32":
        os.nice(niceness)
    elif niceness:
        import psutil

        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)


def print_utf8() -> None:
    """Windows would write to a pipe or a log in a code page that lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if sys.platform == "win32" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def shell_word(word: object) -> str:
    """Quoted as the user would have to type it."""
    if sys.platform == "win32":
        return str(word) if re.fullmatch(r"[\w.:/\\-]+", str(word)) else f'"{word}"'
    return shlex.quote(str(word))


def flush(path: Path) -> None:
    """Makes a file or a folder's listing survive a power cut. Windows journals listings itself."""
    if sys.platform == "win32" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # There, `fsync` leaves the data in the drive's cache.
            import fcntl

            with suppress(OSError):
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)


def replace(source: Path, target: Path) -> Path:
    """As `Path.replace`, which Windows refuses for as long as either is open."""
    until = time.monotonic() + IN_USE_SECONDS
    while True:
        try:
            return source.replace(target)
        except PermissionError as error:
            if sys.platform != "win32":
                raise
            if time.monotonic() > until:
                raise _in_use(target) from error
        time.sleep(0.05)


def refuse_in_use(path: Path) -> None:
    """Tells beforehand that `replace` would fail, because Excel or the like has the file open."""
    if sys.platform == "win32" and path.is_file():
        try:
            path.open("r+b").close()
        except PermissionError as error:
            raise _in_use(path) from error


def _in_use(path: Path) -> PermissionError:
    reason = "It is read-only, or open in a program such as Excel, which must close it first"
    return PermissionError(errno.EACCES, reason, str(path))


def mirror_folder(folder: Path, mirror: Path) -> None:
    """Makes `mirror` a link to the folder beside it, or a copy where the disk has no links."""
    with suppress(OSError):
        if sys.platform == "win32":  # Unlike a symbolic link, a junction needs no privilege.
            from _winapi import CreateJunction

            CreateJunction(str(folder.absolute()), str(mirror))
        else:
            mirror.symlink_to(folder.name)
        if mirror.samefile(folder):
            return
    remove(mirror)
    shutil.copytree(folder, mirror)
    for path in [*mirror.rglob("*"), mirror]:
        flush(path)


def mirror_file(file: Path, mirror: Path) -> None:
    """Makes `mirror` a link to the file, or a copy where the user or the disk can make none."""
    for link in (mirror.symlink_to, mirror.hardlink_to):
        with suppress(OSError):
            link(file.resolve())
        if os.path.lexists(mirror):
            return
    shutil.copy2(file, mirror)


def link_target(path: Path) -> Path | None:
    """None unless it is a symbolic link or a junction."""
    with suppress(OSError, ValueError):
        return path.readlink()
    return None


def remove(path: Path) -> None:
    """Removes a file, a folder or a link, and nothing that a link leads to."""
    if path.is_dir() and not link_target(path):
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def relative_path(path: Path, start: Path) -> str:
    """With forward slashes. It is absolute if the two lie on different drives."""
    with suppress(ValueError):
        return Path(os.path.relpath(path, start)).as_posix()
    return path.absolute().as_posix()


def package_folder(name: str) -> Path:
    """Git for Windows checks out the links to `examples`, `flows` and `tasks` as plain files."""
    part = Path(__file__).parents[1] / name
    beside = Path(__file__).parents[2] / name
    return beside if part.is_file() and beside.is_dir() else part
