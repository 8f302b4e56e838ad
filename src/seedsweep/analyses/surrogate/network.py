"""A few small neural networks, averaged. They follow a threshold that runs across many factors at once."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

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
_SLICES = 16


@dataclass(frozen=True)
class Network:
    axes: list[int]
    members: list[Layers]

    def predict(self, points: Positions) -> Floats:
        return self._averaged(points, (), points.take(np.arange(1)), np.ones(1))

    def given(self, points: Positions, axes: Collection[int]) -> Floats:
        """The prediction when only these factors are known, averaged over the others."""
        unit = np.zeros_like(points.unit)
        for axis in axes:
            along = points.unit[:, axis]
            # Slices leave few distinct points to work out.
            middles = (np.minimum(along * _SLICES // 1, _SLICES - 1) + 0.5) / _SLICES
            unit[:, axis] = along if points.axes[axis].discrete else middles
        first, back = np.unique(unit[:, [0, *axes]], axis=0, return_index=True, return_inverse=True)[1:]
        others = [axis for axis in self.axes if axis not in axes]
        distinct = Positions(points.axes, unit[first])
        return self._averaged(distinct, others, *_nodes(points, others, _BACKGROUND))[back.ravel()]

    def owed_to(self, points: Positions, axes: Collection[int]) -> Floats:
        """The prediction less its average over these factors."""
        nodes = _nodes(points, list(axes), _NODES if len(axes) == 1 else _GROUP_NODES)
        return self.predict(points) - self._averaged(points, axes, *nodes)

    def _averaged(
        self, points: Positions, over: Collection[int], nodes: Positions, weights: Floats
    ) -> Floats:
        inputs, owners = _inputs(points, self.axes)
        replaced = np.isin(owners, list(over))
        own, others = inputs * ~replaced, _inputs(nodes, self.axes)[0] * replaced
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
            learner.fit(inputs * scales, values)
        matrices = [learner.coefs_[0] * scales[:, None], *learner.coefs_[1:]]
        layers = zip(matrices, learner.intercepts_, strict=True)
        members.append([(matrix.astype(np.float32), bias.astype(np.float32)) for matrix, bias in layers])
        relevance = np.linalg.norm(matrices[0], axis=1) + 1e-12
        scales = 0.35 * relevance / np.sqrt(np.mean(relevance**2))
    # The first fit only finds the scales.
    return Network(axes, members[1:])


def _inputs(points: Positions, axes: list[int]) -> tuple[Singles, NDArray[np.int64]]:
    """A column for each number and each word, and the axis that each belongs to."""
    blocks = [points.curves(axis)[: 1 if points.axes[axis].ordered else None] for axis in axes]
    return np.vstack(blocks, dtype=np.float32).T, np.repeat(axes, [len(block) for block in blocks])


def _nodes(points: Positions, axes: list[int], count: int) -> tuple[Positions, Floats]:
    """Points and weights with which to average over these factors."""
    if len(axes) == 1:
        positions, weights = points.axes[axes[0]].nodes(count)
        return Positions(points.axes, np.tile(positions[:, None], len(points.axes))), weights
    unit = np.zeros((count, len(points.axes)))
    for axis in axes:
        ordered = np.sort(points.axes[axis].sample)
        unit[:, axis] = ordered[(_even_cube(len(points.axes), count)[:, axis] * len(ordered)).astype(int)]
    return Positions(points.axes, unit), np.full(count, 1 / count)


@lru_cache(maxsize=4)
def _even_cube(dimensions: int, count: int) -> Floats:
    from scipy.stats import qmc

    return np.asarray(qmc.Sobol(dimensions, rng=0).random(count))
