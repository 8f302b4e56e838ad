"""A SALib parameter file as the factors of a study."""

import csv
import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from .text import decode

_DISTRIBUTIONS = ("unif", "logunif", "norm", "lognorm", "triang")
_WITHOUT_A_FORM = ("truncnorm", "weibull")
_LAYOUT = "Write a name, two numbers and, if wanted, a group and a distribution: x1,0,1,NA,unif"


def read_salib_factors(path: Path) -> dict[str, dict[str, Any]]:
    """Each line's `name, bound, bound[, group[, distribution]]` as a factor, by name."""
    factors: dict[str, dict[str, Any]] = {}
    uppers: list[float] = []
    for number, line in enumerate(decode(Path(path)).text.split("\n"), start=1):
        where = f"{path}, line {number}"
        cells = _cells(line, where)
        if not cells or (not factors and _is_header(cells)):
            continue
        if not 3 <= len(cells) <= 5 or not cells[0]:
            raise InputError(f"{where}: '{line.strip()[:60]}' is no parameter. {_LAYOUT}")
        name, first, second, group, distribution = cells + [""] * (5 - len(cells))
        if name in factors:
            raise InputError(f"{where}: '{name}' is listed twice. Delete or rename one.")
        _check_group(group, distribution, where)
        factors[name] = _form(distribution or "unif", _number(first, where), _number(second, where), where)
        if name.lower() == "total" and len(uppers) > 1 and math.isclose(sum(uppers), _number(second, where)):
            raise InputError(f"{where}: '{name}' is the sum of the lines above, not a parameter. Delete it.")
        uppers.append(_number(second, where))
        if group not in ("", "NA"):
            factors[name]["group"] = group
    if not factors:
        raise InputError(f"{path} lists no parameters. {_LAYOUT}")

    # To SALib, a parameter without a group is in one of its own name, which is real only if another joins it.
    sizes = Counter(factor.get("group", name) for name, factor in factors.items())
    for name, factor in factors.items():
        if factor.setdefault("group", name) == name and sizes[name] == 1:
            del factor["group"]
    return factors


def _cells(line: str, where: str) -> list[str]:
    line = re.sub(r"(^|\s)#.*", "", line.replace("\xa0", " ")).strip()
    if line.startswith('"#') or re.fullmatch(r'(?i)"?sep=.?"?', line):
        return []
    separator = next((mark for mark in ";\t," if line.count(mark) >= 2), " ")
    if separator == " " or (separator == "\t" and "\t\t" in line):
        line, separator = " ".join(line.split()), " "
    try:
        cells = [
            cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        raise InputError(f"{where} is too long for a parameter. {_LAYOUT}") from None
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_header(cells: list[str]) -> bool:
    is_label = cells[0].lower() in ("name", "names", "parameter", "factor", "variable")
    return is_label and not re.search(r"\d", "".join(cells[1:3]))


def _check_group(group: str, distribution: str, where: str) -> None:
    if not distribution and group in _DISTRIBUTIONS + _WITHOUT_A_FORM:
        raise InputError(
            f"{where}: '{group}' stands in the fourth column, which is the group. "
            "Put NA before it to make it the distribution."
        )
    if re.fullmatch(r"[-+]?\d*\.\d+", group) or (distribution and distribution[-1].isdigit()):
        raise InputError(f"{where} has more than two numbers. {_LAYOUT}")


def _number(cell: str, where: str) -> float:
    if re.fullmatch(r"[-−+]?[1-9]\d{0,2},\d{3}", cell):
        raise InputError(
            f"{where}: the comma in '{cell}' may set off decimals or thousands. Use a decimal point."
        )
    try:
        value = float(cell.replace("−", "-").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: '{cell}' is not a finite number, written like 1200.5. {_LAYOUT}")
    return value


def _form(distribution: str, first: float, second: float, where: str) -> dict[str, Any]:
    def require(holds: bool, rule: str) -> None:
        if not holds:
            raise InputError(
                f"{where}: for '{distribution}', {rule}, but the numbers are {first:g} and {second:g}."
            )

    match distribution.lower():
        case "unif":
            require(first < second, "the lower bound must be below the upper")
            return {"uniform": [first, second]}
        case "logunif":
            require(0 < first < second, "the lower bound must be above 0 and below the upper")
            return {"loguniform": [first, second]}
        case "norm" | "lognorm" as kind:
            require(second > 0, "give the mean and then a standard deviation above 0")
            return {"normal" if kind == "norm" else "lognormal": {"mean": first, "sd": second}}
        case "triang":
            # A file has room only for SALib's two-number form, which starts at 0.
            require(first > 0 and 0 <= second <= 1, "give the upper end and then the peak as a share of it")
            return {"triangular": {"low": 0.0, "mode": first * second, "high": first}}
        case kind if kind in _WITHOUT_A_FORM:
            raise InputError(
                f"{where}: seedsweep has no '{kind}' distribution. Use one of {', '.join(_DISTRIBUTIONS)}."
            )
    raise InputError(f"{where}: '{distribution}' is no distribution. {suggest(distribution, _DISTRIBUTIONS)}")
