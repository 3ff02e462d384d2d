"""How far ETS estimates can be trusted: their covariance, and those at the end of a range."""

from collections.abc import Iterator

import numpy as np

from tslab.ets.kinds import BETA, LEVEL, PLACES
from tslab.ets.model import ETS
from tslab.ets.search import DAMPING, LEAST, MOST, Problem

_TOUCHING = 1e-7
_LONG_GAP = 3
_EXACT = 1e-22  # a variance, beside the series' size squared, that is only rounding error


def boundaries(problem: Problem, model: ETS) -> dict[str, str]:
    """The estimated weights that lie on a bound, each with a sentence on what that means."""
    alpha, beta, gamma, phi = model.vector[:LEVEL].tolist()
    ceiling = problem.stable_beta(model.vector, 2) if problem.walled else 2
    lowest = max(LEAST, problem.held.get("beta", 0))
    highest = min(MOST, 1 - problem.held.get("gamma", 0))
    ends = [
        ("alpha", alpha - lowest, "lower bound" + ": the level ignores the data" * (alpha < 1e-3)),
        (
            "alpha",
            highest - alpha,
            "upper bound" + ": the level follows each value" * (alpha > 0.999),
        ),
        ("beta", beta - LEAST, "lower bound: the data do not revise the slope"),
        ("beta", alpha - beta, "upper bound, which is alpha"),
        ("beta", (ceiling - beta) / 1e3, "upper bound, past which the start is never forgotten"),
        ("gamma", gamma - LEAST, "lower bound: the seasonal pattern is fixed"),
        ("gamma", 1 - alpha - gamma, "upper bound, which is 1 − alpha"),
        ("phi", phi - DAMPING[0], "lower bound: the slope dies out fast"),
        ("phi", DAMPING[1] - phi, "upper bound: the trend is hardly damped"),
    ]
    found: dict[str, str] = {}
    for name, slack, words in ends:
        if slack < _TOUCHING and PLACES[name] in problem.free:
            found.setdefault(name, f"{name} is at its {words}.")
    return found


def doubts(problem: Problem, model: ETS) -> Iterator[str]:
    """What else to know about a fit, in sentences."""
    series = problem.series
    if is_exact(problem, model):
        yield (
            "The model follows the series exactly. With no noise to measure, the intervals have "
            "no width, and sigma2 and the likelihood mean nothing."
        )
    if (gap := np.diff(np.flatnonzero(~np.isnan(series.x))).max(initial=1) - 1) >= _LONG_GAP:
        yield (
            f"{gap} values in a row are missing. The error after a gap counts as a one-step error, "
            "which inflates sigma2. fit_structural and fit_arima treat gaps exactly."
        )
    if not model.period:
        return
    unseen = int(series.unseen.sum())
    if unseen and "season" not in problem.held:
        yield (
            f"{unseen} of the {model.period} times in the season never "
            f"{'has' if unseen == 1 else 'have'} a value, and so the average effect stands in."
        )
    if "beta" in problem.held and problem.stable_beta(model.vector) < model.vector[BETA]:
        yield "With this beta the model never forgets its start: old values gain in weight."


def is_exact(problem: Problem, model: ETS) -> bool:
    """Whether the errors are nothing but rounding."""
    return "sigma2" not in problem.held and model.sigma2 < _EXACT * problem.variance_unit


def _of_vector(problem: Problem, model: ETS) -> np.ndarray:
    """The covariance of the kernels' vector, with zeros for what is held or on a bound.

    It inverts the observed information, found from differences of the exact gradient. Where that
    is not positive definite, the expected information stands in.
    """
    bound = {name: getattr(model, name) for name in boundaries(problem, model)}
    inner = Problem(problem.series, problem.kind, problem.held | bound)
    theta = model.vector / inner.units
    if (root := inner.likelihood.root(theta)) is None or not root.size:
        return np.zeros((len(theta),) * 2)
    up, down, bends = np.empty(len(theta)), np.empty(len(theta)), []
    for step in 1e-4 * root.T:
        inner.likelihood(theta + step, up)
        inner.likelihood(theta - step, down)
        bends.append((down - up) @ root / 2e-4)
    values, axes = np.linalg.eigh(np.add(bends, np.transpose(bends)) / 2)
    if values[0] > 1e-3:
        root = root @ axes / np.sqrt(values)
    root = root * inner.units[:, None]
    return np.asarray(root @ root.T)


def of_estimates(problem: Problem, model: ETS, names: list[str]) -> np.ndarray:
    """The covariance of some weights or states, and then σ². It allows for all the others."""
    places, found = [PLACES[name] for name in names], np.zeros((len(names) + 1,) * 2)
    if not is_exact(problem, model):
        found[:-1, :-1] = _of_vector(problem, model)[np.ix_(places, places)]
        if "sigma2" not in problem.held:
            found[-1, -1] = 2 * model.sigma2 * model.sigma2 / problem.series.nobs
    unknown = (np.diag(found) == 0) | np.isinf(np.diag(found))
    found[unknown] = found[:, unknown] = np.nan
    return found
