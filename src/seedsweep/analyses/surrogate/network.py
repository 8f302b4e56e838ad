"""A few small neural networks, averaged. They follow a threshold that runs across many factors at once."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base import Floats
from .expansion import Positions

Singles = NDArray[np.float32]
# The weights and the offsets of each layer.
Layers = list[tuple[Singles, Singles]]
_WIDTHS, _DECAY, _ITERATIONS, _MEMBERS = (16, 8), 1.0, 150, 3
# How many values stand for one factor, for a group, and for all but one or two, when they are averaged over.
_NODES, _GROUP_NODES, _BACKGROUND = 8, 32, 128
_SLICES, _MOST_UNSLICED = 16, 64


@dataclass(frozen=True)
class Network:
    axes: list[int]
    members: list[Layers]
    # Inputs that stand for the factors' distribution, a row a point, and the axis of each column.
    background: Singles
    owners: NDArray[np.int64]

    def predict(self, points: Positions) -> Floats:
        return self._averaged(points, self.axes, self.background[:1], np.ones(1))

    def given(self, points: Positions, axes: Collection[int]) -> Floats:
        """The prediction when only these factors are known, averaged over the others."""
        known = [axis for axis in self.axes if axis in axes]
        unit, cells = points.unit.copy(), np.zeros(len(points), dtype=np.int64)
        for axis in known:
            # Slices leave few distinct points to work out.
            if not points.axes[axis].discrete and len(points) > max(_MOST_UNSLICED, _SLICES ** len(known)):
                unit[:, axis] = (np.minimum(unit[:, axis] * _SLICES // 1, _SLICES - 1) + 0.5) / _SLICES
            codes = np.unique(unit[:, axis], return_inverse=True)[1]
            cells = np.unique(cells * len(points) + codes, return_inverse=True)[1]
        distinct = Positions(points.axes, unit[np.unique(cells, return_index=True)[1]])
        return self._averaged(distinct, known, self.background, np.full(_BACKGROUND, 1 / _BACKGROUND))[cells]

    def owed_to(self, points: Positions, axes: Collection[int]) -> Floats:
        """The prediction less its average over these factors."""
        over = [axis for axis in self.axes if axis in axes]
        others, weights = self.background[:_GROUP_NODES], np.full(_GROUP_NODES, 1 / _GROUP_NODES)
        if len(over) == 1:
            positions, weights = points.axes[over[0]].nodes(_NODES)
            nodes = Positions(points.axes, np.tile(positions[:, None], len(points.axes)))
            others = self._placed(nodes, over)
        known = [axis for axis in self.axes if axis not in over]
        return self.predict(points) - self._averaged(points, known, others, weights)

    def _placed(self, points: Positions, axes: list[int]) -> Singles:
        """The inputs of these axes, and zeros for the rest."""
        inputs = np.zeros((len(points), len(self.owners)), dtype=np.float32)
        if axes:
            inputs[:, np.isin(self.owners, axes)] = _inputs(points, axes)[0]
        return inputs

    def _averaged(self, points: Positions, known: list[int], others: Singles, weights: Floats) -> Floats:
        """The mean prediction, with the factors that are not known taken from each row of `others` in turn."""
        own, others = self._placed(points, known), others * ~np.isin(self.owners, known)
        total = np.zeros(len(points))
        for (first, offset), *later in self.members:
            signal = (own @ first + offset)[:, None] + others @ first
            for matrix, bias in later:
                signal = np.tanh(signal).reshape(-1, len(matrix)) @ matrix + bias
            total += signal.reshape(len(points), -1) @ weights
        return total / len(self.members)


def fit_network(points: Positions, values: Floats, axes: list[int]) -> Network:
    """Each fit scales the inputs by their weight in the one before, which fades those that do nothing."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    inputs = _inputs(points, axes)[0]
    scales, members = np.full(inputs.shape[1], 0.5), []
    for attempt in range(_MEMBERS + 1):
        learner = MLPRegressor(
            hidden_layer_sizes=_WIDTHS,
            activation="tanh",
            solver="lbfgs",
            alpha=_DECAY,
            max_iter=_ITERATIONS,
            random_state=attempt,
        )
        # Stopping early is part of the smoothing.
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            learner.fit(inputs * scales.astype(np.float32), values.astype(np.float32))
        matrices = [learner.coefs_[0] * scales[:, None], *learner.coefs_[1:]]
        layers = zip(matrices, learner.intercepts_, strict=True)
        members.append([(matrix.astype(np.float32), bias.astype(np.float32)) for matrix, bias in layers])
        relevance = np.linalg.norm(matrices[0], axis=1) + 1e-12
        scales = 0.35 * relevance / np.sqrt(np.mean(relevance**2))
    # The first fit only finds the scales.
    return Network(axes, members[1:], *_inputs(_background(points), axes))


def _inputs(points: Positions, axes: list[int]) -> tuple[Singles, NDArray[np.int64]]:
    """A column for each number and each word, and the axis that each belongs to."""
    blocks = [points.curves(axis)[: 1 if points.axes[axis].ordered else None] for axis in axes]
    return np.vstack(blocks, dtype=np.float32).T, np.repeat(axes, [len(block) for block in blocks])


def _background(points: Positions) -> Positions:
    """Points that fill the space as the factors would if each varied by itself."""
    from scipy.stats import qmc

    cube = qmc.Sobol(len(points.axes), rng=0).random(_BACKGROUND)
    columns = [
        np.sort(axis.sample)[(cube[:, at] * len(axis.sample)).astype(int)]
        for at, axis in enumerate(points.axes)
    ]
    return Positions(points.axes, np.column_stack(columns))
