"""Which names stand for a clock. The less else there is to go by, the fewer names count."""

import re

# What a model counts its steps by, and nothing else.
STEP_WORDS = ("step", "tick", "timestep")
_CLOCKS = ("step", "tick", "time", "period", "date", "day", "week", "month", "year")
_OFTEN_CLOCKS = (*_CLOCKS, "hour", "round", "generation")
# These may as well be a parameter or an output, so a column's values must bear them out.
TIME_WORDS = (
    *("t", *_OFTEN_CLOCKS, "steps", "ticks", "gen", "epoch", "cycle"),
    *("zeit", "schritt", "woche", "monat", "jahr", "jour", "mois", "année", "annee", "tiempo", "día", "año"),
)
_ENDS_LIKE_A_CLOCK = re.compile(rf"t|.*({'|'.join(_OFTEN_CLOCKS)})s?", re.IGNORECASE)


def names_a_clock(name: str) -> bool:
    """By the whole name, since a column called `wait_time` is no clock."""
    return name.lower() in ("t", *_CLOCKS)


def names_a_list_of_times(name: str) -> bool:
    """Of a list that a model returns beside its series."""
    return names_a_clock(name) or name.lower() in ("times", "ticks")


def ends_like_a_clock(name: str) -> bool:
    """Enough for a series' index, which is seldom anything else."""
    return bool(_ENDS_LIKE_A_CLOCK.fullmatch(name))
