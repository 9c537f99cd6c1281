"""The traffic to expect on every road, counted or not, from the counts on roads like it.

An equilibrium alone leaves a parallel arterial empty if it is a few seconds slower, so these
expectations enter the fit as weak counts. They come from a Gaussian process on the square root of
the flow, which weighs each kind of likeness by how well it explains the counts.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from netsched_core.arrays import Floats, Longs
from netsched_core.building.demand.likeness import RoadLikeness
from netsched_core.building.demand.roads import Stretches
from netsched_core.building.demand.stations import Counts

_MOST_TO_WEIGH = 500
_MOST_OBSERVED = 5000
_CELLS_A_BLOCK = 1_000_000
_USUAL_WEIGHT = 0.04
_WEIGHT_SPREAD = 1.5


@dataclass(frozen=True, eq=False)
class Expected:
    """By stretch, in one direction."""

    flow: Floats
    error: Floats
    """A standard deviation."""


def expected_flows(
    stretches: Stretches, likeness: RoadLikeness, counts: Counts, random: np.random.Generator
) -> Expected:
    seen, roots, station = _observed(stretches, counts, random)
    middle, unit = roots.mean(), roots.std() + 0.1 * roots.mean() + 1e-9
    values, noise = (roots - middle) / unit, likeness.scale[seen] ** 2

    # A station's second stretch repeats its first, and would pass for a perfect prediction.
    some = random.permutation(np.unique(station, return_index=True)[1])[:_MOST_TO_WEIGH]
    kinds = [*likeness.between(seen[some], seen[some]), np.diag(noise[some])]
    *weights, noise_weight = _weigh(kinds, values[some])

    every = np.arange(len(likeness.scale))
    covariance = np.ones((len(seen), len(every)), dtype=np.float32)
    for rows in np.array_split(np.arange(len(seen)), 1 + covariance.size // _CELLS_A_BLOCK):
        for weight, kind in zip(weights, likeness.between(seen[rows], every), strict=True):
            covariance[rows] += weight * kind
    lower = _factor(covariance[:, seen] + np.diag(noise_weight * noise + 1e-3))
    mean = np.maximum(middle + unit * (linalg.cho_solve((lower, True), values) @ covariance), 0.0)
    explained = linalg.solve_triangular(lower.astype(np.float32), covariance, lower=True)
    left = 1.0 + np.array(weights) @ likeness.to_itself() - np.einsum("ij,ij->j", *[explained] * 2)
    variance = unit**2 * (np.maximum(left, 0.0) + noise_weight * likeness.scale**2)
    return Expected(mean**2 + variance, np.sqrt(4 * mean**2 * variance + 2 * variance**2))


def _observed(
    stretches: Stretches, counts: Counts, random: np.random.Generator
) -> tuple[Longs, Floats, Longs]:
    """The counted stretches, the root of each one's flow, and its station."""
    count = np.concatenate([np.arange(len(counts)), np.flatnonzero(counts.other_arc >= 0)])
    arc = np.concatenate([counts.arc, counts.other_arc[counts.other_arc >= 0]])
    seen, first, index = np.unique(stretches.stretch[arc], return_index=True, return_inverse=True)
    weight = 1 / (1 + counts.age[count] / 5)
    roots = np.sqrt(counts.vehicles / counts.directions)[count]
    means = np.bincount(index, weight * roots) / np.bincount(index, weight)
    kept = np.sort(random.permutation(len(seen))[:_MOST_OBSERVED])
    return seen[kept], means[kept], counts.station[count[first]][kept]


def _factor(covariance: Floats) -> Floats:
    """Distance along a road that forks or loops is not quite a valid likeness; noise mends that."""
    noise = 0.0
    while True:
        try:
            lower: Floats = linalg.cholesky(covariance + noise * np.eye(len(covariance)), True)
        except linalg.LinAlgError:
            noise = 2 * noise + 0.005
        else:
            return lower


def _weigh(kinds: list[Floats], values: Floats) -> Floats:
    """The weights under which the values are likeliest."""
    usual, stacked = np.log(_USUAL_WEIGHT), np.array(kinds).reshape(len(kinds), -1)

    def surprise(logs: Floats) -> tuple[float, Floats]:
        weights = np.exp(logs)
        lower = _factor(1.0 + (weights @ stacked).reshape(len(values), -1))
        inverse = linalg.cho_solve((lower, True), np.eye(len(values)))
        pull, away = inverse @ values, (logs - usual) / _WEIGHT_SPREAD
        total = (values @ pull + away @ away) / 2 + np.log(np.diag(lower)).sum()
        slope = weights * (stacked @ (inverse - np.outer(pull, pull)).ravel()) / 2
        return float(total), slope + away / _WEIGHT_SPREAD

    start, bounds = np.full(len(kinds), usual), [(-8, 2)] * len(kinds)
    options = {"maxiter": 25, "ftol": 1e-4}
    weights: Floats = np.exp(
        optimize.minimize(surprise, start, jac=True, bounds=bounds, options=options).x
    )
    return weights
