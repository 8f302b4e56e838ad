"""Where a calibration runs next, and when it stops."""

import hashlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ...files import digest
from ...study.designs.calibrate import Calibrate, Course
from ..base import Floats
from .check import Check
from .conflicts import compromise
from .evidence import Evidence
from .likelihood import Likelihood
from .sampler import Population

# Returns the course that is kept under a name, after drawing and keeping it if there is none.
Memory = Callable[[str, Callable[[], Course]], Course]
# The likelihood's powers from which points are drawn to improve the emulator: five times as wide, and twice.
_FAR, _AROUND = 0.04, 0.25
# An emulator is precise once it adds less than this to the variance, and so a twentieth to an interval.
PRECISE = 0.1
_FEWEST_ROUNDS = 3


def one_thread() -> AbstractContextManager[Any]:
    """Threads would add in another order, and the next round's points would then depend on the cores."""
    import scipy.linalg  # noqa: F401 (only a library that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def generator(evidence: Evidence) -> np.random.Generator:
    return np.random.default_rng([evidence.study.seed, evidence.design.whole_rounds])


def emulator_shares(likelihood: Likelihood, draws: Floats) -> Floats:
    """For each fitted number, the emulator's variance over what a perfect one would leave, at a typical draw."""
    pairs = likelihood.predictions(draws)
    return np.array([np.quantile(each.error / number.allowed(each), 0.75) for number, each in pairs])


def next_design(evidence: Evidence, memory: Memory) -> tuple[Calibrate, int] | None:
    """The design with more rows, and how many fitted numbers call for them. None once a check has passed."""
    design, study, number = evidence.design, evidence.study, evidence.design.whole_rounds
    name = _name_of_next_course(evidence)
    with one_thread():
        course = memory(name, lambda: _next_course(evidence))
        if design.is_checked:
            failed = np.count_nonzero(Check(evidence).added_errors(Likelihood.fit(evidence)))
            return (design.along(name, course), int(failed)) if failed else None
    is_settled = not course.imprecise and number >= _FEWEST_ROUNDS
    if design.affords_round(number, study) and not is_settled:
        return design.along(name, course), course.imprecise
    with_check = design.rows_before(number) + design.checks * design.repeats(number)
    return design.along(name, course, min(with_check, design.affordable_rows(study))), course.imprecise


def _name_of_next_course(evidence: Evidence) -> str:
    """A hash of all that it follows from, beyond the first round's design."""
    parts: list[Any] = [_hash(evidence.unit[: evidence.points_fitted])]
    for each in evidence.fitted:
        of_runs = [
            values[evidence.is_fitted] for values in (each.raw_runs, each.divisors) if values is not None
        ]
        # Not the fitted numbers, whose logarithms may round differently on another processor.
        hashes = map(_hash, [each.raw, each.raw_sd, *of_runs])
        parts.append([each.scenario, each.noise_share, len(each.values), *hashes])
    return digest(parts)


def _hash(values: Floats) -> str:
    # A NaN has many spellings in bits.
    return hashlib.sha256(np.nan_to_num(values, nan=np.inf).tobytes()).hexdigest()


def _next_course(evidence: Evidence) -> Course:
    design, rng, earlier = evidence.design, generator(evidence), evidence.unit[: evidence.points_fitted]
    likelihood = compromise(Likelihood.fit(evidence), earlier, rng)
    population = Population.from_prior(evidence.study, likelihood.log_density, rng)
    exploring = design.samples - design.checks
    drawn = []
    for power, count in [(_FAR, exploring // 3), (_AROUND, exploring - exploring // 3), (1.0, design.checks)]:
        population.temper_to(power)
        drawn.append(population.draws(count))
    imprecise = np.count_nonzero(emulator_shares(likelihood, population.unit) > PRECISE)
    return Course(np.concatenate([earlier, *reversed(drawn)]), int(imprecise))
