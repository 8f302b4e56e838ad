"""Numbers with only the digits that they earn, and small pieces of sentences."""

import math
import re
from collections.abc import Iterable
from typing import Any

from ..study.factors import level_text

MISSING = "–"


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def number(value: Any, digits: int = 3) -> str:
    if is_missing(value):
        return MISSING
    if not math.isfinite(value):
        return str(value)
    if abs(value) < 1e15 and (value == int(value) or abs(value) >= 10 ** (digits - 1)):
        return _fixed(value, 0)
    return f"{value:.{digits}g}"


def shown_level(level: Any) -> str:
    """A parameter's value, with a third as 0.333333."""
    if isinstance(level, str) and re.fullmatch(r"-?\d+\.\d{10,}", level):
        level = float(level)
    return level_text(float(f"{level:.6g}") if isinstance(level, float) and abs(level) < 1e6 else level)


def p_value(value: Any) -> str:
    if is_missing(value):
        return MISSING
    return "< 0.001" if value < 0.001 else f"{value:.2g}"


def p_equals(value: Any) -> str:
    return f"p {p_value(value)}" if value < 0.001 else f"p = {p_value(value)}"


def percent(share: Any) -> str:
    if is_missing(share):
        return MISSING
    return _fixed(100 * share, 1 if abs(share) < 0.0995 and share else 0) + "%"


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"


def rounded(value: float, precision: float) -> str:
    """Down to the first digit of `precision`."""
    if not 0 < precision < math.inf:
        return number(value, 6)
    decimals = -math.floor(math.log10(precision))
    if -9 <= decimals <= 7:
        return _fixed(value, decimals)
    return f"{value:.{1 + max(0, decimals + math.floor(math.log10(abs(value) or precision)))}g}"


def to_its_precision(value: Any, low: Any, high: Any) -> tuple[str, str, str]:
    """A value and its interval, rounded at the half-width's first digit, or its second if that is a 1 or 2."""
    half_width = math.nan if is_missing(low) or is_missing(high) else (high - low) / 2
    if is_missing(value) or not math.isfinite(half_width) or half_width <= 1e-12 * max(abs(value), 1e-288):
        return number(value, 6 if half_width == 0 else 3), "", ""
    decimals = -math.floor(math.log10(half_width / 3))
    if not -6 <= decimals <= 7:
        digits = 2 + max(0, math.floor(math.log10(max(abs(value), half_width) / half_width)))
        return f"{value:.{digits}g}", f"{low:.{digits}g}", f"{high:.{digits}g}"
    return _fixed(value, decimals), _fixed(low, decimals), _fixed(high, decimals)


def with_interval(value: Any, low: Any, high: Any) -> str:
    middle, bottom, top = to_its_precision(value, low, high)
    return f"{middle} ({bottom} to {top})" if bottom else middle


def index_with_interval(value: Any, low: Any, high: Any) -> str:
    """A share of variance, for which a fourth decimal never matters."""
    if is_missing(value):
        return MISSING
    if is_missing(low) or is_missing(high):
        return _fixed(value, 2)
    decimals = 2 if high - low > 0.04 else 3
    return f"{_fixed(value, decimals)} ({_fixed(low, decimals)} to {_fixed(high, decimals)})"


def percent_with_interval(share: Any, low: Any, high: Any) -> str:
    if is_missing(low) or is_missing(high):
        return percent(share)
    return f"{percent(share)}, 95% interval {percent(low)} to {percent(high)}"


def limit(share: float) -> str:
    """A threshold, which is exact."""
    return f"{share * 100:g}%"


def listing(items: Iterable[Any], most: int = 12) -> str:
    """a, b and c."""
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most} more"]
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}" if words else ""


def in_lines(lines: Iterable[str]) -> str:
    """The parts of one finding, each of which a page starts on a new line."""
    return "\n".join(filter(None, lines))


def counted(count: Any, noun: str, plural: str = "") -> str:
    return f"{count:,.0f} {noun if count == 1 else plural or noun + 's'}"


def few(names: list[str], noun: str) -> str:
    """The names, or their number if they would not be quick to read."""
    is_short = len(names) <= 3 and sum(map(len, names)) <= 60
    return listing(names) if is_short or len(names) == 1 else counted(len(names), noun)


def agreeing(subjects: Iterable[Any], singular: str, plural: str, most: int = 12) -> str:
    """The subjects as a list, and the form of the verb that goes with them."""
    names = list(subjects)
    return f"{listing(names, most)} {singular if len(names) == 1 else plural}"
