"""Runs that are made only to try a model out, and never stored: does it repeat, and does it read its factors?

The pilot has them made once for a model and its settings, and only where the code leaves a doubt.
"""

import multiprocessing
import os
import pickle
import signal
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pyarrow as pa
from numpy.typing import NDArray

from ..adapters.code_hints import CodeHints
from ..adapters.command import was_killed
from ..adapters.global_generators import seed_generators
from ..adapters.model import Model
from ..adapters.unread import never_read
from ..errors import some_of
from ..files import digest, read_json, write_json
from ..processes import end_with_parent
from ..project import Project
from .catalogue import Catalogue
from .checked_study import CheckedStudy
from .comparison import differences
from .kernel_cache import private_kernel_cache
from .recording import Batch, Recording
from .store import keys_of
from .supervisor import end_descendants
from .worker import Block, open_seeded

_MOST_WATCHED_RUNS, _NAMES_SHOWN = 8, 4
# A trial that outlasts the runs it should need by this much is given up, with no finding.
_SPARE_SECONDS, _SPARE_FACTOR = 60.0, 4
# A second repeat is made of a run quicker than this, or where the study has so many.
_QUICK_SECONDS, _MANY_RUNS = 1.0, 200


def findings_file(project: Project, checked: CheckedStudy) -> Path:
    known_by = [
        checked.edition.model,
        checked.edition.sources,
        sorted([*checked.factors, *checked.study.computed]),
        checked.study.settings,
    ]
    return project.store / "trials" / digest(known_by)


def model_warnings(project: Project, checked: CheckedStudy) -> list[str]:
    return list(read_json(findings_file(project, checked)).get("warnings", ()))


def suspects_among(names: list[str], checked: CheckedStudy, hints: CodeHints) -> list[str]:
    """The parameters that a Python model's code does not name. A program's placeholders are checked already."""
    study, source = checked.study, checked.study.model
    is_plain_dict = source.function is not None and checked.parameters is None
    read = hints.names_read(source.name.rpartition(":")[2], as_attributes=not is_plain_dict)

    def is_named(name: str) -> bool:
        parts = name.split(".") if name in study.nested_names else [name]
        return all(part in read or part.isdecimal() for part in parts)

    return [
        name
        for name in dict.fromkeys(names if source.command is None else ())
        if not (is_named(name) or name in study.feeding or name in study.internal)
    ]


def plainly_unread(suspects: list[str], checked: CheckedStudy, hints: CodeHints) -> list[str]:
    """Those that the code cannot read, so that no run need watch them."""
    function, nested = checked.study.model.function, checked.study.nested_names
    keys = (
        hints.all_keys_read(function.rpartition(":")[2]) if function and checked.parameters is None else None
    )
    return [] if keys is None else [name for name in suspects if name not in keys and name not in nested]


def unread_in(model: Model, block: Block, suspects: list[str]) -> tuple[list[str], int]:
    """As `never_read`, on runs from all over a block: the first and the last, and then those between."""
    positions = np.unique(np.linspace(0, len(block.keys) - 1, _MOST_WATCHED_RUNS).round().astype(np.int64))
    order = dict.fromkeys([positions[0], *positions[::-1]])
    return never_read(model, (partial(_call_at, block, position) for position in order), suspects)


def _call_at(block: Block, position: int) -> tuple[dict[str, Any], int]:
    return next(block.runs.calls(np.array([position])))


@dataclass(frozen=True)
class _Trial:
    project: Project
    checked: CheckedStudy
    block: Block
    suspects: list[str]
    known_unread: list[str]
    # The run to repeat: its position in the block, its row of the store, and how often.
    position: int
    stored: pa.Table
    repeats: int

    def warnings(self) -> list[str]:
        model = open_seeded(self.checked, self.project)
        differing = [name for _ in range(self.repeats) for name in self._differing(model)]
        watched = [name for name in self.suspects if name not in self.known_unread]
        unread, runs = unread_in(model, self.block, watched)
        sentences = []
        if differing:
            sentences.append(
                f"The model does not repeat: a run that was made again with the same parameters and seed gave "
                f"another {some_of(dict.fromkeys(differing), _NAMES_SHOWN)}. These results cannot be reproduced. "
                f"To look for the cause: seedsweep check {self.checked.name}"
            )
        if unread or self.known_unread:
            seen = f" in {runs} trial {'run' if runs == 1 else 'runs'}" if unread else ""
            sentences.append(
                f"The model never read {', '.join([*self.known_unread, *unread])}{seen}, so "
                "finding no effect says nothing of what was meant. Check the spelling against the model."
            )
        return sentences

    def _differing(self, model: Model) -> list[str]:
        (values, seed), batch = _call_at(self.block, self.position), Batch(Recording.of(self.checked.study))
        seed_generators(seed)
        try:
            batch.add(0, model(values, seed))
        except (MemoryError, OSError):
            return []
        except (Exception, SystemExit) as error:
            return [] if was_killed(error) else ["outcome, a failure"]
        found = differences(self.stored, batch.tables(keys_of(self.stored))[0])
        return [difference.partition(": stored ")[0] for difference in found]


