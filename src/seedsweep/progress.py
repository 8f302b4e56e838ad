"""How far a job has got. Each writes a small file, from which `seedsweep run` adds up the whole."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from .files import read_json, write_json

_WRITE_SECONDS = 0.5
_FIRST_LINE_SECONDS, _LINE_SECONDS = 5.0, 30.0


@dataclass
class Tally:
    done: int = 0
    failed: int = 0
    # How long so many of the runs took.
    timed: int = 0
    seconds: float = 0
    reused: int = 0
    notes: list[str] = field(default_factory=list)
    # Only in the file of the whole study.
    runs: int = 0
    at_once: int = 0

    @classmethod
    def of_study(cls, folder: Path) -> Self:
        total = cls()
        for tally in map(
            read_json, sorted(folder.glob("*.json"), key=lambda file: (len(file.name), file.name))
        ):
            for name in (each.name for each in fields(cls) if each.name in tally):
                setattr(total, name, getattr(total, name) + tally[name])
        return total


class JobProgress:
    """`say` reaches whoever watches Snakemake's own output."""

    def __init__(self, study: str, job: str, file: Path | None, say: Callable[[str], None]) -> None:
        self.tally = Tally()
        self._study, self._job, self._file, self._say = study, job, file, say
        self._started = self._write_due = time.monotonic()
        self._line_due = self._started + _FIRST_LINE_SECONDS

    def tell(self, note: str) -> None:
        self._say(line := f"{self._study}: {note}")
        self.update(notes=[*self.tally.notes, line])

    def update(self, **values: Any) -> None:
        vars(self.tally).update(values)
        if self._file:
            # A full disk is for the runs themselves to report.
            with suppress(OSError):
                write_json(self._file, asdict(self.tally))

    def account(self, runs: int, missing: int, at_once: int = 0) -> None:
        """Set the whole study's tally. A run that is neither missing nor on a job's tally was there already."""
        if self._file:
            whole = self._file.with_name("study.json")
            counted = Tally.of_study(whole.parent)
            reused = runs - missing - counted.done - counted.reused + read_json(whole).get("reused", 0)
            JobProgress(self._study, "", whole, self._say).update(
                runs=runs, reused=max(0, reused), at_once=at_once
            )

    def advance(self, done: int, left: int, **values: Any) -> None:
        """Like `update`, for a caller that calls many times a second."""
        now = time.monotonic()
        if now >= self._write_due:
            self._write_due = now + _WRITE_SECONDS
            self.update(done=done, **values)
        if done and left and now >= self._line_due:
            self._line_due = now + _LINE_SECONDS
            time_left = duration((now - self._started) * left / done)
            self._say(f"{self._study}, {self._job}: {done:,} of {done + left:,} done, about {time_left} left")


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 2 else f"{seconds:.2g} s"
