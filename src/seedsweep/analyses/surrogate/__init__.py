"""Sensitivity indices and predictions from a fit of each output. docs/surrogate.md describes the method."""

from .analysis import Surrogate

__all__ = ["Surrogate"]