def _doubts(checked: CheckedStudy, hints: CodeHints) -> tuple[bool, list[str]]:
    """Whether the model may fail to repeat, and what it may fail to read."""
    varied = [*checked.factors, *checked.study.computed]
    may_vary = checked.study.model.function is None or not hints.is_self_contained
    return may_vary, suspects_among(varied, checked, hints)


def needs_trial(project: Project, checked: CheckedStudy) -> bool:
    # A fault may have lain outside the model's files, so new runs are a reason to look again.
    is_settled = checked.rounds or not model_warnings(project, checked)
    if is_settled and findings_file(project, checked).exists():
        return False
    return any(_doubts(checked, CodeHints(checked.dependencies.sources.code)))


def try_out(
    project: Project, catalogue: Catalogue, block: Block, made: NDArray[np.int64], seconds_a_run: float
) -> list[str]:
    """Returns the warnings of a trial, if one is due. `made` are the positions of runs just made, in their order."""
    checked, study = catalogue.checked, catalogue.checked.study
    if not needs_trial(project, checked):
        return []
    hints = CodeHints(checked.dependencies.sources.code)
    may_vary, suspects = _doubts(checked, hints)
    good = [
        (made[found[row]], rows.slice(row, 1))
        for found, rows in catalogue.store.read(block.keys[made], block.span)
        for row in np.flatnonzero(rows["error"].is_null())[-1:]
    ]
    if not good:
        return []
    position, stored = good[-1]
    # State that is kept between runs shows only if one of the two has followed another run in its process.
    needs_two = position == made[0] and study.model.command is None
    repeats = may_vary * (1 + (needs_two and (seconds_a_run < _QUICK_SECONDS or checked.runs >= _MANY_RUNS)))
    known_unread = plainly_unread(suspects, checked, hints)
    trial = _Trial(project, checked, block, suspects, known_unread, position, stored, repeats)
    seconds = _SPARE_SECONDS + _SPARE_FACTOR * (repeats + len(suspects) + 2) * seconds_a_run
    found = _in_own_process(trial, seconds, is_fresh=hints.uses_hashes and study.model.command is None)
    if found is not None:
        write_json(findings_file(project, checked), {"warnings": found})
    return found or []


def _in_own_process(trial: _Trial, seconds: float, *, is_fresh: bool) -> list[str] | None:
    """A fork, or with `is_fresh` a new interpreter. None if it died or hung."""
    with private_kernel_cache(trial.project, trial.checked) as scratch:
        answer, bystanders = scratch / "trial.json", psutil.Process().children(recursive=True)
        process = multiprocessing.get_context("fork").Process(target=_start, args=(trial, answer, is_fresh))
        process.start()
        try:
            process.join(seconds)
        finally:
            process.kill()
            process.join()
            end_descendants(but=bystanders)
        found: list[str] | None = read_json(answer).get("warnings")
    return found


def _start(trial: _Trial, answer: Path, is_fresh: bool) -> None:
    end_with_parent(signal.SIGKILL)
    for number in (signal.SIGTERM, signal.SIGINT):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    if is_fresh:
        answer.with_suffix(".pickle").write_bytes(pickle.dumps(trial))
        os.execv(sys.executable, [sys.executable, "-P", "-m", __name__, str(answer)])
    _answer(trial, answer)


def _answer(trial: _Trial, answer: Path) -> None:
    write_json(answer, {"warnings": trial.warnings()})
    sys.stdout.flush()
    # Without waiting for threads that the model has left running.
    os._exit(0)


if __name__ == "__main__":
    _answer(pickle.loads(Path(sys.argv[1]).with_suffix(".pickle").read_bytes()), Path(sys.argv[1]))
