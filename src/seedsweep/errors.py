"""Errors that are the user's to mend, and the wording that they share."""

import errno
import io
import sys
from collections.abc import Iterable
from difflib import get_close_matches

_NAMES_LISTED = 12


class InputError(Exception):
    """Bad input. Commands print the message, which names the file, the key and the mend, and no traceback."""


class BadKey(InputError):
    """Bad input found by code that knows the key but not the file, which `study.documents.blame` adds."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key, self.problem = key, problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}"


def tolerate_any_terminal() -> None:
    """Print an escape, and not a traceback, for a character that the terminal's encoding lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def explain(error: InputError | OSError) -> str:
    """What to print in place of a traceback."""
    if isinstance(error, InputError):
        return f"Error: {error}"
    if is_disk_full(error):
        return (
            f"Error: the disk is full ({error}). Finished runs and earlier results are whole. "
            "Free some space, for instance with `seedsweep prune`, and run again."
        )
    return f"Error: {error}. Check that the path exists and that you may read and write it."


def require_known(key: str, name: str, known: Iterable[str], what: str) -> None:
    """Refuse a name that is not among the known ones; `what` completes "'name' is not ..."."""
    names = list(known)
    if name not in names:
        raise BadKey(key, f"'{name}' is not {what}. {suggest(name, names)}")


def some_of(names: Iterable[str], most: int) -> str:
    """a, b and 3 more."""
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the near match of a misspelt name, or else the names to choose from."""
    by_lower = {str(option).lower(): str(option) for option in known}
    if near := get_close_matches(str(name).lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[near[0]]}'?"
    if not by_lower:
        return "There are none to choose from."
    names = list(by_lower.values())
    more = ", ..." if len(names) > _NAMES_LISTED else ""
    return f"Choose from: {', '.join(names[:_NAMES_LISTED])}{more}."
