"""Least squares for a noisy simulation: Gauss-Newton steps on slopes that are regressed from random trials."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from simulate import each

# The errors of one simulation of every case, given the parameters and a seed.
Errors = Callable[[list[float], int], list[float]]

# An error counts for no more than this in the regression, so that one jam does not set a slope.
WORST = 0.6
# What the trials of the round before count for.
MEMORY = 0.6
# Shortens the steps in directions that the cases say little about.
DAMPING = 0.02


@dataclass(frozen=True)
class Round:
    # The errors expected where the round began.
    errors: list[float]
    # The parameters that it leads to.
    values: list[float]


def search(errors_at: Errors, start: list[float], spreads: list[float], trials: int) -> Iterator[Round]:
    """One round for each spread. The parameters are positive, and are varied by factors of about exp(spread)."""
    random = np.random.default_rng(1)
    centre = np.log(start)
    points = np.empty((0, len(start)))
    errors: list[list[float]] = []
    weights = np.empty(0)
    for spread in spreads:
        offsets = random.normal(0, spread, (trials // 2, len(start)))
        fresh = centre + np.vstack([offsets, -offsets])
        numbered = enumerate(np.exp(fresh).tolist(), len(errors) + 1)
        errors += each(lambda trial: errors_at(trial[1], trial[0]), numbered)
        points = np.vstack([points, fresh])
        weights = np.concatenate([weights * MEMORY, np.ones(len(fresh))])

        design = np.column_stack([np.ones(len(points)), points - centre])
        ridge = np.diag([0.0] + [spread**2] * len(start))
        weighted = design.T * weights
        plane = np.linalg.solve(weighted @ design + ridge, weighted @ np.clip(errors, -WORST, WORST))
        here = plane[0]
        slopes = plane[1:]
        step = -np.linalg.solve(slopes @ slopes.T + DAMPING * np.eye(len(start)), slopes @ here)
        centre = centre + step * min(1.0, 2 * spread / np.abs(step).max())
        yield Round(here.tolist(), np.exp(centre).tolist())
