"""One view of all shards: a live bar in a terminal, and a line now and then elsewhere."""

import shutil
import sys
import time
from typing import Any, Self

from ..progress import Tally, duration
from ..project import Project

# Without a terminal, each line waits twice as long as the last, up to the second figure.
_FIRST_LINE_SECONDS, _RAREST_LINE_SECONDS = 10.0, 600.0
_READ_SECONDS = 0.4


class ProgressDisplay:
    def __init__(self, project: Project) -> None:
        self._folders = [project.paths(name).progress for name in project.study_files()]
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)
        self._started = self._read_due = time.monotonic()
        self._line_due = self._started + _FIRST_LINE_SECONDS
        self._tallies: list[Tally] = []
        self._notes_shown = [0] * len(self._folders)
        self._bar: Any = None

    def __enter__(self) -> Self:
        if sys.stdout.isatty():
            from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

            text = TextColumn("{task.description}", markup=False)
            self._bar = Progress(SpinnerColumn(), BarColumn(bar_width=16), text, transient=True)
            self._task = self._bar.add_task("Checking the studies", total=None)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()
        self._read()

    def refresh(self) -> None:
        now = time.monotonic()
        if now < self._read_due:
            return
        self._read_due = now + _READ_SECONDS * (1 if self._bar else 3)
        self._read()
        runs, finished = self._total("runs"), self._total("done") + self._total("reused")
        if self._bar and runs:
            self._bar.update(
                self._task, description=self._status(), total=runs + 1, completed=min(finished, runs)
            )
        elif not self._bar and runs and now >= self._line_due:
            self._line_due = now + min(now - self._started, _RAREST_LINE_SECONDS)
            print(self._status())

    def summary(self) -> str:
        """Empty if no study's runs were looked for."""
        if not self._total("runs"):
            return ""
        done, reused, failed = map(self._total, ("done", "reused", "failed"))
        taken = duration(time.monotonic() - self._started)
        return f"Runs: {done:,} simulated ({failed:,} failed) and {reused:,} reused, in {taken}."

    def _total(self, name: str) -> int:
        return sum(getattr(tally, name) for tally in self._tallies)

    def _read(self) -> None:
        self._tallies = list(map(Tally.of_study, self._folders))
        for position, tally in enumerate(self._tallies):
            for note in tally.notes[self._notes_shown[position] :]:
                print(note)
            self._notes_shown[position] = max(self._notes_shown[position], len(tally.notes))

    def _status(self) -> str:
        runs, done, reused, failed = map(self._total, ("runs", "done", "reused", "failed"))
        counts = f"{min(done + reused, runs):,} of {runs:,} runs done, {reused:,} reused, {failed:,} failed"
        if done + reused >= runs:
            return f"{counts}; analysing"
        left = self._seconds_left()
        return f"{counts}; about {duration(max(2, left))} left" if left else counts

    def _seconds_left(self) -> float:
        """By each study's pace as its jobs have measured it, shared among the jobs that can run at once."""
        at_once = max(tally.at_once for tally in self._tallies)
        work = sum(
            max(0, tally.runs - tally.reused - tally.done) * tally.seconds / tally.timed
            for tally in self._tallies
            if tally.timed
        )
        return work / max(1, at_once)
