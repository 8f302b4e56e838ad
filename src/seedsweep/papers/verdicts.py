"""The rules by which a claim is judged, the same for every paper and every setting."""

import math
from collections.abc import Iterable
from typing import Any

from ..study.project_files import Claim
from .measure import Measure

# In the order of a ledger, which puts the misses first.
NOT_REPRODUCED, PARTLY, UNDECIDED, ERRATUM, REPRODUCED = VERDICTS = (
    "not_reproduced",
    "partly",
    "undecided",
    "erratum",
    "reproduced",
)
MISSES = (NOT_REPRODUCED, PARTLY)
FINDING, CHECK = "finding", "check"

RULES = {
    REPRODUCED: (
        "Our 95% interval holds the published value, allowing for its rounding, or lies inside the published "
        "range. A claim in words passes all its tests."
    ),
    PARTLY: (
        "We miss the value by less than 10%, or a narrow interval crosses an end of the range by less than 10%. "
        "A claim in words fails a test, but passes at least as many as it fails."
    ),
    NOT_REPRODUCED: "We miss by more, or more tests fail than pass.",
    UNDECIDED: (
        "The runs cannot tell. They give no value, or our interval is too wide to pass or fail a test, "
        "or its half-width exceeds the published value itself."
    ),
    ERRATUM: "The claim fails as it is printed, through a slip of arithmetic or wording that we can name.",
}


def of_value(measure: Measure, published: float, stated: Claim) -> str:
    half_width = (measure.high - measure.low) / 2
    if math.isnan(measure.value) or math.isnan(half_width):
        return UNDECIDED
    if measure.low - stated.tolerance <= published <= measure.high + stated.tolerance:
        # Such an interval would agree with almost any value.
        is_too_wide = published and half_width > max(abs(published), stated.tolerance)
        return UNDECIDED if is_too_wide else REPRODUCED
    return PARTLY if abs(measure.value - published) <= stated.near * abs(published) else NOT_REPRODUCED


def of_range(measure: Measure, ends: tuple[float, float], stated: Claim) -> str:
    bottom, top = ends[0] - stated.tolerance, ends[1] + stated.tolerance
    inside = measure.within(bottom, top)
    if inside is not None:
        return REPRODUCED if inside else NOT_REPRODUCED
    is_near = measure.within(bottom - stated.near * abs(bottom), top + stated.near * abs(top))
    # A wider interval would cross an end even if the truth lay well inside.
    is_narrow = measure.high - measure.low <= (top - bottom) / 2
    return PARTLY if is_near and is_narrow else UNDECIDED


def of_checks(checks: Iterable[Any]) -> str:
    """A check of None is one that the runs cannot decide. It never makes a miss, and never a pass."""
    listed = list(checks)
    decided = [bool(each) for each in listed if each is not None]
    passed, failed = decided.count(True), decided.count(False)
    if failed or not listed:
        return PARTLY if passed and passed >= failed else NOT_REPRODUCED
    return REPRODUCED if passed == len(listed) else UNDECIDED


def any_of(checks: Iterable[bool | None]) -> bool | None:
    """One check that passes if any of these does, and fails only if all do."""
    listed = list(checks)
    return True if any(listed) else None if None in listed else False


def in_words(verdict: str) -> str:
    return verdict.replace("_", " ")
