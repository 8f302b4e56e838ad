"""An expression's text, settled against the names that it could mean."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

from ..names import possible_odd_names, quote_odd_names
from .reading import read
from .terms import CONDITIONS, Name, Operation, Term, is_whole

_MAX_LENGTH = 500


@dataclass(frozen=True)
class Expression:
    # With backquotes round each odd name that needed the known names to be found.
    text: str
    term: Term

    @classmethod
    def parse(cls, text: str, known: Iterable[str] = ()) -> Self:
        """Raises ValueError. A known odd name needs no backquotes, unless the text is sound as it stands."""
        return cls._parse(text, frozenset(name for name in known if _may_be_in(text, name)))

    @classmethod
    @lru_cache(maxsize=256)
    def _parse(cls, text: str, names: frozenset[str]) -> Self:
        if len(text) > _MAX_LENGTH:
            raise ValueError(f"the expression is longer than {_MAX_LENGTH} characters. Derive it in steps.")

        def is_sound(part: str) -> bool:
            try:
                return cls(part, read(part, names)).names <= names
            except ValueError:
                return False

        def refuse_if_ambiguous(name: str) -> None:
            if is_sound(name) and read(name, names) != Name(name):
                raise ValueError(
                    f"'{name}' is both a name and a calculation. Write `{name}` in backquotes for the name, "
                    "or put spaces round the sign."
                )

        quoted = text if is_sound(text) else quote_odd_names(text, names, refuse_if_ambiguous)
        return cls(quoted, read(quoted, names))

    @property
    def terms(self) -> list[Term]:
        found = [self.term]
        for term in found:
            found += term.operands if isinstance(term, Operation) else ()
        return found

    @property
    def names(self) -> set[str]:
        return {term.text for term in self.terms if isinstance(term, Name)}

    @property
    def words(self) -> list[tuple[str, str]]:
        """Each name that is compared with a word, and that word."""
        pairs = [term.operands for term in self.terms if isinstance(term, Operation) and term.operands[1:]]
        return [
            (name.text, word)
            for pair in pairs
            for name, word in (pair[:2], pair[1::-1])
            if isinstance(name, Name) and isinstance(word, str)
        ]

    @property
    def is_condition(self) -> bool:
        return isinstance(self.term, Operation) and self.term.function in CONDITIONS

    def is_whole(self, whole_names: Collection[str]) -> bool:
        """Whether its form makes the value a whole number, whatever values these names take."""
        return is_whole(self.term, whole_names)

    def evaluate(self, columns: Mapping[str, Any], *, decimal: bool = False) -> Any:
        """Floats: 1 or 0 for a condition, and NaN where a missing value leaves the answer open.

        With `decimal`, rounding errors do not count, so that 0.1 + 0.2 <= 0.3 and 1 - 0.7 - 0.3 == 0.
        """
        # Reading a study file needs no NumPy.
        from .values import numbers_of

        return numbers_of(self.term, columns, decimal=decimal)


def _may_be_in(text: str, name: str) -> bool:
    """Python reads some letters as others, and allows spaces round a dot."""
    return name in text or "." in name or not text.isascii()


def names_in(expression: str, known: Iterable[str] = ()) -> set[str]:
    """The names that an expression reads, given those that it could. Raises ValueError if it is none."""
    return Expression.parse(expression, known).names


def evaluate(expression: str, columns: Mapping[str, Any]) -> Any:
    return Expression.parse(expression, columns.keys()).evaluate(columns)


def check_syntax(expression: str) -> str:
    """Raises ValueError for a text that no names could make an expression of."""
    try:
        Expression.parse(expression)
    except ValueError as error:
        try:
            Expression.parse(expression, possible_odd_names(expression))
        except ValueError:
            raise error from None
    return expression
