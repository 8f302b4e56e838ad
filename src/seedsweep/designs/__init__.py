"""Designs: which parameter values are run, and with which seeds. A new one is listed here."""

from ..errors import BadKey, require_known
from ..study.documents import validate
from ..study.schema import Study
from .base import Design
from .fast import Fast
from .grid import Grid
from .lhs import LatinHypercube
from .morris import Morris
from .oat import OneAtATime
from .sobol import Sobol
from .table import TableOfRows

DESIGNS: dict[str, type[Design]] = {
    "grid": Grid,
    "oat": OneAtATime,
    "table": TableOfRows,
    "lhs": LatinHypercube,
    "sobol": Sobol,
    "morris": Morris,
    "fast": Fast,
}


def design_of(study: Study) -> Design:
    if "method" not in study.design:
        raise BadKey("design.method", f"this key is needed. Choose from: {', '.join(DESIGNS)}.")
    require_known("design.method", str(study.design["method"]), DESIGNS, "a design")
    return validate(DESIGNS[study.design["method"]], study.design, "design")
