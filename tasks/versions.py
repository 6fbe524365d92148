"""Versions of data, in the plant's DVC cache and on its default remote.

This works on DVC's object store, one level below `dvc add`. That takes none of DVC's locks, needs
no git, and does not walk the plant, so it is as quick with a thousand runs as with one. What it
writes are ordinary `.dvc` files, which `dvc push`, `pull`, `checkout` and `gc` understand.
"""

import logging
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from dvc.exceptions import DvcException
from dvc.repo import Repo
from dvc_data.hashfile.db import add_update_tree
from dvc_data.hashfile.hash import file_md5
from dvc_data.hashfile.hash_info import HashInfo
from dvc_data.hashfile.transfer import transfer
from dvc_data.hashfile.tree import Tree
from dvc_objects.errors import ObjectFormatError

from shopwright.model import BadInput, ShopwrightError
from shopwright.tables.formats.notations import dump_yaml

log = logging.getLogger(__name__)
logging.getLogger("dvc").setLevel(logging.CRITICAL)
logging.getLogger("dvc_data").setLevel(logging.CRITICAL)
logging.getLogger("dvc_objects").setLevel(logging.CRITICAL)


class StillChanging(BadInput):
    """A file changed while it was being read."""


class Unrestorable(ShopwrightError):
    """A stored version is missing or was edited."""


@dataclass(frozen=True)
class Version:
    """A set of files, as DVC stores a folder."""

    md5: str
    size: int
    nfiles: int

    def write(self, folder: Path, name: str) -> None:
        """Writes `NAME.dvc`, from which `dvc checkout` restores the files as the folder `NAME`."""
        out = {"md5": self.md5, "size": self.size, "nfiles": self.nfiles, "hash": "md5"}
        text = dump_yaml({"outs": [out | {"path": name}]})
        (folder / f"{name}.dvc").write_text(text, "utf-8", newline="\n")


class Store:
    def __init__(self, plant: Path) -> None:
        own = {"core": {"no_scm": True, "site_cache_dir": str(plant / ".dvc" / "tmp" / "site")}}
        try:
            self._repo = Repo(str(plant), config=own)
        except DvcException as error:
            raise BadInput(f"{plant / '.dvc' / 'config'}: {error}. Correct it.") from error
        self._cache = self._repo.cache.local

    def close(self) -> None:
        self._repo.close()

    def add(self, files: Mapping[str, Path]) -> Version:
        """Stores files under the given names. Content that is there already is not copied."""
        tree = Tree()
        for name, path in files.items():
            tree.add(tuple(name.split("/")), None, HashInfo("md5", self._add_file(path)))
        tree.digest()
        self._sound(tree.oid)
        add_update_tree(self._cache, tree)
        return Version(tree.oid, sum(path.stat().st_size for path in files.values()), len(files))

    def _add_file(self, path: Path) -> str:
        md5 = file_md5(str(path), self._cache.fs)
        if not self._sound(md5):
            self._cache.add(str(path.resolve()), self._cache.fs, md5, verify=True)
            if not self._cache.exists(md5):
                raise StillChanging(f"{path} is still being written. Run again when it is whole.")
        return md5

    def _sound(self, md5: str) -> bool:
        """Whether an object is there and unedited. An edited one is dropped, to be stored anew."""
        if not self._cache.exists(md5):
            return False
        if not self._matches(md5):
            self._cache.delete(md5)
            return False
        return True

    def _matches(self, md5: str) -> bool:
        return file_md5(str(self.path(md5)), self._cache.fs) == md5.removesuffix(".dir")

    def path(self, md5: str) -> Path:
        return Path(self._cache.oid_to_path(md5))

    def listing(self, version: str) -> dict[str, str]:
        """The MD5 of each file of a version, by name. Empty if the cache does not hold it."""
        try:
            tree = Tree.load(self._cache, HashInfo("md5", version))
        except (FileNotFoundError, ObjectFormatError):
            return {}
        return {"/".join(parts): info.value for parts, _, info in tree}

    def restore(self, version: str, folder: Path) -> None:
        """Writes a version's files into a folder, from the remote if need be, checking each."""
        self._require({"its list of files": version})
        files = self.listing(version)
        self._require(files)
        for name, md5 in files.items():
            if not (folder / name).resolve().is_relative_to(folder.resolve()):
                raise Unrestorable(f"{name} lies outside the snapshot")
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.path(md5), folder / name)

    def _require(self, objects: Mapping[str, str]) -> None:
        missing = {md5 for md5 in objects.values() if not self._cache.exists(md5)}
        trouble = self._transfer(missing, push=False) if missing else None
        where = f"and the remote failed ({trouble})" if trouble else "and no remote has it"
        faults = [
            f"{name} was edited in DVC's store ({md5})"
            if self._cache.exists(md5)
            else f"{name} is not in DVC's cache, {where}"
            for name, md5 in objects.items()
            if not (self._cache.exists(md5) and self._matches(md5))
        ]
        if faults:
            raise Unrestorable("; ".join(faults))

    def push(self, versions: Iterable[str]) -> None:
        """Sends versions to the default remote, if there is one. A failure is only a warning."""
        objects = {md5 for each in versions for md5 in [each, *self.listing(each).values()]}
        if trouble := self._transfer(objects, push=True):
            log.warning("The DVC remote failed (%s). Send the data later with `dvc push`.", trouble)

    def _transfer(self, objects: set[str], push: bool) -> str | None:
        """Gives the reason if it fails."""
        if not self._repo.config["core"].get("remote"):
            return None
        try:
            remote = self._repo.cloud.get_remote_odb()
            if push:
                wanted = {HashInfo("md5", md5) for md5 in objects}
                failed = transfer(self._cache, remote, wanted).failed
                return f"{len(failed)} files were not sent" if failed else None
            held = [md5 for md5 in objects if remote.exists(md5)]
            self._cache.add([remote.oid_to_path(md5) for md5 in held], remote.fs, held)
        except Exception as error:  # Each kind of remote raises errors of its own.
            return str(error) or type(error).__name__
        return None
