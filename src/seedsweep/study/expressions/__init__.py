"""Arithmetic and conditions on columns. Nothing in an expression is run as Python."""

from .expression import Expression, check_syntax, evaluate, names_in
from .terms import Name, Operation, Term

__all__ = ["Expression", "Name", "Operation", "Term", "check_syntax", "evaluate", "names_in"]
