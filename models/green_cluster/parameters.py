"""The ODD protocol gives most effects a direction but no formula: what is `assumed` fills those gaps."""

from typing import Literal, Self

from pydantic import model_validator

from models.toolkit import Parameters, declare


class ClusterParameters(Parameters):
    n_firms: int = declare(50, "Firms at the start", origin="paper", low=2, high=10_000)
    large_share: float = declare(0.03, "Share of those that are large", origin="paper", low=0, high=1)
    n_ticks: int = declare(301, "Ticks in a run", origin="paper", low=1, high=5000)
    decay: float = declare(
        0.001,
        "Rate at which capital falls and pollution rises in a tick",
        origin="paper",
        symbol="dr",
        low=0,
        high=1,
    )

    fine: float = declare(
        0.0, "Share of its financial capital that a polluter pays each tick", origin="paper", low=0, high=1
    )
    grant: float = declare(
        0.0, "Grant as a share of a project's financial stakes", origin="paper", low=0, high=10
    )
    incentive: float = declare(
        0.0, "Gift to an entrant as a share of its financial capital", origin="paper", low=0, high=10
    )
    fine_threshold: float = declare(
        33.0, "Pollution from which a firm is fined", origin="paper", low=0, high=1000
    )

    death_capital: float = declare(
        10.0, "Financial or reputational capital below which a firm dies", origin="paper", low=0.01, high=100
    )
    death_pollution: float = declare(
        100.0, "Pollution above which a firm dies", origin="paper", low=1, high=1000
    )
    split_threshold: float = declare(
        100.0, "Capital of any kind above which a firm splits", origin="paper", low=10, high=1e6
    )

    projects_per_tick: int = declare(
        8,
        "Bound on the projects in a tick; the run stops with fewer agents than this",
        origin="paper",
        symbol="M",
        low=2,
        high=50,
    )
    max_partners: int = declare(5, "Most partners that an initiator takes", origin="paper", low=1, high=50)
    p_collab0: float = declare(0.14, "Opening probability of collaboration", origin="paper", low=0, high=1)
    p_collab_max: float = declare(
        0.27, "Cap on the probability of collaboration", origin="paper", low=0, high=1
    )
    p_radical0: float = declare(0.28, "Opening probability of radicalness", origin="paper", low=0, high=1)
    p_radical_max: float = declare(
        0.55, "Cap on the probability of radicalness", origin="paper", low=0, high=1
    )
    p_innovate0: float = declare(0.022, "Opening probability of innovating", origin="paper", low=0, high=1)
    potential0: float = declare(
        0.01, "Opening innovation potential", origin="paper", symbol="I", low=0, high=100
    )

    gain_incremental: float = declare(
        1.25, "Factor on each capital after an incremental success", origin="paper", low=1, high=10
    )
    gain_radical: float = declare(
        2.0, "Factor on each capital after a radical success", origin="paper", low=1, high=10
    )
    clean_incremental: float = declare(
        0.75, "Factor on pollution after an incremental success", origin="paper", low=0, high=1
    )
    clean_radical: float = declare(
        0.5, "Factor on pollution after a radical success", origin="paper", low=0, high=1
    )

    commit_base: float = declare(
        0.1,
        "Share of its capital that a firm without successes stakes",
        origin="assumed",
        symbol="b",
        low=0,
        high=1,
    )
    commit_experience: float = declare(
        0.1, "Relative rise of the stake with each past success", origin="assumed", symbol="a", low=0, high=10
    )
    capital_ref: float = declare(
        50.0,
        "Pot at which a first incremental project succeeds with the probability of innovating",
        origin="assumed",
        symbol="C₀",
        low=1,
        high=10_000,
    )
    experience_weight: float = declare(
        0.05,
        "Relative rise of the chance of success with each past success in the team",
        origin="assumed",
        symbol="w",
        low=0,
        high=10,
    )
    radical_penalty: float = declare(
        0.5, "Factor on a radical project's chance of success", origin="assumed", symbol="r", low=0, high=1
    )
    potential_half: float = declare(
        0.5,
        "Innovation potential that gives half the probability of radicalness",
        origin="assumed",
        symbol="h",
        low=0.001,
        high=100,
    )
    grant_half: float = declare(
        1.0,
        "Merit at which a project has an even chance of a grant",
        origin="assumed",
        symbol="z₀",
        low=0.001,
        high=100,
    )
    entry_base: float = declare(
        0.0, "Chance of an entrant in a tick without an incentive", origin="assumed", low=0, high=1
    )
    entry_slope: float = declare(
        1.0, "Rise of that chance with the incentive", origin="assumed", low=0, high=100
    )
    entrant_large_share: float = declare(
        0.03, "Chance that an entrant is large", origin="assumed", low=0, high=1
    )
    commit_loss: float = declare(
        0.0, "Share of a financial stake that is lost when a project fails", origin="assumed", low=0, high=1
    )
    prior_projects: float = declare(
        0.0,
        "Weight, in projects, that p_innovate0 keeps in the probability of innovating",
        origin="assumed",
        symbol="n₀",
        low=0,
        high=1e6,
    )

    project_rounding: Literal["stochastic", "floor", "nearest", "ceil"] = declare(
        "stochastic", "How the number of projects in a tick becomes a whole number", origin="assumed"
    )
    spinoff_rule: Literal["fractions", "copy"] = declare(
        "fractions", "Which of the protocol's two rules endows a spin-off", origin="inferred"
    )
    split_halves_reputation: bool = declare(
        True, "Whether a split halves reputational capital too", origin="inferred"
    )
    potential_rule: Literal["memberships", "projects"] = declare(
        "memberships",
        "Whether potential counts living firms' successes or successful projects",
        origin="inferred",
    )
    max_agents: int = declare(
        20_000, "Agents above which a run stops as a runaway", origin="assumed", low=2, high=100_000
    )

    @model_validator(mode="after")
    def _run_starts_within_its_limits(self) -> Self:
        for lesser, greater, otherwise in (
            ("p_collab0", "p_collab_max", "the probability would start above its cap"),
            ("p_radical0", "p_radical_max", "the probability would start above its cap"),
            ("projects_per_tick", "n_firms", "the run would stop before its first tick"),
            ("n_firms", "max_agents", "the run would stop before its first tick"),
        ):
            low, high = getattr(self, lesser), getattr(self, greater)
            if low > high:
                raise ValueError(
                    f"{lesser} ({low:g}) is above {greater} ({high:g}), so {otherwise}: "
                    f"lower {lesser} or raise {greater}"
                )
        return self
