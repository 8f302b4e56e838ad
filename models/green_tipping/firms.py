"""Costs, prices and experiments (sections 4.1 and 6 of the model's documentation)."""

from numba import njit

from .state import Record


@njit(cache=True)
def unit_cost(content: float, tax: float, subsidy: float, rules: Record) -> float:
    """c = s max(0, c_g − σ) + (1 − s)(c_b + τ)."""
    return content * max(0.0, rules.cost_green - subsidy) + (1 - content) * (rules.cost_brown + tax)


@njit(cache=True)
def open_firm(firm: Record, content: float, rules: Record) -> None:
    """The opening price ignores policy. With no earlier price, cycle 0 sees no price change."""
    firm.content = content
    firm.markup = rules.markup0
    firm.price = firm.last_price = unit_cost(content, 0.0, 0.0, rules) * (1 + firm.markup)
    firm.last_quantity = 0.0


@njit(cache=True)
def settle_accounts(firm: Record, cycle: int, rules: Record) -> None:
    """Cost under this cycle's policy, and profit = (p − c) q − overhead."""
    tax, subsidy = (
        (rules.tax, rules.subsidy) if cycle < rules.switch_cycle else (rules.tax_after, rules.subsidy_after)
    )
    firm.cost = unit_cost(firm.content, tax, subsidy, rules)
    firm.profit = (firm.price - firm.cost) * firm.quantity - rules.overhead


@njit(cache=True)
def arc_elasticity(firm: Record) -> float:
    """ε = [(q − q′) / (q + q′)] / [(p − p′) / (p + p′)]."""
    quantity_change = (firm.quantity - firm.last_quantity) / (firm.quantity + firm.last_quantity)
    price_change = (firm.price - firm.last_price) / (firm.price + firm.last_price)
    return quantity_change / price_change


@njit(cache=True)
def adapt_markup(firm: Record, rules: Record) -> None:
    """μ ← (1 − κ) μ + κ L / (1 − L) with L = min(cap, 1 / max(|ε|, floor)), if the price has moved."""
    if abs(firm.price - firm.last_price) >= rules.price_tolerance:
        lerner = min(rules.lerner_cap, 1 / max(abs(arc_elasticity(firm)), rules.elasticity_floor))
        firm.markup = (1 - rules.markup_step) * firm.markup + rules.markup_step * (lerner / (1 - lerner))


@njit(cache=True)
def set_price(firm: Record) -> None:
    """p = c (1 + μ), which households meet in the next cycle."""
    firm.last_price, firm.last_quantity = firm.price, firm.quantity
    firm.price = firm.cost * (1 + firm.markup)


@njit(cache=True)
def experiment(firm: Record, coin: float, rules: Record) -> None:
    """A firm whose profit is too low moves s one step up or down, within 0 to 1."""
    if rules.experiment and firm.profit < rules.profit_threshold:
        step = rules.experiment_step if coin < 0.5 else -rules.experiment_step
        firm.content = min(1.0, max(0.0, firm.content + step))
