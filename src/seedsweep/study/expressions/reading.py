"""From text to a term. Python's parser reads the text, and only what is listed here is let through."""

import ast
import re
import warnings
from collections.abc import Collection
from itertools import pairwise

from .terms import ARITHMETIC, COMPARISONS, EXTREMES, FUNCTIONS, Name, Operation, Term

_TRUTHS = {"true": True, "false": False}
_PARTS = re.compile(r""""[^"]*"|'[^']*'|`([^`]*)`|[^"'`]+""")
# As a word processor writes them.
_TYPESET = str.maketrans(
    dict(zip("−–×≤≥≠“”‘’", ["-", "-", "*", "<=", ">=", "!=", *'""', *"''"], strict=True))
)
_STAND_IN = re.compile(r"_quoted_(\d+)_")


def read(text: str, known: Collection[str]) -> Term:
    """Raises ValueError."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Reader(known).read(text)
    except (SyntaxError, RecursionError):
        raise ValueError(
            f"'{text}' is not an expression. Write it like (a - b) / c or a == b, with odd names in backquotes."
        ) from None


class _Reader:
    """A name in backquotes is no Python, so it has a stand-in while the text is parsed."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self._quoted: list[str] = []

    def read(self, text: str) -> Term:
        code = _PARTS.sub(self._as_python, text).strip()
        return self._term(ast.parse(code, mode="eval").body)

    def _as_python(self, part: re.Match[str]) -> str:
        if part[1] is None:
            return part[0] if part[0][0] in "\"'" else part[0].translate(_TYPESET)
        self._quoted.append(part[1])
        return f" _quoted_{len(self._quoted) - 1}_ "

    def _spelt_out(self, code: str) -> str:
        names = dict(enumerate(self._quoted))
        return _STAND_IN.sub(lambda match: names.get(int(match[1]), match[0]), code)

    def _term(self, node: ast.expr) -> Term:
        match node:
            case ast.Name(name) if name in _TRUTHS and name not in self._known:
                return _TRUTHS[name]
            case ast.Name() | ast.Attribute() if re.fullmatch(r"[\w.]+", ast.unparse(node)):
                return Name(self._spelt_out(ast.unparse(node)))
            case ast.Name(name):
                return Name(name)
            case ast.Constant(int() | float() as number):
                return number
            case ast.BinOp(left, op, right) if type(op) in ARITHMETIC:
                return Operation(ARITHMETIC[type(op)], (self._term(left), self._term(right)))
            case ast.UnaryOp(ast.USub() | ast.Not() as op, operand):
                function = "negative" if isinstance(op, ast.USub) else "logical_not"
                return Operation(function, (self._term(operand),))
            case ast.BoolOp(op, operands):
                return Operation("and" if isinstance(op, ast.And) else "or", tuple(map(self._term, operands)))
            case ast.Compare(left, ops, rights) if all(type(op) in COMPARISONS for op in ops):
                pairs = pairwise([left, *rights])
                links = [self._comparison(op, *pair) for op, pair in zip(ops, pairs, strict=True)]
                return links[0] if len(links) == 1 else Operation("and", tuple(links))
            case ast.Call(ast.Name(name), [operand], []) if name in FUNCTIONS:
                return Operation(FUNCTIONS[name], (self._term(operand),))
            case ast.Call(ast.Name(name), [_, _, *_] as operands, []) if name in EXTREMES:
                return Operation(EXTREMES[name], tuple(map(self._term, operands)))
        raise ValueError(
            f"'{self._spelt_out(ast.unparse(node))}' is not allowed. Use names, numbers, + - * / **, comparisons, "
            f"and, or, not, {', '.join(FUNCTIONS)}, min(a, b) and max(a, b). "
            'A word can only be compared, as in regime == "collapse".'
        )

    def _comparison(self, op: ast.cmpop, *sides: ast.expr) -> Term:
        takes_words = isinstance(op, ast.Eq | ast.NotEq)
        operands = [
            side.value
            if takes_words and isinstance(side, ast.Constant) and isinstance(side.value, str)
            else self._term(side)
            for side in sides
        ]
        return Operation(COMPARISONS[type(op)], tuple(operands))
