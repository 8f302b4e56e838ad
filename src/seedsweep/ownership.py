"""Putting results into folders that may also hold a user's files.

Each such folder has a hidden list of the files that seedsweep wrote there, with their hashes. Only a file
on that list, and still as it was written, is ever deleted.
"""

import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from .files import file_digest, files_under, link_or_copy, read_json, unique_name, write_json
from .parquet import provenance_if_ours

_LIST = ".seedsweep-files.json"


@contextmanager
def staging(parent: Path) -> Iterator[Path]:
    """A hidden folder in which to finish a set of files before any takes an older one's place."""
    folder = parent / f".{unique_name()}.tmp"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


class SharedFolder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # While a file is being replaced, both its hashes count.
        self._written: dict[str, list[str]] = {
            name: hashes
            for name, hashes in read_json(folder / _LIST).items()
            if not Path(name).is_absolute() and ".." not in Path(name).parts
        }

    @property
    def own_files(self) -> list[Path]:
        return [self._folder / name for name in self._written]

    def claim(self, files: Iterable[Path]) -> None:
        """List files that a release which kept no list is known to have written."""
        found = {str(file.relative_to(self._folder)): [file_digest(file)] for file in files if file.is_file()}
        if found:
            self._save(found | self._written)

    def in_the_way(self, staged: Path) -> list[Path]:
        """The user's files, or ours as the user has edited them, that have the name of a staged one."""
        return [
            self._folder / name
            for name, file in _by_name(staged).items()
            if (self._folder / name).exists() and not self._is_replaceable(name, file)
        ]

    def replace_with(self, staged: Path, last: str = "") -> list[Path]:
        """Put the staged files in the place of those written before. What is in the way is renamed."""
        for obstacle in self.in_the_way(staged):
            spare = (obstacle.with_name(f"{obstacle.name}.kept{number or ''}") for number in count())
            kept = obstacle.rename(next(name for name in spare if not name.exists()))
            print(f"{obstacle} is not as seedsweep wrote it, and is kept as {kept.name}.")
        files = _by_name(staged)
        hashes = {name: [file_digest(file)] for name, file in files.items()}
        for name in self._written.keys() - files.keys():
            if self._is_as_written(name):
                (self._folder / name).unlink()
        self._save({name: [*self._written.get(name, [])[-1:], *own] for name, own in hashes.items()})
        for name in sorted(files, key=lambda each: each == last):
            link_or_copy(files[name], self._folder / name)
        self._save(hashes)
        return self.own_files

    def _is_as_written(self, name: str) -> bool:
        """Or damaged since, if it is Parquet, which nobody edits by hand."""
        file = self._folder / name
        if name not in self._written or not file.is_file():
            return False
        is_damaged = file.suffix == ".parquet" and not _is_foreign_parquet(file)
        return is_damaged or file_digest(file) in self._written[name]

    def _is_replaceable(self, name: str, new: Path) -> bool:
        present = self._folder / name
        is_an_earlier_one = present.suffix == ".parquet" and bool(provenance_if_ours(present))
        is_the_same = present.is_file() and file_digest(present) == file_digest(new)
        return is_an_earlier_one or is_the_same or self._is_as_written(name)

    def _save(self, written: dict[str, list[str]]) -> None:
        self._written = written
        if written or (self._folder / _LIST).exists():
            write_json(self._folder / _LIST, written)


def exports_linked_from(page: Path) -> list[Path]:
    """The figures and tables of a report that seedsweep wrote, for a folder that has no list."""
    text = page.read_text(errors="replace") if is_our_page(page) else ""
    names = re.findall(r'href="[^"/]+/(\w+\.(?:pdf|csv|tex))"', text)
    return [page.with_suffix("") / name for name in names]


def is_our_page(page: Path) -> bool:
    return page.is_file() and bool(re.search(rb"Made with python [^<]*seedsweep", page.read_bytes()))


def _is_foreign_parquet(file: Path) -> bool:
    with suppress(pa.ArrowException, OSError):
        return pq.read_metadata(file) is not None and not provenance_if_ours(file)
    return False


def _by_name(staged: Path) -> dict[str, Path]:
    return {str(file.relative_to(staged)): file for file in files_under(staged)}
