"""The parameters of the five variants. Each class adds what its variant adds.

A reading's default is what the paper's program listings do, where its prose and listings differ.
"""

import math
from typing import Any, Literal, Self

from pydantic import model_validator

from models.toolkit import Origin, Parameters, declare

MAX_LATENT_DIGITS = 100
MAX_POTENTIAL_ENTRANTS = 1_000_000


def redeclare(parent: type[Parameters], name: str, default: float, *, origin: Origin) -> Any:
    """The parent's parameter with another default; its meaning, symbol and range stay."""
    field: Any = parent.model_fields[name]
    low, high = field.metadata
    symbol = field.json_schema_extra["symbol"]
    return declare(default, field.description, origin=origin, symbol=symbol, low=low.ge, high=high.le)


class StaticParameters(Parameters):
    """A one-period market of equal firms."""

    n_firms: int = declare(2, "Firms at the start", origin="paper", symbol="n", low=1, high=100_000)
    initial_productivity: float = declare(
        0.16, "Output per unit of capital at the start", origin="paper", symbol="A₀", low=1e-4, high=100
    )
    initial_capital: float = declare(
        139.58, "Each firm's capital at the start", origin="paper", symbol="K₀", low=1e-3, high=1e6
    )
    demand: float = declare(
        67.0, "Spending on the product each period", origin="paper", symbol="D", low=1e-3, high=1e6
    )


class DynamicParameters(StaticParameters):
    """What every variant with research and investment shares, at the values of NW82."""

    n_firms: int = redeclare(StaticParameters, "n_firms", 32, origin="paper")
    initial_capital: float = redeclare(StaticParameters, "initial_capital", 12.89, origin="paper")
    periods: int = declare(100, "Periods in a run", origin="paper", symbol="T", low=1, high=10_000)
    unit_cost: float = declare(
        0.16, "Production cost per unit of capital", origin="paper", symbol="c", low=1e-4, high=100
    )
    innovation_rate: float = declare(
        0.194, "Innovation R&D per unit of capital at the start", origin="paper", symbol="r_in", low=0, high=1
    )
    imitation_rate: float = declare(
        0.00097,
        "Imitation R&D per unit of capital at the start",
        origin="paper",
        symbol="r_im",
        low=0,
        high=1,
    )
    innovation_efficiency: float = declare(
        0.125, "Chance of an innovation per unit of R&D", origin="paper", symbol="a_n", low=0, high=100
    )
    imitation_efficiency: float = declare(
        1.25, "Chance of an imitation per unit of R&D", origin="paper", symbol="a_m", low=0, high=100
    )
    initial_latent: float = declare(
        0.16, "Latent productivity before period 1", origin="paper", symbol="L₀", low=1e-4, high=100
    )
    latent_growth: float = declare(
        0.01, "Growth rate of latent productivity per period", origin="paper", symbol="γ", low=0, high=1
    )
    innovation_sd: float = declare(
        0.05, "SD of the logarithm of an innovation's productivity", origin="paper", symbol="σ", low=0, high=2
    )
    depreciation: float = declare(
        0.03, "Share of capital that wears out each period", origin="paper", symbol="δ", low=0, high=0.9
    )
    borrowing: float = declare(1.0, "Credit per unit of profit", origin="paper", symbol="b", low=0, high=100)
    supply_elasticity: float = declare(
        1.0, "Elasticity of rivals' supply, as a firm sees it", origin="paper", symbol="ψ", low=0, high=1000
    )
    latent_path: Literal["geometric", "linear"] = declare(
        "geometric", "Whether latent productivity compounds or keeps its first slope", origin="paper"
    )
    finance: Literal["profit_and_credit", "credit_only"] = declare(
        "profit_and_credit", "Whether a profit finances (1 + b) or b times itself", origin="paper"
    )
    concentration: Literal["capital", "output"] = declare(
        "capital", "The shares from which equivalent firms are computed", origin="paper"
    )
    monopoly_margin: Literal["investment", "markup"] = declare(
        "investment", "Whether (P − c)/P is a monopolist's desired investment or its mark-up", origin="paper"
    )

    @model_validator(mode="after")
    def _productivity_stays_finite(self) -> Self:
        digits = self.periods * math.log10(1 + self.latent_growth)
        if self.latent_path == "geometric" and digits > MAX_LATENT_DIGITS:
            raise ValueError(
                f"latent_growth = {self.latent_growth:g} over periods = {self.periods} multiplies "
                f"productivity by more than the limit of 1e{MAX_LATENT_DIGITS}. Lower one of them."
            )
        return self


class NW82Parameters(DynamicParameters):
    """Fixed R&D policies: half of the firms innovate, and the rest only imitate."""

    innovators_imitate: bool = declare(True, "Whether innovators also spend on imitation", origin="paper")


