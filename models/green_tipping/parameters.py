"""The model's documentation gives no values, so most defaults come from its author's code and results."""

from typing import Self

from pydantic import model_validator

from models.toolkit import Parameters, declare


class TippingParameters(Parameters):
    n_households: int = declare(500, "Households", origin="author", symbol="N", low=1, high=100_000)
    n_cycles: int = declare(100, "Cycles in a run", origin="author", low=1, high=10_000)

    tax: float = declare(0.0, "Tax on a unit of brown input", origin="author", symbol="τ", low=0, high=100)
    subsidy: float = declare(
        0.0, "Subsidy on a unit of green input", origin="author", symbol="σ", low=0, high=100
    )
    switch_cycle: int | None = declare(
        None,
        "First cycle of tax_after and subsidy_after; none keeps the policy",
        origin="author",
        low=0,
        high=10_000,
    )
    tax_after: float = declare(0.0, "Tax from switch_cycle on", origin="author", low=0, high=100)
    subsidy_after: float = declare(0.0, "Subsidy from switch_cycle on", origin="author", low=0, high=100)

    habit_rate: float = declare(
        0.2, "Weight of the latest purchase in a habit", origin="author", symbol="ρ", low=0, high=1
    )
    habit_weight: float = declare(
        0.5, "Weight of habit in utility", origin="author", symbol="γ", low=0, high=100
    )
    habit0: float = declare(
        0.5, "Opening habit towards the greener firm", origin="author", symbol="h", low=0, high=1
    )
    peer_weight: float = declare(
        0.5, "Weight of the peer signal in utility", origin="author", symbol="δ", low=0, high=100
    )
    peer0: float = declare(
        0.0, "Green share that households perceive in cycle 0", origin="author", low=0, high=1
    )
    peer_midpoint: float | None = declare(
        None,
        "Midpoint of a logistic peer signal; none makes the signal the share itself",
        origin="author",
        low=0,
        high=1,
    )
    peer_steepness: float = declare(
        20.0, "Steepness of the logistic peer signal", origin="author", low=0, high=500
    )

    alpha: float = declare(
        1.0,
        "Taste for variety: the weight of each firm's log share in utility",
        origin="author",
        symbol="α",
        low=0.001,
        high=100,
    )
    alpha_green: float | None = declare(
        None,
        "That weight for the greener firm alone; none takes alpha",
        origin="author",
        symbol="α₁",
        low=0.001,
        high=100,
    )
    alpha_brown: float | None = declare(
        None,
        "That weight for the browner firm alone; none takes alpha",
        origin="author",
        symbol="α₂",
        low=0.001,
        high=100,
    )
    taste_scale: float = declare(
        1.0, "Scale of the Beta-distributed green taste β", origin="author", low=0, high=100
    )
    taste_a: float = declare(2.0, "First shape of green taste", origin="author", low=0.01, high=1000)
    taste_b: float = declare(8.0, "Second shape of green taste", origin="author", low=0.01, high=1000)
    aversion_scale: float = declare(
        1.0, "Scale of the Beta-distributed emission aversion η", origin="author", low=0, high=100
    )
    aversion_a: float = declare(2.0, "First shape of emission aversion", origin="author", low=0.01, high=1000)
    aversion_b: float = declare(
        8.0, "Second shape of emission aversion", origin="author", low=0.01, high=1000
    )
    price_log_mean: float = declare(
        -0.2, "Mean of the log of price sensitivity λ", origin="author", low=-10, high=5
    )
    price_log_sd: float = declare(
        0.6, "Standard deviation of the log of price sensitivity λ", origin="author", low=0, high=3
    )

    content_green: float = declare(
        0.7, "Green content of the greener firm's product", origin="author", symbol="s₁", low=0, high=1
    )
    content_brown: float = declare(
        0.3, "Green content of the browner firm's product", origin="author", symbol="s₂", low=0, high=1
    )
    cost_green: float = declare(
        1.0, "Cost of a unit of green input", origin="author", symbol="c_g", low=0, high=100
    )
    cost_brown: float = declare(
        1.0, "Cost of a unit of brown input", origin="author", symbol="c_b", low=0, high=100
    )
    emission_green: float = declare(
        0.2, "Emissions of a unit of green input", origin="author", low=0, high=100
    )
    emission_brown: float = declare(
        1.0, "Emissions of a unit of brown input", origin="author", low=0, high=100
    )

    markup0: float = declare(0.1, "Opening markup", origin="author", symbol="μ", low=0, high=100)
    markup_step: float = declare(
        0.05,
        "Share of the way to its target that a markup moves in a cycle",
        origin="author",
        symbol="κ",
        low=0,
        high=1,
    )
    elasticity_floor: float = declare(
        0.2, "Least absolute elasticity that a firm believes", origin="author", low=0.001, high=100
    )
    lerner_cap: float = declare(
        0.95, "Greatest Lerner index that a firm aims for", origin="author", low=0, high=0.999
    )
    price_tolerance: float = declare(
        1e-12,
        "Least price change from which a firm estimates an elasticity",
        origin="author",
        low=1e-15,
        high=1,
    )

    experiment: bool = declare(
        False, "Whether a firm with a low profit tries another green content", origin="author"
    )
    profit_threshold: float = declare(
        0.0, "Profit below which a firm experiments", origin="author", low=-1e9, high=1e9
    )
    experiment_step: float = declare(
        0.02, "Change of green content in one experiment", origin="author", low=0, high=1
    )
    overhead: float = declare(0.0, "A firm's fixed cost in a cycle", origin="author", low=0, high=1e9)

    grid_points: int = declare(
        101, "Splits that a household chooses among", origin="author", low=2, high=10_001
    )
    grid_margin: float = declare(
        1e-6, "Least share that a household buys from either firm", origin="author", low=1e-12, high=0.25
    )

    tip_threshold: float = declare(
        0.65, "Green share that counts towards tipping", origin="paper", low=0, high=1
    )
    tip_cycles: int = declare(
        10,
        "Consecutive cycles at or above the threshold that make a tipping point",
        origin="author",
        low=1,
        high=10_000,
    )
    end_cycles: int = declare(
        20,
        "Last cycles that the end share averages; all of them in a shorter run",
        origin="author",
        low=1,
        high=10_000,
    )

    @model_validator(mode="after")
    def _greener_firm_is_greener(self) -> Self:
        if self.content_green < self.content_brown:
            raise ValueError(
                f"content_green ({self.content_green:g}) is below content_brown ({self.content_brown:g}), "
                "but it belongs to the greener firm: raise content_green or lower content_brown"
            )
        return self
