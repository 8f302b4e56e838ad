"""The one error that is the user's to mend, and the wording that such errors share."""

from collections.abc import Iterable
from difflib import get_close_matches

_NAMES_LISTED = 12


class InputError(Exception):
    """Bad input. Commands print the message, which names the file, the key and the mend, and no traceback."""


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
