"""What one firm does. Equation numbers are those of Clementino and Barrenechea (2022)."""

import math

from numba import njit

from .draws import Stream, normal_pair, uniform
from .rules import Rules
from .state import Firm, Market


@njit(cache=True)
def found(firm: Firm, productivity: float, capital: float, beta: float, rules: Rules) -> None:
    firm.productivity = productivity
    firm.capital = capital
    firm.beta = beta
    firm.innovation_rate = rules.innovation_rate
    firm.imitation_rate = rules.imitation_rate
    firm.performance = rules.initial_performance


@njit(cache=True)
def book_profit(firm: Firm, market: Market, rules: Rules) -> None:
    """Eq. 3: π = P A − (c + r_im + r_in), per unit of capital."""
    costs = rules.unit_cost + firm.imitation_rate + firm.innovation_rate
    firm.profit = market.price * firm.productivity - costs


@njit(cache=True)
def new_technique(market: Market, rules: Rules, stream: Stream) -> float:
    """An innovation's productivity: lognormal, with the latent productivity as its median."""
    return market.latent_productivity * math.exp(rules.innovation_sd * normal_pair(stream)[0])


@njit(cache=True)
def research(firm: Firm, market: Market, rules: Rules, stream: Stream) -> None:
    """Eqs. 4, 5 and 7: try to innovate and to imitate, adopt the best technique, and patent it."""
    old = innovation = imitation = firm.productivity
    if uniform(stream) < rules.innovation_efficiency * firm.innovation_rate * firm.capital:
        innovation = new_technique(market, rules, stream)
    if uniform(stream) < rules.imitation_efficiency * firm.imitation_rate * firm.capital:
        imitation = market.imitable_productivity
    firm.productivity = max(old, innovation, imitation)

    # The listing's test also passes for a firm that drew nothing and kept its old technique.
    patentable = rules.has_patents and firm.productivity == innovation
    if patentable and (innovation > old or not rules.patent_real_gains_only):
        market.best_patent_filed = max(market.best_patent_filed, innovation)


@njit(cache=True)
def desired_investment(firm: Firm, market: Market, rules: Rules) -> float:
    """Eqs. 8 to 10, with η = 1: I_D = δ + 1 − μ(s) c / (P A), for the old share s and the new A."""
    if firm.output < market.quantity:
        rivals_share = (market.quantity - firm.output) / market.quantity
        markup = (1 + rivals_share * rules.supply_elasticity) / (rivals_share * (1 + rules.supply_elasticity))
    else:
        markup = (market.price - rules.unit_cost) / market.price
        if not rules.monopoly_markup:
            return markup
    return rules.depreciation + 1 - markup * rules.unit_cost / (market.price * firm.productivity)


@njit(cache=True)
def invest(firm: Firm, market: Market, rules: Rules) -> None:
    """Eqs. 8, 11 and 12: K' = (1 − δ + I) K, where I is what the firm both wants and can finance."""
    leverage = rules.borrowing if rules.credit_only else 1 + rules.borrowing
    financeable = rules.depreciation + firm.profit * (leverage if firm.profit > 0 else 1.0)
    investment = max(0.0, min(desired_investment(firm, market, rules), financeable))
    firm.capital *= 1 - rules.depreciation + investment


@njit(cache=True)
def revised_rate(own: float, mean: float, beta: float, noise: float, rules: Rules) -> float:
    """Eq. 13: r' = (1 − β) r + β r̄ + u, truncated at 0."""
    if rules.clip_policy_noise:
        noise = max(noise, 0.0)
    return max((1 - beta) * own + beta * mean + noise, 0.0)


@njit(cache=True)
def review_policy(firm: Firm, market: Market, rules: Rules, stream: Stream) -> None:
    """X' = θ X + (1 − θ) π. A firm whose X lags the mean profit may revise both rates, and gains Δ."""
    firm.performance = rules.theta * firm.performance + (1 - rules.theta) * firm.profit
    if firm.performance < market.mean_profit and uniform(stream) < rules.revision_chance:
        u_n, u_m = normal_pair(stream)
        firm.innovation_rate = revised_rate(
            firm.innovation_rate,
            market.mean_innovation_rate,
            firm.beta,
            u_n * rules.innovation_rate_sd,
            rules,
        )
        firm.imitation_rate = revised_rate(
            firm.imitation_rate, market.mean_imitation_rate, firm.beta, u_m * rules.imitation_rate_sd, rules
        )
        firm.performance += rules.delta


@njit(cache=True)
def consider_entry(firm: Firm, productivity: float, market: Market, rules: Rules, stream: Stream) -> bool:
    """Eq. 16: enter if P A − c > r_e + u. If so, the free record `firm` becomes the entrant."""
    error, size = normal_pair(stream)
    if rules.clip_entry_error:
        error = max(error, 0.0)
    if market.price * productivity - rules.unit_cost <= rules.entry_barrier + error * rules.entry_error_sd:
        return False
    capital = max(rules.entrant_capital + size * rules.entrant_capital_sd, rules.min_capital)
    found(firm, productivity, capital, rules.entrant_beta, rules)
    if rules.entrants_copy_means:
        firm.innovation_rate = market.mean_innovation_rate
        firm.imitation_rate = market.mean_imitation_rate
    return True
