"""Watches the one worker of a job, so that a run that hangs or kills its process fails alone."""

import ctypes
import faulthandler
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Container
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from ..adapters.command import OUTSIDE_SIGNALS, STDERR_VARIABLE, describe_exit, stderr_tail
from ..errors import InputError
from .kernel_cache import private_kernel_cache
from .worker import BETWEEN_RUNS, COMPILING, CURRENT, STORED, Work, simulate

_POLL_SECONDS = 0.05
_FIRST_PROGRESS_SECONDS, _PROGRESS_SECONDS = 5.0, 30.0
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_FORK = multiprocessing.get_context("fork")


def supervise(work: Work, tell: Callable[[str], None]) -> None:
    """Store a result or a failure for every run of `work`. Progress goes to `tell`."""
    # Processes that a run leaves behind become this one's children, and so can be found and ended.
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    state: Any = _FORK.RawArray("q", 3)
    progress = _Progress(work, tell)
    lost: dict[int, str] = {}
    suspected: set[int] = set()
    with private_kernel_cache(work.project, work.plan.source_hash) as scratch:
        stderr = scratch / "stderr"
        while state[STORED] < len(work.positions):
            status = _run_worker(work, state, lost, stderr, progress)
            index = state[CURRENT]
            if state[STORED] == len(work.positions) or (status is None and index == BETWEEN_RUNS):
                continue
            if status is None:
                lost[index] = f"timeout: the run took more than {work.plan.study.execution.timeout:g} s."
            elif index == BETWEEN_RUNS:
                raise InputError(
                    f"{work.plan.file}: the model's process {describe_exit(status)} outside any run."
                )
            elif -status in OUTSIDE_SIGNALS and index not in suspected:
                suspected.add(index)
                continue
            else:
                lost[index] = f"the model's process {describe_exit(status)}."
            lost[index] += stderr_tail(stderr)
            print(f"Run {work.runs.numbers[work.positions[index]]} failed: {lost[index]}", flush=True)


def _run_worker(
    work: Work, state: Any, lost: dict[int, str], stderr: Path, progress: "_Progress"
) -> int | None:
    """The worker's exit status, or None if it was ended for a timeout."""
    state[CURRENT], state[COMPILING] = BETWEEN_RUNS, 0
    receiver, sender = _FORK.Pipe(duplex=False)
    worker = _FORK.Process(target=_worker_main, args=(work, state, lost, stderr, sender))
    timeout = work.plan.study.execution.timeout
    watched, spent = BETWEEN_RUNS, 0.0
    bystanders = psutil.Process().children(recursive=True)
    worker.start()
    try:
        while worker.exitcode is None:
            before = time.monotonic()
            worker.join(_POLL_SECONDS)
            if state[CURRENT] != watched or watched == BETWEEN_RUNS:
                watched, spent = state[CURRENT], 0.0
            elif not state[COMPILING]:
                # Capped, so that a suspended job does not time out when it wakes.
                spent += min(time.monotonic() - before, 4 * _POLL_SECONDS)
            if timeout and spent > timeout and worker.exitcode is None:
                worker.kill()
                worker.join()
                # The run may have finished in that instant, and then no other is to blame.
                state[CURRENT] = watched if state[CURRENT] == watched else BETWEEN_RUNS
                return None
            progress.update(max(state[CURRENT], state[STORED]))
        if receiver.poll():
            raise receiver.recv()
        return worker.exitcode
    finally:
        worker.kill()
        worker.join()
        end_descendants(but=bystanders)


def _worker_main(work: Work, state: Any, lost: dict[int, str], stderr: Path, sender: Any) -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # Ctrl-C must end a compiled kernel too, and a model must not catch it and return half a result.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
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


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, value, 0, 0, 0)


def end_descendants(but: Container[psutil.Process] = ()) -> None:
    """Kill and reap what is left, until none has had the time to start another."""
    while descendants := [each for each in psutil.Process().children(recursive=True) if each not in but]:
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        gone, _ = psutil.wait_procs(descendants, timeout=2)
        if not gone:
            return


class _Progress:
    def __init__(self, work: Work, tell: Callable[[str], None]) -> None:
        self._label = f"{work.plan.name}, runs {work.shard[0]} to {work.shard[1] - 1}"
        self._total, self._tell = len(work.positions), tell
        self._started = time.monotonic()
        self._due = self._started + _FIRST_PROGRESS_SECONDS

    def update(self, done: int) -> None:
        now = time.monotonic()
        if done and now >= self._due:
            self._due = now + _PROGRESS_SECONDS
            left = (now - self._started) * (self._total - done) / done
            self._tell(f"{self._label}: {done:,} of {self._total:,} done, about {duration(left)} left")


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 2 else f"{seconds:.2g} s"
