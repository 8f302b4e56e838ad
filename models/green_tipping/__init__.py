"""Tipping in green consumption: households with habits and peers split their purchases between two firms."""

import numpy as np

from .choice import make_grid
from .parameters import TippingParameters
from .schedule import cycles_before_tipping, run
from .state import BROWNER, GREENER, History, draw_households, rules_from

__all__ = ["RESULTS", "TippingParameters", "simulate"]

RESULTS: dict[str, str] = {
    "end_share": "End share of the greener firm (share of sales)",
    "gap": "End share minus that without policy (share of sales)",
    "peak_share": "Peak share of the greener firm (share of sales)",
    "tipped": "Tipped (1 if so)",
    "cycles_before_tipping": "Time before tipping (cycles; the whole run if none)",
    "green_share": "Greener firm's share (share of sales)",
    "peer_signal": "Peer signal (0 to 1)",
    "price_greener": "Greener firm's price (money per unit)",
    "price_browner": "Browner firm's price (money per unit)",
    "markup_greener": "Greener firm's markup (multiple of cost)",
    "markup_browner": "Browner firm's markup (multiple of cost)",
    "quantity_greener": "Greener firm's sales (units per cycle)",
    "quantity_browner": "Browner firm's sales (units per cycle)",
    "profit_greener": "Greener firm's profit (money per cycle)",
    "profit_browner": "Browner firm's profit (money per cycle)",
    "content_greener": "Greener firm's green content (share of input)",
    "content_browner": "Browner firm's green content (share of input)",
}

NO_POLICY = {"tax": 0.0, "subsidy": 0.0, "tax_after": 0.0, "subsidy_after": 0.0}


def simulate(params: TippingParameters, seed: int) -> dict[str, float | np.ndarray]:
    """One run. Index 0 of a series is cycle 0."""
    rng = np.random.default_rng(seed)
    households = draw_households(params, rng)
    coins = rng.random((params.n_cycles, 2))
    rules = rules_from(params)
    grid = make_grid(rules)

    history = without_policy = run(households, grid, coins, rules)
    if any(getattr(params, name) for name in NO_POLICY):
        without_policy = run(households, grid, coins, rules_from(params.model_copy(update=NO_POLICY)))

    end_share = _end_share(history, params)
    wait = cycles_before_tipping(history.green_share, params.tip_threshold, params.tip_cycles)
    return {
        "end_share": end_share,
        "gap": end_share - _end_share(without_policy, params),
        "peak_share": float(history.green_share.max()),
        "tipped": int(wait < params.n_cycles),
        "cycles_before_tipping": wait,
        "green_share": history.green_share,
        "peer_signal": history.peer_signal,
        **{
            f"{field}_{firm}": history.firms[field][:, column].copy()
            for field in ("price", "markup", "quantity", "profit", "content")
            for firm, column in (("greener", GREENER), ("browner", BROWNER))
        },
    }


def _end_share(history: History, params: TippingParameters) -> float:
    return float(history.green_share[-params.end_cycles :].mean())
