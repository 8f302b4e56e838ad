"""Watches the one worker of a job, so that a run that hangs or kills its process fails alone."""

import faulthandler
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

from ..adapters.command import STDERR_VARIABLE, describe_exit, is_outside_kill, stderr_tail
from ..errors import InputError
from ..processes import adopt_orphans, end_with_parent
from ..progress import JobProgress
from .kernel_cache import private_kernel_cache
from .sharding import Pace
from .worker import BETWEEN_RUNS, COMPILING, CURRENT, FAILED, SLOTS, STOP, STORED, Work, simulate

_POLL_SECONDS = 0.05
_FORK = multiprocessing.get_context("fork")


@dataclass
class Watch:
    """What has been seen of the worker's speed. Time in numba's compiler is left out."""

    started: int = 0
    loading_seconds: float = 0
    first_run_seconds: float = 0
    seconds: float = 0

    def observe(self, started: int, seconds: float) -> None:
        if not started:
            self.loading_seconds += seconds
        elif self.started > 1:
            self.seconds += seconds
        else:
            # The first run may be slow for loading what later ones find in place.
            self.first_run_seconds += seconds
            self.seconds = self.first_run_seconds if started == 1 else seconds
        self.started = max(self.started, started)

    @property
    def pace(self) -> Pace:
        a_run = self.seconds / max(1, self.started - 1)
        return Pace(a_run, self.loading_seconds + max(0.0, self.first_run_seconds - a_run))


def supervise(work: Work, progress: JobProgress, enough: Callable[[Watch], bool] | None = None) -> Watch:
    """Store a result or a failure for every run of `work`, or for as many as it takes to have seen `enough`."""
    adopt_orphans()
    needs = work.checked.dependencies
    if "numba" in needs.packages and work.checked.study.model.command is None and not needs.sets_environment:
        # Here and not in the worker, so that the job server learns of it and does it once for all jobs.
        import_module(f"{__package__}.warm_numba")
    with private_kernel_cache(work.project, work.checked) as scratch:
        watch = _Supervisor(work, progress, enough, scratch / "stderr").run()
    work.catalogue.store.merge(work.block.span)
    return watch


class _Supervisor:
    def __init__(
        self, work: Work, progress: JobProgress, enough: Callable[[Watch], bool] | None, stderr: Path
    ) -> None:
        self._work, self._progress, self._enough, self._stderr = work, progress, enough, stderr
        self._state: Any = _FORK.RawArray("q", SLOTS)
        self._done_before, self._failed_before = progress.tally.done, progress.tally.failed
        self._watch = Watch()
        # The runs that took a worker with them, and those that will have if it happens again.
        self._lost: dict[int, str] = {}
        self._suspected: set[int] = set()

    def run(self) -> Watch:
        state = self._state
        while state[STORED] < len(self._work.positions):
            status, index = self._run_worker(), state[CURRENT]
            if state[STORED] == len(self._work.positions) or (
                state[STOP] and (status, index) == (0, BETWEEN_RUNS)
            ):
                break
            self._blame(index, status)
        self._progress.update(
            done=self._done_before + state[STORED], failed=self._failed_before + state[FAILED]
        )
        return self._watch

    def _blame(self, index: int, status: int | None) -> None:
        checked = self._work.checked
        if index == BETWEEN_RUNS:
            if status is None:
                return
            raise InputError(f"{checked.file}: the model's process {describe_exit(status)} outside any run.")
        if status is None:
            error = f"timeout: the run took more than {checked.study.execution.timeout:g} s."
        elif is_outside_kill(status) and index not in self._suspected:
            self._suspected.add(index)
            return
        else:
            error = f"the model's process {describe_exit(status)}."
        self._lost[index] = error + stderr_tail(self._stderr)
        print(f"Run {self._work.number_of(index)} failed: {self._lost[index]}", flush=True)

    def _run_worker(self) -> int | None:
        """The worker's exit status, or None if it was ended for a timeout."""
        state = self._state
        state[CURRENT], state[COMPILING] = BETWEEN_RUNS, 0
        receiver, sender = _FORK.Pipe(duplex=False)
        worker = _FORK.Process(
            target=_worker_main, args=(self._work, state, self._lost, self._stderr, sender)
        )
        timeout = self._work.checked.study.execution.timeout
        watched, spent = BETWEEN_RUNS, 0.0
        bystanders = psutil.Process().children(recursive=True)
        worker.start()
        try:
            while worker.exitcode is None:
                before = time.monotonic()
                worker.join(_POLL_SECONDS)
                # Capped, so that a suspended job does not time out when it wakes.
                seconds = 0 if state[COMPILING] else min(time.monotonic() - before, 4 * _POLL_SECONDS)
                same_run = state[CURRENT] == watched != BETWEEN_RUNS
                watched, spent = state[CURRENT], spent + seconds if same_run else 0.0
                if timeout and spent > timeout and worker.exitcode is None:
                    worker.kill()
                    worker.join()
                    # The run may have finished in that instant, and then no other is to blame.
                    state[CURRENT] = watched if state[CURRENT] == watched else BETWEEN_RUNS
                    return None
                self._observe(seconds)
            if receiver.poll():
                raise receiver.recv()
            return worker.exitcode
        finally:
            worker.kill()
            worker.join()
            end_descendants(but=bystanders)

    def _observe(self, seconds: float) -> None:
        state = self._state
        self._watch.observe(max(state[CURRENT] + 1, state[STORED]), seconds)
        if self._enough and not state[STOP]:
            state[STOP] = self._enough(self._watch)
        done = max(state[CURRENT], state[STORED])
        self._progress.advance(
            self._done_before + done,
            len(self._work.positions) - done,
            failed=self._failed_before + state[FAILED],
            timed=done,
            seconds=done * self._watch.pace.seconds_a_run,
        )


def _worker_main(work: Work, state: Any, lost: dict[int, str], stderr: Path, sender: Any) -> None:
    end_with_parent(signal.SIGKILL)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # Ctrl-C must end a compiled kernel too, and a model must not catch it and return half a result.
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    faulthandler.enable(sys.__stderr__ or 2)
    if os.isatty(0):
        # multiprocessing closes it, but a breakpoint in a replayed model needs it.
        sys.stdin = open(0, closefd=False)  # noqa: SIM115
    os.environ[STDERR_VARIABLE] = str(stderr)
    try:
        simulate(work, memoryview(state).cast("B").cast("q"), lost)
    except (InputError, OSError) as error:
        sender.send(error)
    sys.stdout.flush()
    # Without waiting for threads that the model has left running.
    os._exit(0)


def end_descendants(but: Container[psutil.Process] = ()) -> None:
    """Kill and reap what is left, until none has had the time to start another."""
    while descendants := [each for each in psutil.Process().children(recursive=True) if each not in but]:
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        gone, _ = psutil.wait_procs(descendants, timeout=2)
        if not gone:
            return
