"""Regression formulas. patsy runs their terms as Python, so only plain ones are let through."""

import ast
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..study.names import possible_odd_names, quote_odd_names

FUNCTIONS: dict[str, Any] = {"log": np.log, "log1p": np.log1p, "sqrt": np.sqrt, "exp": np.exp, "abs": np.abs}
_PATSY_FUNCTIONS = ("C", "I", "Treatment", "center", "standardize")
_MAX_POWER = 10
MAX_TERMS = 500
# Repeated and removed terms are counted too, so a count up to this is left for patsy to settle.
_MAX_TERMS_EXPANDED = 20 * MAX_TERMS
# So many products on the way count as one term. Far below this order, any count is past the limit.
_PRODUCTS_A_TERM, _HIGHEST_ORDER_COUNTED = 200, 64
_QUOTED = re.compile(r"""`([^`]*)`|\bQ\(\s*(?:"([^"]*)"|'([^']*)')\s*\)""")
_STAND_IN = re.compile(r"_column_(\d+)_")


@dataclass(frozen=True)
class Formula:
    """`code` is what patsy reads. In it, each of the `quoted` names has a stand-in, and so stays text."""

    code: str
    quoted: tuple[str, ...]

    @classmethod
    def parse(cls, text: str, known: Iterable[str] = ()) -> Self:
        """Backticks or Q("...") quote a name that is no identifier, which a known one can do without. np.log is log."""
        names = set(known)
        text = quote_odd_names(text, [name for name in names if not _is_made_of(name, names)])
        quoted: dict[str, int] = {}

        def stand_in(match: re.Match[str]) -> str:
            return f"_column_{quoted.setdefault(''.join(filter(None, match.groups())), len(quoted))}_"

        return cls(re.sub(r"\bnp\.", "", _QUOTED.sub(stand_in, text)), tuple(quoted))

    @classmethod
    def additive(cls, response: str, terms: list[str]) -> Self:
        stand_ins = [f"_column_{position}_" for position in range(len(terms) + 1)]
        return cls(f"{stand_ins[0]} ~ {' + '.join(stand_ins[1:])}", (response, *terms))

    def spelt_out(self, code: str) -> str:
        names = {str(position): name for position, name in enumerate(self.quoted)}
        return _STAND_IN.sub(lambda match: names.get(match[1], match[0]), code)

    @property
    def text(self) -> str:
        return self.spelt_out(self.code)

    @property
    def response(self) -> str:
        return self.spelt_out(self.code.partition("~")[0].strip())

    @property
    def columns(self) -> dict[str, str]:
        """The column behind each name in `code`. Raises ValueError for anything but a plain formula."""
        from patsy import ModelDesc, PatsyError
        from patsy.parse_formula import parse_formula

        try:
            if _term_count(parse_formula(self.code)) > _MAX_TERMS_EXPANDED:
                raise ValueError(
                    f"this formula expands past the limit of {MAX_TERMS} terms. "
                    "Write (a + b + c)**2 for all pairs, or name the interactions, as in a:b."
                )
            description = ModelDesc.from_formula(self.code)
            terms = [*description.lhs_termlist, *description.rhs_termlist]
            trees = [ast.parse(factor.code, mode="eval").body for term in terms for factor in term.factors]
        except (PatsyError, SyntaxError, AssertionError, RecursionError):
            raise ValueError(
                f"'{self.text}' is not a formula. Write it like y ~ a + b, with odd names in backticks."
            ) from None
        if len(description.lhs_termlist) != 1 or not description.rhs_termlist:
            raise ValueError(
                f"'{self.text}' needs one response before the ~ and terms after it, as in y ~ a + b."
            )
        if len(description.rhs_termlist) > MAX_TERMS:
            raise ValueError(f"this formula expands past the limit of {MAX_TERMS} terms. Use fewer.")
        return {name: self.spelt_out(name) for tree in trees for name in _names(tree)}


def sure_names(text: str) -> list[str]:
    """The columns that a formula names whatever odd names there are. Raises ValueError if it can be no formula."""
    possible = [name for name in possible_odd_names(text) if f"{name}(" not in text]
    try:
        columns = Formula.parse(text).columns
    except ValueError as error:
        try:
            columns = Formula.parse(text, possible).columns
        except ValueError:
            raise error from None
    doubtful = {*possible, *(part for name in possible for part in re.findall(r"\w+", name))}
    return [name for name in columns.values() if name not in doubtful]


def _is_made_of(name: str, known: set[str]) -> bool:
    """Whether it is also a sound part of a formula, as a-b is where there are columns a and b."""
    parts = re.split(r"\s*[-+*/:]\s*", name)
    return len(parts) > 1 and all(part in known or part.isdecimal() for part in parts)


def _term_count(node: Any) -> int:
    """At most how many terms patsy would make of a parsed formula, found without making them."""
    counts = [_term_count(each) for each in node.args]
    match node.type, counts:
        case ":", [left, right]:
            count = left * right
        case "*", [left, right]:
            count = left * right + left + right
        case "**", [base, _]:
            power = node.args[1].token.extra if node.args[1].type == "NUMBER" else "1"
            count = _terms_of_power(base, int(power) if power.isdigit() else 1)
        case _:
            count = sum(counts) or 1
    return min(count, _MAX_TERMS_EXPANDED + 1)


def _terms_of_power(base: int, power: int) -> int:
    """Of (a + b + ...)**power, with `base` terms in the brackets."""
    orders = range(1, min(power, base, _HIGHEST_ORDER_COUNTED) + 1)
    kept = sum(math.comb(base, order) for order in orders)
    # patsy multiplies each order's terms by the base, and only then drops the repeats.
    products = sum(base**order for order in orders)
    return max(kept, products // _PRODUCTS_A_TERM)


def _names(node: ast.expr) -> list[str]:
    match node:
        case ast.Name(name):
            return [name]
        case ast.Constant():
            return []
        case ast.Call(ast.Name(function), arguments, []) if function in (*FUNCTIONS, *_PATSY_FUNCTIONS):
            return [name for argument in arguments for name in _names(argument)]
        case ast.BinOp(left, ast.Pow(), ast.Constant(int() | float() as power)) if power <= _MAX_POWER:
            return _names(left)
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div(), right) | ast.Compare(
            left, [_], [right]
        ):
            return [*_names(left), *_names(right)]
        case ast.UnaryOp(ast.USub(), operand):
            return _names(operand)
    raise ValueError(
        f"'{ast.unparse(node)}' is not allowed in a formula. Use names, arithmetic inside I(...), "
        f"and {', '.join([*_PATSY_FUNCTIONS, *FUNCTIONS])}."
    )
