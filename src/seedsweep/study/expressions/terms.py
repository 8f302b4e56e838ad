"""What an expression is made of. Each operator and function goes by its name in NumPy."""

import ast
from collections.abc import Collection
from dataclasses import dataclass

ARITHMETIC = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.Div: "divide", ast.Pow: "power"}
COMPARISONS = {
    ast.Lt: "less",
    ast.LtE: "less_equal",
    ast.Gt: "greater",
    ast.GtE: "greater_equal",
    ast.Eq: "equal",
    ast.NotEq: "not_equal",
}
ROUNDINGS = {"round": "rint", "floor": "floor", "ceil": "ceil"}
FUNCTIONS = {name: name for name in ("abs", "log", "log10", "exp", "sqrt")} | ROUNDINGS
EXTREMES = {"min": "minimum", "max": "maximum"}
CONDITIONS = (*COMPARISONS.values(), "and", "or", "logical_not")
_KEEP_WHOLE = ("add", "subtract", "multiply", "negative", "abs", *EXTREMES.values())


@dataclass(frozen=True)
class Name:
    text: str


@dataclass(frozen=True)
class Operation:
    """A NumPy function, or `and` or `or`, and its operands."""

    function: str
    operands: tuple["Term", ...]


Term = Name | Operation | bool | int | float | str


def is_whole(term: Term, whole_names: Collection[str]) -> bool:
    match term:
        case Name(name):
            return name in whole_names
        case Operation("power", (base, int() as power)):
            return power >= 0 and is_whole(base, whole_names)
        case Operation(function, operands) if function in _KEEP_WHOLE:
            return all(is_whole(operand, whole_names) for operand in operands)
        case Operation(function):
            return function in (*CONDITIONS, *ROUNDINGS.values())
    return isinstance(term, int)
