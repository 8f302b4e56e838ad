"""Nelson and Winter's models of Schumpeterian competition, after Clementino and Barrenechea (2022)."""

from typing import Any

from .parameters import (
    NW82Parameters,
    NW84EntryParameters,
    NW84ExitParameters,
    NW93Parameters,
    StaticParameters,
)
from .schedule import run

__all__ = ["RESULTS", "nw82", "nw84_entry", "nw84_exit", "nw93", "static"]

RESULTS: dict[str, str] = {
    "price": "Price (money per unit)",
    "quantity": "Industry output (units)",
    "firms": "Firms (number)",
    "equivalent_firms": "Equivalent firms (1 / Herfindahl index)",
    "mean_productivity": "Mean productivity (output per unit of capital)",
    "best_productivity": "Best productivity (output per unit of capital)",
    "imitable_productivity": "Imitable productivity (output per unit of capital)",
    "mean_profit": "Mean profit (per unit of capital)",
    "mean_innovation_rate": "Mean innovation R&D (per unit of capital)",
    "mean_imitation_rate": "Mean imitation R&D (per unit of capital)",
    "exit_count": "Exits (firms per run)",
    "performance_exits": "Exits for poor performance alone (firms per run)",
    "empty_periods": "Periods without firms (number)",
    "imitative_entrants": "Imitative entrants (firms per run)",
    "innovative_entrants": "Innovative entrants (firms per run)",
    "exits": "Exits (one row a firm)",
    "exits.period": "Time of exit (period)",
    "exits.capital": "Capital at exit (units of capital)",
}

_MARKET_SERIES = ("price", "quantity", "firms", "equivalent_firms", "mean_productivity", "best_productivity")
_NW82_SERIES = (*_MARKET_SERIES, "mean_profit")
_NW84_SERIES = (*_NW82_SERIES, "mean_innovation_rate", "mean_imitation_rate")
_EXIT_COUNTS = ("exit_count", "performance_exits", "empty_periods")
_ENTRY_COUNTS = (*_EXIT_COUNTS, "imitative_entrants", "innovative_entrants")


def static(params: StaticParameters, seed: int) -> dict[str, Any]:
    """A market of equal firms that clears once (section 2). The seed has no effect."""
    return _simulate(params, seed, _MARKET_SERIES)


def nw82(params: NW82Parameters, seed: int) -> dict[str, Any]:
    """Innovation, imitation and investment under fixed R&D policies (section 3)."""
    return _simulate(params, seed, _NW82_SERIES)


def nw84_exit(params: NW84ExitParameters, seed: int) -> dict[str, Any]:
    """Adaptive R&D policies and exit (section 4.3.1)."""
    return _simulate(params, seed, _NW84_SERIES, _EXIT_COUNTS)


def nw84_entry(params: NW84EntryParameters, seed: int) -> dict[str, Any]:
    """Adaptive R&D policies, exit and entry (section 4.3.2)."""
    return _simulate(params, seed, _NW84_SERIES, _ENTRY_COUNTS)


def nw93(params: NW93Parameters, seed: int) -> dict[str, Any]:
    """Adaptive R&D policies, exit, entry and patents (section 5)."""
    return _simulate(params, seed, (*_NW84_SERIES, "imitable_productivity"), _ENTRY_COUNTS)


def _simulate(
    params: StaticParameters, seed: int, series: tuple[str, ...], counts: tuple[str, ...] = ()
) -> dict[str, Any]:
    history, exits = run(params, seed)
    result: dict[str, Any] = {name: history[name].copy() for name in series}
    for name in counts:
        result[name] = history[name].item(-1)
    if "exit_count" in counts:
        result["exits"] = {"period": exits["period"].copy(), "capital": exits["capital"].copy()}
    return result
