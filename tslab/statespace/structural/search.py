"""Climb a structural model's likelihood from several starts, and finish the best."""

import math
from collections.abc import Mapping

import numpy as np

from tslab.core.errors import ModelError
from tslab.optimise.fisher_scoring import Trial, climb
from tslab.optimise.search import Search, screen_and_finish, valleys
from tslab.statespace.structural.likelihood import StructuralLikelihood

_FINE = 1e-9  # a variance is often weakly determined, so a small gain can still move it
_RATIOS = np.array([[0, 1], [0.01, 1], [0.1, 1], [0.6, 1], [1, 0.2], [1, 0]])


def maximise(
    likelihood: StructuralLikelihood, start: Mapping[str, float], max_iter: int
) -> tuple[Trial, bool]:
    """The best trial, and whether it is a maximum."""
    trials = [trial for trial in _starts(likelihood, start) if trial.value < math.inf]
    if not trials:
        raise ModelError("The values in start and fixed leave the model without any noise.")
    known = {id(trial.x): trial for trial in trials}

    def climb_from(x: np.ndarray, limit: int, gain: float) -> Search:
        return climb(
            likelihood, known.pop(id(x)) if id(x) in known else likelihood.trial(x), limit, gain
        )

    found = screen_and_finish([trial.x for trial in trials], climb_from, max_iter, gain=_FINE)
    return likelihood.trial(found.x), found.converged


def _starts(likelihood: StructuralLikelihood, start: Mapping[str, float]) -> list[Trial]:
    layout = likelihood.layout
    if start:
        values = np.array([*next(likelihood.guesses()), 10, 0.9])[: len(layout.labels)]
        for j, label in enumerate(layout.labels):
            values[j] = start[label] / likelihood.units[j] if label in start else values[j]
        return [likelihood.trial(likelihood.point(values))]
    if layout.cycle:
        return _cycles(likelihood)
    if likelihood.count == 2 == len(likelihood.free):  # one ratio is all there is to find
        return _valleys([likelihood.trial(x.copy()) for x in _RATIOS])
    points = {tuple(likelihood.point(values)): None for values in likelihood.guesses()}
    return [likelihood.trial(np.array(x)) for x in points]


def _valleys(trials: list[Trial]) -> list[Trial]:
    """The trials that are no worse than their neighbours."""
    return [trials[i] for i in valleys([trial.value for trial in trials])]


def _cycles(likelihood: StructuralLikelihood) -> list[Trial]:
    """For a few sets of variances, the most promising periods on a grid."""
    n, j = likelihood.columns.shape[1], likelihood.layout.labels.index("var_cycle")
    periods = np.geomspace(2.2, max(n / 2, 3), 30) if likelihood.count in likelihood.free else [10]
    guesses = [values for values in likelihood.guesses() if values[j]] or list(likelihood.guesses())
    trials = []
    for values in guesses:
        for damping in (0.8, 0.98):
            shrunk = np.where(np.arange(len(values)) == j, 20 * (1 - damping**2), 1) * values
            points = (likelihood.point(np.array([*shrunk, period, damping])) for period in periods)
            found = _valleys([likelihood.trial(x) for x in points])
            trials += sorted(found, key=lambda trial: trial.value)[:2]
    return trials
