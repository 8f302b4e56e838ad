"""Regression formulas. patsy runs their terms as Python, so only plain ones are let through."""

import ast
import re
from typing import Any

import numpy as np

FUNCTIONS: dict[str, Any] = {"log": np.log, "log1p": np.log1p, "sqrt": np.sqrt, "exp": np.exp, "abs": np.abs}
_PATSY_FUNCTIONS = ("C", "I", "Treatment", "center", "standardize")
_MAX_POWER = 10


def for_patsy(formula: str) -> str:
    """Backticks quote a name that is no identifier, and np.log is log."""
    parts = formula.split("`")
    parts[1::2] = [f"Q({name!a})" for name in parts[1::2]]
    parts[::2] = [re.sub(r"\bnp\.", "", part) for part in parts[::2]]
    return "".join(parts)


def names_in(formula: str) -> list[str]:
    """The columns that a formula reads. Raises ValueError for anything but a plain formula."""
    from patsy import ModelDesc, PatsyError

    try:
        description = ModelDesc.from_formula(for_patsy(formula))
        terms = [*description.lhs_termlist, *description.rhs_termlist]
        trees = [ast.parse(factor.code, mode="eval").body for term in terms for factor in term.factors]
    except (PatsyError, SyntaxError, AssertionError, RecursionError):
        raise ValueError(
            f"'{formula}' is not a formula. Write it like y ~ a + b, with odd names in backticks."
        ) from None
    if len(description.lhs_termlist) != 1 or not description.rhs_termlist:
        raise ValueError(f"'{formula}' needs one response before the ~ and terms after it, as in y ~ a + b.")
    return list(dict.fromkeys(name for tree in trees for name in _names(tree)))


def _names(node: ast.expr) -> list[str]:
    match node:
        case ast.Name(name) | ast.Call(ast.Name("Q"), [ast.Constant(str(name))], []):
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
