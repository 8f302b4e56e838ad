"""How processes end together. Only Linux offers the ties between parent and child; elsewhere they do nothing."""

import ctypes
import signal
import sys

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def interrupt_once_on(number: signal.Signals) -> None:
    """Take a signal as Ctrl-C. Those that follow it must not cut the clearing up short."""
    signal.signal(number, _interrupt)


def _interrupt(number: int, _: object) -> None:
    for each in (signal.SIGINT, signal.SIGTERM, signal.SIGIO):
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt(number)


def end_with_parent(how: signal.Signals) -> None:
    _prctl(_PR_SET_PDEATHSIG, how)


def adopt_orphans() -> None:
    """Processes that a child leaves behind become this one's children, and so can be found and ended."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, value, 0, 0, 0)
