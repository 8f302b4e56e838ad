"""Which parameters of a stochastic simulation matter, and how much is luck."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    from .adapters import load_model
    from .analyses import analyse
    from .analyses.results import Results, load_results
    from .scripting import run

__version__ = "1.1.0"
__all__ = ["InputError", "Results", "analyse", "load_model", "load_results", "run"]

# Imported on first use, since every job and command pays for what this module imports.
_HOMES = {
    "load_model": ".adapters",
    "analyse": ".analyses",
    "Results": ".analyses.results",
    "load_results": ".analyses.results",
    "run": ".scripting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seedsweep' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name], __name__), name)
