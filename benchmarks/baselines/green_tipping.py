"""The green tipping model in plain NumPy: every household tries every point of the grid."""

import numpy as np

from models.green_tipping import TippingParameters


def simulate(params: TippingParameters, seed: int) -> dict[str, float | np.ndarray]:
    result = _run(params, seed)
    no_policy = params.model_copy(update={"tax": 0, "subsidy": 0, "tax_after": 0, "subsidy_after": 0})
    untouched = result if no_policy == params else _run(no_policy, seed)
    return result | {"gap": result["end_share"] - untouched["end_share"]}


def _run(p: TippingParameters, seed: int) -> dict[str, float | np.ndarray]:
    rng = np.random.default_rng(seed)
    taste = p.taste_scale * rng.beta(p.taste_a, p.taste_b, p.n_households)
    aversion = p.aversion_scale * rng.beta(p.aversion_a, p.aversion_b, p.n_households)
    sensitivity = rng.lognormal(p.price_log_mean, p.price_log_sd, p.n_households)
    coins = rng.random((p.n_cycles, 2))
    habit = np.full(p.n_households, p.habit0)
    grid = np.linspace(p.grid_margin, 1 - p.grid_margin, p.grid_points)
    variety = (p.alpha_green or p.alpha) * np.log(grid) + (p.alpha_brown or p.alpha) * np.log(1 - grid)
    utility = np.empty((p.n_households, p.grid_points))

    content = np.array([p.content_green, p.content_brown])
    markup = np.full(2, p.markup0)
    price = (content * p.cost_green + (1 - content) * p.cost_brown) * (1 + markup)
    last_price, last_quantity = price, np.zeros(2)
    share, shares, trade = p.peer0, [], []
    for cycle in range(p.n_cycles):
        peer = share
        if p.peer_midpoint is not None:
            peer = 1 / (1 + np.exp(-p.peer_steepness * (share - p.peer_midpoint)))
        emissions = content * p.emission_green + (1 - content) * p.emission_brown
        pull = (
            (taste + p.peer_weight * peer) * (content[0] - content[1])
            + p.habit_weight * (2 * habit - 1)
            - sensitivity * (price[0] - price[1])
            - aversion * (emissions[0] - emissions[1])
        )
        np.multiply(pull[:, None], grid, out=utility)
        utility += variety
        split = grid[utility.argmax(axis=1)]
        habit = (1 - p.habit_rate) * habit + p.habit_rate * split
        quantity = np.array([split.sum(), (1 - split).sum()])
        share = quantity[0] / p.n_households

        switched = p.switch_cycle is not None and cycle >= p.switch_cycle
        tax, subsidy = (p.tax_after, p.subsidy_after) if switched else (p.tax, p.subsidy)
        cost = content * max(0, p.cost_green - subsidy) + (1 - content) * (p.cost_brown + tax)
        profit = (price - cost) * quantity - p.overhead
        shares.append(share)
        trade.append(np.array([price, markup, quantity, profit, content]))

        for k in range(2):
            if abs(price[k] - last_price[k]) >= p.price_tolerance:
                elasticity = ((quantity[k] - last_quantity[k]) / (quantity[k] + last_quantity[k])) / (
                    (price[k] - last_price[k]) / (price[k] + last_price[k])
                )
                lerner = min(p.lerner_cap, 1 / max(abs(elasticity), p.elasticity_floor))
                markup[k] = (1 - p.markup_step) * markup[k] + p.markup_step * (lerner / (1 - lerner))
        last_price, last_quantity, price = price, quantity, cost * (1 + markup)
        if p.experiment:
            step = np.where(coins[cycle] < 0.5, p.experiment_step, -p.experiment_step)
            content = np.clip(content + step * (profit < p.profit_threshold), 0, 1)

    green_share, history = np.array(shares), np.array(trade)
    high = "".join("1" if share >= p.tip_threshold else "0" for share in shares)
    start = high.find("1" * p.tip_cycles)
    return {
        "green_share": green_share,
        "end_share": green_share[-p.end_cycles :].mean(),
        "cycles_before_tipping": start if start >= 0 else p.n_cycles,
        **{
            f"{field}_{firm}": history[:, row, column]
            for row, field in enumerate(("price", "markup", "quantity", "profit", "content"))
            for column, firm in enumerate(("greener", "browner"))
        },
    }
