"""Arithmetic on columns, for derived outputs. Nothing in an expression is run as Python."""

import ast
from collections.abc import Mapping
from typing import Any

_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.Div: "divide",
    ast.Pow: "power",
    ast.USub: "negative",
    ast.Lt: "less",
    ast.LtE: "less_equal",
    ast.Gt: "greater",
    ast.GtE: "greater_equal",
    ast.Eq: "equal",
}
_FUNCTIONS = {("abs", 1): "abs", ("log", 1): "log", ("exp", 1): "exp", ("sqrt", 1): "sqrt"}
_FUNCTIONS |= {("min", 2): "minimum", ("max", 2): "maximum"}
_MAX_LENGTH = 500


def _parse(expression: str) -> ast.expr:
    if len(expression) > _MAX_LENGTH:
        raise ValueError(f"the expression is longer than {_MAX_LENGTH} characters. Derive it in steps.")
    try:
        return ast.parse(expression.strip(), mode="eval").body
    except SyntaxError:
        raise ValueError(f"'{expression}' is not an expression. Write it like (a - b) / c.") from None


def _operation(node: ast.expr) -> tuple[str, list[ast.expr]]:
    """The NumPy function that a node stands for, and its operands."""
    match node:
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(ast.USub(), operand):
            return _OPERATORS[ast.USub], [operand]
        case ast.Call(ast.Name(name), operands, []) if (name, len(operands)) in _FUNCTIONS:
            return _FUNCTIONS[name, len(operands)], operands
    raise ValueError(
        f"'{ast.unparse(node)}' is not allowed. Use names, numbers, + - * / **, one comparison, "
        "abs, log, exp, sqrt, min(a, b) and max(a, b)."
    )


def names_in(expression: str) -> set[str]:
    """The names that an expression reads. Raises ValueError if it is not plain arithmetic."""
    names, waiting = set(), [_parse(expression)]
    while waiting:
        match waiting.pop():
            case ast.Name(name):
                names.add(name)
            case ast.Constant(int() | float()):
                pass
            case node:
                waiting += _operation(node)[1]
    return names


def evaluate(expression: str, columns: Mapping[str, Any]) -> Any:
    """The expression's value, NaN wherever an operand is."""
    import numpy as np

    def value_of(node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                return np.asarray(columns[name], dtype=float)
            case ast.Constant(int() | float() as number):
                return np.float64(number)
        function, operands = _operation(node)
        values = [value_of(operand) for operand in operands]
        unknown = np.isnan(values[0]) | np.isnan(values[-1])
        return np.where(unknown, np.nan, getattr(np, function)(*values))

    with np.errstate(all="ignore"):
        return value_of(_parse(expression))
