"""Outliers by externally studentised residuals: each is judged by the scatter of the others."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from almucantar.adjust.linear import Linear
from almucantar.adjust.problem import Problem, weighted
from almucantar.adjust.solver import Solution
from almucantar.arrays import Floats, Mask

FALSE_ALARMS = 0.01  # the chance that a whole table of good observations gets a flag
_MOST_PASSES = 30


def _studentised(linear: Linear, residuals: Floats, freedom: int, floor: float) -> Floats:
    """NaN for a residual that nothing checks. No scatter is believed to be below ``floor``."""
    checked = 1 - linear.leverage()
    if freedom < 2:
        return np.full(len(residuals), np.nan)
    alone = residuals / np.sqrt(np.where(checked > 1e-9, checked, np.nan))
    return np.asarray(alone / np.sqrt(np.maximum((residuals @ residuals - alone**2) / (freedom - 1), floor**2)))


def _limit(count: int, freedom: int, largest: float) -> float:
    tail = FALSE_ALARMS / (2 * count)
    if largest < (normal := -NormalDist().inv_cdf(tail)):
        return normal  # Student's limit is higher still, so SciPy need not be imported
    from scipy.special import stdtrit

    return -float(stdtrit(freedom - 1, tail))


def find_outliers(problem: Problem, solution: Solution) -> tuple[Floats, Mask]:
    """Each residual in standard errors, and which are outliers.

    The worst are set aside and the rest judged again, so that a gross error neither hides others nor casts blame on
    the good rows of its group. Where rows are equally suspect, as the two of a group of two are, all are flagged.
    """
    weights, linear = solution.weights.copy(), solution.linear
    group = problem.member(problem.eliminated[0]) + 1 if problem.eliminated else np.arange(len(weights))
    flagged, scores = np.zeros(len(weights), dtype=bool), np.full(len(weights), np.nan)
    for _ in range(_MOST_PASSES):
        count = int(np.count_nonzero(weights))
        residuals = linear.remainder(weighted(solution.residuals, weights))
        t = _studentised(linear, residuals, count - linear.rank, 1e-4 * problem.noise)
        scores[weights > 0] = t[weights > 0]
        size = np.nan_to_num(abs(t))
        if not size.any():
            break
        worst_of_group = np.zeros(group.max() + 1)
        np.maximum.at(worst_of_group, group, size)
        limit = max(_limit(count, count - linear.rank, size.max()), 0.7 * size.max())
        if not (new := (size > limit) & (size >= worst_of_group[group] * (1 - 1e-6))).any():
            break
        flagged |= new
        weights[new] = 0
        linear = problem.linear(solution.derivatives, weights)
    return scores, flagged