class NW84ExitParameters(DynamicParameters):
    """Adaptive R&D policies and exit."""

    n_firms: int = redeclare(DynamicParameters, "n_firms", 18, origin="paper")
    initial_productivity: float = redeclare(
        DynamicParameters, "initial_productivity", 0.15, origin="inferred"
    )
    initial_capital: float = redeclare(DynamicParameters, "initial_capital", 25.0, origin="fitted")
    demand: float = redeclare(DynamicParameters, "demand", 64.0, origin="inferred")
    innovation_rate: float = redeclare(DynamicParameters, "innovation_rate", 0.0287, origin="fitted")
    imitation_rate: float = redeclare(DynamicParameters, "imitation_rate", 0.00143, origin="inferred")
    innovation_efficiency: float = redeclare(
        DynamicParameters, "innovation_efficiency", 0.025, origin="assumed"
    )
    imitation_efficiency: float = redeclare(DynamicParameters, "imitation_efficiency", 2.5, origin="fitted")
    initial_latent: float = redeclare(DynamicParameters, "initial_latent", 0.16, origin="inferred")
    latent_growth: float = redeclare(DynamicParameters, "latent_growth", 0.01, origin="inferred")
    innovation_sd: float = redeclare(DynamicParameters, "innovation_sd", 0.1177, origin="assumed")
    supply_elasticity: float = redeclare(DynamicParameters, "supply_elasticity", 2.0, origin="paper")
    price_cap: float = declare(1.2, "Highest price that buyers pay", origin="paper", low=1e-3, high=1e6)
    theta: float = declare(
        0.75, "Weight of the past in a firm's performance", origin="assumed", symbol="θ", low=0, high=1
    )
    beta: float = declare(
        0.167,
        "Weight of the industry's mean in a revised policy",
        origin="assumed",
        symbol="β",
        low=0,
        high=1,
    )
    delta: float = declare(
        0.001, "Bonus added to performance after a revision", origin="paper", symbol="Δ", low=0, high=1000
    )
    initial_performance: float = declare(
        0.001, "A new firm's performance", origin="paper", symbol="X₀", low=-1000, high=1000
    )
    revision_chance: float = declare(
        0.5, "Chance that a lagging firm revises its policy", origin="paper", low=0, high=1
    )
    innovation_rate_sd: float = declare(
        0.002, "SD of the noise in a revised innovation rate", origin="assumed", symbol="uⁿ", low=0, high=1
    )
    imitation_rate_sd: float = declare(
        0.0004, "SD of the noise in a revised imitation rate", origin="assumed", symbol="uᵐ", low=0, high=1
    )
    min_capital: float = declare(
        10.0, "Capital below which a firm leaves", origin="assumed", symbol="K_min", low=0, high=1e6
    )
    min_performance: float = declare(
        -0.051,
        "Performance below which a firm leaves",
        origin="assumed",
        symbol="X_min",
        low=-1000,
        high=1000,
    )
    policy_noise: Literal["clip_noise", "clip_rate"] = declare(
        "clip_noise", "Whether the noise or the revised rate is kept from falling below 0", origin="inferred"
    )
    policy_means: Literal["simple", "capital_weighted"] = declare(
        "simple", "How the industry's mean profit and R&D rates weigh firms", origin="inferred"
    )
    removal: Literal["skip_next", "all"] = declare(
        "skip_next", "Whether an exit spares the next firm in the list for a period", origin="paper"
    )


class NW84EntryParameters(NW84ExitParameters):
    """Adaptive R&D policies, exit and entry."""

    n_firms: int = redeclare(NW84ExitParameters, "n_firms", 1, origin="paper")
    external_innovation: float = declare(
        2.0, "Innovation R&D outside the industry", origin="paper", symbol="E_n", low=0, high=10_000
    )
    external_imitation: float = declare(
        0.2, "Imitation R&D outside the industry", origin="paper", symbol="E_m", low=0, high=10_000
    )
    entry_barrier: float = declare(
        0.007, "Margin that an entrant must expect", origin="paper", symbol="r_e", low=-100, high=100
    )
    entry_error_sd: float = declare(
        0.014, "SD of an entrant's error about its margin", origin="paper", symbol="u_e", low=0, high=100
    )
    entrant_capital: float = declare(
        25.0, "Mean of an entrant's capital, before the floor at K_min", origin="paper", low=1e-3, high=1e6
    )
    entrant_capital_sd: float = declare(7.5, "SD of an entrant's capital", origin="paper", low=0, high=1e6)
    entrant_beta: float = declare(1.0, "An entrant's β", origin="paper", low=0, high=1)
    entrant_policy: Literal["initial", "industry_mean"] = declare(
        "initial", "The R&D rates with which an entrant starts", origin="paper"
    )
    entry_noise: Literal["clipped", "normal"] = declare(
        "clipped", "Whether a negative entry error becomes 0", origin="paper"
    )

    @model_validator(mode="after")
    def _entrants_fit_in_memory(self) -> Self:
        expected = self.periods * (
            self.external_innovation * self.innovation_efficiency
            + self.external_imitation * self.imitation_efficiency
        )
        if expected > MAX_POTENTIAL_ENTRANTS:
            raise ValueError(
                "periods × (external_innovation × innovation_efficiency + external_imitation × "
                f"imitation_efficiency) gives {expected:,.0f} potential entrants a run, and the limit is "
                f"{MAX_POTENTIAL_ENTRANTS:,}. Lower one of them."
            )
        return self


class NW93Parameters(NW84EntryParameters):
    """NW84 with entry, where only techniques whose patent has expired can be imitated."""

    patent_life: int = declare(
        12, "A patent filed in period s opens in period s + life + 2", origin="paper", low=0, high=10_000
    )
    patent_rule: Literal["not_imitated", "real_gains"] = declare(
        "not_imitated",
        "Whether firms that drew no innovation patent their old technique too, or only real gains count",
        origin="paper",
    )
    imitable: Literal["latest_expired", "best_expired"] = declare(
        "latest_expired", "Whether imitators get the latest expired patents or the best ever", origin="paper"
    )
