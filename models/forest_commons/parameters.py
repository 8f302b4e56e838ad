"""The parameters of Bravo's (2009) three models. Section numbers are the paper's."""

from typing import Literal, Self

from pydantic import model_validator

from models.toolkit import Parameters, declare

MAX_GROWTH_STEPS = 30_000  # A patch's level is a 16-bit integer.
MAX_PATCH_VISITS = 1e12


class WorldParameters(Parameters):
    """What the three models share: the forest, and how agents move and earn in it (section 3.1)."""

    periods: int = declare(2000, "Periods in a run", origin="paper", low=1, high=1_000_000)
    rounds: int = declare(10, "Rounds in a period", origin="paper", low=1, high=10_000)
    world_size: int = declare(
        50, "Patches along each side of the torus", origin="paper", symbol="m", low=3, high=3000
    )
    n_agents: int = declare(100, "Number of agents", origin="paper", symbol="n", low=1, high=1_000_000)
    cost: float = declare(
        1.0, "What each agent pays every round, whatever it does", origin="paper", symbol="c", low=0, high=1e6
    )
    max_biomass: float = declare(
        10.0, "Biomass of a fully grown patch", origin="paper", symbol="bmax", low=0.001, high=1e6
    )
    min_initial_share: float = declare(
        0.5, "Least biomass of a patch at the start, as a share of max_biomass", origin="paper", low=0, high=1
    )
    growth: float = declare(
        0.5, "Biomass that a green patch gains in a round", origin="paper", low=1e-6, high=1e6
    )
    regrowth: float = declare(
        0.05,
        "Chance that an empty patch with eight green neighbours sprouts in a round",
        origin="paper",
        symbol="p*",
        low=0,
        high=1,
    )
    regrowth_timing: Literal["in_place", "synchronous"] = declare(
        "in_place",
        "When a sprout counts as a green neighbour: for later patches of the same sweep (fits Table 1), "
        "or from the next round",
        origin="fitted",
    )
    sprout_steps: int = declare(
        1,
        "A sprout's biomass in steps of growth, up to max_biomass (one fits Table 1)",
        origin="fitted",
        low=1,
        high=MAX_GROWTH_STEPS,
    )
    search_radius: int = declare(
        2, "Patches that an agent can see and move in each direction", origin="paper", low=0, high=100
    )

    @property
    def window_width(self) -> int:
        """A window wider than the world holds each patch once."""
        return min(2 * self.search_radius + 1, self.world_size)

    @model_validator(mode="after")
    def _check_growth_steps(self) -> Self:
        if self.max_biomass / self.growth > MAX_GROWTH_STEPS:
            raise ValueError(
                f"max_biomass / growth is {self.max_biomass / self.growth:,.0f} rounds to full size, and the "
                f"limit is {MAX_GROWTH_STEPS:,}. Raise growth or lower max_biomass."
            )
        return self

    @model_validator(mode="after")
    def _check_work(self) -> Self:
        visits = self.periods * self.rounds * (self.world_size**2 + self.n_agents * self.window_width**2)
        if visits > MAX_PATCH_VISITS:
            raise ValueError(
                f"One run would visit {visits:.2g} patches, and the limit is {MAX_PATCH_VISITS:.0g}. "
                "Lower periods, rounds, world_size, n_agents or search_radius."
            )
        return self


class BenchmarkParameters(WorldParameters):
    """Section 3.2: one fixed threshold for all."""

    periods: int = declare(120, "Periods in a run", origin="paper", low=1, high=1_000_000)
    threshold: float = declare(
        9.5,
        "Agents log only patches with more biomass than this",
        origin="paper",
        symbol="κ",
        low=0,
        high=1e6,
    )


class BaseParameters(WorldParameters):
    """Section 3.1: agents revise their own thresholds, and the market selects among their beliefs."""

    belief_mean: float = declare(
        0.5,
        "Mean of a fresh belief: the share of the initial biomass that should be conserved",
        origin="paper",
        symbol="β",
        low=-10,
        high=10,
    )
    belief_sd: float = declare(0.25, "Standard deviation of a fresh belief", origin="paper", low=0, high=10)
    initial_threshold: float = declare(
        0.0, "Every agent's threshold at the start", origin="paper", symbol="κ", low=0, high=1e6
    )
    max_threshold_step: int = declare(
        9, "A revision moves a threshold by a whole number up to this", origin="paper", low=0, high=1_000_000
    )
    first_loss_is_fall: bool = declare(
        True, "A loss in the first period, which has none before it, is a fall in payoff", origin="assumed"
    )
    threshold_headroom: float | None = declare(
        1.0,
        "How far above max_biomass a revision may take a threshold (null, as in the prose: no ceiling)",
        origin="fitted",
        low=0,
        high=1e6,
    )
    threshold_floor: bool = declare(
        True, "A revision stops at zero (false, as in the prose: no floor)", origin="fitted"
    )
    replacements: int = declare(
        1, "Worst agents replaced by copies of the best each period", origin="paper", low=0, high=500_000
    )
    mutation: float = declare(
        0.01, "Chance that an entrant has a fresh belief, not the copied one", origin="paper", low=0, high=1
    )
    entrant_threshold: Literal["copied", "zero"] = declare(
        "copied",
        "An entrant's threshold: copied from the best agent (fits the tables), or zero (the prose)",
        origin="fitted",
    )

    @model_validator(mode="after")
    def _check_replacements(self) -> Self:
        most = max(1, self.n_agents // 2)
        if self.replacements > most:
            raise ValueError(
                f"replacements ({self.replacements}) is more than half of n_agents ({self.n_agents}), so the "
                f"best would be among the worst. Lower replacements to {most} or raise n_agents."
            )
        return self


class InstitutionParameters(BaseParameters):
    """Section 4.1: one rule binds all, and enough unsatisfied agents can change it."""

    tolerance: float = declare(
        1 / 3,
        "Gap between the rule and its own threshold that an agent accepts, as a share of max_biomass",
        origin="paper",
        symbol="τ",
        low=0,
        high=1000,
    )
    quorum: float = declare(
        2 / 3, "The rule changes when more than this share is unsatisfied", origin="paper", low=0, high=1
    )
    initial_rule: float = declare(0.0, "The rule at the start", origin="paper", symbol="K", low=0, high=1e6)
    unsatisfied_after: Literal["revision", "any_fall"] = declare(
        "revision",
        "Which fall in payoff leaves an agent unsatisfied: one that sets off a revision (fits the tables), "
        "or any (the prose)",
        origin="fitted",
    )
