"""Total indices from other packages, at the same number of runs. Needs `pip install openturns`."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from SALib.analyze import sobol as analyser
from SALib.sample import sobol as sampler

from seedsweep import Results
from seedsweep.study.factors import Factor


def salib_totals(
    factors: dict[str, dict], simulate: Callable[[pd.DataFrame], pd.DataFrame], runs: int, seed: int
) -> pd.DataFrame:
    """Sobol's ST, a row a factor and a column an output. A block shares one seed, which cancels what noise it can."""
    width = len(factors)
    problem = {"num_vars": width, "names": list(factors), "bounds": [[0, 1]] * width}
    options = {"calc_second_order": False, "seed": seed + 1}
    with warnings.catch_warnings(action="ignore"):
        unit = sampler.sample(problem, runs // (width + 2), **options)
        points = pd.DataFrame({"seed": seed * runs + np.arange(len(unit)) // (width + 2)})
        for column, (name, form) in enumerate(factors.items()):
            factor = Factor.model_validate(form)
            values = factor.at_quantiles(unit[:, column])
            points[name] = np.array(factor.listed)[values] if factor.listed else values
        totals = {
            output: analyser.analyze(problem, values.to_numpy(), num_resamples=2, **options)["ST"]
            for output, values in simulate(points).items()
        }
    return pd.DataFrame({name: np.resize(each, width) for name, each in totals.items()}, index=list(factors))


def openturns_totals(results: Results) -> pd.DataFrame:
    """Sparse polynomial chaos on the very same runs, by least-angle regression and corrected leave-one-out.

    Its indices are shares of the fit's variance, so they are rescaled to a run's.
    """
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    width = len(results.factors)
    unit = results.points[[f"unit:{name}" for name in results.factors]].to_numpy()
    order = ot.HyperbolicAnisotropicEnumerateFunction(width, 0.7)
    basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * width, order)
    totals = {}
    for output in results.outputs:
        values = results.runs[[output]].to_numpy()
        chaos = ot.FunctionalChaosAlgorithm(
            ot.Sample(2 * unit - 1),
            ot.Sample(values),
            ot.JointDistribution([ot.Uniform()] * width),
            # Enough terms for every product of three of ten factors, and high degrees where factors are few.
            ot.FixedStrategy(basis, 500 if width > 5 else 120),
            ot.LeastSquaresStrategy(
                ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
            ),
        )
        chaos.run()
        fit = chaos.getResult()
        degrees = np.array([list(order(term)) for term in fit.getIndices()])
        squares = np.ravel(fit.getCoefficients()) ** 2
        left = np.mean((values - np.array(fit.getMetaModel()(ot.Sample(2 * unit - 1)))) ** 2)
        totals[output] = squares @ (degrees > 0) / (squares @ degrees.any(axis=1) + left or 1)
    return pd.DataFrame(totals, index=results.factors)
